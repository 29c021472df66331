"""Draws a model: its variances, and its components as curves, images or maps."""
import argparse
import math
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

MOST_POINTS = 1000  # along an axis; a finer grid is thinned as it is read
PANEL_INCHES = 3.0


@dataclass
class Axis:
    """An axis of the features, thinned for drawing."""
    label: str
    points: Any
    taken: slice
    located: bool  # whether the points are coordinates, not indices


def read_axis(components: Any, index: int) -> Axis:
    extent, scale = components.shape[index], components.dims[index][0]
    taken = slice(0, extent, math.ceil(extent / MOST_POINTS))
    name, units = scale.name.lstrip("/"), scale.attrs.get("units")
    label = "" if name.startswith("axis_") else name + (f" ({units})" if units else "")
    if "checksum" in scale.attrs:  # a dimension without coordinates has none
        points = scale[taken]
        if (np.diff(points) > 0).all() or (np.diff(points) < 0).all():
            return Axis(label, points, taken, True)
    return Axis(label, np.arange(extent)[taken], taken, False)


def choose_view(components: Any) -> tuple[list[Axis], list[Any]]:
    """The last two axes that are wider than colour channels, cut through the middle of the rest."""
    shape = components.shape
    wide = [i for i in range(1, len(shape)) if shape[i] > 4]
    if len(wide) < 2:
        wide = [i for i in range(1, len(shape)) if shape[i] > 1] or [1]
    shown = {i: read_axis(components, i) for i in wide[-2:]}
    cut = [shown[i].taken if i in shown else shape[i] // 2 for i in range(1, len(shape))]
    return list(shown.values()), cut


def draw_variances(panel: Any, ratios: Any) -> None:
    numbers = np.arange(1, len(ratios) + 1)
    panel.bar(numbers, 100 * ratios, color="#4a78a8", label="each")
    panel.plot(numbers, 100 * np.cumsum(ratios), ".-", color="#c8501e", label="together")
    panel.set(xlabel="component", ylabel="% of the variance")
    panel.xaxis.set_major_locator(MaxNLocator(integer=True))
    panel.spines[["top", "right"]].set_visible(False)
    panel.legend(frameon=False, fontsize=8)


def draw_component(panel: Any, values: Any, axes: list[Axis]) -> None:
    panel.set_xlabel(axes[-1].label)
    if len(axes) == 1:
        panel.plot(axes[0].points, values, color="#4a78a8", linewidth=1)
        return
    rows, columns = axes
    reach = np.abs(np.nan_to_num(values)).max() or 1
    colours = colormaps["RdBu_r"].with_extremes(bad="#b8b8b8")
    panel.pcolormesh(columns.points, rows.points, values, cmap=colours, vmin=-reach, vmax=reach,
                     shading="nearest", rasterized=True)
    panel.set_ylabel(rows.label)
    if not rows.located:
        panel.invert_yaxis()
        if 0.25 <= rows.taken.stop / columns.taken.stop <= 4 and not columns.located:
            panel.set_aspect("equal")


def draw(model: Any, most: int) -> Figure:
    components, ratios = model["components"], model["explained_variance_ratio"][:]
    axes, cut = choose_view(components)
    count = min(most, len(ratios))
    across = min(count + 1, 3 if count == 5 else 4)
    down = math.ceil((count + 1) / across)
    size = PANEL_INCHES * across, 0.8 * PANEL_INCHES * down
    figure = Figure(figsize=size, layout="constrained")
    draw_variances(figure.add_subplot(down, across, 1), ratios)
    for k in range(count):
        panel = figure.add_subplot(down, across, k + 2)
        draw_component(panel, components[(k, *cut)], axes)
        panel.set_title(f"component {k + 1}: {100 * ratios[k]:.1f}%", fontsize=10)
    if any(isinstance(at, int) and extent > 1 for at, extent in zip(cut, components.shape[1:])):
        place = ", ".join(str(at) if isinstance(at, int) else ":" for at in cut)
        figure.suptitle(f"the slice [{place}] of each component", fontsize=10)
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(prog="draw.sh", description=__doc__)
    parser.add_argument("model", type=Path)
    parser.add_argument("-o", "--output", type=Path, help="PNG, PDF or SVG; by default MODEL.png")
    parser.add_argument("-p", "--components", type=int, default=7, help="the most to draw")
    options = parser.parse_args()
    if options.components < 0:
        parser.error("-p cannot be negative")
    output = options.output or options.model.with_suffix(".png")
    try:
        with h5py.File(options.model, locking=False) as model:
            if "format_version" not in model.attrs or "components" not in model:
                sys.exit(f"sgnpca: {options.model}: holds no components; name a finished model")
            figure = draw(model, options.components)
    except OSError as error:
        sys.exit(f"sgnpca: {options.model}: cannot be read as a model: {error}")
    try:
        figure.savefig(output, dpi=100)
    except (OSError, ValueError) as error:
        sys.exit(f"sgnpca: {output}: cannot be written: {error}")
    print(output)


if __name__ == "__main__":
    main()
