import pytest

from support import decaying, write_h5


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def data(tmp_path):
    """300 samples of 41 features, which are also in data.h5."""
    values = decaying(300, 41)
    write_h5(tmp_path / "data.h5", values)
    return values
