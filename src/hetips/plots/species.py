"""A crowd's species, and the table of kernels between them."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from hetips.data.observations import Observations
from hetips.data.trajectories import Trajectories
from hetips.learners.species import SpeciesLearner
from hetips.plots.style import INK, as_text, prepare, say_empty, type_colour, with_unit

_UNKNOWN = "#bbbbbb"
# A second cue, for print in grey.
_MARKERS = "os^DvP<X"


def plot_species(
    model: SpeciesLearner, data: Trajectories | Observations, ax: Axes | None = None
) -> Axes:
    """The last of the fullest frames, coloured by species, with a bar as long as the reach.

    Space is seen from above. Agents on a line are spread out by species.
    """
    ax, tracks = prepare(ax), Observations.of(data)
    sizes = np.bincount(tracks.moment)
    frame = tracks.take(tracks.moment == np.flatnonzero(sizes == sizes.max())[-1])
    points = frame.positions if frame.box is None else frame.positions % frame.box
    species, flat = model.species_[frame.agent], points.shape[1] == 1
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
    data: Trajectories | Observations | None = None,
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
    curve, error = (
        (model.alignment, model.alignment_se) if alignment else (model.kernels, model.kernel_se)
    )
    heights = [0.0]
    for (a, b), panel in np.ndenumerate(grid):
        prepare(panel).axhline(0, color=INK, lw=0.6)
        panel.set_title(f"{names[b]} on {names[a]}", fontsize="medium")
        closest = model.result_.distance_quantiles[a, b, 1]
        if np.isnan(closest):
            panel.text(0.5, 0.7, "never near", ha="center", color=INK, transform=panel.transAxes)
            continue
        r = np.linspace(closest, model.reach_, 200)
        values, margin, colour = curve(r)[:, a, b], 2 * error(r)[:, a, b], type_colour(b + 1)
        panel.fill_between(r, values - margin, values + margin, color=colour, alpha=0.25, lw=0)
        panel.plot(r, values, color=colour)
        heights += [values.min(), values.max()]
    # One poorly known end of a band must not flatten every curve.
    (low, high), span = grid[0, 0].get_ylim(), np.ptp(heights) / 2 or 1
    grid[0, 0].set_ylim(max(low, min(heights) - span), min(high, max(heights) + span))
    length, time = (data.length_unit, data.time_unit) if data else ("", "")
    if alignment:
        label = with_unit("Rate of matching", "", time)
    elif model.result_.order == 2:
        label = with_unit("Acceleration toward the source", length, time + "²" * bool(time))
    else:
        label = with_unit("Velocity toward the source", length, time)
    figure.supxlabel(with_unit("Distance", length), fontsize="medium")
    figure.supylabel(label, fontsize="medium")
    return figure
