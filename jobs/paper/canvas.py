"""What the figures share: names, colours, grids of panels, and small files."""
from pathlib import Path
from typing import Any, Iterator

import matplotlib
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

Axes = Any

NAMES = {"sgn": "SGN", "oja": "Oja", "adasgn": "AdaSGN", "adaoja": "AdaOja", "guarded": "guarded",
         "exact": "batch PCA"}
COLOURS = {"sgn": "#d1391f", "oja": "#1f62b4", "adasgn": "#f09b1d", "adaoja": "#45b5d8",
           "guarded": "#222222"}
ERROR = "‖sin Θ‖² / p"

matplotlib.rcParams.update({
    "font.size": 9, "axes.titlesize": 9, "legend.fontsize": 8, "legend.frameon": False,
    "axes.spines.top": False, "axes.spines.right": False, "axes.grid": True,
    "grid.color": "#e8e8e8", "lines.linewidth": 1.4, "lines.markersize": 4,
    "xtick.labelsize": 8, "ytick.labelsize": 8})


class Sheet:
    """A grid of panels, with one title and one legend for all."""

    def __init__(self, panels: int, columns: int, x: str, y: str = ERROR,
                 same_y: bool = True) -> None:
        columns = min(columns, panels)
        rows = -(-panels // columns)
        self.height = 1.3 + (2.7 if rows == 1 else 2.05) * rows  # inches, as are the margins
        self.figure = Figure((10.5, self.height), 100)
        grid = self.figure.subplots(rows, columns, squeeze=False, sharey=same_y, gridspec_kw={
            "left": 0.07, "right": 0.985, "bottom": 0.95 / self.height,
            "top": 1 - 0.65 / self.height, "wspace": 0.1 if same_y else 0.22, "hspace": 0.42})
        self.panels: list[Axes] = list(grid.flat[:panels])
        for unused in grid.flat[panels:]:
            unused.set_axis_off()
        for axes in self.panels[-columns:]:
            axes.set_xlabel(x)
        for axes in grid[:, 0]:
            axes.set_ylabel(y)

    def __iter__(self) -> Iterator[Axes]:
        return iter(self.panels)

    def save(self, path: Path, title: str, note: str) -> None:
        entries: dict[str, Any] = {}
        for axes in self.panels:
            handles, labels = axes.get_legend_handles_labels()
            entries.update(zip(labels, handles))
            # Minor ticks take most of the drawing time, and say little at this size.
            axes.minorticks_off()
        self.figure.suptitle(title, y=1 - 0.1 / self.height, fontsize=11)
        self.figure.legend(entries.values(), entries, loc="center", ncol=len(entries),
                           bbox_to_anchor=(0.5, 0.35 / self.height))
        self.figure.text(0.5, 0.07 / self.height, note, ha="center", fontsize=8, style="italic")
        canvas = FigureCanvasAgg(self.figure)
        canvas.draw()
        image = Image.frombuffer("RGBA", canvas.get_width_height(), canvas.buffer_rgba())
        # A palette makes the file a third of the size.
        image.convert("RGB").quantize(256, Image.MAXCOVERAGE, dither=0).save(path)


def style(method: str) -> dict[str, str]:
    return {"color": COLOURS[method], "label": NAMES[method]}


def runs(count: int) -> str:
    return "1 run" if count == 1 else f"{count} runs"


def mean_of(count: int) -> str:
    return runs(count) if count == 1 else f"mean of {runs(count)}"
