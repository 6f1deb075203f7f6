"""A crowd's species, and the table of kernels between them."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from hetips.core.support.exceptions import InputError
from hetips.data.observations import Observations
from hetips.data.trajectories import Trajectories
from hetips.learners.positions import find_places, like_fitted
from hetips.learners.species import SpeciesLearner
from hetips.plots.style import (
    INK,
    as_text,
    curve_label,
    draw_band,
    limit_bands,
    prepare,
    say_empty,
    type_colour,
    units,
    with_unit,
)

_UNKNOWN = "#bbbbbb"
# A second cue, for print in grey.
_MARKERS = "os^DvP<X"


def plot_species(model: SpeciesLearner, data: Any, ax: Axes | None = None) -> Axes:
    """The last of the fullest frames, coloured by species, with a bar as long as the reach.

    ``data`` is anything that ``fit`` takes. Space is seen from above, and agents on a line are
    spread out by species.
    """
    named, count = isinstance(data, Trajectories | Observations), len(model.agents_)
    tracks = Observations.of(data if named else like_fitted(data, None, model.result_))
    remedy = "Draw the tracks that were fitted."
    if not named and len(tracks.agents) != count:
        raise InputError(f"The fit had {count:,} agents, not {len(tracks.agents):,}. {remedy}")
    places = find_places(model._as_fitted(tracks.agents), model.agents_, remedy)
    ax = prepare(ax)
    sizes = np.bincount(tracks.moment)
    frame = tracks.take(tracks.moment == np.flatnonzero(sizes == sizes.max())[-1])
    points = frame.positions if frame.box is None else frame.positions % frame.box
    species, flat = model.species_[places[frame.agent]], points.shape[1] == 1
    x, y = points[:, 0], species if flat else points[:, 1]
    style: dict[str, Any] = {
        "s": min(40, max(2, 8000 / len(x))),
        "lw": 0,
        "rasterized": len(x) > 500,
    }
    for number, name in enumerate(model.species_names_):
        own, marker = species == number, _MARKERS[number % len(_MARKERS)]
        label = f"Species {as_text(name)}"
        ax.scatter(x[own], y[own], c=type_colour(number + 1), marker=marker, label=label, **style)
    if (species < 0).any():
        ax.scatter(x[species < 0], y[species < 0], c=_UNKNOWN, label="Cannot tell", **style)
    if model.reach_:
        below = y.min() - (0.5 if flat else 0.05 * np.ptp(y))
        ax.plot([x.min(), x.min() + model.reach_], [below] * 2, color=INK, lw=2, label="Reach")
    ax.set_xlabel(with_unit("x", tracks.length_unit))
    if flat:
        ax.set_yticks([])
        ax.spines["left"].set_visible(False)
    else:
        ax.set(ylabel=with_unit("y", tracks.length_unit), aspect="equal")
    run = f" of run {frame.run[0] + 1}" if len(tracks.n_frames) > 1 else ""
    ax.set_title(f"Frame {frame.frame[0]:,}{run}", fontsize="medium")
    zoom = (40 / style["s"]) ** 0.5
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, markerscale=zoom)
    return ax


def plot_species_kernels(
    model: SpeciesLearner,
    data: Any = None,
    ax: Axes | None = None,
    *,
    alignment: bool = False,
) -> Figure | SubFigure:
    """The pulls, or the ``alignment``, ± two standard errors. Each column acts on each row.

    The table takes the place of ``ax``, and its figure is returned. ``data`` supplies the units.
    """
    ax, names = prepare(ax), [as_text(name) for name in model.species_names_]
    figure, place = ax.figure, ax.get_subplotspec()
    if not model.reach_ or place is None:
        return say_empty(ax, "No forces were found").figure
    ax.remove()
    grid = place.subgridspec(len(names), len(names)).subplots(
        sharex=True, sharey=True, squeeze=False
    )
    result, curve, heights = model.result_, "alignment" if alignment else "pull", [0.0]
    for (a, b), panel in np.ndenumerate(grid):
        prepare(panel).axhline(0, color=INK, lw=0.6)
        panel.set_title(f"{names[b]} on {names[a]}", fontsize="medium")
        closest = result.distance_quantiles[a, b, 1]
        if np.isnan(closest):
            panel.text(0.5, 0.7, "never near", ha="center", color=INK, transform=panel.transAxes)
            continue
        r = np.linspace(closest, model.reach_, 200)
        values, errors = result.kernels(r, curve), result.standard_errors(r, curve)
        heights += draw_band(panel, r, values[:, a, b], errors[:, a, b], b + 1)
    limit_bands(grid[0, 0], heights, room=0.5)
    figure.supxlabel(with_unit("Distance", units(data)[0]), fontsize="medium")
    figure.supylabel(curve_label(curve, result.order, data), fontsize="medium")
    return figure
