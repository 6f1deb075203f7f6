"""The part of the motion that no other agent causes."""

import numpy as np
from matplotlib.axes import Axes
from scipy.stats import binned_statistic_dd

from hetips.data.trajectories import Trajectories
from hetips.learners.interaction import InteractionLearner
from hetips.plots.fit import sample_steps
from hetips.plots.style import INK, prepare, rate_label, say_empty, units, with_unit

_CELLS = 18


def plot_surroundings(
    model: InteractionLearner, data: Trajectories, ax: Axes | None = None
) -> Axes:
    """Own motion where the agents were, averaged over those that passed through each cell.

    At order 2 it is what an agent at rest would feel, except for followers, who have no heading
    at rest. A field in space is seen from above.
    """
    ax, result = prepare(ax), model.result_
    if not result.has_field:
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
