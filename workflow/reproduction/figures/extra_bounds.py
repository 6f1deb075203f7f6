"""Measured errors against the bounds of Section 4, and the RIP constant against M."""

from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from reproduction.figures import marks, style

_BOUNDS = {
    "sensing": r"Sensing, $\|Z - \hat{Z}\|_F$",
    "eta": r"Scales, $\|\eta - \hat{\eta}\|$",
    "kernel": "Worst kernel",
    "graph": r"Graph, $\|a - \hat{a}\|_F$",
}
_ON_A_LINE = {
    "gaussian": style.Look("Gaussian matrices", style.VERMILION, "s"),
    "particles": style.Look("Sines, length {:g}", style.BLUE, "o"),
    "other_sines": style.Look("Sines, length {:g}", style.SKY, "<"),
    "splines": style.Look("Splines", style.GREEN, "D"),
    "linear": style.Look(r"$\psi(r) = r$", style.BLACK, "+"),
}
_NEXT_SIDE = style.Look("Sines, length {:g}", style.GREY, ">")
_EXPERIMENTS = {
    "predator_prey": style.Look("Figure 4's splines", style.PINK, "^"),
    "sample_size": style.Look("Figure 7's splines", style.ORANGE, "v"),
    "convergence_m": style.Look("Figure 5's sines", style.BLACK, "X"),
}


def draw(trials: pd.DataFrame, isometry: pd.DataFrame) -> Figure:
    figure = Figure((style.WIDTH, 4.7))
    axes = figure.subplot_mosaic([["sensing", "eta", "kernel"], ["graph", "rip", "rip"]])
    for name in _BOUNDS:
        _draw_bound(axes[name], trials, name)
    axes["sensing"].legend(loc="lower right", handletextpad=0.2, handlelength=1.4, borderaxespad=0)
    _draw_isometry(axes["rip"], isometry)
    style.name_panels(list(axes.values()), [*_BOUNDS.values(), "Restricted isometry"])
    figure.legend(
        *axes["rip"].get_legend_handles_labels(),
        loc="outside lower center",
        ncols=5,
        columnspacing=0.8,
    )
    return figure


def _draw_bound(ax: Axes, trials: pd.DataFrame, name: str) -> None:
    bound, error = f"{name}_bound", f"{name}_error"
    marks.points(ax, trials, bound, error, "n_agents", area=9)
    ends = np.array([trials[bound].min(), trials[bound].max()])
    ax.plot(ends, ends, color=style.BLACK, linestyle=":", linewidth=1, label="Equality")
    style.log_scale(ax, "x")
    style.log_scale(ax, "y")
    ax.set(xlabel="Bound", ylabel="Measured error")
    ax.minorticks_off()


def _draw_isometry(ax: Axes, isometry: pd.DataFrame) -> None:
    for operator, look in _ON_A_LINE.items():
        sides = isometry[isometry["operator"] == operator].groupby("side")
        for (side, own), each in zip(sides, cycle([look, _NEXT_SIDE]), strict=False):
            marks.curve(ax, own, "n_runs", "lower", each, label=each.label.format(side))
            ax.plot(own.groupby("n_runs")["upper"].mean(), color=each.colour, ls="--", lw=0.8)
    for operator, look in _EXPERIMENTS.items():
        own = isometry[isometry["operator"] == operator]
        marks.curve(ax, own, "n_runs", "lower", look, linestyle="none", markersize=5)
    ax.axhline(1 / 20, color=style.GREY, linestyle="-.", lw=1, label="Theorem B.3's 1/20")
    ax.set(yscale="log", ylabel=r"RIP constant $\delta_Q$")
    ax.set_yticks(ticks := [0.05, 0.1, 0.2, 0.5, 1], [f"{tick:g}" for tick in ticks])
    style.size_axis(ax, "n_runs")
    ax.minorticks_off()
