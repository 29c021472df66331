"""The folder of results: one file a task, which exists only once the task is complete."""
import json
import os
import re
import uuid
import zlib
from collections import defaultdict
from pathlib import Path

import numpy as np

from .datasets import Data
from .fits import Fit, Task
from .program import Array, Failure


def write_whole(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{uuid.uuid4().hex}")
    partial.write_bytes(content)
    os.replace(partial, path)


def path_of(folder: Path, task: Task) -> Path:
    """The checksum keeps a task from finding the results of another setting."""
    words = re.sub(r"[^a-z0-9]+", "-", task.data.title.lower()).strip("-")
    checksum = zlib.crc32(repr((task.data, task.fits)).encode())
    return folder / "runs" / f"{words}-{checksum:08x}" / f"{task.run}.json"


def save(folder: Path, task: Task, errors: list[list[float]], gap: tuple[float, float]) -> None:
    """A run that broke down has fewer errors than marks."""
    fits = [{**fit._asdict(), "errors": curve} for fit, curve in zip(task.fits, errors)]
    record = {"data": repr(task.data), "run": task.run, "gap": gap, "fits": fits}
    write_whole(path_of(folder, task), json.dumps(record).encode())


class Results:
    """What has been computed of some tasks."""

    def __init__(self, folder: Path, tasks: list[Task]) -> None:
        self.curves: dict[tuple[Data, Fit], dict[int, list[float]]] = defaultdict(dict)
        self.gaps: dict[Data, list[float]] = {}
        self.missing: list[Task] = []
        for task in tasks:
            path = path_of(folder, task)
            if not path.exists():
                self.missing.append(task)
                continue
            record = json.loads(path.read_text())
            self.gaps[task.data] = record["gap"]
            for fit, stored in zip(task.fits, record["fits"]):
                self.curves[task.data, fit][task.run] = stored["errors"]

    def has(self, data: Data) -> bool:
        return data in self.gaps

    def errors(self, data: Data, fit: Fit) -> Array:
        """Runs x marks. From a breakdown on, a run counts with the largest error, 1."""
        if (data, fit) not in self.curves:
            raise Failure(f"no run on {data.title} has ended for some of the figures; "
                          "run the same command without --draw")
        return np.array([curve + [1.0] * (len(fit.marks) - len(curve))
                         for curve in self.curves[data, fit].values()])

    def final(self, data: Data, fit: Fit) -> float:
        """The mean of the runs' last errors."""
        return float(self.errors(data, fit)[:, -1].mean())

    def breakdowns(self, data: Data, fit: Fit) -> int:
        return sum(len(curve) < len(fit.marks) for curve in self.curves[data, fit].values())
