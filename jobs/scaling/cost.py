"""A cost model of one pass, fitted to runs.

With r = n / ranks rows a rank, and m samples in blocks of b,

    seconds = r m (read + sweep) + (m / b) (steps + hop ceil(log2 ranks)) + r finish
"""
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from study import Run


def hops(ranks: int) -> int:
    """The depth of the tree along which a collective travels."""
    return (ranks - 1).bit_length()


@dataclass(frozen=True)
class CostModel:
    """All times are in seconds."""

    block: int
    read: float  # a value
    sweep: float  # a value: pack, Gram and update
    steps: float  # a block, on rank 0
    hop: float  # one level of a block's Allreduce and Bcast together; NaN if unknown
    finish: float  # a row: the results, and a checkpoint if the runs wrote one
    row_bytes: float

    def block_seconds(self, features: float, ranks: int) -> dict[str, float]:
        """The solver's time for one block, which leaves out reading."""
        return {"sweeps": self.sweep * self.block * features / ranks,
                "steps": self.steps,
                "exchange": self.hop * hops(ranks) if ranks > 1 else 0.0}

    def predict(self, run: Run) -> float:
        block = self.block_seconds(run.features, run.ranks)
        return (run.rows * (run.samples * (self.read + self.sweep) + self.finish) +
                run.blocks * (block["steps"] + block["exchange"]))

    def efficiency(self, features: float, ranks: int) -> float:
        one, many = (sum(self.block_seconds(features, count).values()) for count in (1, ranks))
        return one / (ranks * many)

    def takeover(self, features: float, *parts: str) -> int:
        """The fewest ranks at which these parts of a block last as long as its sweeps."""
        low, high = 1, 1 << 62
        while low < high:
            middle = (low + high) // 2
            block = self.block_seconds(features, middle)
            if sum(block[part] for part in parts) >= block["sweeps"]:
                high = middle
            else:
                low = middle + 1
        return low


def rate(runs: Sequence[Run], phases: Sequence[str], amount: Callable[[Run], float]) -> float:
    """Least squares for phases = rate * amount, with each error taken relative to its run's time.

    So a rate is decided by the runs in which it matters: the steps and hops by those of small n.
    """
    pairs = [(amount(run) / run.seconds, sum(run.phases[name] for name in phases) / run.seconds)
             for run in runs]
    scale = sum(x * x for x, _ in pairs)
    return sum(x * y for x, y in pairs) / scale if scale > 0 else math.nan


def fit(runs: Sequence[Run]) -> CostModel:
    """The runs must share their `problem`."""
    def values(run: Run) -> float:
        return run.rows * run.samples

    largest = max(runs, key=lambda run: run.rows)
    return CostModel(
        block=largest.block,
        read=rate(runs, ["read"], values),
        sweep=rate(runs, ["pack", "gram", "update"], values),
        steps=rate(runs, ["steps"], lambda run: run.blocks),
        hop=rate(runs, ["exchange"], lambda run: run.blocks * hops(run.ranks)),
        finish=rate(runs, ["checkpoint", "other"], lambda run: run.rows),
        row_bytes=largest.planned_bytes / largest.rows)


def predict_unseen(runs: Sequence[Run], run: Run) -> float:
    """What the model gives for a run when fitted to the others alone; NaN if they cannot tell."""
    others = [other for other in runs if other is not run]
    return fit(others).predict(run) if others else math.nan
