"""The kernels, and how well the data support them."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm

from hetips.data.trajectories import Trajectories
from hetips.learners.interaction import InteractionLearner
from hetips.learners.species import SpeciesLearner
from hetips.model.power_basis import PowerSplineBasis
from hetips.plots.style import (
    BESIDE,
    INK,
    curve_label,
    draw_band,
    limit_bands,
    prepare,
    rate_label,
    say_empty,
    type_colour,
    type_dashes,
    units,
    with_unit,
)
from hetips.regression.differences import finite_differences
from hetips.regression.steps import Steps

_MOST_POSITIONS = 50_000
# Power laws that attract, and span more than this factor, are drawn on logarithmic axes.
_DECADES = 30


def plot_kernels(
    model: InteractionLearner, data: Trajectories | None = None, ax: Axes | None = None
) -> Axes:
    """Each kernel ± two standard errors, over the middle 98% of the distances that it acted at.

    ``data`` supplies the units for the labels.
    """
    return _plot_curves(model, "pull", data, prepare(ax))


def plot_alignment(
    model: InteractionLearner, data: Trajectories | None = None, ax: Axes | None = None
) -> Axes:
    """Each type's rate of matching the source's velocity, drawn as in ``plot_kernels``."""
    if all(term.curve != "alignment" for term in model.result_.dynamics.terms):
        return say_empty(prepare(ax), "This model has no alignment")
    return _plot_curves(model, "alignment", data, prepare(ax))


def _plot_curves(model: InteractionLearner, curve: str, data: object, ax: Axes) -> Axes:
    if not model.basis_.radial:
        return say_empty(ax, "These kernels depend on direction as well as distance")
    if not model.n_types_:
        return say_empty(ax, "No interaction was found")
    heights, power_law = [], isinstance(model.basis_, PowerSplineBasis)
    for column, quantiles in enumerate(model.result_.distance_quantiles):
        low, high = quantiles[[1, 99]]
        r = (np.geomspace if power_law and low else np.linspace)(low, high, 200)
        style = {"linestyle": type_dashes(column + 1), "label": f"Type {column + 1}"}
        values, errors = model.result_.kernels(r, curve), model.result_.standard_errors(r, curve)
        heights += draw_band(ax, r, values[:, column], errors[:, column], column + 1, **style)
    if power_law and max(heights) > _DECADES * min(heights) > 0:
        ax.set(xscale="log", yscale="log", ylim=(min(heights) / 3, 3 * max(heights)))
    else:
        ax.axhline(0, color=INK, lw=0.6)
        limit_bands(ax, [0.0, *heights], room=1)
    ax.set_xlabel(with_unit("Distance", units(data)[0]))
    ax.set_ylabel(curve_label(curve, model.result_.order, data))
    ax.legend(**BESIDE)
    return ax


def sample_steps(model: InteractionLearner, data: Trajectories) -> Steps:
    """A sample of steps, averaged as much as in the fit."""
    order, diagnostics, data = model.result_.order, model.diagnostics_, model._in_order(data)
    for window, keep_lost in ((diagnostics.window, False), (1, False), (1, True)):
        steps = finite_differences(data, window, diagnostics.lead, order=order, keep_lost=keep_lost)
        if len(steps):
            break
    return steps.take(np.arange(0, len(steps), 1 + len(steps) * steps.n_agents // _MOST_POSITIONS))


def plot_motion(model: InteractionLearner, data: Trajectories, ax: Axes | None = None) -> Axes:
    """Observed against predicted velocity or acceleration, for every coordinate of every agent.

    Where the fit found shared motion, that is taken out.
    """
    ax = prepare(ax)
    steps = sample_steps(model, data)
    rates = model.result_.predict_at(steps.run, steps.frame, steps.positions, steps.velocities)
    observed = steps.rates
    if stimulus := model.result_.stimulus:
        gains = stimulus.gains[:, None] * np.isfinite(errors := observed - rates)
        shared = np.nansum(gains * errors, axis=1) / (np.sum(gains**2, axis=1) + 1e-300)
        observed = observed - gains * shared[:, None]
    pairs = np.stack([rates, observed])
    predicted, observed = pairs[:, np.isfinite(pairs).all(axis=0)]
    if not observed.any():
        return say_empty(ax, "Nothing moves")
    reach = 1.1 * (np.quantile(np.abs([predicted, observed]), 0.998) or np.abs(observed).max())
    counts = ax.hexbin(
        predicted,
        observed,
        gridsize=45,
        extent=(-reach, reach, -reach, reach),
        mincnt=1,
        norm=LogNorm(vmin=1),
        cmap="viridis_r",
        linewidths=0.1,
        rasterized=True,
    )
    bar = ax.figure.colorbar(counts, cax=ax.inset_axes((1.04, 0, 0.04, 1)), format="%g")
    bar.set_label("Observations")
    bar.minorticks_off()
    ax.axline((0, 0), slope=1, color=INK, lw=0.8, linestyle="dashed")
    ax.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    ax.locator_params(nbins=5)
    ax.set_xlabel(rate_label("Predicted {}", model.result_.order, data))
    ax.set_ylabel(rate_label("Observed {}", model.result_.order, data))
    return ax


def plot_evidence(model: InteractionLearner | SpeciesLearner, ax: Axes | None = None) -> Axes:
    """The score of each number of types or species tried, above the best. Lower is better."""
    ax, crowd = prepare(ax), isinstance(model, SpeciesLearner)
    what, number = ("species", model.n_species_) if crowd else ("types", model.n_types_)
    scores = {q: s for q, s in sorted(model.diagnostics_.scores.items()) if np.isfinite(s)}
    if len(scores) < 2:
        return say_empty(ax, f"No other number of {what} was compared")
    ax.plot(list(scores), list(scores.values()), "o-", color=INK, mfc="white", clip_on=False)
    if number in scores:
        chosen = number, scores[number]
        ax.plot(*chosen, "o", color=type_colour(1), ms=9, clip_on=False, zorder=3)
        ax.set_title(f"Chosen: {number}", color=type_colour(1), fontsize="medium")
    ax.set_yscale("symlog", linthresh=10)
    ax.yaxis.set_major_formatter("{x:,.0f}")
    ax.set_ylim(0, 2 * max(*scores.values(), 5))
    ax.set(xticks=list(scores), xlabel=f"Number of {what}", ylabel="Score above the best")
    return ax
