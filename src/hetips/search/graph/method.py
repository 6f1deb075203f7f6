"""The joint method: build the regression, select edges, revise the regression, and repeat."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hetips.core.bases import Basis
from hetips.core.structure import Known
from hetips.core.support.arrays import Ints
from hetips.core.support.workers import Workers
from hetips.model.terms.own import OwnMotion, Terms, survey
from hetips.model.terms.shared import SharedMotion
from hetips.model.terms.state import flat_state
from hetips.regression.coordinates import is_narrowed, narrowed, whiten_on
from hetips.regression.design import Design
from hetips.regression.knots import place_basis
from hetips.regression.lane import find_lanes
from hetips.regression.noise import NoiseModel
from hetips.regression.residuals import in_stretches, is_adequate
from hetips.regression.scores import FAR_WORSE, MAX_ROUNDS, SAMPLED_STEPS
from hetips.regression.shared import fit_shared
from hetips.regression.steps import MIDPOINT, Steps
from hetips.search.graph.accounts import best_account, without_echoes
from hetips.search.graph.chance import penalise_by_null
from hetips.search.graph.comparison import advantage
from hetips.search.graph.following import as_following, imitates_a_lane
from hetips.search.graph.knots import revise_knots, revise_power
from hetips.search.graph.noise import revise_correlation, revise_noise
from hetips.search.graph.own import revise_own, revise_shared, step_all
from hetips.search.graph.progress import Progress
from hetips.search.graph.rates import (
    has_drifts,
    has_noisy_velocities,
    is_smooth,
    revise_evaluation_point,
    revise_forecast,
    revise_integration,
)
from hetips.search.graph.state import Problem, State, is_given
from hetips.search.graph.warm_start import (
    choose_subset,
    complete,
    reshape_kernels,
    revise_neighbours,
    screened,
    shortlist,
)
from hetips.search.graph.waves import find_period
from hetips.search.loop import Behind, GivenUp, Revision, Rough, revise
from hetips.search.selection.descent import descend
from hetips.search.selection.method import Search

# The revisions of the basis, which only the first subset of agents takes part in.
_OF_BASIS = revise_power, revise_knots


def canonical_order(steps: Steps) -> Ints:
    """Agents from slowest to fastest. Fitting in this order makes their given order irrelevant."""
    return np.argsort(np.nansum(steps.rates**2, axis=(0, 2)), kind="stable")


def _are_common(state: State) -> bool:
    """Whether shared motion would take up most of the errors."""
    return fit_shared(state.residuals).total < state.residuals.total / 2


@dataclass(frozen=True)
class GraphFit:
    """One run of the joint method. ``known`` is in the coordinates of the user's ``basis``.

    ``own_motion`` says whether to look for own motion; if not, the terms are those of ``own``.
    ``shared_motion`` says the same of motion that all agents share, and ``may_pool`` of one law for
    all pairs. The run is given up if a rough fit ``is_behind``. A rival has an account
    ``to_beat``.
    """

    basis: Basis | None
    known: Known
    own_motion: bool
    shared_motion: bool
    noise: NoiseModel
    search: Search
    workers: Workers
    own: OwnMotion | None = None
    may_pool: bool = False
    is_behind: Behind | None = None
    to_beat: State | None = None

    def first_problem(self, steps: Steps, known: Known, symmetric: bool = False) -> Problem:
        """The general problem, or that of a lane. ``known`` says which agents to try them on."""
        basis, own = self.basis or place_basis(steps.distances), self.own
        if self.own_motion:
            # Nearly all that has inertia has friction or a motor too, which edges would imitate.
            arena = survey(flat_state(steps.positions, steps.velocities), steps.box)
            own = OwnMotion(arena, private=Terms(n_speeds=3 * (steps.order == 2)))
        design = Design(steps, basis, whiten_on(steps, basis), self.workers, own=own)
        problem = Problem(design, self.known, self.noise).started()
        agents = choose_subset(steps, known)
        may_follow = self.own_motion and self.known.coef is None and basis.radial and not symmetric
        if not (lanes := may_follow and steps.order == 2 and find_lanes(steps)):
            return problem
        # The usual terms stay if a rough fit with them is adequate. A third of the agents is often
        # enough to show that it is not.
        for stride in sorted({len(agents) // 3 or 1, 1}, reverse=True):
            state = self.start(problem, agents[::stride])
            for _ in range(2):
                for revision in self.revisions(problem, without=_OF_BASIS):
                    state = revision(state)
                state = state.with_best(self.search.improve(state.objective, state.best)[0])
            left = state.residuals.share_left
            if imitates_a_lane(state, lanes == "bending"):
                return as_following(problem, agents)
            if not is_adequate(state.problem.correlation, left):
                lane = self.start(as_following(problem, state.agents), state.agents)
                closer = 2 * left < self.settle(lane, restarts=False).residuals.share_left
                return problem if closer else as_following(problem, agents)
        return problem

    def run(self, problem: Problem) -> State:
        """Settle a subset of the agents, and then use that as a warm start for all."""
        agents = choose_subset(problem.design.steps, problem.known)
        start = self.first_start(problem, agents)
        subset = best_account(self, problem, start)
        subset = without_echoes(self, subset, self.revisions(subset.problem))
        return subset if len(agents) == problem.design.steps.n_agents else self.spread(subset)

    def first_start(self, problem: Problem, agents: Ints) -> State:
        steps = problem.design.steps
        is_subset, smooth = len(agents) < steps.n_agents, steps.order == 1 and is_smooth(steps)
        if self.is_behind and is_subset and steps.order == 1 and has_noisy_velocities(steps):
            # The wrong order is slow to fit among many sources, so two agents go ahead.
            self.check_start(self.start(problem, agents[[len(agents) // 3, -len(agents) // 3]]))
        long = len(steps) > 2 * SAMPLED_STEPS and not (smooth or problem.known.numbers_types)
        begin, own = self.start_on_sample if long else self.start, problem.design.own
        start = begin(problem, agents)
        if self.own_motion and own is not None and steps.order == 1 and has_drifts(steps):
            # Edges would imitate a wind. But drifts imitate a chase, so they must fit far better.
            drifting = problem.with_design(own=replace(own, private=Terms(degree=0)))
            if FAR_WORSE * (other := begin(drifting, agents)).best.residual < start.best.residual:
                problem, start = drifting, other
        self.check_start(start)
        if not smooth:
            return start
        # Only a fit can tell the solution of an equation from Euler steps, and on smooth tracks
        # the wrong evaluation point leads the first search astray. So both are tried.
        centred = self.start(problem.with_design(steps=steps.evaluated_at(MIDPOINT)), agents)
        return min(map(self.guess, (start, centred)), key=lambda s: s.residuals.typical_error)

    def usual_account(self, problem: Problem, start: State) -> State:
        """The edges, with whatever own and shared motion the residuals ask for."""
        may_share = revise_shared in self.revisions(problem)
        # Errors that all agents plainly have in common would only lead a fit without them astray.
        plainly = may_share and _are_common(start) and _are_common(rough := self.sketch(start))
        if plainly and (state := self.with_shared(problem, rough)) is not rough:
            return state
        state = self.settle(start)
        shares = may_share and fit_shared(state.residuals).shared
        return self.with_shared(problem, state) if shares else state

    def check_start(self, state: State) -> None:
        """Give up a start that is behind, and stays so with own and shared motion."""
        if self.is_behind and not state.residuals.are_white:
            self.check_progress(self.sketch(state), revised=False)

    def sketch(self, state: State) -> State:
        """A start after one revision of its noise model and own motion."""
        if state.sketch is None:
            rough = revise_correlation(revise_noise(state))
            state.sketch = revise_own(rough) if self.own_motion else rough
        return state.sketch

    def check_progress(self, state: State, revised: bool, saturated: bool = False) -> None:
        """Give up a fit that is behind, unless a kernel that oscillates may yet explain that."""
        if self.is_behind:
            fit, pliable = state.residuals, state.design.steps.n_groups > 1
            apart = fit if fit.shared or fit.are_white else fit_shared(fit)
            rough = Rough(apart, fit.own, revised, pliable, saturated)
            if self.is_behind(rough) and find_period(state) is None:
                raise GivenUp(replace(rough, residuals=fit))

    def revisions(
        self, problem: Problem, without: Sequence[Revision[State]] = ()
    ) -> list[Revision[State]]:
        """Those that the options and the problem's account allow, in the order of their turns."""
        wanted: dict[Revision[State], bool] = {
            revise_integration: True,
            revise_shared: self.shared_motion,
            revise_noise: True,
            revise_correlation: True,
            revise_neighbours: not is_given(problem.known),
            revise_power: self.basis is None,
            revise_own: self.own_motion,
            revise_knots: self.basis is None,
            revise_evaluation_point: True,
            revise_forecast: revise_evaluation_point in without,
        }
        return problem.account.revisions([r for r in wanted if wanted[r] and r not in without])

    def settle(
        self, state: State, revisions: list[Revision[State]] | None = None, restarts: bool = True
    ) -> State:
        """Revise and search in turn, until the search has nothing to change or nothing to gain."""
        revisions = self.revisions(state.problem) if revisions is None else revisions
        started_at, restless = state.best.variance, Counter[Revision[State]]()
        rounds, searches = Progress(self.to_beat), Progress()
        if self.to_beat is not None:
            rounds.has_ended(state)
        for _ in range(MAX_ROUNDS):
            state = revise(state, revisions, self.workers, MAX_ROUNDS, restless, rounds.has_ended)
            if rounds.is_hopeless:
                break
            objective, best, is_last = state.objective, state.best, searches.has_ended(state)
            # What was found under a very different noise variance may be far from the best.
            is_near = best.n_types and 0.5 < best.variance / started_at < 2
            if restarts and not (is_near or is_last):
                best, started_at = self.search.restart(objective, best), best.variance
            best, scores = self.search.improve(objective, best)
            if best is state.best:
                state.scores = scores
                break
            state = replace(state, best=best, scores=scores)
            if is_last:
                break
        return state

    def start(self, problem: Problem, agents: Ints) -> State:
        objective = problem.build(agents, shortlist(problem, agents))
        return complete(State(problem, objective, self.search.start(objective)))

    def start_on_sample(self, problem: Problem, agents: Ints) -> State:
        """A start with the knots, filter, terms and kernels that some stretches of time ask for.

        The steps in which the group is widest are among them, since only those show the kernels
        at the largest distances.
        """
        steps = problem.design.steps
        widths = np.nan_to_num(np.nanstd(steps.positions, axis=1)).sum(axis=1)
        kept = in_stretches(np.arange(len(steps)), 3 * SAMPLED_STEPS // 4)
        kept[np.argsort(widths)[-SAMPLED_STEPS // 4 :]] = True
        part = replace(problem, design=problem.design.take(np.flatnonzero(kept)))
        sample = self.settle(self.start(part, agents))
        if not sample.best.n_types:
            return self.start(problem, agents)
        found = narrowed(sample.design, sample.best.structure.coef)[0]
        whole = problem.with_design(
            basis=found.basis, whitening=found.whitening, smoothing=found.smoothing, own=found.own
        )
        return complete(sample.refit(whole.design, agents, shortlist(whole, agents)))

    def guess(self, state: State) -> State:
        return state.with_best(self.search.guess(state.objective, state.best))

    def with_shared(self, first: Problem, without: State) -> State:
        """The fit with shared motion, unless that proves needless.

        It starts afresh. Edges that imitate such motion could otherwise stay, since the shared
        vectors make up for their errors, and are held while each edge is judged.
        """
        # Unless agents weigh by their errors, the noisiest one's own motion passes for shared.
        factors, steps, agents = without.design.factors, first.design.steps, without.agents
        bare = replace(first.design, factors=factors).bare(np.arange(steps.n_agents))
        # A subtracted drift is shared too, though it leaves the rates with nothing in common.
        nothing, ones = np.zeros((len(bare.rows.run), steps.dimension)), np.ones(steps.n_agents)
        shared = fit_shared(bare).shared or SharedMotion(
            nothing, ones, ones * steps.n_groups / len(ones)
        )
        problem = first.with_design(steps=replace(steps, shared=shared)).started()
        problem = problem if factors is None else problem.with_design(factors=factors)
        state = self.settle(self.start(problem, agents))
        if state.design.steps.shared is None:
            return without
        # A linear pull of one source on all agents is a trap plus shared motion, and no single move
        # trades the one for the other. Then the edges found without shared motion are tried too.
        if state.edges.sum(axis=0).max() >= len(agents) - 1:
            trial = step_all(without, without.design.like(fit_shared(without.residuals)))
            trial = replace(self, to_beat=state).settle(trial, restarts=False)
            return trial if advantage(trial, state) > 0 else state
        return state

    def spread(self, subset: State) -> State:
        """Every agent under the subset's kernels, screened again while that finds much more."""
        design, found = subset.design, subset.best
        without = [*_OF_BASIS, revise_evaluation_point] + [revise_own] * (not design.has_field)
        revisions = self.revisions(subset.problem, without)
        narrow = narrowed(design, found.structure.coef)[0]
        # Where kernels cannot move freely, a new type would only patch the subset's errors.
        most = max(found.n_types, 1) if is_narrowed(narrow) else self.search.max_types
        fit = replace(self, search=replace(self.search, max_types=most))
        state, everyone = subset, np.arange(design.steps.n_agents)
        for _ in range(MAX_ROUNDS):
            before, state = state, state.refit(narrow, everyone, screened(state, everyone))
            state = reshape_kernels(state, subset.agents) if is_narrowed(design) else state
            # Errors that are correlated only outside the subset are those of missing edges.
            state = complete(state) if before.problem.correlation == 1 else state
            state = fit.guess(state) if state.objective.approximate else state
            state = fit.settle(state, revisions, restarts=False)
            narrow, best = state.design, state.best
            if best.n_types <= before.best.n_types and best.variance > before.best.variance / 1.5:
                break
        return without_echoes(fit, state, revisions)

    def against_chance(self, state: State) -> State:
        """The fit at the penalty that the null sets, if that is higher than the one it has had."""
        if (problem := penalise_by_null(state)) is None:
            return state
        objective, found = problem.objective(state.objective.sensing), state.best.structure
        variance = objective.variance(state.best.residual, 0)
        best, scores = self.search.improve(
            objective, descend(objective, found.types, found.coef, variance)
        )
        revisions = problem.account.revisions([revise_own] * self.own_motion)
        return self.settle(State(problem, objective, best, scores), revisions, restarts=False)

    def fit_roughly(self, problem: Problem) -> State:
        """The first subset alone, in the first basis, from a start that is always the same."""
        rough = replace(self, search=replace(self.search, rng=np.random.default_rng(0)))
        start = rough.start(problem, choose_subset(problem.design.steps, self.known))
        return rough.settle(start, self.revisions(problem, _OF_BASIS), restarts=False)
