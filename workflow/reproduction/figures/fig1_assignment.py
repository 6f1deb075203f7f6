"""Figure 1: from the type matrix to the assignment matrices of its first two rows."""

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, to_rgba
from matplotlib.figure import Figure

from hetips.core.support.arrays import Ints
from reproduction.figures.style import BLACK, name_panels, numbered, panels


def draw(pairs: pd.DataFrame) -> Figure:
    types = pairs.pivot(index="target", columns="source", values="type").fillna(0).astype(int)
    figure, (axes,) = panels(1, 3, 2.3, width_ratios=[1.4, 1, 1])
    _matrix(axes[0], types.astype(str).replace("0", "∗"), types.to_numpy())
    axes[0].set(xlabel="Source $j$", ylabel="Target $i$")
    for target, ax in enumerate(axes[1:], start=1):
        one_hot = pairs[pairs["target"] == target].set_index("source").filter(like="is_type")
        one_hot.columns = pd.RangeIndex(1, one_hot.shape[1] + 1)
        _matrix(ax, one_hot, one_hot.to_numpy() * np.array(one_hot.columns))
        ax.set(xlabel="Type $q$", ylabel="Source $j$")
    rows = [rf"$\mathcal{{K}}_{i}$, from row {i} of $\kappa$" for i in (1, 2)]
    name_panels(axes, [r"Type matrix $\kappa$", *rows])
    return figure


def _matrix(ax: Axes, entries: pd.DataFrame, types: Ints) -> None:
    shades = [
        to_rgba("0.95"),
        *(to_rgba(numbered(q).colour, 0.45) for q in range(1, types.max() + 1)),
    ]
    sns.heatmap(
        pd.DataFrame(types, entries.index, entries.columns),
        vmin=0,
        cmap=ListedColormap(shades),
        cbar=False,
        annot=entries,
        fmt="",
        annot_kws={"color": BLACK, "size": 11},
        square=True,
        linewidths=1,
        ax=ax,
    )
    ax.tick_params(length=0, labelrotation=0)
