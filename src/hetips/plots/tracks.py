"""The recording itself: where the agents went, and when each was seen."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from hetips.core.support.arrays import Floats
from hetips.data.observations import Observations
from hetips.data.trajectories import Trajectories
from hetips.plots.style import BESIDE, INK, as_text, prepare, say_empty, with_unit

_MOST_POINTS = 200_000
_MOST_NAMED = 20
_MOST_ROWS, _MOST_COLUMNS = 400, 1000


def plot_tracks(data: Trajectories | Observations, ax: Axes | None = None) -> Axes:
    """Each agent's path in the longest run, ending in a dot.

    Paths in space are seen from above, and those along a line are drawn against time.
    """
    ax, tracks = prepare(ax), Observations.of(data)
    if not tracks.run.size:
        return say_empty(ax, "No agent was seen")
    run = int(np.bincount(tracks.run).argmax())
    if len(tracks.n_frames) > 1:
        ax.set_title(f"Run {run + 1} of {len(tracks.n_frames):,}", fontsize="medium")
    tracks = tracks.take(tracks.run == run)
    x, y = (with_unit(axis, tracks.length_unit) for axis in "xy")
    if tracks.positions.shape[1] == 1:
        points = np.c_[tracks.time, tracks.positions]
        ax.set(xlabel=with_unit("Time", tracks.time_unit), ylabel=x)
    else:
        points = tracks.positions[:, :2]
        ax.set(xlabel=x, ylabel=y)
        ax.set_aspect("equal", adjustable="datalim")

    # A line stops at a gap, and where it leaves a periodic box.
    stays = np.abs(np.diff(tracks.positions, axis=0)[tracks.steps] - tracks.moves).max(axis=1) == 0
    starts = np.setdiff1d(np.arange(len(points)), tracks.steps[stays] + 1, assume_unique=True)
    stride = 1 + len(points) // _MOST_POINTS
    paths = [np.r_[path[:-1:stride], path[-1:]] for path in np.split(points, starts[1:])]
    colours, few = _colours(len(tracks.agents)), len(tracks.agents) <= _MOST_NAMED
    style = {"linewidths": 1 if few else 0.5, "rasterized": len(points) > 5000}
    ax.add_collection(LineCollection(paths, colors=colours[tracks.agent[starts]], **style))
    ends = np.r_[~tracks.same_track, True]
    size = min(25, max(1, 1000 / ends.sum()))
    dots = ax.scatter(
        points[ends, 0], points[ends, 1], s=size, c=colours[tracks.agent[ends]], lw=0, zorder=3
    )
    dots.set_rasterized(ends.sum() > 500)
    if few:
        lines = [Line2D([], [], color=colour, marker="o", markersize=4) for colour in colours]
        ax.legend(lines, [*map(as_text, tracks.agents)], ncols=1 + (len(lines) > 14), **BESIDE)
    return ax


def plot_presence(data: Trajectories | Observations, ax: Axes | None = None) -> Axes:
    """A row for each agent, dark where it is seen. Runs follow one another."""
    ax, tracks = prepare(ax), Observations.of(data)
    n_agents, n_frames = len(tracks.agents), int(tracks.n_frames.sum())
    rows = np.arange(n_agents) * min(n_agents, _MOST_ROWS) // n_agents
    columns = np.arange(n_frames) * min(n_frames, _MOST_COLUMNS) // n_frames
    seen = np.zeros((rows[-1] + 1, columns[-1] + 1))
    np.add.at(seen, (rows[tracks.agent], columns[tracks.moment]), 1)
    seen /= np.outer(np.bincount(rows), np.bincount(columns))
    extent = (-0.5, n_frames - 0.5, n_agents - 0.5, -0.5)
    ax.imshow(seen, "Blues", vmin=0, aspect="auto", extent=extent, interpolation="nearest")
    if len(tracks.n_frames) <= 50:
        for boundary in np.cumsum(tracks.n_frames)[:-1]:
            ax.axvline(boundary - 0.5, color="white", lw=0.8)
    ax.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    ax.set_xlabel("Frame" if len(tracks.n_frames) == 1 else "Frame, run after run")
    ax.set_title("Who is seen when (dark: seen)", fontsize="medium", color=INK)
    if n_agents <= _MOST_NAMED:
        ax.set_yticks(range(n_agents), [as_text(name) for name in tracks.agents])
    else:
        ax.set_ylabel("Agent, in order of name")
    return ax


def _colours(n_agents: int) -> Floats:
    """The ten strong colours first, then their pale partners."""
    palette = colormaps["tab20"](np.r_[0:20:2, 1:20:2])
    return palette[np.arange(n_agents) % len(palette)]
