"""What every part of the report is given, and how it writes its tables."""
from pathlib import Path
from typing import Iterable, NamedTuple, Sequence

from .canvas import Sheet
from .fits import Fit
from .plan import Case, Plan
from .store import Results


class Study(NamedTuple):
    plan: Plan
    results: Results
    folder: Path
    cifar_note: str

    def present(self, cases: Iterable[Case]) -> list[Case]:
        """Without those of image sets that were skipped."""
        return [case for case in cases
                if case.data not in self.plan.images or self.results.has(case.data)]

    def best(self, method: str, case: Case, beta: float = 1) -> tuple[int, Fit]:
        """The gamma of least mean error at the end, as its exponent and its fit."""
        fits = zip(self.plan.setting.exponents, self.plan.sweep(method, case, beta))
        return min(fits, key=lambda pair: self.results.final(case.data, pair[1]))

    def runs(self, cases: Iterable[Case]) -> int:
        """The fewest that any of these sweeps has."""
        return min(len(self.results.errors(case.data, self.plan.sweep("sgn", case)[0]))
                   for case in cases)

    def save(self, sheet: Sheet, name: str, title: str) -> None:
        has_cifar = any("CIFAR" in axes.get_title() for axes in sheet)
        sheet.save(self.folder / f"paper-{name}.png", title, self.cifar_note if has_cifar else "")


def table(title: str, heads: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    cells = [[f"{cell:.1e}" if isinstance(cell, float) else str(cell) for cell in row]
             for row in (heads, *rows)]
    widths = [max(map(len, column)) for column in zip(*cells)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in cells]
    return "\n".join([f"## {title}", *lines, "", ""])
