"""The account of agents in a lane: a sign constraint, and a prior on which agent is the leader.

The leader's rank is its place in the line: 1 is just ahead, and −1 just behind. Where most agents
match the speed of the source at one rank, that is evidence about the rest. An agent's own data
can overrule it.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, fields, replace

import numpy as np

from hetips.core.equations import regularize
from hetips.core.sensing.blocks import Block
from hetips.core.support.arrays import Floats, Ints, Mask
from hetips.data.verdict import Diagnostic
from hetips.model.dynamics import Dynamics
from hetips.model.followers import Followers
from hetips.regression.design import Design
from hetips.regression.distances import mean_distances
from hetips.regression.lane import LaneSteps, as_speeds, fit_turning, plain_kernels
from hetips.regression.scores import DECISIVE
from hetips.search.graph.knots import revise_knots
from hetips.search.graph.noise import revise_correlation, revise_noise
from hetips.search.graph.own import revise_own
from hetips.search.graph.state import Account, Problem, State
from hetips.search.loop import Revision
from hetips.search.selection.annealing import WEIGHT_SPREAD
from hetips.search.selection.descent import Candidate, descend
from hetips.search.selection.objective import MOST_EQUATIONS, Objective

# What multiplies the penalty of the edge that the prior expects, and that of any further edge.
_EXPECTED, _FURTHER = 0.1, 4.5
# Where most agents answer the source at one rank, the prior odds that any one agent does.
_RANK_ODDS = 9.0
# Real sources differ in how well a rough model suits them, however long the recording. So an
# agent's data count as at most the first number of equations, and two sources are compared as if
# on the second.
_SPEED_EQUATIONS, _RIVAL_EQUATIONS = 50, 20


@dataclass(frozen=True)
class _LaneObjective(Objective):
    """``matching`` (terms × K,) is the kernel that only matches speeds, at one rate."""

    matching: Floats = field(kw_only=True)
    exchangeable = False

    def first_kernel(self) -> Floats:
        return self.matching

    def forbidden(self, block: Block, coef: Floats) -> Mask:
        """No edge may drive its target's speed away from its source's.

        A follower echoes its leader and so helps to predict it, but with that sign.
        """
        return (self.matching @ block.own_grams @ coef).reshape(len(block.agents), -1) < 0

    def model_error(self, residual: float) -> float:
        return min(residual / _SPEED_EQUATIONS, self.sensing.energy / MOST_EQUATIONS)

    def surcharge(self, residual: float, n_types: int) -> float:
        """No two drivers are quite alike, so each further type must halve the residual."""
        return residual * (2 ** max(n_types - 1, 0) - 1)


@dataclass(frozen=True)
class Following(Account):
    """Agents answer the source of this ``rank``, if that is not 0.

    The ``others`` do not, and are each listed with the source that suits it best alone.
    """

    rank: int = 0
    others: tuple[tuple[int, int], ...] = ()
    has_rivals = False

    def candidates(self, problem: Problem, agents: Ints, screened: Mask) -> Mask:
        ranks = _ranks(problem, agents)
        return screened | (np.abs(ranks) == 1) | _at_rank(ranks, self.rank)

    def objective(self, problem: Problem, plain: Objective) -> Objective:
        multipliers = np.ones(plain.sensing.candidates.shape)
        for agent, favourite in self.others:
            multipliers[agent] = _FURTHER
            multipliers[agent, favourite] = 1
        expected = self._expected(problem, plain.sensing.agents)
        multipliers[expected.any(axis=1)] = _FURTHER
        multipliers[expected] = _EXPECTED
        same = {each.name: getattr(plain, each.name) for each in fields(plain)}
        same["multipliers"] = multipliers
        return _LaneObjective(**same, matching=plain_kernels(problem.design)[:, 0])

    def _expected(self, problem: Problem, agents: Ints) -> Mask:
        """The edges (N, N) that the rank would give these agents."""
        keeping = np.setdiff1d(agents, [agent for agent, _ in self.others])
        return _at_rank(_ranks(problem, keeping), self.rank)

    def revisions(self, usual: list[Revision[State]]) -> list[Revision[State]]:
        """Equations for speed come centred and filtered, and have no components to share."""
        first = [each for each in usual if each in (revise_noise, revise_correlation)]
        last = [each for each in usual if each in (revise_own, revise_knots)]
        return [*first, revise_rank, *last]

    def for_other_agents(self) -> Account:
        return Following(self.rank)

    def complete(self, state: State) -> State:
        """Give an agent with no edge the expected one, if its own data do not deny it."""
        best, found, given = state.best, state.best.structure, state.objective.known.types
        if not self.rank or not best.n_types:
            return state
        types, weights, _ = _pooled(state.objective, best)
        alone = ~found.types.any(axis=1, keepdims=True)
        added = self._expected(state.problem, state.agents) & alone
        added &= (weights > 0) & (given is None or given == types)
        found = replace(
            found, graph=found.graph + added * weights, types=found.types + added * types
        )
        return replace(state, best=replace(best, structure=found))

    def warnings(self, state: State) -> Iterator[Diagnostic]:
        """Count the edges whose own evidence would not have been enough without the prior."""
        best, objective = state.best, state.objective
        moments, energies = _alone(objective, best.structure.coef)
        gains = np.max(np.maximum(moments, 0) ** 2 / energies, axis=2, initial=0) / best.variance
        weak = gains < objective.next_edge_cost(best.structure.types)
        if count := np.sum(weak & state.edges & self._expected(state.problem, state.agents)):
            whom = "nearest one" if abs(self.rank) == 1 else f"one up to {abs(self.rank)} places"
            yield Diagnostic(
                "habit",
                f"Most agents answer the {whom} {'ahead' if self.rank > 0 else 'behind'}, and "
                f"{count} of the edges rest on that: their own agents' tracks neither show them "
                "clearly nor deny them.",
            )

    def dynamics(self, fitted: Dynamics, design: Design) -> Dynamics:
        same = {each.name: getattr(fitted, each.name) for each in fields(fitted)}
        return Followers(**same, turning=fit_turning(design))


def as_following(problem: Problem, agents: Ints) -> Problem:
    """The problem of changes of speed alone, with a filter that is chosen on these agents.

    That filter spans several frames, so a step that single frames do not resolve keeps its weight.
    """
    noise = replace(problem.noise, filtered=False, rough=False)
    return Problem(as_speeds(problem.design, agents), problem.known, noise, Following()).started()


def imitates_a_lane(state: State, bending: bool) -> bool:
    """Whether a fit with the usual terms has edges or a field that only stand in for a lane.

    An edge that works against its source's velocity is the echo of a follower. In a bend, one that
    works with it stands in for the road, and so does a field.
    """
    found, matching = state.best.structure, plain_kernels(state.design)[:, 0]
    kernels, own = np.vstack([0 * matching, found.coef.T]), state.design.own
    for block in state.objective.sensing.blocks:
        used = kernels[found.types[block.pairs]]
        forces = np.einsum("askl,asl->ask", block.own_grams, used)
        sizes = np.sum(forces * used, axis=-1) * (block.own_grams @ matching @ matching)
        correlations = (forces @ matching)[sizes > 0] / np.sqrt(sizes[sizes > 0])
        if np.any((np.abs(correlations) if bending else -correlations) > 0.5):
            return True
    return bending and own is not None and (own.terms.degree > 0 or own.arena.turns(own.terms))


def revise_rank(state: State) -> State:
    """Refit with the prior that scores best: on a rank ahead, on one behind, or on none."""
    if state.objective.known.support is not None:
        return state
    misfits, ranks = _misfits(state), _ranks(state.problem, state.agents)
    favourites, cost = misfits.argmin(axis=1), state.objective.next_edge_cost(1 * state.edges)
    # Any agent can have another leader for the penalty of an edge, so that bounds its objection.
    margins = np.minimum(misfits - np.minimum(misfits.min(axis=1, keepdims=True), 1e100), cost)

    def refit(rank: int, pairs: Mask, types: Ints, coef: Floats) -> State:
        others = np.setdiff1d(state.agents, np.flatnonzero(pairs.any(axis=1))).tolist()
        account = Following(rank, tuple((agent, int(favourites[agent])) for agent in others))
        problem = replace(state.problem, account=account)
        objective = problem.objective(state.objective.sensing)
        return State(problem, objective, descend(objective, types, coef, state.best.variance))

    found, present = state.best.structure, state.problem.account
    trials = [refit(0, 0 * ranks, found.types, found.coef)]
    for side in filter(len, (np.arange(1, ranks.max() + 1), -np.arange(1, 1 - ranks.min()))):
        rank = int(min(side, key=lambda each: margins[_at_rank(ranks, each)].sum()))
        if _matching_evidence(state, usual := _at_rank(ranks, rank)) < DECISIVE:
            continue
        kept, types, coef = usual & (margins < cost), found.types, found.coef
        afresh = present.for_other_agents() != Following(rank) or not found.n_types
        if afresh and not state.objective.known.numbers_types:
            types, coef = 1 * kept, plain_kernels(state.design)[:, :1]
        if (trial := refit(rank, kept, types, coef)).best.n_types:
            # Those that deny the fitted kernel drop out, and most agents must be left.
            kept &= _pooled(trial.objective, trial.best)[2] > -2 * np.log(_RANK_ODDS)
            if 2 * kept.sum() > usual.sum():
                fitted = trial.best.structure
                trials.append(refit(rank, kept, fitted.types, fitted.coef))
    best = min(trials, key=lambda trial: state.best.advantage_over(trial.best))
    return state if best.problem.account == present else best


def _ranks(problem: Problem, agents: Ints) -> Ints:
    """(N, N): the rank of each source of these agents, and 0 for other pairs."""
    steps = problem.design.steps
    assert isinstance(steps, LaneSteps)
    return steps.ranks * np.isin(np.arange(steps.n_agents), agents)[:, None]


def _at_rank(ranks: Ints, rank: int) -> Mask:
    """The pairs of this rank; or those at the end of the line on that side, if it is nearer."""
    reached = np.clip(rank, ranks.min(axis=1), ranks.max(axis=1))
    return (ranks == reached[:, None]) & (ranks != 0)


def _matching_evidence(state: State, pairs: Mask) -> float:
    """The score that these pairs gain together, if their targets match their sources' speeds.

    The gaps are left out. A gap wanders with its agent's own past, and so seems to explain it.
    """
    matching = plain_kernels(state.design)[:, :1]
    moments, energies = (each[pairs] for each in _alone(state.objective, matching))
    total = np.sum(moments / np.sqrt(energies * state.best.variance))
    return float(max(total, 0) ** 2 / max(len(moments), 1))


def _misfits(state: State) -> Floats:
    """The score (N, N) of each source as its target's only one, under a prior of 1/r².

    The target matches the source's speed and keeps its gap, at non-negative rates of its own.
    """
    sensing, kernels = state.objective.sensing, plain_kernels(state.design)
    misfits = np.full(sensing.candidates.shape, np.inf)
    for block in sensing.blocks:
        grams, moments = kernels.T @ block.own_grams @ kernels, block.moments @ kernels
        singly = np.maximum(moments, 0) ** 2 / np.maximum(np.einsum("askk->ask", grams), 1e-100)
        rates = np.linalg.solve(regularize(grams), moments[..., None])[..., 0]
        both = np.sum(rates * moments, axis=-1) * (rates > 0).all(axis=-1)
        left = block.energies[:, None] - np.maximum(singly.max(axis=-1), both)
        misfits[block.pairs] = _RIVAL_EQUATIONS * np.log(np.maximum(left, 1e-100))
    return misfits + 4 * np.log(mean_distances(state.design.steps, sensing.candidates))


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
