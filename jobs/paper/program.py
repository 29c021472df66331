"""The two verbs of the sgnpca program that supply data and references."""
import os
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

try:
    import h5py
except ImportError:
    raise SystemExit("sgnpca: the experiments need h5py; install it, or set SGNPCA_PYTHON")

Array = NDArray[np.float64]


class Failure(Exception):
    """Ends the experiments with one line for the user."""


def call(*arguments: object) -> None:
    command = [os.environ.get("SGNPCA_PROGRAM", "sgnpca"), *map(str, arguments), "--quiet"]
    # os.environ lacks what this process's own MPI_Init has set, which would mislead the child's.
    done = subprocess.run(command, env=os.environ, stdin=subprocess.DEVNULL, text=True,
                          capture_output=True)
    if done.returncode != 0:
        raise Failure(f"{' '.join(command)} ended with status {done.returncode}: "
                      + done.stderr.strip())


def read(path: Path, name: str) -> Array:
    with h5py.File(path) as file:
        return np.asarray(file[name], dtype=float)


def generate(*recipe: object) -> tuple[Array, Array, Array]:
    """Samples, and the true components and their variances."""
    with tempfile.TemporaryDirectory() as folder:
        data, truth = Path(folder, "data.h5"), Path(folder, "truth.h5")
        call("generate", *recipe, "-o", data, "--truth", truth)
        return read(data, "data"), read(truth, "components"), read(truth, "explained_variance")


def exact(samples: NDArray[Any], p: int, center: bool) -> Array:
    """The components of the batch PCA."""
    with tempfile.TemporaryDirectory() as folder:
        data, model = Path(folder, "data.npy"), Path(folder, "model.h5")
        np.save(data, samples)
        call("exact", data, "-p", p, "-o", model, *([] if center else ["--no-center"]))
        return read(model, "components")
