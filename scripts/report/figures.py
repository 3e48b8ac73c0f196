"""One look for all figures, and their two file formats."""

from pathlib import Path

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from ..measure.metrics import COUNT_THRESHOLD
from ..storage.atomic import atomic

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
BLUE, VERMILION, GREEN, ORANGE = COLOURS = "#0072b2", "#d55e00", "#009e73", "#e69f00"
GREY = "#b8b8b8"

mpl.rcParams.update(
    {"font.size": 10, "axes.titlesize": 10, "legend.frameon": False, "legend.fontsize": 9}
)


def new_figure(width: float, height: float) -> Figure:
    """A figure of this size in inches."""
    return Figure(figsize=(width, height), layout="constrained")


def save_figure(figure: Figure, stem: Path) -> None:
    """Write stem.png and stem.pdf, with no date in them."""
    for suffix, metadata in ((".png", None), (".pdf", {"CreationDate": None})):
        with atomic(stem.with_name(stem.name + suffix)) as scratch:
            figure.savefig(scratch, dpi=150, metadata=metadata)
        # Laying out takes longer than drawing, and once is enough.
        figure.set_layout_engine(None)


def matrix_axes(axes: Axes, size: int, title: str) -> None:
    """Square axes with row 1 at the top."""
    axes.set(xlim=(0, size + 1), ylim=(size + 1, 0), aspect="equal", title=title)
    axes.set(xlabel="to node", ylabel="from node")


def mark(axes: Axes, where: np.ndarray, marker: str, colour: str, label: str) -> None:
    """Mark the true entries of a matrix."""
    rows, columns = np.nonzero(where)
    size = min(120 / len(where), 7) * (0.6 if marker == "." else 1)
    axes.plot(columns + 1, rows + 1, marker, color=colour, ms=size, mew=1.2, label=label)


def draw_signs(axes: Axes, delta: ArrayLike, title: str) -> None:
    """The raised and the lowered entries of Δ, with their counts in the title."""
    change = np.asarray(delta)
    raised, lowered = change > COUNT_THRESHOLD, change < -COUNT_THRESHOLD
    matrix_axes(axes, len(change), f"{title}\n{raised.sum()} raised, {lowered.sum()} lowered")
    mark(axes, raised, "+", BLUE, "raised")
    mark(axes, lowered, "_", VERMILION, "lowered")
