"""The benchmark's data files, and the exact components that every result is measured against."""
import gzip
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
FASHION = Path("/usr/share/datasets/fashion-mnist/train-images-idx3-ubyte.gz")
RANK = 300  # of the signal, whose j-th deviation is 1 / j of the first
NOISE = 0.1  # level with the last of those
SLAB = 25000  # features made, stored and multiplied at a time


@dataclass(frozen=True)
class Workload:
    name: str
    m: int
    n: int
    p: int = 10
    kind: str = "float64"

    @property
    def q(self) -> int:
        return min(self.n, self.p + max(10, self.p // 2))

    @property
    def stem(self) -> str:
        return f"{self.kind}-{self.m}x{self.n}"


def workloads(shrink: int = 1) -> list[Workload]:
    """The last three show linear time and flat memory; all of them fit a 24 GB page cache."""
    n = 400000 // shrink
    return [
        Workload("main", 1500, n),
        Workload("float32", 1500, n, kind="float32"),
        Workload("uint16", 1500, n, kind="uint16"),
        *(Workload(f"p{p}", 1500, n, p) for p in (1, 50, 200)),
        Workload("fashion", 60000, 784, kind="fashion"),
        Workload("base", 480, n // 4),
        Workload("10n", 480, 10 * n // 4),
        Workload("10m", 4800, n // 4),
    ]


def write_data(workload: Workload, path: Path) -> None:
    m, n = workload.m, workload.n
    with h5py.File(path, "w") as file:
        if workload.kind == "fashion":
            pixels = np.frombuffer(gzip.decompress(FASHION.read_bytes()), np.uint8, offset=16)
            file["data"] = pixels.reshape(m, n)
            return
        counts = workload.kind == "uint16"
        packing = {"chunks": (1, min(n, SLAB)), "compression": 1, "shuffle": True} if counts else {}
        data = file.create_dataset("data", (m, n), workload.kind, **packing)
        random = np.random.default_rng(0)
        amplitudes = random.standard_normal((m, RANK)) / np.arange(1, RANK + 1)
        for first in range(0, n, SLAB):
            width = min(SLAB, n - first)
            values = amplitudes @ random.standard_normal((RANK, width)) + random.random(width)
            values += NOISE * random.standard_normal((m, width), dtype=np.float32)
            data[:, first:first + width] = np.rint(1000 + 20 * values) if counts else values


def exact_components(path: Path, p: int) -> Array:
    """As rows, from the eigenvectors of the smaller Gram matrix."""
    with h5py.File(path) as file:
        data = file["data"]
        m, n = data.shape

        def centred(first: int) -> Array:
            slab: Array = data[:, first:first + SLAB].astype(float, copy=False)
            slab -= slab.mean(axis=0)
            return slab

        if n <= min(m, SLAB):
            whole = centred(0)
            return np.array(np.linalg.eigh(whole.T @ whole)[1][:, :-p - 1:-1].T)
        gram = np.zeros((m, m))
        for slab in map(centred, range(0, n, SLAB)):
            gram += slab @ slab.T
        values, vectors = np.linalg.eigh(gram)
        weights = (vectors[:, :-p - 1:-1] / np.sqrt(values[:-p - 1:-1])).T.copy()
        return np.hstack([weights @ centred(first) for first in range(0, n, SLAB)])


def prepare(workload: Workload, folder: Path) -> tuple[Path, Path]:
    """The files of the data and of its exact components, made where they are missing."""
    data, exact = folder / f"{workload.stem}.h5", folder / f"{workload.stem}-exact.npy"
    if not data.exists():
        write_data(workload, folder / "partial.h5")
        (folder / "partial.h5").rename(data)
    if not exact.exists() or len(np.load(exact, mmap_mode="r")) < workload.p:
        np.save(folder / "partial.npy", exact_components(data, workload.p))
        (folder / "partial.npy").rename(exact)
    return data, exact


def subspace_error(components: Array, exact: Array) -> float:
    """|sin Theta|^2 / p, for independent rows against orthonormal ones."""
    components = components.reshape(len(exact), -1).astype(float)
    rest = components - (components @ exact.T) @ exact
    return float(np.trace(np.linalg.solve(components @ components.T, rest @ rest.T))) / len(exact)
