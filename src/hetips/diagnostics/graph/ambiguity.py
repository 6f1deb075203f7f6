"""Whether the surroundings and the other agents can be told apart."""

import numpy as np

from hetips.core.support.arrays import Floats
from hetips.diagnostics.graph.solution import Solution
from hetips.model.terms.own import Terms
from hetips.regression.scores import SAMPLED_AGENTS

# One account can stand in for another if it leaves under this share of it unexplained,
# or costs under this many points of score.
_ALIKE, _CLOSE = 0.05, 25.0


def shared_could_be_a_force(solution: Solution) -> bool:
    """Whether a pull on all towards one agent or the centre, or matching it, would fit as well.

    Such a force is a term in the target's own state, which is a trap or friction, plus one in the
    source's, which is the same for all. So it shows as the first, or in the shared vectors.
    """
    design, steps = solution.design, solution.design.steps
    if steps.shared is None:
        return False
    if design.own and (design.own.terms.degree >= 1 or design.own.terms.n_speeds):
        return True
    states = np.dstack([each for each in (steps.positions, steps.velocities) if each is not None])
    states = np.nan_to_num(states - np.nanmean(states, axis=(0, 1)))
    sources = [states.mean(axis=1), *states[:, :: 1 + steps.n_agents // 100].swapaxes(0, 1)]
    vectors = steps.shared.vectors - steps.shared.vectors.mean(axis=0)
    fits = (each @ np.linalg.lstsq(each, vectors, rcond=None)[0] for each in sources)
    return any(np.sum((vectors - fitted) ** 2) < np.sum(vectors**2) / 4 for fitted in fits)


def centre_is_ambiguous(solution: Solution) -> bool:
    """Whether a trap and a pull towards the group's centre would fit about equally well."""
    design, residuals = solution.design, solution.residuals
    steps, own = design.steps, design.own
    if own is None or steps.box is not None or not solution.account.has_rivals:
        return False
    present = ~np.isnan(steps.positions).any(axis=-1, keepdims=True)
    centre = np.sum(steps.positions, axis=1, where=present) / np.maximum(present.sum(axis=1), 1)
    terms, n_speeds = Terms(1, own.terms.n_speeds), own.terms.n_speeds
    agents = np.unique(np.linspace(0, steps.n_agents - 1, SAMPLED_AGENTS).astype(int))
    products = np.zeros((own.arena.size(terms) + 4,) * 2)
    rates, drift, errors = map(residuals.by_agent, (residuals.rates, residuals.own, residuals.raw))
    for agent in agents:
        state, parts = steps.state(agent), (drift[:, agent], errors[:, agent])
        inward = steps.components(centre.T - state.positions, state) / own.arena.half_sides.max()
        columns = [*design.own_columns(terms, agent), inward, rates[:, agent] - sum(parts), *parts]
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
    return bool(loss < min(_CLOSE * solution.variance, field / 2))
