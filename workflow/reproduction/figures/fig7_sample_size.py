"""Figure 7: the number of runs that exact types need, against N + K."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from reproduction.figures import marks
from reproduction.figures.style import BLACK, PAPER, name_panels, panels
from reproduction.statistics import necessary_runs, regress


def draw(trials: pd.DataFrame) -> Figure:
    figure, (axes,) = panels(1, 3, 3.0, sharey=True, width_ratios=[1.15, 1, 1.15])
    cells, ceiling = necessary_runs(trials), trials["n_runs"].max() + 1
    _draw_cells(axes[0], cells, "total", ceiling)
    _draw_cells(axes[1], cells, "n_agents", ceiling)
    _draw_assumed(axes[0], cells.dropna())
    totals = trials["n_agents"] + trials["n_functions"]
    shares = trials["exact"].groupby([trials["n_runs"], totals]).mean().unstack()
    # A mesh, since seaborn's heat map cannot share a numeric axis with the other panels.
    mesh = axes[2].pcolormesh(shares.columns, shares.index, shares, vmin=0, vmax=1, rasterized=True)
    figure.colorbar(mesh, ax=axes[2], label="Share of exact recoveries")
    for ax, label in zip(axes, ("$N + K$", "$N$", "$N + K$"), strict=True):
        ax.set_xlabel(label)
        ax.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes[0].set(ylabel="Number of runs $M$", ylim=(None, ceiling))
    axes[0].yaxis.set_major_locator(MaxNLocator(6, integer=True))
    name_panels(axes, ["Necessary $M$", "Against $N$ alone", "Phase diagram"])
    handles, labels = axes[0].get_legend_handles_labels()
    figure.legend(
        handles, labels, loc="outside lower center", ncols=min(len(labels), 7), columnspacing=1
    )
    return figure


def _draw_assumed(ax: Axes, cells: pd.DataFrame) -> None:
    """The growth in Assumption 4.3. The paper gives no constant, so that is fitted."""
    assumed = cells["total"] * np.log(cells["n_agents"] * cells["n_functions"])
    scaled = assumed * (cells["necessary"] / assumed).mean()
    ax.plot(
        scaled.groupby(cells["total"]).mean(), label=r"Paper's $(N + K) \log NK$, scaled", **PAPER
    )


def _draw_cells(ax: Axes, cells: pd.DataFrame, x: str, ceiling: float) -> None:
    marks.points(ax, cells, x, "necessary", "n_functions", area=18)
    never = cells[cells["necessary"].isna()]
    if len(never):
        label = "Never exact in some repeat"
        ax.plot(never[x], np.full(len(never), ceiling), "x", c=BLACK, clip_on=False, label=label)
    fit, ends = regress(cells, x).mean(), np.array([cells[x].min(), cells[x].max()])
    ax.plot(ends, fit["intercept"] + fit[x] * ends, color=BLACK, linestyle=":", linewidth=1)
    summary = f"Our slope {fit[x]:.2f}\n$R^2 = {fit['r2']:.2f}$"
    ax.text(0.05, 0.93, summary, va="top", transform=ax.transAxes)
