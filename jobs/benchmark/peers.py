"""Runs one peer as its users would, or finds its best batch size and thread count on a pilot."""
import argparse
import json
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import h5py
import numpy as np


def batches(data: Any, size: int) -> list[slice]:
    """A last batch is joined to the one before, as some peers refuse a short one."""
    starts = list(range(0, max(len(data) - size, 0) + 1, size))
    return [slice(a, b) for a, b in zip(starts, [*starts[1:], len(data)])]


def incremental(data: Any, keep: int, batch: int) -> Any:
    from sklearn.decomposition import IncrementalPCA
    model = IncrementalPCA(keep, copy=False)
    for rows in batches(data, batch):
        model.partial_fit(np.array(data[rows], copy=isinstance(data, np.ndarray)))
    return model.components_


def randomized(data: Any, keep: int, batch: int) -> Any:
    from sklearn.decomposition import PCA
    model = PCA(keep, svd_solver="randomized", copy=False, random_state=0)
    return model.fit(data[:]).components_


def numpy_sgn(data: Any, keep: int, batch: int) -> Any:
    """The paper's algorithm with stepsize 1 / (k + 1), about the running mean."""
    X = np.linalg.qr(np.random.default_rng(0).standard_normal((data.shape[1], keep)))[0]
    mean = np.zeros(data.shape[1])
    for k, rows in enumerate(batches(data, batch)):
        A = data[rows].astype(float)
        mean += (A.mean(axis=0) - mean) * len(A) / rows.stop
        A -= mean
        Q = np.linalg.solve(X.T @ X, (A @ X).T).T / np.sqrt(len(A))
        X += (A.T @ (Q / np.sqrt(len(A))) - X @ ((np.eye(keep) + Q.T @ Q) / 2)) / (k + 1)
    return np.linalg.qr(X)[0].T


def heat_incremental(data: Any, keep: int, batch: int) -> Any:
    """Each rank reads its own features."""
    import heat
    model = heat.decomposition.IncrementalPCA(keep)
    mine = heat.MPI_WORLD.chunk(data.shape, 1)[2][1]
    precision = np.float32 if data.dtype == np.float32 else np.float64
    for rows in batches(data, batch):
        model.partial_fit(heat.array(data[rows, mine].astype(precision, copy=False), is_split=1))
    return model.components_.numpy()


PEERS: dict[str, Callable[[Any, int, int], Any]] = {
    "incremental": incremental,
    "randomized": randomized,
    "numpy": numpy_sgn,
    "heat": heat_incremental,
}


def over_ranks(peer: str, value: float) -> list[float]:
    if peer != "heat":
        return [value]
    from mpi4py import MPI
    return list(MPI.COMM_WORLD.allgather(value))


def pilot(peer: str, data: Any, keep: int, cores: int) -> dict[str, int]:
    """Times two batches of the first features at growing sizes, until that stops paying."""
    from threadpoolctl import threadpool_limits
    m, width = data.shape[0], min(data.shape[1], 1000000 // max(keep, 20))
    whole = peer == "randomized"
    PEERS[peer](data[:2 * keep + 8, :2 * keep + 8].astype(float), keep, keep + 4)  # loads it
    trials: list[tuple[float, int, int]] = []
    for threads in sorted({1, cores}):
        best, batch = float("inf"), m if whole else max(keep, 8)
        while batch <= (m if whole else m // 2):
            sample = data[:min(m, max(2 * batch, 1000000 // width)), :width // (4 if whole else 1)]
            with threadpool_limits(threads):
                began = time.perf_counter()
                PEERS[peer](sample, keep, batch)
                cost = max(over_ranks(peer, time.perf_counter() - began)) / len(sample)
            trials.append((cost, batch, threads))
            if cost > 1.1 * best or batch >= 16 * max(keep, 16):
                break
            best, batch = min(best, cost), 2 * batch
    _, batch, threads = min(trials)
    return {"batch": batch, "threads": threads}


def peak_memory() -> float:
    status = Path("/proc/self/status").read_text()
    return 1024.0 * int(status.split("VmHWM:")[1].split()[0])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peer", choices=PEERS)
    parser.add_argument("data", type=Path)
    parser.add_argument("--keep", type=int, required=True, help="components to track")
    parser.add_argument("--pilot", type=int, metavar="CORES", help="only find the best settings")
    parser.add_argument("--batch", type=int)
    parser.add_argument("-p", type=int, help="components to save")
    parser.add_argument("-o", type=Path, help="where to save them, as .npy")
    options = parser.parse_args()

    if options.peer == "heat":
        import heat
    first = options.peer != "heat" or heat.MPI_WORLD.rank == 0
    with h5py.File(options.data) as file:
        if options.pilot:
            report: Any = pilot(options.peer, file["data"], options.keep, options.pilot)
        else:
            components = PEERS[options.peer](file["data"], options.keep, options.batch)
            if first:
                np.save(options.o, components[:options.p])
            report = {"memory": sum(over_ranks(options.peer, peak_memory()))}
    if first:
        print(json.dumps(report))


if __name__ == "__main__":
    main()
