import pytest
from support import read_model, run, write_h5


@pytest.fixture
def fit(tmp_path):
    """Fits an array with the program, and returns the model."""
    def fit_array(data, p, *options, ranks=1, verb="fit"):
        source, model = write_h5(tmp_path / "data.h5", data), tmp_path / "model.h5"
        run(verb, source, "-p", p, "-o", model, *options, ranks=ranks)
        return read_model(model)
    return fit_array
