"""With many agents, the loop runs on a subset, whose kernels are a warm start for the rest."""

import numpy as np

from hetips.core.structure import Known
from hetips.core.support.arrays import Ints, Mask
from hetips.regression.coordinates import smoothest, with_basis
from hetips.regression.distances import nearest
from hetips.regression.scores import DECISIVE, MAX_ROUNDS
from hetips.regression.steps import Steps
from hetips.search.graph.knots import step_kernels
from hetips.search.graph.screening import screen
from hetips.search.graph.state import Problem, State
from hetips.search.selection.starts import start_from_types

# Up to this many agents, every pair is a candidate and the subset is all of them.
FEW_AGENTS = 20
_SUBSET_SIZE = 8
# A type is rare if it has under this share of the edges of the commonest.
_RARE = 0.2


def choose_subset(steps: Steps, known: Known) -> Ints:
    """Agents spread over the range of speeds, with an edge of every known type among them."""
    types = known.types
    few = steps.n_agents <= FEW_AGENTS * steps.n_groups
    if few or (types is not None and known.support is not None):
        return np.arange(steps.n_agents)
    # Where agents come and go, the better covered half are the ones to learn from.
    counts = np.count_nonzero(steps.weights, axis=0)
    covered = np.flatnonzero(counts >= max(np.median(counts), 1))
    subset = covered[np.linspace(0, len(covered) - 1, _SUBSET_SIZE).astype(int)]
    for label in () if types is None else np.setdiff1d(types, types[subset]):
        subset = np.append(subset, np.argmax(np.sum(types == label, axis=1)))
    return np.unique(subset)


def shortlist(problem: Problem, agents: Ints) -> Mask:
    """The candidate sources of ``agents``, before any kernel is known: all, if they are few."""
    n_agents = problem.design.steps.n_agents
    if problem.known.support is not None:
        return problem.known.support
    if len(agents) == n_agents:
        return np.equal.outer(*[problem.design.steps.group] * 2)
    keep = np.zeros((n_agents, n_agents), dtype=bool)
    design = problem.design
    if len(design.terms) > 1:
        # The whole basis then has so many regressors that no source stands out. A level, a slope
        # and a bend for each term are enough.
        design = smoothest(design, 3 * len(design.terms))
    return screen(design, agents, None, keep, problem.correlation)


def revise_neighbours(state: State) -> State:
    """Start again from the edges between nearest neighbours, if those are many, and it is better.

    Within a chain, a constant that is added to the kernel cancels. A search that has one makes up
    for it with long edges at the ends, and no single move undoes both.
    """
    near = nearest(state.design.steps, state.edges)
    if not max(len(state.agents), state.edges.sum() / 2) < near.sum() < state.edges.sum():
        return state
    trial = start_from_types(state.objective, 1 * near)
    return state.with_best(trial) if trial.advantage_over(state.best) > DECISIVE else state


def complete(state: State) -> State:
    """Screen again with the fit's own kernels, for as long as edges seem to be missing.

    A kernel is one feature where the basis is many, so it finds far weaker edges. Until they are
    in, their errors would pass for own motion, for correlated noise or for rare types.
    """
    steps = state.design.steps
    exhaustive = steps.n_agents <= FEW_AGENTS * steps.n_groups
    for _ in range(0 if exhaustive or state.problem.known.support is not None else MAX_ROUNDS):
        rare = rare_types(state)
        if rare.all() or not (rare.any() or state.residuals.correlation > 1):
            break
        before = state
        state = state.refit(state.design, None, screened(state, state.agents, ~rare))
        if state.best.advantage_over(before.best) < DECISIVE:
            break
    return state


def reshape_kernels(state: State, subset: Ints) -> State:
    """Let the worst fitted agents move narrowed kernels, at distances that the subset lacked.

    Otherwise false edges, or a type of their own, would make up for the kernels' errors there. This
    is repeated while it changes any edge or type.
    """
    agents = subset
    for _ in range(MAX_ROUNDS if state.best.n_types else 0):
        if not len(suspects := worst_fitted(state, subset)):
            break
        agents = np.union1d(agents, suspects)
        trial = step_kernels(state, with_basis(state.design, state.design.basis), agents)
        if trial.best.advantage_over(state.best) < DECISIVE:
            break
        state, types = trial, state.best.structure.types
        if np.array_equal(types, state.best.structure.types):
            break
    return state


def rare_types(state: State) -> Mask:
    """The types with so few edges that they may only stand in for missing ones."""
    counts = np.bincount(state.best.structure.types.ravel(), minlength=state.best.n_types + 1)[1:]
    return counts < _RARE * counts.max(initial=0)


def screened(state: State, agents: Ints, types: Mask | slice = slice(None)) -> Mask:
    problem = state.problem
    if problem.known.support is not None:
        return problem.known.support
    if not state.best.n_types:
        return state.edges
    coef = state.best.structure.coef[:, types]
    return screen(problem.design, agents, coef, state.edges, problem.correlation)


def worst_fitted(state: State, examined: Ints) -> Ints:
    """A few agents that fit far worse than those ``examined`` with the whole basis."""
    counts = np.maximum(state.design.n_equations, 1)
    variances = state.residuals.rows.totals(state.residuals.squares) / counts
    usual = max(
        np.median(variances[examined]), state.objective.variance(0, 0) / state.problem.correlation
    )
    # Agents differ by chance, and in how well the basis suits their edges.
    logs = np.log(np.maximum(variances, 1e-200) / usual)
    spread = 1.5 * np.median(np.abs(logs - np.median(logs)))
    deviations = logs / np.maximum(np.sqrt(2 / counts), spread)
    deviations[examined] = 0
    worst = np.argsort(-deviations, kind="stable")[:_SUBSET_SIZE]
    return worst[deviations[worst] > 5]
