"""Figure 2: estimated rows of Z in the plane, and the two ways in which they can merge."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from hetips.reproduction.figures.style import BLACK, GREY, Look, name_panels, numbered, panels


def draw(rows: pd.DataFrame) -> Figure:
    figure, (axes,) = panels(1, rows["panel"].nunique(), 2.9, sharex=True, sharey=True)
    titles, turn = [], np.linspace(0, 2 * np.pi, 100)
    for ax, (_, panel) in zip(axes, rows.groupby("panel"), strict=True):
        case = panel.iloc[0]
        for label in sorted(set(panel["type"])):
            points = panel[panel["type"] == label]
            look = numbered(label, f"Type {label}") if label else Look("No edge", GREY, "X")
            ray = np.outer(points[["kernel1", "kernel2"]].iloc[0], [0, 0.8])
            ax.plot(*ray, color=look.colour, linewidth=0.5)
            ax.scatter(points["z1"], points["z2"], 7, linewidth=0, **look.options)
        circle = case["z0"] * np.array([np.cos(turn), np.sin(turn)])
        ax.plot(*circle, color=BLACK, linestyle="--", linewidth=0.7, label="Threshold $z_0$")
        ax.set(aspect="equal", xlabel="First coordinate")
        outcome = "recovered" if case["recovered"] else "not recovered"
        sizes = rf"$\theta_{{\min}} = {case['theta_min']:g}$, $z_{{\min}} = {case['z_min']:g}$"
        titles.append(f"{sizes}\nTypes {outcome}")
    axes[0].set_ylabel("Second coordinate")
    name_panels(axes, titles)
    handles, labels = axes[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=len(labels), markerscale=1.8)
    return figure
