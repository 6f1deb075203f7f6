"""Figure 5: errors against the number of runs, on a dense and on a sparse unknown graph."""

import pandas as pd
from matplotlib.figure import Figure

from reproduction.figures.convergence import draw_errors, draw_rate, draw_recovery
from reproduction.figures.style import log_scale, name_panels, panels, size_axis


def draw(trials: pd.DataFrame) -> Figure:
    graphs = trials["graph"].unique()
    figure, axes = panels(3, len(graphs), 6.0, sharex=True, sharey="row", height_ratios=[3, 3, 2])
    for graph, (sensing, factors, types) in zip(graphs, axes.T, strict=True):
        own = trials[trials["graph"] == graph]
        draw_errors(sensing, own, "z_error", "trajectory_error")
        draw_rate(sensing, own)
        draw_errors(factors, own, "graph_error", "kernel_error")
        draw_recovery(types, own)
        sensing.legend(ncols=2, columnspacing=0.8, loc="upper right")
        factors.legend()
    for ax in axes[:2, 0]:
        log_scale(ax)
    for ax in axes[2]:
        size_axis(ax, "n_runs")
    for ax, label in zip(axes[:, 0], ("Absolute error", "Relative error", "Share"), strict=True):
        ax.set_ylabel(label)
    stages = "sensing", "factorization", "clustering"
    name_panels(axes.flat, [f"{g.capitalize()} graph: {stage}" for stage in stages for g in graphs])
    return figure
