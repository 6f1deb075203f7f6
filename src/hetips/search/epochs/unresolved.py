"""Weights for steps that the frames do not resolve, such as bounces and close encounters.

A difference of frames is the force averaged over the step, while features are taken at one
instant. The two differ by about a twelfth of the rate's own second difference, which the tracks
show before anything is fitted. So a step's variance is that roughness, or a floor if that is more.
"""

from dataclasses import replace

import numpy as np
from scipy.special import chdtri

from hetips.core.support.arrays import Floats, wrap
from hetips.regression.design import Design
from hetips.regression.noise import noise_factors
from hetips.search.graph.state import State

# Noise alone seldom makes a step rougher than the floor, which is judged on the calmest steps.
_CALM, _SELDOM = 0.25, 1e-7
# Roughness below this share of the usual squared rate is not worth telling apart.
_NEGLIGIBLE = 1e-5
_FLOORS = 4.0 ** np.arange(12)
_DEGREES_OF_FREEDOM = 4
# An agent with no edges in its epoch can be fitted exactly, and must not outweigh all others.
_MOST_UNEVEN = 5.0
# Motion that is resolved errs by a twelfth of its second difference; faster motion, by all of it.
_ALIASED = 12**2


def measure_roughness(design: Design) -> Floats:
    """Each step's roughness (steps, N) in units of the lowest floor; one where it is less."""
    steps, plain = design.steps, replace(design, factors=None)
    roughness, sizes = np.zeros(steps.weights.shape), np.zeros(steps.weights.shape)
    for agent in range(steps.n_agents):
        rates, links = plain.weigh(agent, steps.observed(agent)), steps.links(agent)
        inner = np.pad(links[1:-1] & links[2:], 1)[: len(links)]
        bends = np.pad(np.sum(np.diff(rates, 2) ** 2, axis=0), 1)[: len(links)] * inner
        totals, counts = (np.convolve(v, [1, 2, 1])[1:-1] for v in (bends, inner))
        roughness[:, agent] = totals / np.maximum(counts, 1)
        sizes[:, agent] = np.sum(rates**2, axis=0)
    if not roughness.any():
        return roughness + 1
    # Neighbouring second differences are much alike, so their mean has few degrees of freedom.
    freedom = 1.5 * steps.n_components
    calm = np.quantile(roughness[roughness > 0], _CALM) / chdtri(freedom, 1 - _CALM)
    floor = max(calm * chdtri(freedom, _SELDOM), _NEGLIGIBLE * np.median(sizes[sizes > 0]))
    return np.maximum(roughness / floor, 1)


def first_factors(design: Design) -> Floats | None:
    """Factors (steps, N) under the lowest floor, for before anything is fitted; None if even."""
    roughness = measure_roughness(design)
    return 1 / np.sqrt(roughness) if roughness.max() > 1 else None


def weigh_steps(roughness: Floats, squares: Floats, dimension: int) -> Floats | None:
    """Factors (steps, N) under the likeliest floor, with outliers weighed down; None if even.

    ``squares`` are of residuals with ``dimension`` components, and zero where there is no step.
    """
    used = squares > 0
    if not used.any():
        return None
    stride = 1 + int(used.sum()) // 2**16
    errors, rough = squares[used][::stride], roughness[used][::stride]
    floors = [*_FLOORS[rough.max() > _FLOORS], roughness.max()]
    misfits = [_misfit(errors, np.maximum(rough, floor), dimension) for floor in floors]
    variances = np.maximum(roughness / floors[int(np.argmin(misfits))], 1)
    robust = noise_factors((squares / variances).T, used.T, dimension, 1e-200, _MOST_UNEVEN)
    factors = (1 if robust is None else robust.T) / np.sqrt(variances)
    return None if np.all(factors == 1) else factors


def blur_sources(design: Design, usage: Floats) -> Floats:
    """The sensor's factors, lowered where a source's own step is unresolved.

    A frame then says little of where that source was during the step, to within its error in
    rate, carried over the step. Forces are taken to change by their own size over half the
    distance. ``usage`` (N, N, K) is the mean squared weight of each feature on each pair.
    """
    steps, features = design.steps, design.features()
    assert design.factors is not None
    variances = design.factors**-2.0
    blurs = _ALIASED * np.maximum(variances - 1, 0) * steps.durations[:, None] ** (2 * steps.order)
    for agent in range(steps.n_agents):
        sources = np.flatnonzero(usage[agent].any(axis=1))
        for chunk in design.chunks(len(sources) * features.width) if len(sources) else ():
            forces = np.einsum(
                "sk,skct->ts", usage[agent, sources], features(agent, sources, chunk) ** 2
            )
            positions = steps.positions[chunk]
            reach = np.sum(
                wrap(positions[:, sources] - positions[:, agent, None], steps.box) ** 2, -1
            )
            slopes = np.divide(4 * forces, reach, out=0 * forces, where=reach > 0)
            variances[chunk, agent] += np.sum(slopes * blurs[chunk, sources], axis=1)
    return 1 / np.sqrt(variances)


def _misfit(squares: Floats, variances: Floats, dimension: int) -> float:
    """Minus twice the log likelihood of Student's errors, at the best multiple of ``variances``."""
    ratios, freedom = squares / variances, _DEGREES_OF_FREEDOM
    scale = np.median(ratios) / chdtri(dimension, 0.5)
    tails = (freedom + dimension) * np.log1p(ratios / (freedom * scale))
    return float(np.sum(dimension * np.log(scale * variances) + tails))


def revise_unresolved(state: State) -> State:
    """Refit with the factors that the residuals ask for, if those differ enough."""
    design = state.problem.design
    squares = np.zeros(design.steps.weights.shape)
    squares[:, state.agents] = state.residuals.squares.T
    factors = weigh_steps(measure_roughness(design), squares, design.steps.n_components)
    old, new = (squares * (1 if f is None else f**2) for f in (design.factors, factors))
    if np.abs(new - old).sum() <= 0.3 * new.sum():
        return state
    return state.moved(state.problem.with_design(factors=factors))
