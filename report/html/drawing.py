"""The look that all figures share.

No figure holds a user's text: Matplotlib's font lacks many scripts, and reads `$` as mathematics.
Names stand in the page's captions instead.
"""

import io
from collections.abc import Sequence
from contextlib import AbstractContextManager
from typing import Any, TypeVar

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

_Item = TypeVar("_Item")

# Okabe and Ito's colours, which people with colour blindness can tell apart.
BLUE, ORANGE, GREEN, RED = "#0072b2", "#e69f00", "#009e73", "#d55e00"
INK, GREY, PALE = "#1c2733", "#6b7785", "#d9dee4"

HALF_PAGE_IN = (3.6, 2.9)
FULL_PAGE_IN = (7.4, 2.9)
MOST_POINTS = 1500

_STYLE = {
    "font.size": 8.5,
    "text.color": INK,
    "axes.labelcolor": INK,
    "axes.edgecolor": GREY,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titley": 1.0,  # Or each drawing measures the whole axes to place a title that is absent.
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": PALE,
    "grid.linewidth": 0.5,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "lines.linewidth": 1.4,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "legend.columnspacing": 1.2,
    "legend.handletextpad": 0.5,
    "savefig.dpi": 300,
    "svg.hashsalt": "beambook",
}


def house_style() -> AbstractContextManager[Any]:
    """Draw and save inside this, so that the user's own Matplotlib settings do not matter."""
    return matplotlib.style.context(["default", _STYLE])


def chart(size_in: tuple[float, float], x_label: str, y_label: str) -> tuple[Figure, Axes]:
    """Axes with room for a legend above. Fixed margins are much quicker than a fitted layout."""
    width, height = size_in
    figure = Figure(figsize=size_in)
    axes = figure.add_axes((0.66 / width, 0.5 / height, 1 - 0.8 / width, 1 - 0.92 / height))
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.xaxis.set_label_coords(0.5, -0.25 / (height - 0.92))
    axes.yaxis.set_label_coords(-0.48 / (width - 0.8), 0.5)
    return figure, axes


def legend(axes: Axes, columns: int) -> None:
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1.02), ncols=columns, borderaxespad=0)


def mark_simulated(figure: Figure) -> None:
    """A figure may be copied out of the report, so each carries the mark itself."""
    figure.text(0.995, 0.008, "SIMULATED", ha="right", va="bottom", size=6, color=RED)


def thinned(items: Sequence[_Item]) -> Sequence[_Item]:
    """An even selection of at most MOST_POINTS, which keeps the page small."""
    return items[:: max(1, -(-len(items) // MOST_POINTS))]


def rendered(figure: Figure, file_format: str) -> bytes:
    content = io.BytesIO()
    figure.savefig(content, format=file_format)
    return content.getvalue()
