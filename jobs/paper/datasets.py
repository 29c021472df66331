"""The data sets: what names each one, and how its samples are made."""
import gzip
import math
import zlib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple, Optional, Union

import numpy as np
from numpy.typing import NDArray

from . import program
from .program import Array, Failure

NOISE = 0.01  # the paper's rho squared

IMAGE_FILES = {
    "MNIST": ("mnist-t10k-images-idx3-ubyte", "mnist/t10k-images-idx3-ubyte"),
    "Fashion-MNIST": ("fashion-mnist-t10k-images-idx3-ubyte",
                      "fashion-mnist/t10k-images-idx3-ubyte",
                      "/usr/share/datasets/fashion-mnist/t10k-images-idx3-ubyte"),
    "CIFAR-10": ("cifar10_test_batch.bin", "cifar-10-batches-bin/test_batch.bin"),
}


class Stream(NamedTuple):
    samples: Array  # m x n
    reference: Array  # orthonormal rows, by falling variance
    spare: int = 0  # p' - p
    gap: tuple[float, float] = (0, 0)  # lambda_p and nu, where they are known


@dataclass(frozen=True)
class Gaussian:
    """The paper's simulated data. Every run has its own samples, and with `redrawn` its own D."""
    kind: str
    n: int
    m: int
    p: int
    mu_max: float
    p1: Optional[int] = None
    p_prime: Optional[int] = None
    mu_min: Optional[float] = None
    redrawn: bool = False

    @property
    def title(self) -> str:
        detail = (f"p₁ = {self.p1}" if self.p1 is not None else
                  f"p′ = {self.p_prime}" if self.p_prime else f"μ ≤ {self.mu_max:g}")
        return f"{self.kind.capitalize()}, {detail}"

    def stream(self, run: int) -> Stream:
        mu = draw_spectrum(self, run if self.redrawn else 0)
        samples, truth, _ = program.generate(
            "spectrum", "--spectrum", ",".join(map(repr, mu)), "--n", self.n, "--m", self.m,
            "--seed", run)
        return Stream(samples, truth, len(mu) - self.p, (mu[-1] + NOISE, mu[-1]))


@cache
def draw_spectrum(data: Gaussian, seed: int) -> list[float]:
    """The p' entries of D."""
    options = {"n": data.n, "m": 2, "components": data.p, "mu-max": data.mu_max, "p1": data.p1,
               "p-prime": data.p_prime, "mu-min": data.mu_min, "seed": seed}
    words = [f"--{name}={value}" for name, value in options.items() if value is not None]
    return [float(variance) - NOISE for variance in program.generate(data.kind, *words)[2]]


@dataclass(frozen=True)
class Flow:
    """One batch of two samples whose covariance is Diag(lambda_1, 1), over and over.

    With lambda_2 = ... = lambda_n the iterate never leaves the plane of e_1 and its start, so these
    two dimensions give exactly the errors of the paper's 500.
    """
    lambda_1: float
    steps: int

    @property
    def title(self) -> str:
        return f"λ₁ = {self.lambda_1:g}"

    def stream(self) -> Stream:
        batch = np.diag([math.sqrt(2 * self.lambda_1), math.sqrt(2)])
        return Stream(np.tile(batch, (self.steps, 1)), np.eye(1, 2))


@dataclass(frozen=True)
class Images:
    """The first m test images, in an order of each run's own, with pixels from 0 to `scale`.

    `centring` is "before" (the mean of all m is removed), "running" (left to the solver) or "none"
    (the reference is then uncentred too).
    """
    title: str
    m: int
    scale: float = 1
    centring: str = "before"

    def find(self, folder: Optional[Path]) -> Optional[Path]:
        names = [Path(name + end) for name in IMAGE_FILES[self.title] for end in ("", ".gz")]
        paths = [(folder or Path()) / name for name in names if folder or name.is_absolute()]
        return next((path for path in paths if path.is_file()), None)

    def stream(self, run: int, pixels: NDArray[np.uint8], reference: Array) -> Stream:
        samples = np.random.default_rng(run).permutation(pixels) * (self.scale / 255)
        if self.centring == "before":
            samples -= samples.mean(axis=0)
        return Stream(samples, reference)


def read_pixels(path: Path, m: int) -> NDArray[np.uint8]:
    """m x n, from an IDX file of images or a CIFAR-10 batch."""
    try:
        raw = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
        if ".bin" in path.suffixes:
            pixels = np.frombuffer(raw, np.uint8).reshape(-1, 3073)[:, 1:]
        elif raw.startswith(b"\0\0\x08\x03"):
            count, height, width = np.frombuffer(raw, ">u4", 3, 4).tolist()
            pixels = np.frombuffer(raw, np.uint8, offset=16).reshape(count, height * width)
        else:
            raise ValueError("it has no IDX header")
    except (OSError, EOFError, ValueError, zlib.error) as error:
        raise Failure(f"{path}: cannot be read as images ({error}); fetch it again") from None
    if len(pixels) < m:
        raise Failure(f"{path}: holds {len(pixels)} images, and this setting needs {m}")
    return pixels[:m]


Data = Union[Gaussian, Flow, Images]
