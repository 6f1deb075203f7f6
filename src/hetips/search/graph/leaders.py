"""Whom each agent in a lane answers. Nearer is likelier, and an agent's own data can overrule that.

Every agent has a favourite source, under a prior of 1/r². Where most of them match the speed of
the one at the same place ahead, or behind, that habit is evidence about the rest.
"""

from dataclasses import replace

import numpy as np

from hetips.core.equations import regularize
from hetips.core.support.arrays import Floats, Ints, Mask
from hetips.regression.distances import at_place, mean_distances, places_in_lane
from hetips.regression.lane import plain_kernels
from hetips.regression.scores import DECISIVE
from hetips.search.graph.state import RankPrior, State
from hetips.search.selection.annealing import WEIGHT_SPREAD
from hetips.search.selection.descent import Candidate, descend
from hetips.search.selection.objective import Objective

# Where there is a habit, the odds that any one agent has it.
_HABIT_ODDS = 9.0
# Real sources differ in how well a rough model suits them, however long the recording. So two are
# compared as if on this many equations.
_RIVAL_EQUATIONS = 20


def revise_rank_prior(state: State) -> State:
    """Refit with the habit that scores best: to answer one ahead, one behind, or none."""
    if state.objective.known.support is not None:
        return state
    misfits, places = _misfits(state), places_in_lane(state.problem.design.steps, state.agents)
    favourites, cost = misfits.argmin(axis=1), state.objective.next_edge_cost(1 * state.edges)
    # At the price of an edge an agent is free of any habit.
    margins = np.minimum(misfits - np.minimum(misfits.min(axis=1, keepdims=True), 1e100), cost)
    found = state.best.structure
    trials = [_refit(state, RankPrior.of(0, state.agents, favourites), found.types, found.coef)]
    for side in (np.arange(1, places.max() + 1), -np.arange(1, 1 - places.min())):
        if len(side):
            place = int(min(side, key=lambda each: margins[at_place(places, each)].sum()))
            usual = at_place(places, place)
            trials += _with_habit(state, place, usual, margins < cost, favourites)
    best = min(trials, key=lambda trial: state.best.advantage_over(trial.best))
    return state if best.problem.rank_prior == state.problem.rank_prior else best


def _with_habit(
    state: State, place: int, usual: Mask, plausible: Mask, favourites: Ints
) -> list[State]:
    """The fit in which agents heed the ``usual`` sources, at that place, if most of them do."""
    if _matching_evidence(state, usual) < DECISIVE:
        return []

    def habit_of(pairs: Mask) -> RankPrior:
        others = np.setdiff1d(state.agents, np.flatnonzero(pairs.any(axis=1)))
        return RankPrior.of(place, others, favourites)

    found, kept = state.best.structure, usual & plausible
    types, coef = found.types, found.coef
    afresh = place != state.problem.rank_prior.place or not found.n_types
    if afresh and not state.objective.known.numbers_types:
        types, coef = 1 * kept, plain_kernels(state.problem.design)[:, :1]
    trial = _refit(state, habit_of(kept), types, coef)
    if not trial.best.n_types:
        return []
    kept &= _pooled(trial.objective, trial.best)[2] > -2 * np.log(_HABIT_ODDS)
    if 2 * kept.sum() <= usual.sum():
        return []
    return [_refit(state, habit_of(kept), trial.best.structure.types, trial.best.structure.coef)]


def _matching_evidence(state: State, pairs: Mask) -> float:
    """The score that these pairs gain together, if their targets match their sources' speeds.

    Gaps are left out. One wanders with its agent's own past, and so seems to explain it.
    """
    matching = plain_kernels(state.problem.design)[:, :1]
    moments, energies = (each[pairs] for each in _alone(state.objective, matching))
    total = np.sum(moments / np.sqrt(energies * state.best.variance))
    return float(max(total, 0) ** 2 / max(len(moments), 1))


def likeness_to_matching(state: State) -> Floats:
    """The correlation of each edge's force with the difference between its agents' velocities."""
    found, matching = state.best.structure, plain_kernels(state.problem.design)[:, 0]
    kernels, correlations = np.vstack([0 * matching, found.coef.T]), []
    for block in state.objective.sensing.blocks:
        own = kernels[found.types[block.pairs]]
        forces = np.einsum("askl,asl->ask", block.own_grams, own)
        sizes = np.sum(forces * own, axis=-1) * (block.own_grams @ matching @ matching)
        correlations.append((forces @ matching)[sizes > 0] / np.sqrt(sizes[sizes > 0]))
    return np.concatenate(correlations)


def _refit(state: State, rank_prior: RankPrior, types: Ints, coef: Floats) -> State:
    problem = replace(state.problem, rank_prior=rank_prior)
    objective = problem.objective(state.objective.sensing)
    return State(problem, objective, descend(objective, types, coef, state.best.variance))


def _misfits(state: State) -> Floats:
    """The score (N, N) of each source alone, which is matched and kept near at rates of its own."""
    sensing, kernels = state.objective.sensing, plain_kernels(state.problem.design)
    misfits = np.full(sensing.candidates.shape, np.inf)
    for block in sensing.blocks:
        grams, moments = kernels.T @ block.own_grams @ kernels, block.moments @ kernels
        singly = np.maximum(moments, 0) ** 2 / np.maximum(np.einsum("askk->ask", grams), 1e-100)
        rates = np.linalg.solve(regularize(grams), moments[..., None])[..., 0]
        both = np.sum(rates * moments, axis=-1) * (rates > 0).all(axis=-1)
        left = block.energies[:, None] - np.maximum(singly.max(axis=-1), both)
        misfits[block.pairs] = _RIVAL_EQUATIONS * np.log(np.maximum(left, 1e-100))
    distances = mean_distances(state.problem.design.steps, sensing.candidates)
    return misfits + 4 * np.log(distances)


def _alone(objective: Objective, kernels: Floats) -> tuple[Floats, Floats]:
    """Each pair's product with its target's motion, and with itself, for each kernel: (N, N, Q)."""
    moments = np.zeros((*objective.sensing.candidates.shape, kernels.shape[1]))
    energies = moments.copy()
    for block in objective.sensing.blocks:
        moments[block.pairs] = block.moments @ kernels
        energies[block.pairs] = np.sum(block.own_grams @ kernels * kernels, axis=2)
    return moments, np.maximum(energies, 1e-100)


def _pooled(objective: Objective, fit: Candidate) -> tuple[Ints, Floats, Floats]:
    """Each pair's type, weight and evidence as its target's only edge, given the other edges.

    A weight has the sampler's prior, centred on the usual one of its type.
    """
    found = fit.structure
    usual = [np.median(found.graph[found.types == q + 1]) for q in range(fit.n_types)]
    means = np.nan_to_num(usual) + 1e-100
    moments, energies = (each / fit.variance for each in _alone(objective, found.coef))
    precisions = (WEIGHT_SPREAD * means) ** -2
    weights = (moments + precisions * means) / (energies + precisions)
    evidence = np.maximum(weights, 0) ** 2 * (energies + precisions) - precisions * means**2
    evidence -= np.log1p(energies / precisions)
    best = evidence.argmax(axis=2)[..., None]
    return best[..., 0] + 1, np.take_along_axis(weights, best, 2)[..., 0], evidence.max(axis=2)


def add_expected(state: State) -> State:
    """Give an agent with no edge the expected one, though its own data are too weak to show it."""
    best, found, given = state.best, state.best.structure, state.objective.known.types
    if not state.problem.rank_prior.place or not best.n_types:
        return state
    types, weights, _ = _pooled(state.objective, best)
    added = state.problem.expected(state.agents) & ~found.types.any(axis=1, keepdims=True)
    added &= (weights > 0) & (given is None or given == types)
    found = replace(found, graph=found.graph + added * weights, types=found.types + added * types)
    return replace(state, best=replace(best, structure=found))


def count_borrowed(state: State) -> int:
    """The edges that their own evidence would not have bought, without the others' habit."""
    best, objective = state.best, state.objective
    if not state.problem.rank_prior.place or not best.n_types:
        return 0
    moments, energies = _alone(objective, best.structure.coef)
    gains = np.max(np.maximum(moments, 0) ** 2 / energies, axis=2) / best.variance
    weak = gains < objective.next_edge_cost(best.structure.types)
    return int(np.sum(weak & state.edges & state.problem.expected(state.agents)))
