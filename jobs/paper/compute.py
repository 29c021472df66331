"""Runs a task in the C library."""
import io
import math
import zlib
from pathlib import Path
from typing import Optional

import numpy as np
import sgnpca

from . import program, store
from .datasets import Flow, Gaussian, Images, Stream, read_pixels
from .fits import Fit, Task
from .program import Array

REFERENCE_COMPONENTS = 30


def image_stream(data: Images, run: int, path: Path, folder: Path) -> Stream:
    """The batch PCA is kept under a checksum of the pixels, since it takes as long as many fits."""
    pixels, center = read_pixels(path, data.m), data.centring != "none"
    name = f"{data.title}-{'centred' if center else 'uncentred'}-{zlib.crc32(pixels.tobytes()):08x}"
    kept = folder / "references" / f"{name}.npy"
    if not kept.exists():
        content = io.BytesIO()
        np.save(content, program.exact(pixels, REFERENCE_COMPONENTS, center))
        store.write_whole(kept, content.getvalue())
    return data.stream(run, pixels, np.load(kept))


def start_of(fit: Fit, stream: Stream) -> Optional[Array]:
    U = stream.reference[:fit.p]
    if fit.start == "saddle":
        # The paper's e_n takes Sigma as diagonal: it is any unit vector orthogonal to U.
        x: Array = np.eye(1, U.shape[1], U.shape[1] - 1)
        x -= x @ U.T @ U
        x /= np.linalg.norm(x)
        return x
    if fit.start == "solution":
        deviations: Array = np.std(stream.samples @ U.T, axis=0)
        return np.multiply(U, deviations[:, None])
    if fit.start == "level":
        # 500 equal entries, seen in the plane of a Flow.
        return np.array([[math.sqrt(1 / 500), math.sqrt(499 / 500)]])
    return None


def error_of(components: Array, stream: Stream) -> float:
    """The paper's |sin Theta|^2 / p, from the residual so that tiny angles do not cancel."""
    U = stream.reference[:len(components) + stream.spare]
    return float(np.sum((components - components @ U.T @ U) ** 2)) / len(components)


def curve(fit: Fit, stream: Stream, run: int, center: bool) -> list[float]:
    """The error at each mark, up to a breakdown."""
    if fit.method == "exact":
        return [error_of(program.exact(stream.samples[:mark], fit.p, center), stream)
                for mark in fit.marks]
    stepsize = fit.stepsize and fit.stepsize.format(gap=",".join(map(repr, stream.gap)))
    errors = []
    with sgnpca.Solver(stream.samples.shape[1], fit.p, method=fit.method, batch=fit.h, seed=run,
                       stepsize=stepsize, center=center, start=start_of(fit, stream)) as solver:
        try:
            for begin, end in zip((0, *fit.marks), fit.marks):
                solver.feed(stream.samples[begin:end])
                errors.append(error_of(solver.components(), stream))
        except sgnpca.Error as error:
            if error.status != sgnpca.Status.NUMERIC:
                raise
    return errors


def perform(task: Task, folder: Path, images: dict[str, Path]) -> None:
    data = task.data
    if isinstance(data, Gaussian):
        stream = data.stream(task.run)
    elif isinstance(data, Flow):
        stream = data.stream()
    else:
        stream = image_stream(data, task.run, images[data.title], folder)
    center = isinstance(data, Images) and data.centring == "running"
    store.save(folder, task, [curve(fit, stream, task.run, center) for fit in task.fits],
               stream.gap)
