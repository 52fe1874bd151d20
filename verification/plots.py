"""The look of the manual's plots."""

import io
from collections.abc import Sequence

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator
from numpy.typing import ArrayLike
from PIL import Image

from . import ROOT
from .simulator import ENRICHMENTS, Table

COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7"]
MARKERS = ["s", "o", "^"]

matplotlib.rcParams.update(
    {
        "axes.prop_cycle": f"cycler(color={COLOURS})".replace("#", ""),
        "axes.spines.right": False,
        "axes.spines.top": False,
        "axes.titlesize": 10,
        "font.size": 9,
        "legend.frameon": False,
        "lines.linewidth": 1.2,
        "lines.markersize": 3.5,
    }
)


def panels(columns: int, rows: int = 1, height: float = 3.0) -> list[Axes]:
    """The axes of a new figure as wide as the page, row by row."""
    figure = Figure(figsize=(9, height * rows), layout="constrained")
    return [figure.add_subplot(rows, columns, place + 1) for place in range(rows * columns)]


def exact(axes: Axes, x: ArrayLike, y: ArrayLike, label: str | None = "exact") -> None:
    axes.plot(x, y, color="black", linewidth=0.9, label=label, zorder=1)


def computed(axes: Axes, x: ArrayLike, y: ArrayLike, enrichment: str, line: str = "") -> None:
    """Points in the enrichment's own colour and shape."""
    index = list(ENRICHMENTS).index(enrichment)
    style = MARKERS[index] + line
    axes.plot(x, y, style, color=COLOURS[index], fillstyle="none", label=ENRICHMENTS[enrichment])


def convergence(axes: Axes, sizes: Sequence[float], errors: Sequence[float]) -> None:
    """Makes the axes those of error against cell size, with a line of first order under errors."""
    ends = np.array([min(sizes), max(sizes)])
    slope = 0.6 * min(error / size for size, error in zip(sizes, errors, strict=True))
    axes.loglog(ends, slope * ends, "--", color="grey", linewidth=0.8, label="first order")
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.yaxis.set_major_formatter("{x:g}")
    axes.set_yticks([], minor=True)
    axes.set_xticks(sizes, [f"{size:.3g}" for size in sizes])
    axes.set_xticks([], minor=True)
    axes.set_xlabel("cell size (m)")


def field(axes: Axes, table: Table, column: str, scale: float, title: str, colours: str) -> None:
    """A map of a column of a 2D grid's nodes or cells."""
    x, y, values = table.on_grid("x"), table.on_grid("y"), scale * table.on_grid(column)
    axes.figure.colorbar(axes.pcolormesh(x, y, values, cmap=colours), ax=axes, shrink=0.8)
    axes.set(title=title, aspect="equal")


def save(axes: Sequence[Axes], name: str, description: str) -> str:
    """Writes the figure as a small PNG, and returns the Markdown that shows it."""
    figure, drawn = axes[0].figure, io.BytesIO()
    assert isinstance(figure, Figure)
    figure.savefig(drawn, format="png", dpi=100)
    path = ROOT / "docs" / "images" / f"verification-{name}.png"
    path.parent.mkdir(exist_ok=True)
    image = Image.open(drawn).convert("RGB")
    image.quantize(256, Image.Quantize.MAXCOVERAGE).save(path, optimize=True)
    return f"![{description}](images/{path.name})"
