"""How the graph changes from epoch to epoch."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from hetips.core.support.arrays import Floats
from hetips.learners.interaction import InteractionLearner
from hetips.model.timeline import Timeline
from hetips.plots.style import BESIDE, INK, as_text, prepare, say_empty, type_colour

_MOST_PAIRS, _MOST_EPOCHS = 56, 60
# Beyond this many epochs, counts are averaged over neighbours.
_MOST_BARS = 200


def plot_timeline(model: InteractionLearner, ax: Axes | None = None) -> Axes:
    """Each pair's type through the epochs. Of many epochs or pairs, a readable part is shown."""
    ax, timeline = prepare(ax), model.result_.timeline
    if timeline is None or not len(timeline.epoch):
        return say_empty(ax, "This model has no edges in epochs")
    count, n_agents = min(len(timeline), _MOST_EPOCHS), timeline.n_agents
    shown = (timeline.epoch < count) & ((timeline.source < timeline.target) | (not model.symmetric))
    names = (timeline.source * n_agents + timeline.target)[shown]
    pairs, row = np.unique(names, return_inverse=True)
    types = np.zeros((len(pairs), count), dtype=int)
    types[row, timeline.epoch[shown]] = timeline.type[shown]
    n_changes = np.count_nonzero(np.diff(types), axis=1)
    kept = np.sort(np.argsort(-n_changes, kind="stable")[:_MOST_PAIRS])
    bounds = _bounds(timeline, ax)[: count + 1]
    colours = ListedColormap(["white", *map(type_colour, range(1, model.n_types_ + 1))])
    rows, limits = np.arange(len(kept) + 1) - 0.5, (-0.5, model.n_types_ + 0.5)
    ax.pcolormesh(bounds, rows, types[kept], cmap=colours, clim=limits, rasterized=True)
    ax.hlines(rows, bounds[0], bounds[-1], color="white", lw=1)
    ax.vlines(bounds[1:-1], rows[0], rows[-1], color=INK, lw=0.4)
    link, agents = " – " if model.symmetric else " → ", model.agents_
    labels = [link.join(as_text(agents[k]) for k in divmod(pair, n_agents)) for pair in pairs[kept]]
    ax.set_yticks(range(len(kept)), labels, fontsize="x-small")
    ax.tick_params(axis="y", length=0)
    ax.set_ylim(max(rows[-1], 0.5), rows[0])
    ax.set_ylabel("Pair" if model.symmetric else "Source → target")
    parts = [f"the first {count} of {len(timeline):,} epochs"] * (count < len(timeline))
    if len(kept) < len(pairs):
        parts.append(f"the {len(kept)} of {len(pairs):,} pairs that change most")
    ax.set_title("; ".join(parts).capitalize(), fontsize="medium")
    return _with_key(ax, model.n_types_)


def plot_edge_counts(model: InteractionLearner, ax: Axes | None = None) -> Axes:
    """The number of edges of each type in every epoch, stacked."""
    ax, timeline = prepare(ax), model.result_.timeline
    if timeline is None or not len(timeline.epoch):
        return say_empty(ax, "This model has no edges in epochs")
    counts = np.zeros((model.n_types_ + 1, len(timeline)))
    np.add.at(counts, (timeline.type, timeline.epoch), 1)
    width = -(-len(timeline) // _MOST_BARS)
    firsts = np.append(np.arange(0, len(timeline), width), len(timeline))
    tops = np.cumsum(np.add.reduceat(counts, firsts[:-1], axis=1) / np.diff(firsts), axis=0)
    bounds = _bounds(timeline, ax)[firsts]
    for number in range(1, len(tops)):
        ax.stairs(
            tops[number], bounds, baseline=tops[number - 1], fill=True, color=type_colour(number)
        )
    label = "Edges" if width == 1 else f"Edges, mean of {width} epochs"
    ax.set(xlim=bounds[[0, -1]], ylabel=label)
    return _with_key(ax, model.n_types_)


def _bounds(timeline: Timeline, ax: Axes) -> Floats:
    """Where the epochs begin and the last ends, on an axis of frames or else of runs."""
    ax.locator_params(axis="x", integer=True)
    ax.set_xlabel("Run" if timeline.run[-1] else "Frame")
    if not timeline.run[-1]:
        return np.append(timeline.start, timeline.stop[-1]).astype(float)
    lengths = timeline.stop[np.searchsorted(timeline.run, timeline.run, "right") - 1]
    return np.append(timeline.run + timeline.start / lengths, timeline.run[-1] + 1) - 0.5


def _with_key(ax: Axes, n_types: int) -> Axes:
    handles = [Patch(color=type_colour(q), label=f"Type {q}") for q in range(1, n_types + 1)]
    ax.legend(handles=handles, **BESIDE)
    return ax
