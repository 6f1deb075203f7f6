"""Tidy trials as curves with bands, fitted lines and points."""

from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes

from reproduction.figures.style import BLACK, PAPER, SYMBOLS, Look, numbered
from reproduction.statistics import power_law


def curve(ax: Axes, trials: pd.DataFrame, x: str, y: str, look: Look, **options: Any) -> None:
    """The mean over repeats, shaded from the 10% to the 90% quantile unless it is a share."""
    if ax.get_yscale() != "linear":
        raise ValueError("Set the scale after drawing: seaborn would average the logarithms.")
    sns.lineplot(
        x=trials[x].to_numpy(),
        y=trials[y].to_numpy(float),
        errorbar=None if y == "exact" else ("pi", 80),
        err_kws={"linewidth": 0},
        markeredgecolor=look.colour,
        legend=False,
        ax=ax,
        **look.options | options,
    )


def points(ax: Axes, trials: pd.DataFrame, x: str, y: str, by: str, area: float) -> None:
    """A point for each row, with a colour and a marker for each value of the size ``by``."""
    labels = {size: f"${SYMBOLS[by]} = {size}$" for size in np.unique(trials[by])}
    looks = [numbered(number, label) for number, label in enumerate(labels.values(), start=1)]
    series = trials[by].map(labels).to_numpy()
    sns.scatterplot(
        x=trials[x].to_numpy(),
        y=trials[y].to_numpy(),
        hue=series,
        style=series,
        palette={look.label: look.colour for look in looks},
        markers={look.label: look.marker for look in looks},
        s=area,
        linewidth=0,
        ax=ax,
    )
    # The series keep their labels, and each figure places a legend of its own.
    if legend := ax.get_legend():
        legend.remove()


def rate_label(trials: pd.DataFrame, x: str, y: str) -> str:
    """The fitted power law as text, such as $N^{0.97}$."""
    slope = power_law(trials, x, y)[0]
    return f"${SYMBOLS[x]}^{{{slope:.2f}}}$" if np.isfinite(slope) else "no fit"


def fitted_line(ax: Axes, trials: pd.DataFrame, x: str, y: str, label: str = "") -> None:
    slope, prefactor = power_law(trials, x, y)
    ends = np.array([trials[x].min(), trials[x].max()], dtype=float)
    ax.plot(ends, prefactor * ends**slope, color=BLACK, linestyle=":", linewidth=1, label=label)


def paper_slope(ax: Axes, trials: pd.DataFrame, x: str, y: str, slope: float) -> None:
    """The paper's exponent. It gives no heights, so the line ends a little above our curve."""
    if len(trials):
        ends = np.array([trials[x].min(), trials[x].max()], dtype=float)
        height = 1.8 * trials.loc[trials[x] == ends[1], y].mean()
        label = f"Paper's slope, ${SYMBOLS[x]}^{{{slope:g}}}$"
        ax.plot(ends, height * (ends / ends[1]) ** slope, label=label, **PAPER)
