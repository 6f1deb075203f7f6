"""Figure 4: the true and the estimated graph, types and kernels of the predator-prey system."""

from typing import Any

import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from reproduction.figures.style import BLACK, GREY, WIDTH, name_panels, numbered

_PAIRS = (
    "Predator's response to prey",
    "Prey's response to prey",
    "Prey's response to predator",
    "Predator's response to predator",
)


def draw(pairs: pd.DataFrame, kernels: pd.DataFrame) -> Figure:
    figure = Figure((WIDTH, 5.5))
    rows = figure.add_gridspec(2, 1, height_ratios=[1.3, 2])
    top, bottom = figure.add_subfigure(rows[0]), figure.add_subfigure(rows[1])
    matrices = top.subplots(1, 4, sharey=True)
    _draw_matrices(matrices, pairs)
    curves = bottom.subplots(2, 2, sharex=True).ravel()
    for label, ax in enumerate(curves, start=1):
        handles = _draw_kernel(ax, kernels[kernels["type"] == label], numbered(label).colour)
        ax.set(ylabel=rf"$\phi_{label}(r)$", xlabel="Distance $r$" if label > 2 else "")
        if label == 1:
            bottom.legend(handles=handles, loc="outside lower center", ncols=len(handles))
    titles = ["True graph", "Estimate", "Absolute error", "Estimated types"]
    name_panels([*matrices, *curves], [*titles, *_PAIRS])
    return figure


def _draw_matrices(axes: list[Axes], pairs: pd.DataFrame) -> None:
    pairs = pairs.assign(error=(pairs["weight"] - pairs["true_weight"]).abs())
    heaviest = max(pairs["true_weight"].max(), pairs["weight"].max())
    palette = ListedColormap(["white", *(numbered(q).colour for q in range(1, 5))])
    scales: dict[str, tuple[str, Any, float, float | None]] = {
        "true_weight": ("Weight", "Blues", 0, heaviest),
        "weight": ("Weight", "Blues", 0, heaviest),
        "error": ("Error of the weight", "Oranges", 0, None),
        "type": ("Type (0 is no edge)", palette, -0.5, 4.5),
    }
    for ax, (column, (label, colours, low, high)) in zip(axes, scales.items(), strict=True):
        matrix = pairs.pivot(index="target", columns="source", values=column)
        bar = {"location": "bottom", "shrink": 0.85, "aspect": 14, "label": label}
        sns.heatmap(
            matrix,
            vmin=low,
            vmax=high,
            cmap=colours,
            cbar_kws=bar | {"ticks": range(5) if column == "type" else None},
            square=True,
            xticklabels=3,
            yticklabels=3,
            rasterized=True,
            ax=ax,
        )
        ax.set(xlabel="Source $j$", ylabel="")
        ax.tick_params(labelrotation=0)
        ax.spines[:].set_visible(True)
        # Without an outline, the white end of a bar is lost in the page.
        colour_bar: Any = ax.collections[0].colorbar
        colour_bar.outline.set_linewidth(0.6)
    axes[0].set_ylabel("Target $i$")


def _draw_kernel(ax: Axes, kernel: pd.DataFrame, colour: str) -> list[Any]:
    r = kernel["r"]
    ax.plot(r, kernel["true_value"], BLACK, linewidth=1, label="Truth")
    ax.plot(r, kernel["value"], colour, linestyle=":", label="Factorization")
    ax.plot(r, kernel["final_value"], colour, linestyle="--", lw=1.6, label="Post-processing")
    # The densities share the panel but not its scale: their heights are shares of the axes.
    behind: dict[str, Any] = {"transform": ax.get_xaxis_transform(), "zorder": 0, "color": GREY}
    heights = 0.4 * kernel[["density", "edge_density"]] / kernel[["density", "edge_density"]].max()
    ax.fill_between(r, heights["density"], alpha=0.25, lw=0, label=r"$\rho$, all pairs", **behind)
    ax.plot(r, heights["edge_density"], lw=0.6, label="This type's edges", **behind)
    return ax.get_legend_handles_labels()[0]
