"""What one run of one method is, and the unit of work that runs several on the same samples."""
from typing import NamedTuple, Optional

from .datasets import Data


class Fit(NamedTuple):
    method: str  # the library's name, or "exact" for the batch PCA
    p: int
    h: int
    marks: tuple[int, ...]  # the counts of samples after which the error is taken
    stepsize: Optional[str] = None  # {gap} stands for the data's lambda_p and nu
    start: str = "random"  # or "saddle", "solution" or "level"


class Task(NamedTuple):
    data: Data
    fits: tuple[Fit, ...]
    run: int  # seeds the samples and the start
