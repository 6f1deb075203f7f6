"""The part of the motion that no other agent causes."""

import numpy as np
from matplotlib.axes import Axes
from scipy.stats import binned_statistic_dd

from hetips.data.observations import Observations
from hetips.data.trajectories import Trajectories
from hetips.learners.base import Learner
from hetips.learners.interaction import InteractionLearner
from hetips.plots.fit import sample_steps
from hetips.plots.style import (
    BESIDE,
    INK,
    prepare,
    rate_label,
    say_empty,
    type_colour,
    type_dashes,
    units,
    with_unit,
)

_CELLS = 18
_MOST_RUNS_MARKED = 40


def plot_shared(
    model: Learner, data: Trajectories | Observations | None = None, ax: Axes | None = None
) -> Axes:
    """Each coordinate of the motion that all agents shared, against time; runs are end to end."""
    ax, stimulus = prepare(ax), model.result_.stimulus
    if stimulus is None:
        return say_empty(ax, "No shared motion was found")
    starts = np.flatnonzero(np.diff(stimulus.run)) + 1
    offsets = np.zeros(len(stimulus.run))
    offsets[starts] = stimulus.frame[starts - 1] + 1
    times = (stimulus.frame + np.cumsum(offsets)) * model.dt_
    for axis, values in enumerate(stimulus.vectors.T):
        name = "xyz"[axis] if stimulus.vectors.shape[1] <= 3 else str(axis + 1)
        x, y = (np.insert(each, starts, np.nan) for each in (times, values))
        ax.plot(x, y, label=name, color=type_colour(axis + 1), ls=type_dashes(axis + 1), lw=0.8)
    for start in starts if len(starts) < _MOST_RUNS_MARKED else ():
        ax.axvline(times[start], color=INK, lw=0.4, alpha=0.3)
    ax.set_xlabel(with_unit("Time", units(data)[1]))
    ax.set_ylabel(rate_label("Shared {}", model.result_.order, data))
    ax.margins(x=0)
    ax.legend(**BESIDE)
    return ax


def plot_surroundings(
    model: InteractionLearner, data: Trajectories, ax: Axes | None = None
) -> Axes:
    """Own motion where the agents were, averaged over those that passed through each cell.

    At order 2 it is what an agent at rest would feel, except for followers, who have no heading
    at rest. A field in space is seen from above.
    """
    ax, result = prepare(ax), model.result_
    if not result.dynamics.has_field:
        return say_empty(ax, "No drift, trap or flow was found")
    steps = sample_steps(model, data)
    positions, velocities = steps.positions, steps.velocities
    drift = model.own_drift(positions, velocities if result.diagnostics.following else None)
    seen = np.isfinite(drift).all(axis=-1)
    points = positions[seen] if steps.box is None else positions[seen] % steps.box
    points, drift = points[:, :2], drift[seen][:, :2]
    means = binned_statistic_dd(points, [*points.T, *drift.T], bins=_CELLS).statistic
    means = means[:, np.isfinite(means[0])]
    label = rate_label("Own {}", result.order, data)
    ax.set_xlabel(with_unit("x", units(data)[0]))
    if points.shape[1] == 1:
        ax.axhline(0, color=INK, lw=0.6)
        ax.plot(*means, "o-")
        ax.set_ylabel(label)
        return ax
    sizes, cell = np.hypot(*means[2:]), np.ptp(points, axis=0).max() / _CELLS
    arrows = ax.quiver(
        *means,
        sizes,
        angles="xy",
        scale_units="xy",
        scale=(sizes.max() or 1) / cell,
        pivot="middle",
        cmap="viridis_r",
        clim=(0, sizes.max()),
        width=0.005,
    )
    ax.figure.colorbar(arrows, ax=ax, label=label)
    ax.set_ylabel(with_unit("y", units(data)[0]))
    ax.set_aspect("equal", adjustable="datalim")
    return ax
