"""The one look that the book's figures and explorers share."""

from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
import matplotlib.pyplot as plt
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from mortality_lib.arguments import check_choice

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, RED, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
PURPLE, SKY, GREY, INK = "#CC79A7", "#56B4E9", "#808080", "#222222"
COLOURS = (BLUE, RED, GREEN, ORANGE, PURPLE, SKY, GREY, INK)
SEX_COLOURS = {"female": RED, "male": BLUE}
GRID = "#E4E4E4"

# Small figures with large type stay legible when a phone shrinks them.
_STYLE: dict[Any, Any] = {
    "figure.figsize": (6.0, 3.8),
    "figure.dpi": 150,
    "figure.facecolor": "white",
    "figure.constrained_layout.use": True,
    "font.size": 11,
    "axes.titlesize": 11,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": GRID,
    "lines.linewidth": 1.8,
    "lines.markersize": 4.5,
    "legend.fontsize": 10,
    "legend.edgecolor": "none",
    "legend.framealpha": 0.85,
    "image.cmap": "viridis",
}


def use_style() -> None:
    """Give every later matplotlib figure the book's style."""
    mpl.rcParams.update(_STYLE)


def axes(ax: Axes | None = None) -> Axes:
    """Return ``ax``, or the axes of a new figure in the book's style."""
    if ax is not None:
        return ax
    with mpl.rc_context(_STYLE):
        return plt.subplots()[1]


def age_axis(ax: Axes, label: str = "Age (years)") -> None:
    """Label the horizontal axis, and tick it at whole ages or years only."""
    ax.set_xlabel(label)
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))


def log_steps(low: float, high: float) -> Sequence[float]:
    """Say which multiples of each power of ten to label on a log axis with these limits."""
    if high / low > 500:
        return (1,)
    return (1, 2, 5) if high / low > 6 else (1, 1.5, 2, 3, 4, 5, 7)


def log_scale(ax: Axes, which: str = "y") -> None:
    """Make an axis logarithmic and label it in plain decimals. Call it after drawing."""
    check_choice("which", which, ("x", "y"))
    ax.set(**{f"{which}scale": "log"})
    axis = ax.yaxis if which == "y" else ax.xaxis
    axis.set_major_locator(LogLocator(subs=log_steps(*sorted(axis.get_view_interval()))))
    axis.set_major_formatter(
        FuncFormatter(lambda value, _: f"{value:,.12f}".rstrip("0").rstrip("."))
    )
    axis.set_minor_formatter(NullFormatter())
