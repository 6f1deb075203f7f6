"""Figure 6: errors and time against the number of agents."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from reproduction import paper
from reproduction.figures import marks, style
from reproduction.statistics import is_power_law

_ERRORS = "trajectory_error", "frobenius_error", "z_error", "graph_error", "kernel_error"
_KNOWN = {
    "complete": r"Complete, weights $1/\sqrt{N - 1}$",
    "averaged": "Complete, weights $1/(N - 1)$",
}


def draw(*sweeps: pd.DataFrame) -> Figure:
    graphs = pd.concat(sweeps).groupby("graph", sort=False)
    figure, axes = style.panels(
        2, graphs.ngroups, 5.8, sharex=True, sharey="row", height_ratios=[5, 2]
    )
    names = []
    for (graph, own), (errors, times) in zip(graphs, axes.T, strict=True):
        names.append(_KNOWN.get(str(graph), f"Unknown {graph} graph"))
        stated = paper.COMPLETE_RATES_IN_N if graph in _KNOWN else paper.RATES_IN_N
        for column in _ERRORS:
            if own[column].any():
                _draw_growth(errors, own, column, stated.get(column))
        _draw_growth(times, own, "cpu_seconds", None)
        marks.paper_slope(times, own, "n_agents", "cpu_seconds", paper.TIME_IN_N)
    for ax in axes.flat:
        style.log_scale(ax)
        ax.legend(loc="upper left", fontsize=6.5, handlelength=1.4, handletextpad=0.5)
        style.size_axis(ax, "n_agents", labelled=ax in axes[1])
    # Room for the legends.
    axes[0, 0].set(ylabel="Error", ylim=(None, 7 * axes[0, 0].get_ylim()[1]))
    axes[1, 0].set(ylabel="Time (s)", ylim=(None, 3 * axes[1, 0].get_ylim()[1]))
    style.name_panels(axes.flat, [*names, *["Time"] * len(names)])
    return figure


def _draw_growth(ax: Axes, trials: pd.DataFrame, column: str, stated: float | str | None) -> None:
    look, rate = style.LOOKS[column], "no single power"
    if is_power_law(trials, "n_agents", column):
        rate = marks.rate_label(trials, "n_agents", column)
        marks.fitted_line(ax, trials, "n_agents", column)
    if stated is not None:
        rate += f"; paper: {stated if isinstance(stated, str) else f'$N^{{{stated:g}}}$'}"
    marks.curve(ax, trials, "n_agents", column, look, label=f"{look.label}: {rate}")
