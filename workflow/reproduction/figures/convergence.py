"""The panels that Figures 5 and 8 share."""

import pandas as pd
from matplotlib.axes import Axes

from reproduction import paper
from reproduction.figures.marks import curve, fitted_line, paper_slope, rate_label
from reproduction.figures.style import GREY, LOOKS, PAPER
from reproduction.statistics import decaying


def draw_errors(ax: Axes, trials: pd.DataFrame, *columns: str) -> None:
    for column in columns:
        curve(ax, trials, "n_runs", column, LOOKS[column])


def draw_rate(ax: Axes, trials: pd.DataFrame) -> None:
    """The fitted decay of the Z error, and the ε₀ that it must fall under, beside the paper's."""
    late, graph = decaying(trials), trials["graph"].iloc[0]
    fitted_line(ax, late, "n_runs", "z_error", f"Our fit, {rate_label(late, 'n_runs', 'z_error')}")
    if graph in paper.RATE_IN_M:
        paper_slope(ax, late, "n_runs", "z_error", paper.RATE_IN_M[graph])
    epsilon_0 = trials["epsilon_0"].median()
    label = rf"Our $\varepsilon_0 = {epsilon_0:.2g}$"
    ax.axhline(epsilon_0, color=GREY, linestyle="--", linewidth=1, label=label)
    if stated := paper.EPSILON_0.get(graph):
        ax.axhline(stated, linestyle="--", label=rf"Paper's $\varepsilon_0 = {stated}$", **PAPER)


def draw_recovery(ax: Axes, trials: pd.DataFrame) -> None:
    for column in ("exact", "type_error"):
        curve(ax, trials, "n_runs", column, LOOKS[column])
    if needed := paper.RUNS_TO_RECOVER.get(trials["graph"].iloc[0]):
        ax.axvline(needed, linestyle="-.", label=f"Paper's onset, $M = {needed}$", **PAPER)
    ax.set_ylim(-0.06, 1.06)
    ax.legend(loc="center right", frameon=True, edgecolor="none", framealpha=1)
