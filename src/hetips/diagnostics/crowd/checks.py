"""The checks that only a crowd's species and their kernels need."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from hetips.core.support.arrays import Floats
from hetips.data.verdict import Diagnostic
from hetips.model.crowd_result import CrowdResult
from hetips.regression.noise import noise_levels
from hetips.regression.scores import APPROXIMATE, SURE, SYSTEMATIC
from hetips.search.species.method import MOST_SPECIES, CrowdFit
from hetips.search.species.state import State

# A typical agent's squared forces must sum to this many noise variances for its species to show.
_TELLING = 20.0
_MANY_UNLABELLED, _FEW_MEMBERS = 0.02, 3
_UNEQUAL_SPEEDS, _UNEQUAL_NOISE = 1.25, 1.5
_BLURRED, _COARSE = 0.1, 0.35
_MOBILITIES = np.geomspace(0.1, 10, 93)


def check_crowd(
    result: CrowdResult, state: State, fit: CrowdFit, coarseness: float
) -> Iterator[Diagnostic]:
    """``coarseness`` is the share of the kernels that comes from correcting for the time step."""
    if result.has_forces:
        yield from _about_bias(result, state, coarseness)
        yield from _about_forces(result, fit)
    if state.known.all():
        return
    if state.n_species == 1:
        yield from _about_one_species(result, state, fit)
    else:
        yield from _about_labels(result, state, fit)
        yield from _about_differences(result, state)
        yield from _about_blur(state, coarseness)


def _about_bias(result: CrowdResult, state: State, coarseness: float) -> Iterator[Diagnostic]:
    if coarseness > _COARSE:
        yield Diagnostic(
            "coarse",
            f"The frames are far apart for forces this steep: allowing for what happens between "
            f"them changed the kernels by {coarseness:.0%}. Steep parts may be well off, and the "
            "bands allow for that only roughly. Record more frames a second.",
        )
    elif reason := _why_bands_fail(result, state, coarseness):
        yield Diagnostic(
            "bands",
            f"The kernels' bands are likely too narrow, because {reason}. They show the noise, "
            "and not that bias. Do not rest a claim on a difference of a few standard errors.",
        )


def _why_bands_fail(result: CrowdResult, state: State, coarseness: float) -> str:
    table, smoothing = state.design.table, state.design.smoothing
    reasons = {
        "the forces change from one frame to the next": coarseness > _BLURRED,
        "noise in the positions blurs the distances": smoothing.first > 0 or smoothing.second > 0,
        "velocities come from differences of frames": table.order == 2,
        "the errors are those of the model, and not noise": state.persistence > APPROXIMATE,
        "many labels are unsure": np.mean(result.species < 0) > 10 * _MANY_UNLABELLED,
    }
    return next((reason for reason in reasons if reasons[reason]), "")


def _about_forces(result: CrowdResult, fit: CrowdFit) -> Iterator[Diagnostic]:
    reach, own = result.dynamics.reach, result.dynamics.own
    if not fit.reaches.given and reach >= fit.reaches.limit < fit.reaches.widest:
        yield Diagnostic(
            "reach",
            f"The forces may reach beyond {reach:.3g}, the furthest that was tried. To look "
            "further, pass a larger reach (--reach).",
        )
    if own.terms.degree > 0 and 2 * reach > own.arena.half_sides.max():
        yield Diagnostic(
            "ambiguous",
            "A trap or flow was found, and forces that reach across much of the arena. Each can "
            "stand in for the other, which the bands do not allow for. If there is no such "
            "field, pass own_motion=False (--no-own-motion).",
        )
    if len(blind := np.argwhere(np.isnan(result.distance_quantiles[..., 0]))):
        a, b = (result.names[k] for k in blind[0])
        yield Diagnostic(
            "unseen",
            f"Nothing can be learned about {len(blind)} of the kernels, such as that of species "
            f"{b} on species {a}: no two such agents come within the reach.",
        )


def _about_one_species(result: CrowdResult, state: State, fit: CrowdFit) -> Iterator[Diagnostic]:
    if fit.n_species:
        return
    table, share = state.design.table, result.diagnostics.pair_share
    n_independent = table.dimension * np.median(table.n_steps[table.agent]) / state.correlation
    noise_share = max(1 - share - result.diagnostics.own_share, 1e-9)
    if result.has_forces and n_independent * share / noise_share < _TELLING:
        yield Diagnostic(
            "count",
            "The data cannot tell whether there is more than one species: the forces are too "
            "weak, for tracks of this length, to show how single agents differ.",
        )
    levels = noise_levels(table, state.residuals.squares, table.dimension)[0][table.agent]
    low, high = np.sqrt(np.quantile(levels, [0.1, 0.9]))
    if high > _UNEQUAL_NOISE * low:
        yield Diagnostic(
            "uneven",
            f"Agents differ in their random motion or tracking noise, by a factor of "
            f"{high / low:.1f} or more between the calmest tenth and the liveliest. That alone is "
            "not counted as a difference of species.",
        )


def _about_labels(result: CrowdResult, state: State, fit: CrowdFit) -> Iterator[Diagnostic]:
    species, count = result.species, state.n_species
    if np.mean(species < 0) > _MANY_UNLABELLED:
        cause = "Their tracks are too short, or meet too few others"
        if state.adrift is not None and np.mean(state.adrift[species < 0] > 1 - SURE) > 0.5:
            cause = "The species mirror each other, and these groups seldom meet the rest"
        yield Diagnostic(
            "unlabelled",
            f"The species of {np.sum(species < 0):,} of the {len(species):,} agents cannot be "
            f"told, and is given as -1. {cause}. They still inform the kernels.",
        )
    members = np.bincount(species[species >= 0], minlength=count)
    for name, size in zip(result.names, members, strict=True):
        if size < _FEW_MEMBERS:
            yield Diagnostic(
                "count",
                f"Species {name} has {size} sure member{'s' * int(size != 1)}. Look at those "
                "tracks: a tracking error or a stuck agent can pass for a species.",
            )
    if count >= MOST_SPECIES and not fit.n_species:
        yield Diagnostic(
            "count",
            f"The search stopped at its limit of {count} species. There may be more (pass "
            "n_species, --species), or the agents may differ by degrees and not in kind.",
        )
    if fit.n_species and fit.gains.get(count, 1) < 0:
        yield Diagnostic(
            "count", f"The data do not ask for as many as {count} species; fewer fit about as well."
        )


def _about_differences(result: CrowdResult, state: State) -> Iterator[Diagnostic]:
    """Say so where what sets two species apart may be no more than how fast they move."""
    coef, covariance, names = result.dynamics.coef, result.covariance, result.names
    for a, b in combinations(range(state.n_species), 2):
        exerted = _differ(coef[:, a], covariance[:, a], coef[:, b], covariance[:, b])
        felt = all(
            _differ(coef[a], covariance[a], scale * coef[b], scale**2 * covariance[b])
            for scale in _MOBILITIES
        )
        if not (exerted or felt):
            yield Diagnostic(
                "count",
                f"Species {names[a]} and {names[b]} differ only in speed or own motion (typical "
                f"speeds {result.speeds[a]:.3g} and {result.speeds[b]:.3g}): the forces that they "
                "exert and feel are not clearly different in shape. They may be one kind of agent.",
            )
    slow, fast = np.nanargmin(result.speeds), np.nanargmax(result.speeds)
    unequal = result.speeds[fast] > _UNEQUAL_SPEEDS * result.speeds[slow] > 0
    if unequal and state.correlation > SYSTEMATIC > 10 * result.diagnostics.pair_share:
        yield Diagnostic(
            "count",
            f"Species {names[fast]} moves {result.speeds[fast] / result.speeds[slow]:.1f} times as "
            f"fast as species {names[slow]}, and the forces explain little. The species may be "
            "mostly a difference in speed or in tracking noise.",
        )


def _about_blur(state: State, coarseness: float) -> Iterator[Diagnostic]:
    """Long steps blur a kernel more where agents are crowded, which can pass for a species."""
    edges, counts = state.distance_counts
    values = state.dynamics.kernels(edges[1:]).transpose(1, 2, 0)
    common = np.sum(values * counts, axis=(0, 1)) / np.maximum(counts.sum(axis=(0, 1)), 1)
    apart, whole = np.sum(counts * (values - common) ** 2), np.sum(counts * values**2)
    if apart < coarseness**2 * whole:
        yield Diagnostic(
            "coarse",
            f"The species' pulls differ by only {np.sqrt(apart / whole):.0%}, which is less than "
            "the correction for the time between frames. Unless they differ in alignment or own "
            "motion, they may be one kind of agent. Record more frames a second.",
        )


def _differ(
    first: Floats, its_covariance: Floats, second: Floats, other_covariance: Floats
) -> bool:
    """Whether two sets of kernels (..., K) are further apart than their errors allow."""
    gaps = first - second
    scaled = np.linalg.pinv(its_covariance + other_covariance, hermitian=True) @ gaps[..., None]
    return bool(np.vdot(gaps, scaled) > gaps.size + 3 * np.sqrt(2 * gaps.size))
