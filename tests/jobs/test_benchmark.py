"""The benchmark's yardsticks. Its timings are not for tests."""
import sys

import h5py
import numpy as np
import pytest
from support import ROOT, decaying, exact_pca, subspace_error

sys.path.insert(0, str(ROOT / "jobs" / "benchmark"))
import peers  # noqa: E402
import workloads  # noqa: E402

pytestmark = pytest.mark.unsanitized


@pytest.mark.parametrize("m, n, kind", [(40, 25010, "uint16"), (90, 30, "float64")])
def test_reference_is_the_exact_pca(tmp_path, m, n, kind):
    data, exact = workloads.prepare(workloads.Workload("small", m, n, 3, kind), tmp_path)
    with h5py.File(data) as file:
        assert subspace_error(np.load(exact).T, exact_pca(file["data"][:], 3)[0]) < 1e-20


def test_error_is_the_mean_squared_sine():
    tilted = np.array([[2, 0, 0], [1, np.cos(0.1), np.sin(0.1)]])
    assert workloads.subspace_error(tilted, np.eye(3)[:2]) == pytest.approx(np.sin(0.1) ** 2 / 2)


@pytest.mark.parametrize("peer", ["incremental", "randomized", "numpy"])
def test_peers_are_driven_rightly(peer):
    data = decaying(2010, 50, rate=0.5)
    components = peers.PEERS[peer](data.copy(), 3, 20)
    assert subspace_error(components.T, exact_pca(data, 3)[0]) < 0.02
