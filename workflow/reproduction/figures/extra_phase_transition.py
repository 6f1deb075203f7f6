"""Exact recovery over θ_min and z_min, with the region that the theory guarantees."""

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from reproduction.figures.style import VERMILION, panels


def draw(trials: pd.DataFrame) -> Figure:
    figure, ((ax,),) = panels(1, 1, 3.4, width=4.6)
    shares = trials.pivot_table("exact", "z_min", "theta_min").astype(float)
    scale = {"vmin": 0, "vmax": 1, "cbar_kws": {"label": "Share of exact recoveries"}}
    sns.heatmap(shares, cmap="cividis", rasterized=True, ax=ax, **scale)
    # ε₀ is proportional to z_min, which gives the z_min at which it equals the measured error.
    needed = trials["z_min"] * trials["z_error"].median() / trials["epsilon_0"]
    boundary = np.log(needed.groupby(trials["theta_min"]).median())
    # The axes count cells, and the grid is about even in the logarithm.
    cell = np.polyfit(np.log(shares.index), np.arange(len(shares)) + 0.5, 1)
    ax.plot(
        np.arange(len(boundary)) + 0.5,
        np.polyval(cell, boundary),
        color=VERMILION,
        path_effects=[withStroke(linewidth=3, foreground="white")],
        label=r"$\varepsilon_0$ equals the median $Z$ error",
    )
    ax.set(xlabel=r"Least angle $\theta_{\min}$ (rad)", ylabel=r"Least row norm $z_{\min}$")
    ax.set_ylim(0, len(shares))
    ax.tick_params(labelrotation=0)
    figure.set_layout_engine("constrained", w_pad=0.1)
    figure.legend(loc="outside lower center")
    return figure
