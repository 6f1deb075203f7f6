"""Who acts on whom: as a network and as a matrix."""

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch, Patch

from hetips.core.support.arrays import Floats, Ints, Mask
from hetips.learners.interaction import InteractionLearner
from hetips.plots import layout
from hetips.plots.style import INK, as_text, prepare, type_colour

_MOST_NAMED = 30
_MOST_NUMBERED = 150
_MOST_ARROWS = 200
_ROLE_MARKERS = "os^Dv<>p"


def plot_network(model: InteractionLearner, ax: Axes | None = None) -> Axes:
    """Arrows from each agent to those it acts on: colour is type, and width is strength."""
    ax = prepare(ax)
    roles, linked = _roles(model), _strongest_edges(model)
    few = len(roles) <= _MOST_NAMED
    points = layout.circle(linked, roles) if few else layout.spread(linked)
    diameter = 9 if few else max(2, 45 / np.sqrt(len(roles)))
    _draw_arrows(ax, model, linked, points, diameter)
    if linked.sum() < (n_edges := np.count_nonzero(model.types_)):
        title = f"{linked.sum()} of {n_edges:,} edges: the strongest of each type"
        ax.set_title(title, fontsize="medium")
    handles = [Line2D([], [], color=c, lw=2.5, label=name) for name, c in _type_key(model).items()]
    for role in np.unique(roles):
        marker = _ROLE_MARKERS[role % len(_ROLE_MARKERS)] if role >= 0 else "."
        x, y = points[roles == role].T
        nodes = ax.plot(x, y, marker, ms=diameter, mec=INK, mfc="white", label=f"Role {role + 1}")
        handles += nodes if role >= 0 and roles.any() else []
    if few:
        _name_around(ax, model.agents_, points)
    elif len(points) <= _MOST_NUMBERED and max(map(len, model.agents_)) <= 4:
        for name, point in zip(model.agents_, points, strict=True):
            ax.annotate(as_text(name), point, (3, 3), textcoords="offset points", fontsize=7)
    reach = 1.2 if few else 1.05
    ax.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    ax.set_axis_off()
    _legend_below(ax, handles)
    return ax


def plot_types(model: InteractionLearner, ax: Axes | None = None) -> Axes:
    """The type of every pair, with agents grouped by role. A column acts on a row."""
    ax = prepare(ax)
    roles, key = _roles(model), _type_key(model)
    order = np.argsort(roles, kind="stable")
    types = model.types_[np.ix_(order, order)]
    colours = ListedColormap(["#F2F2F2", *key.values()])
    ax.imshow(types, cmap=colours, vmin=-0.5, vmax=len(key) + 0.5, interpolation="none")
    if len(order) <= _MOST_NAMED:
        for row, column in np.argwhere(types):
            number = types[row, column]
            ink = "black" if number % 8 in (0, 4, 5, 6) else "white"
            size = min(9, 150 / len(order))
            ax.text(column, row, number, ha="center", va="center", color=ink, fontsize=size)
    for border in np.flatnonzero(np.diff(roles[order])) + 0.5:
        ax.axhline(border, color=INK, lw=0.8)
        ax.axvline(border, color=INK, lw=0.8)
    ticks = np.arange(0, len(order), 1 if len(order) <= _MOST_NAMED else len(order) // 10)
    names = [as_text(model.agents_[agent]) for agent in order[ticks]]
    crowded = len(ticks) * max(map(len, names)) > 36
    ax.set_xticks(ticks, names, rotation=90 * crowded, fontsize="small")
    ax.set_yticks(ticks, names, fontsize="small")
    ax.set(xlabel="Source (acts)", ylabel="Target (is acted on)")
    ax.xaxis.set_label_position("top")
    ax.tick_params(length=0, labeltop=True, labelbottom=False)
    ax.spines[:].set_visible(False)
    handles = [Patch(color=colour, label=name) for name, colour in key.items()]
    _legend_below(ax, [*handles, Patch(color="#F2F2F2", label="No edge")])
    return ax


def _roles(model: InteractionLearner) -> Ints:
    """Each agent's role, or -1 if it has no edges; all 0 unless there are several roles."""
    several = model.roles_ is not None and model.roles_.max() > 0
    return np.asarray(model.roles_) if several else np.zeros(len(model.agents_), dtype=int)


def _type_key(model: InteractionLearner) -> dict[str, str]:
    return {f"Type {number}": type_colour(number) for number in range(1, model.n_types_ + 1)}


def _strongest_edges(model: InteractionLearner) -> Mask:
    """As many edges as can be read, in the same proportions of types as the whole graph."""
    types = model.types_
    share = _MOST_ARROWS / max(_MOST_ARROWS, int(np.count_nonzero(types)))
    chosen = np.zeros(types.shape, dtype=bool)
    for number in np.unique(types[types > 0]):
        edges = np.flatnonzero(types == number)
        ranked = edges[np.argsort(-model.strength_.flat[edges], kind="stable")]
        chosen.flat[ranked[: int(np.ceil(share * len(edges)))]] = True
    return chosen


def _name_around(ax: Axes, names: list[str], points: Floats) -> None:
    for name, (x, y) in zip(names, points, strict=True):
        ax.annotate(
            as_text(name),
            (x, y),
            xytext=(9 * x, 9 * y),
            textcoords="offset points",
            ha=("right", "center", "left")[1 + int(np.sign(round(x, 1)))],
            va=("top", "center", "bottom")[1 + round(y)],
            fontsize="small",
        )


def _draw_arrows(
    ax: Axes, model: InteractionLearner, linked: Mask, points: Floats, diameter: float
) -> None:
    edges, strengths = np.argwhere(linked), model.strength_[linked]
    for edge in np.argsort(strengths):
        target, source = edges[edge]
        share = strengths[edge] / (strengths.max() or 1)
        arrow = FancyArrowPatch(
            points[source],
            points[target],
            arrowstyle="-|>",
            connectionstyle="arc3,rad=0.12",
            mutation_scale=1.3 * diameter,
            shrinkA=0.6 * diameter,
            shrinkB=0.7 * diameter,
            linewidth=diameter * (0.05 + 0.25 * share),
            color=type_colour(model.types_[target, source]),
        )
        ax.add_artist(arrow)
        arrow.set_in_layout(False)


def _legend_below(ax: Axes, handles: Sequence[Artist]) -> None:
    if handles:
        ax.legend(
            handles=handles,
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            ncols=3 if len(handles) in (5, 6) else 4,
            frameon=False,
            fontsize="small",
            columnspacing=1.2,
        )
