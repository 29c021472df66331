"""What lets n grow to 10^10: sizes beyond 32 bits, and messages that do not grow with it."""
import json
import re

import h5py
import pytest

from support import decaying, refusal, run, write_h5

# Cut to 32 bits this is 5, and a run would succeed. No machine holds it.
HUGE = 2 ** 44 + 5


def test_a_sparse_grid_beyond_32_bits_is_described_and_refused_for_memory(tmp_path):
    path, shape = tmp_path / "sparse.h5", [2 ** 32 + 5, 2 ** 12 + 1]
    with h5py.File(path, "w") as file:
        file.create_dataset("data", (3, *shape), "f4", chunks=(1, 16, 16))[2, -1, -1] = 1
    facts = json.loads(run("info", path, "--json", ranks=3).stdout)
    assert (facts["shape"], facts["features"]) == (shape, shape[0] * shape[1])
    assert "not enough memory" in refusal("fit", path, "-p", 2, "-o", tmp_path / "m.h5", ranks=3)


@pytest.mark.parametrize("ranks", [1, 3])
def test_the_memory_for_n_beyond_32_bits_is_worked_out_in_full(ranks):
    message = refusal("bench", "--n", HUGE, "-p", 10, ranks=ranks)
    doubles_a_row = float(re.search(r"needs ([\d.]+) PiB", message)[1]) * 2 ** 50 / 8 / HUGE
    q, b = 20, 32
    assert q + b < doubles_a_row < 2 * (q + b)


def traffic(*arguments):
    report = json.loads(run(*arguments, "-p", 3, "--json", ranks=2).stdout)
    return report["collectives"], report["collective_bytes"]


def test_a_block_costs_two_collectives_of_a_size_that_does_not_depend_on_n():
    small, large, longer = (traffic("bench", "--n", n, "--m", m)
                            for n, m in [(1000, 64), (100000, 64), (100000, 96)])
    assert small == large
    q, b = 13, 32
    assert longer[0] - large[0] == 2
    assert 8 * q * b < longer[1] - large[1] < 8 * (q + b) ** 2


def test_a_fit_with_checkpoints_and_refinement_sends_the_same_bytes_for_any_n(tmp_path):
    def fit(n):
        return traffic("fit", write_h5(tmp_path / f"{n}.h5", decaying(96, n)), "--passes", 2,
                       "--checkpoint-every", 64, "-o", tmp_path / f"model-{n}.h5")
    assert fit(1000) == fit(9000)
