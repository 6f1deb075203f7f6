"""What the figures share: sizes, axes, and the look of each quantity."""

from collections.abc import Sequence
from dataclasses import dataclass
from string import ascii_lowercase
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, NullLocator, StrMethodFormatter

WIDTH = 6.8
GREY = "#8c8c8c"
BLUE, VERMILION, GREEN, PINK, ORANGE, SKY, BLACK = (f"C{number}" for number in range(7))

# The look of every line that shows a number of the paper's.
PAPER: dict[str, Any] = {"color": "#7b3294", "linewidth": 1}

AXIS_LABELS = {
    "n_runs": "Number of runs $M$",
    "n_agents": "Number of agents $N$",
    "viscosity": "Viscosity",
}
SYMBOLS = {"n_runs": "M", "n_agents": "N", "n_functions": "K", "viscosity": r"\nu"}


@dataclass(frozen=True)
class Look:
    """A series' name, and a colour and a marker, so that it can be told apart in grey too."""

    label: str
    colour: str
    marker: str

    @property
    def options(self) -> dict[str, Any]:
        return {"label": self.label, "color": self.colour, "marker": self.marker}


LOOKS = {
    "z_error": Look(r"$Z$, $(2,\infty)$ norm", BLUE, "o"),
    "frobenius_error": Look("$Z$, Frobenius", SKY, "v"),
    "trajectory_error": Look("Trajectory", VERMILION, "s"),
    "graph_error": Look("Graph", GREEN, "D"),
    "kernel_error": Look("Kernel", PINK, "^"),
    "type_error": Look("Type error", ORANGE, "P"),
    "exact": Look("Exact recovery", BLACK, "X"),
    "cpu_seconds": Look("CPU time", BLACK, "o"),
}
METHODS = {
    "least_squares": Look("Least squares, given $Q$ and $z_0$", GREEN, "D"),
    "three_stage": Look("Three stages, given $Q$ and $z_0$", VERMILION, "s"),
    "three_stage_search": Look("Three stages, given thresholds", PINK, "^"),
    "high_rank": Look("Three stages at twice the rank", ORANGE, "v"),
    "known_kernels": Look("Kernels known", GREEN, "P"),
    "known_types": Look("Types known", BLUE, "X"),
    "three_way": Look("Three-way ALS, given $Q$ and $z_0$", BLACK, "o"),
    "joint": Look("Joint, given nothing", BLUE, "o"),
    "oracle": Look("Oracle, given edges and types", BLACK, ""),
}


def numbered(number: int, label: str = "") -> Look:
    """The look of the series or type with this number, counted from 1."""
    return Look(label, f"C{(number - 1) % 7}", "osD^vPX"[(number - 1) % 7])


def panels(
    rows: int, columns: int, height: float, width: float = WIDTH, **options: Any
) -> tuple[Figure, Any]:
    figure = Figure((width, height))
    return figure, figure.subplots(rows, columns, squeeze=False, **options)


def name_panels(axes: Sequence[Axes], titles: Sequence[str]) -> None:
    for ax, letter, title in zip(axes, ascii_lowercase, titles, strict=False):
        ax.set_title(f"({letter}) {title}")


def size_axis(ax: Axes, column: str, *, labelled: bool = True, n_ticks: int = 8) -> None:
    """A logarithmic horizontal axis, with counts written out."""
    base = 10 if column == "viscosity" else 2
    ax.set_xscale("log", base=base)
    ax.xaxis.set_major_locator(LogLocator(base, numticks=n_ticks))
    ax.xaxis.set_minor_locator(NullLocator())
    if column != "viscosity":
        ax.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    if labelled:
        ax.set_xlabel(AXIS_LABELS[column])


def log_scale(ax: Axes, axis: Literal["x", "y"] = "y") -> None:
    """Call it after drawing. A panel with nothing to show gets limits that a logarithm can take."""
    ax.set(**{f"{axis}scale": "log"})
    if (ax.get_xlim() if axis == "x" else ax.get_ylim())[0] <= 0:
        ax.set(**{f"{axis}lim": (1, 10)})


def error_axis(ax: Axes) -> None:
    """A logarithmic vertical axis that reaches at least two powers of ten. Call it last."""
    log_scale(ax)
    low, high = np.log10(ax.get_ylim())
    if np.floor(high) <= np.ceil(low):
        ax.set_ylim(10 ** np.floor(low), 10 ** np.ceil(high))
    ax.yaxis.set_minor_formatter(NullFormatter())
