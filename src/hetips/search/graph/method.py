"""The one loop: pose the equations, search, look at the residuals, pose them again if it helps."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hetips.core.bases import Basis
from hetips.core.structure import NOTHING_KNOWN, Known
from hetips.core.support.arrays import Ints
from hetips.core.support.workers import Workers
from hetips.data.verdict import Diagnostic
from hetips.diagnostics.order import check_inertia, is_adequate
from hetips.model.own import OwnMotion, Terms, survey
from hetips.regression.coordinates import whiten_on
from hetips.regression.design import Design
from hetips.regression.knots import place_basis
from hetips.regression.lane import as_speeds, find_lanes
from hetips.regression.narrowing import is_narrowed, narrowed
from hetips.regression.noise import mute_jumps
from hetips.regression.shared import with_shared
from hetips.regression.smoothing import choose_smoothing
from hetips.regression.steps import Steps
from hetips.search.graph.chance import check_dropped, penalise_by_null
from hetips.search.graph.knots import revise_knots, revise_power
from hetips.search.graph.leaders import likeness_to_matching, revise_rank_prior
from hetips.search.graph.noise import revise_correlation, revise_weights
from hetips.search.graph.own import revise_own
from hetips.search.graph.rates import (
    as_smooth,
    revise_evaluation_point,
    revise_forecast,
    revise_smoothing,
    revise_stencil,
    sample_errors,
)
from hetips.search.graph.shared import errors_are_shared, revise_shared, step_all
from hetips.search.graph.state import MAX_ROUNDS, Problem, State, empty_state
from hetips.search.graph.warm_start import (
    choose_subset,
    complete,
    rare_types,
    reshape_kernels,
    screened,
    shortlist,
    worst_fitted,
)
from hetips.search.selection.descent import descend
from hetips.search.selection.method import Search

Revision = Callable[[State], State]

# A recording of over twice so many steps is first fitted on that many, in so many stretches.
_SAMPLED_STEPS, _STRETCHES = 10_000, 10


def canonical_order(steps: Steps) -> Ints:
    """Agents from slowest to fastest. Fitting in this order makes their given order irrelevant."""
    return np.argsort(np.nansum(steps.rates**2, axis=(0, 2)), kind="stable")


@dataclass(frozen=True)
class GraphFit:
    """One run of the joint method. ``known`` is in the coordinates of the user's ``basis``.

    ``own_motion`` says whether to look for own motion. Otherwise the terms are those of ``own``.
    """

    basis: Basis | None
    known: Known
    own_motion: bool
    smooth: bool
    search: Search
    workers: Workers
    own: OwnMotion | None = None

    def run(self, problem: Problem, revisions: Sequence[Revision]) -> State:
        """Settle the pilots, then carry their kernels to every agent."""
        steps = problem.design.steps
        agents = choose_subset(steps, problem.known)
        smooth, long = as_smooth(steps), len(steps) > 2 * _SAMPLED_STEPS
        if long and not (smooth or problem.known.numbers_types):
            subset = self.start_on_sample(problem, agents, revisions)
        else:
            subset = self.start(problem, agents)
        if smooth:
            # Only a fit can tell the solution of an equation from Euler steps, and on smooth
            # tracks the wrong one leads the first search astray.
            starts = subset, self.start(problem.with_design(steps=smooth), agents)
            subset = min(map(self.guess, starts), key=lambda start: start.typical_error)
        subset = self.settle(subset, revisions)
        if rare_types(subset).any() and (fuller := complete(subset)) is not subset:
            subset = self.settle(fuller, revisions)
        if revise_shared in revisions and errors_are_shared(subset):
            subset = self.with_shared(problem, subset, revisions)
        state = subset
        for _ in range(0 if len(agents) == steps.n_agents else MAX_ROUNDS):
            state = self.spread(subset, revisions)
            if not (joined := self.recruit(subset, state, revisions)):
                break
            subset = joined
        return state

    def against_chance(
        self, state: State, revisions: Sequence[Revision]
    ) -> tuple[State, tuple[Diagnostic, ...]]:
        """The fit at the price that the null sets, if that is higher than the one it has paid."""
        if (problem := penalise_by_null(state)) is None:
            return state, ()
        objective, found = problem.objective(state.objective.sensing), state.best.structure
        best = descend(
            objective, found.types, found.coef, objective.variance(state.best.residual, 0)
        )
        best, scores = self.search.improve(objective, best)
        lighter = [each for each in revisions if each in (revise_own, revise_rank_prior)]
        penalised = self.settle(State(problem, objective, best, scores), lighter, restarts=False)
        return penalised, check_dropped(state, penalised)

    def with_shared(self, first: Problem, without: State, revisions: Sequence[Revision]) -> State:
        """The fit with shared motion, unless that proves needless.

        It starts afresh. Edges that imitate such motion could otherwise stay, since the shared
        vectors make up for their errors, and are held while each edge is judged.
        """
        # Unless they weigh by their errors, the noisiest agent's own motion passes for shared.
        factors = without.problem.design.factors
        problem = self.plain_problem(
            with_shared(replace(first.design, factors=factors)), without.agents
        )
        problem = problem if factors is None else problem.with_design(factors=factors)
        # Pulls towards any one agent are a trap plus shared motion, so it starts with a trap.
        nothing = empty_state(problem, without.agents, shortlist(problem, without.agents))
        assert problem.design.own is not None
        trap = step_all(
            nothing, problem.with_design(own=replace(problem.design.own, shared=Terms(1)))
        ).problem
        problem = trap if trap.design.steps.shared else problem
        state = self.settle(self.start(problem, without.agents), revisions)
        return without if state.problem.design.steps.shared is None else state

    def spread(self, subset: State, revisions: Sequence[Revision]) -> State:
        """Every agent under the pilots' kernels, screened again while that finds much more."""
        design, found = subset.problem.design, subset.best
        has_field = design.own is not None and design.own.terms.degree >= 0
        needed = [revise_shared, revise_weights, revise_correlation, revise_rank_prior]
        needed += [revise_own] * has_field
        lighter = [revision for revision in revisions if revision in needed]
        lighter += [revise_forecast] * (design.steps.headings is None)
        problem = replace(subset.problem, design=narrowed(design, found.structure.coef)[0])
        # Where kernels cannot move freely, a new type would only patch the pilots' errors.
        most = max(found.n_types, 1) if is_narrowed(problem.design) else self.search.max_types
        fit = replace(self, search=replace(self.search, max_types=most))
        state, everyone = subset, np.arange(design.steps.n_agents)
        for _ in range(MAX_ROUNDS):
            before, state = state.best, state.moved(problem, everyone, screened(state, everyone))
            state = reshape_kernels(state, subset.agents) if is_narrowed(design) else state
            # Errors that last for others and not for the pilots are those of missing edges.
            state = complete(state) if problem.correlation == 1 else state
            state = fit.guess(state) if state.objective.approximate else state
            state = fit.settle(state, lighter, restarts=False)
            problem = state.problem
            if state.best.n_types <= before.n_types and state.best.variance > before.variance / 1.5:
                break
        return state

    def recruit(self, subset: State, state: State, revisions: Sequence[Revision]) -> State | None:
        """The pilots with the agents that fit worst, if those bring a new type or finer knots."""
        design, suspects = subset.problem.design, worst_fitted(state, subset.agents)
        if not len(suspects) or state.problem.known.coef is not None:
            return None
        problem = (
            state.problem
            if is_narrowed(design)
            else state.problem.with_design(whitening=design.whitening)
        )
        agents = np.union1d(subset.agents, suspects)
        joined = state.moved(problem, agents, shortlist(problem, suspects, state.edges))
        joined = self.settle(complete(joined), revisions)
        refined = joined.problem.design.basis is not design.basis
        return joined if refined or joined.best.n_types > state.best.n_types else None

    def start(self, problem: Problem, subset: Ints) -> State:
        objective = problem.build(subset, shortlist(problem, subset))
        return complete(State(problem, objective, self.search.start(objective)))

    def start_on_sample(
        self, problem: Problem, subset: Ints, revisions: Sequence[Revision]
    ) -> State:
        """A start with the knots, filter, terms and kernels that some stretches ask for."""
        places = np.arange(len(problem.design.steps)) % (len(problem.design.steps) // _STRETCHES)
        part = problem.design.take(np.flatnonzero(places < _SAMPLED_STEPS // _STRETCHES))
        sample = self.settle(self.start(replace(problem, design=part), subset), revisions)
        if not sample.best.n_types:
            return self.start(problem, subset)
        found = narrowed(sample.problem.design, sample.best.structure.coef)[0]
        whole = problem.with_design(
            basis=found.basis, whitening=found.whitening, smoothing=found.smoothing, own=found.own
        )
        return complete(sample.moved(whole, subset, shortlist(whole, subset)))

    def guess(self, state: State) -> State:
        best = self.search.guess(state.objective, state.best)
        return state if best is state.best else replace(state, best=best)

    def revisions(self, design: Design) -> list[Revision]:
        """Each looks at the residuals, and returns the same state if it has nothing to mend."""
        # Equations for speed come with their filter, and are centred.
        follows = design.steps.headings is not None
        wanted: dict[Revision, bool] = {
            revise_shared: self.own_motion and not follows,
            revise_smoothing: self.smooth and not follows,
            revise_weights: True,
            revise_correlation: True,
            revise_power: self.basis is None and not follows,
            revise_stencil: design.steps.order == 2 and not follows,
            revise_rank_prior: follows,
            revise_own: self.own_motion,
            revise_knots: self.basis is None,
            revise_evaluation_point: not follows,
        }
        return [revision for revision in wanted if wanted[revision]]

    def plain_problem(self, steps: Steps, subset: Ints) -> Problem:
        """What can be said of the noise before anything is fitted."""
        basis = self.basis or place_basis(steps)
        design = Design(steps, basis, whiten_on(steps, basis), self.workers, own=self.own)
        if self.smooth:
            errors = sample_errors(design, subset, np.array([steps.observed(a) for a in subset]))
            design = replace(
                design, smoothing=choose_smoothing(*errors, steps.order, design.smoothing)
            )
        if self.own_motion:
            # Nearly all that has inertia has friction or a motor too, which edges would imitate.
            private = Terms(n_speeds=3 * (steps.order == 2))
            arena = survey(steps.positions, steps.velocities, steps.box)
            design = replace(design, own=OwnMotion(arena, private=private))
        return Problem(replace(design, factors=mute_jumps(design)), self.known)

    def first_problem(self, steps: Steps, known: Known, symmetric: bool = False) -> Problem:
        """The plain view, or that of changes of speed alone; ``known`` picks the pilots."""
        subset = choose_subset(steps, known)
        problem = self.plain_problem(steps, subset)
        may_follow = self.own_motion and self.known.coef is None and not symmetric
        lanes = (
            may_follow and steps.order == 2 and problem.design.basis.radial and find_lanes(steps)
        )
        # A glance at a few agents is often enough to show that they do not.
        samples = subset[:: len(subset) // 3 or 1], subset
        if not lanes or all(
            self.pair_forces_suffice(problem, s, lanes == "bending") for s in samples
        ):
            return problem
        design = as_speeds(problem.design, subset)
        return Problem(replace(design, factors=mute_jumps(design)), self.known)

    def pair_forces_suffice(self, problem: Problem, agents: Ints, bending: bool) -> bool:
        """Whether a rough fit of agents in a lane leaves no lasting errors, and is no imitation.

        An edge that works against its source's velocity is the echo of a follower. In a bend, one
        that works with it only stands in for the road, and so does a field.
        """
        state = self.start(problem, agents)
        for _ in range(2):
            for revision in self.rough_revisions(problem.design):
                state = revision(state)
            state = replace(state, best=self.search.improve(state.objective, state.best)[0])
        own, likeness = state.problem.design.own, likeness_to_matching(state)
        steered = bending and ((own and own.terms.degree > 0) or np.any(likeness > 0.5))
        adequate = is_adequate(state.problem.correlation, state.share_left)
        return adequate and not steered and not np.any(likeness < -0.5)

    def rough_revisions(self, design: Design) -> list[Revision]:
        of_the_basis = revise_power, revise_knots
        return [each for each in self.revisions(design) if each not in of_the_basis]

    def fit_roughly(self, problem: Problem) -> State:
        """The pilots alone, in the first basis."""
        start = self.start(problem, choose_subset(problem.design.steps, self.known))
        return self.settle(start, self.rough_revisions(problem.design), restarts=False)

    def fits_one_run(self, first: Problem) -> bool:
        """Whether a rough fit of the longest run alone is adequate."""
        run = first.design.steps.run
        design = first.design.take(np.flatnonzero(run == np.bincount(run).argmax()))
        rough = replace(self, search=replace(self.search, rng=np.random.default_rng(0)))
        state = rough.fit_roughly(replace(first, design=design))
        return is_adequate(state.problem.correlation, state.share_left)

    def check_order(
        self, state: State, slopes: Callable[[], Steps], pliable: bool = False
    ) -> tuple[Diagnostic, ...]:
        """A warning, if the fit has inertia and the first differences ``slopes`` need none.

        Tracks are ``pliable`` if chance has fitted them. A close fit then proves nothing.
        """
        design, steps = state.problem.design, state.problem.design.steps
        # Inertia that explains all of the motion needs no defence.
        if steps.order == 1 or steps.headings is not None or is_adequate(np.inf, state.share_left):
            return ()

        def first_order_will_do() -> bool:
            search = Search(None, self.search.max_types, np.random.default_rng(0))
            rough = GraphFit(None, NOTHING_KNOWN, True, self.smooth, search, self.workers)
            first = rough.fit_roughly(rough.first_problem(slopes(), NOTHING_KNOWN))
            return is_adequate(first.problem.correlation, 1.0 if pliable else first.share_left)

        rates = [design.weigh(agent, steps.observed(agent)) for agent in range(steps.n_agents)[:8]]
        return check_inertia(
            np.array(rates), steps.run, state.problem.correlation, first_order_will_do
        )

    def settle(self, state: State, revisions: Sequence[Revision], restarts: bool = True) -> State:
        """Revise and search in turn, until the search has nothing to change."""
        noise_at_start, residuals, restless = (
            state.best.variance,
            list[float](),
            Counter[Revision](),
        )
        for _ in range(MAX_ROUNDS):
            state = revise(state, revisions, restless)
            # The revisions can undo what the search has done, and would do so for ever.
            if np.isclose(state.best.residual, residuals, rtol=1e-6, atol=0).any():
                break
            residuals.append(state.best.residual)
            objective, best = state.objective, state.best
            # What was found under very different noise may be far from the best.
            if restarts and not (best.n_types and 0.5 < best.variance / noise_at_start < 2):
                best, noise_at_start = self.search.restart(objective, best), best.variance
            best, scores = self.search.improve(objective, best)
            if restarts and best is state.best:
                best = self.search.challenge(objective, best)
            if best is state.best:
                state.scores = scores
                break
            state = replace(state, best=best, scores=scores)
        return state


def revise(state: State, revisions: Sequence[Revision], restless: Counter[Revision]) -> State:
    """Go round the revisions until all of them in a row have had nothing to mend.

    One may never come to rest, as a forecast between two tracks of one agent, or a field under an
    overfitted graph. ``restless`` counts how often each has used all its turns; twice is its last.
    """
    idle = 0
    for number, revision in [*enumerate(revisions)] * MAX_ROUNDS:
        before = state
        for _ in range(MAX_ROUNDS if restless[revision] < 2 else 0):
            state.problem.design.workers.report("revising the model", number, len(revisions))
            if (revised := revision(state)) is state:
                break
            state = revised
        else:
            restless[revision] += 1
        idle = idle + 1 if state is before else 1
        if idle == len(revisions):
            break
    return state
