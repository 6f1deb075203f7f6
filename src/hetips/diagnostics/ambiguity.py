"""Whether the surroundings and the other agents can be told apart, and what each explains."""

from dataclasses import replace

import numpy as np

from hetips.core.support.arrays import Floats
from hetips.diagnostics.solution import Solution
from hetips.model.own import Terms

_MOST_AGENTS = 12
# One account can stand in for another if it leaves under this share of it unexplained,
# or costs under this many units of score.
_ALIKE, _CLOSE = 0.05, 25.0


def explained_shares(solution: Solution) -> tuple[float, float, float]:
    """The share of the squared motion that is explained, split between own, pair and shared motion.

    They can cancel in part, so the split follows their sums of squares.
    """
    observed, own, pairs = solution.residuals.energies.sum(axis=0)
    design, steps, shared = replace(solution.design, factors=None), solution.design.steps, 0.0
    if steps.shared is not None:
        whole, observed = replace(steps, shared=None), 0.0
        for agent, gain in enumerate(steps.shared.gains):
            shared += np.sum(design.weigh(agent, gain * steps.shared.vectors.T) ** 2)
            observed += np.sum(design.weigh(agent, whole.observed(agent)) ** 2)
    if not observed * (total := own + pairs + shared):
        return 0.0, 0.0, 0.0
    explained = float(max(1 - solution.residuals.squares.sum() / observed, 0) / total)
    return explained * float(own), explained * float(pairs), explained * float(shared)


def shared_could_be_a_force(solution: Solution) -> bool:
    """Whether a pull on all towards one agent or the centre, or matching it, would fit as well.

    Such a force is a term in the target's own state, which is a trap or friction, plus one in the
    source's, which is the same for all. So it shows as the first, or in the shared vectors.
    """
    design, steps = solution.design, solution.design.steps
    if steps.shared is None:
        return False
    assert design.own is not None
    if design.own.terms.degree >= 1 or design.own.terms.n_speeds:
        return True
    states = (
        steps.positions
        if steps.velocities is None
        else np.dstack([steps.positions, steps.velocities])
    )
    states = np.nan_to_num(states - np.nanmean(states, axis=(0, 1)))
    sources = [states.mean(axis=1), *states[:, :: 1 + steps.n_agents // 100].swapaxes(0, 1)]
    vectors = steps.shared.vectors - steps.shared.vectors.mean(axis=0)
    left = min(
        np.sum((vectors - each @ np.linalg.lstsq(each, vectors, rcond=None)[0]) ** 2)
        for each in sources
    )
    return bool(left < np.sum(vectors**2) / 4)


def centre_is_ambiguous(solution: Solution) -> bool:
    """Whether a trap and a pull towards the group's centre would fit about equally well."""
    design, residuals = solution.design, solution.residuals
    steps, own = design.steps, design.own
    if own is None or steps.box is not None or steps.headings is not None:
        return False
    present = ~np.isnan(steps.positions).any(axis=-1, keepdims=True)
    centre = np.sum(steps.positions, axis=1, where=present) / np.maximum(present.sum(axis=1), 1)
    terms, n_speeds = Terms(1, own.terms.n_speeds), own.terms.n_speeds
    agents = np.unique(np.linspace(0, steps.n_agents - 1, _MOST_AGENTS).astype(int))
    products = np.zeros((terms.size(own.arena) + 4,) * 2)
    for agent in agents:
        drift = np.zeros(residuals.raw.shape[1:]) + design.shared_drift(agent)
        private = design.own_columns(own.private, agent)
        drift += np.tensordot(residuals.private_coef[agent], private, axes=1)
        pairs = steps.observed(agent) - drift - residuals.raw[agent]
        inward = (centre.T - steps.own_state(agent)[0]) / own.arena.half_sides.max()
        columns = [*design.own_columns(terms, agent), inward, pairs, drift, residuals.raw[agent]]
        rows = design.weigh(agent, np.array(columns)).reshape(len(columns), -1)
        products += rows @ rows.T

    def unexplained(mixture: Floats, columns: list[int]) -> float:
        moments = products[columns, -3:] @ mixture
        fitted = np.linalg.lstsq(products[np.ix_(columns, columns)], moments, rcond=1e-10)[0]
        return float(mixture @ products[-3:, -3:] @ mixture - fitted @ moments)

    trap, pull = list(range(len(products) - 4)), [*range(n_speeds + steps.dimension), -4]
    if unexplained(np.array([1.0, 0, 0]), trap) < _ALIKE * products[-3, -3]:
        return True
    if own.shared.degree < 1:
        return False
    loss = unexplained(np.array([0.0, 1, 1]), pull) - products[-1, -1]
    field = unexplained(np.array([0.0, 1, 0]), pull[:-1])
    return bool(loss < min(_CLOSE * solution.variance * solution.correlation, field / 2))
