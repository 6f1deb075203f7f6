"""The one loop: pose the equations, search, look at the residuals, pose them again if it helps."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hetips.core.bases import Basis
from hetips.core.structure import NOTHING_KNOWN, Known
from hetips.core.support.arrays import Ints
from hetips.core.support.workers import Workers
from hetips.data.doubts import Doubt
from hetips.graph.fit.chance import doubt_dropped, price_by_null
from hetips.graph.fit.differencing import (
    as_smooth,
    revise_forecast,
    revise_lead,
    revise_smoothing,
    revise_stencil,
    sample_errors,
)
from hetips.graph.fit.knots import revise_knots, revise_power
from hetips.graph.fit.leaders import likeness_to_matching, revise_habit
from hetips.graph.fit.narrowing import is_narrowed, narrowed
from hetips.graph.fit.noise import revise_correlation, revise_weights
from hetips.graph.fit.pilots import (
    choose_pilots,
    complete,
    rare_types,
    reshape_kernels,
    screened,
    shortlist,
    worst_fitted,
)
from hetips.graph.fit.shared import errors_are_shared, revise_shared, step_all
from hetips.graph.fit.state import MAX_ROUNDS, State, View, empty_state
from hetips.graph.fit.surroundings import revise_surroundings
from hetips.graph.search.descent import descend
from hetips.graph.search.method import Search
from hetips.posing.coordinates import whiten_on
from hetips.posing.inertia import doubt_inertia, is_adequate
from hetips.posing.knots import place_basis
from hetips.posing.noise import mute_jumps
from hetips.posing.own import OwnMotion, Terms, survey
from hetips.posing.sensor import Sensor
from hetips.posing.shared import with_shared
from hetips.posing.smoothing import choose_smoothing
from hetips.posing.speeds import as_speeds, find_lanes
from hetips.posing.steps import Steps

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

    def run(self, view: View, revisions: Sequence[Revision]) -> State:
        """Settle the pilots, then carry their kernels to every agent."""
        steps = view.sensor.steps
        agents = choose_pilots(steps, view.known)
        smooth, long = as_smooth(steps), len(steps) > 2 * _SAMPLED_STEPS
        if long and not (smooth or view.known.numbers_types):
            pilots = self.start_on_sample(view, agents, revisions)
        else:
            pilots = self.start(view, agents)
        if smooth:
            # Only a fit can tell the solution of an equation from Euler steps, and on smooth
            # tracks the wrong one leads the first search astray.
            starts = pilots, self.start(view.sensing(steps=smooth), agents)
            pilots = min(map(self.guess, starts), key=lambda start: start.typical_error)
        pilots = self.settle(pilots, revisions)
        if rare_types(pilots).any() and (fuller := complete(pilots)) is not pilots:
            pilots = self.settle(fuller, revisions)
        if revise_shared in revisions and errors_are_shared(pilots):
            pilots = self.with_shared(view, pilots, revisions)
        state = pilots
        for _ in range(0 if len(agents) == steps.n_agents else MAX_ROUNDS):
            state = self.spread(pilots, revisions)
            if not (joined := self.recruit(pilots, state, revisions)):
                break
            pilots = joined
        return state

    def against_chance(
        self, state: State, revisions: Sequence[Revision]
    ) -> tuple[State, tuple[Doubt, ...]]:
        """The fit at the price that the null sets, if that is higher than the one it has paid."""
        if (view := price_by_null(state)) is None:
            return state, ()
        objective, found = view.objective(state.objective.sensing), state.best.structure
        best = descend(objective, found.types, found.coef, objective.unit(state.best.residual, 0))
        best, scores = self.search.improve(objective, best)
        lighter = [each for each in revisions if each in (revise_surroundings, revise_habit)]
        priced = self.settle(State(view, objective, best, scores), lighter, restarts=False)
        return priced, doubt_dropped(state, priced)

    def with_shared(self, first: View, without: State, revisions: Sequence[Revision]) -> State:
        """The fit with shared motion, unless that proves needless.

        It starts afresh. Edges that imitate such motion could otherwise stay, since the shared
        vectors make up for their errors, and are held while each edge is judged.
        """
        # Unless they weigh by their errors, the noisiest agent's own motion passes for shared.
        factors = without.view.sensor.factors
        view = self.plain_view(with_shared(replace(first.sensor, factors=factors)), without.agents)
        view = view if factors is None else view.sensing(factors=factors)
        # Pulls towards any one agent are a trap plus shared motion, so it starts with a trap.
        nothing = empty_state(view, without.agents, shortlist(view, without.agents))
        assert view.sensor.own is not None
        trap = step_all(nothing, view.sensing(own=replace(view.sensor.own, shared=Terms(1)))).view
        view = trap if trap.sensor.steps.shared else view
        state = self.settle(self.start(view, without.agents), revisions)
        return without if state.view.sensor.steps.shared is None else state

    def spread(self, pilots: State, revisions: Sequence[Revision]) -> State:
        """Every agent under the pilots' kernels, screened again while that finds much more."""
        sensor, found = pilots.view.sensor, pilots.best
        has_field = sensor.own is not None and sensor.own.terms.degree >= 0
        needed = [revise_shared, revise_weights, revise_correlation, revise_habit]
        needed += [revise_surroundings] * has_field
        lighter = [revision for revision in revisions if revision in needed]
        lighter += [revise_forecast] * (sensor.steps.headings is None)
        view = replace(pilots.view, sensor=narrowed(sensor, found.structure.coef)[0])
        # Where kernels cannot move freely, a new type would only patch the pilots' errors.
        most = max(found.n_types, 1) if is_narrowed(view.sensor) else self.search.max_types
        fit = replace(self, search=replace(self.search, max_types=most))
        state, everyone = pilots, np.arange(sensor.steps.n_agents)
        for _ in range(MAX_ROUNDS):
            before, state = state.best, state.moved(view, everyone, screened(state, everyone))
            state = reshape_kernels(state, pilots.agents) if is_narrowed(sensor) else state
            # Errors that last for others and not for the pilots are those of missing edges.
            state = complete(state) if view.correlation == 1 else state
            state = fit.guess(state) if state.objective.approximate else state
            state = fit.settle(state, lighter, restarts=False)
            view = state.view
            if state.best.n_types <= before.n_types and state.best.unit > before.unit / 1.5:
                break
        return state

    def recruit(self, pilots: State, state: State, revisions: Sequence[Revision]) -> State | None:
        """The pilots with the agents that fit worst, if those bring a new type or finer knots."""
        sensor, suspects = pilots.view.sensor, worst_fitted(state, pilots.agents)
        if not len(suspects) or state.view.known.coef is not None:
            return None
        view = state.view if is_narrowed(sensor) else state.view.sensing(whitening=sensor.whitening)
        agents = np.union1d(pilots.agents, suspects)
        joined = state.moved(view, agents, shortlist(view, suspects, state.edges))
        joined = self.settle(complete(joined), revisions)
        refined = joined.view.sensor.basis is not sensor.basis
        return joined if refined or joined.best.n_types > state.best.n_types else None

    def start(self, view: View, pilots: Ints) -> State:
        objective = view.pose(pilots, shortlist(view, pilots))
        return complete(State(view, objective, self.search.start(objective)))

    def start_on_sample(self, view: View, pilots: Ints, revisions: Sequence[Revision]) -> State:
        """A start with the knots, filter, terms and kernels that some stretches ask for."""
        places = np.arange(len(view.sensor.steps)) % (len(view.sensor.steps) // _STRETCHES)
        part = view.sensor.take(np.flatnonzero(places < _SAMPLED_STEPS // _STRETCHES))
        sample = self.settle(self.start(replace(view, sensor=part), pilots), revisions)
        if not sample.best.n_types:
            return self.start(view, pilots)
        found = narrowed(sample.view.sensor, sample.best.structure.coef)[0]
        whole = view.sensing(
            basis=found.basis, whitening=found.whitening, smoothing=found.smoothing, own=found.own
        )
        return complete(sample.moved(whole, pilots, shortlist(whole, pilots)))

    def guess(self, state: State) -> State:
        best = self.search.guess(state.objective, state.best)
        return state if best is state.best else replace(state, best=best)

    def revisions(self, sensor: Sensor) -> list[Revision]:
        """Each looks at the residuals, and returns the same state if it has nothing to mend."""
        # Equations for speed come with their filter, and are centred.
        follows = sensor.steps.headings is not None
        wanted: dict[Revision, bool] = {
            revise_shared: self.own_motion and not follows,
            revise_smoothing: self.smooth and not follows,
            revise_weights: True,
            revise_correlation: True,
            revise_power: self.basis is None and not follows,
            revise_stencil: sensor.steps.order == 2 and not follows,
            revise_habit: follows,
            revise_surroundings: self.own_motion,
            revise_knots: self.basis is None,
            revise_lead: not follows,
        }
        return [revision for revision in wanted if wanted[revision]]

    def plain_view(self, steps: Steps, pilots: Ints) -> View:
        """What can be said of the noise before anything is fitted."""
        basis = self.basis or place_basis(steps)
        sensor = Sensor(steps, basis, whiten_on(steps, basis), self.workers, own=self.own)
        if self.smooth:
            errors = sample_errors(sensor, pilots, np.array([steps.observed(a) for a in pilots]))
            sensor = replace(
                sensor, smoothing=choose_smoothing(*errors, steps.order, sensor.smoothing)
            )
        if self.own_motion:
            # Nearly all that has inertia has friction or a motor too, which edges would imitate.
            private = Terms(n_speeds=3 * (steps.order == 2))
            arena = survey(steps.positions, steps.velocities, steps.box)
            sensor = replace(sensor, own=OwnMotion(arena, private=private))
        return View(replace(sensor, factors=mute_jumps(sensor)), self.known)

    def first_view(self, steps: Steps, known: Known, symmetric: bool = False) -> View:
        """The plain view, or that of changes of speed alone; ``known`` picks the pilots."""
        pilots = choose_pilots(steps, known)
        view = self.plain_view(steps, pilots)
        may_follow = self.own_motion and self.known.coef is None and not symmetric
        lanes = may_follow and steps.order == 2 and view.sensor.basis.radial and find_lanes(steps)
        # A glance at a few agents is often enough to show that they do not.
        samples = pilots[:: len(pilots) // 3 or 1], pilots
        if not lanes or all(self.pair_forces_suffice(view, s, lanes == "bending") for s in samples):
            return view
        sensor = as_speeds(view.sensor, pilots)
        return View(replace(sensor, factors=mute_jumps(sensor)), self.known)

    def pair_forces_suffice(self, view: View, agents: Ints, bending: bool) -> bool:
        """Whether a rough fit of agents in a lane leaves no lasting errors, and is no imitation.

        An edge that works against its source's velocity is the echo of a follower. In a bend, one
        that works with it only stands in for the road, and so does a field.
        """
        state = self.start(view, agents)
        for _ in range(2):
            for revision in self.rough_revisions(view.sensor):
                state = revision(state)
            state = replace(state, best=self.search.improve(state.objective, state.best)[0])
        own, likeness = state.view.sensor.own, likeness_to_matching(state)
        steered = bending and ((own and own.terms.degree > 0) or np.any(likeness > 0.5))
        adequate = is_adequate(state.view.correlation, state.share_left)
        return adequate and not steered and not np.any(likeness < -0.5)

    def rough_revisions(self, sensor: Sensor) -> list[Revision]:
        of_the_basis = revise_power, revise_knots
        return [each for each in self.revisions(sensor) if each not in of_the_basis]

    def fit_roughly(self, view: View) -> State:
        """The pilots alone, in the first basis."""
        start = self.start(view, choose_pilots(view.sensor.steps, self.known))
        return self.settle(start, self.rough_revisions(view.sensor), restarts=False)

    def fits_one_run(self, first: View) -> bool:
        """Whether a rough fit of the longest run alone is adequate."""
        run = first.sensor.steps.run
        sensor = first.sensor.take(np.flatnonzero(run == np.bincount(run).argmax()))
        rough = replace(self, search=replace(self.search, rng=np.random.default_rng(0)))
        state = rough.fit_roughly(replace(first, sensor=sensor))
        return is_adequate(state.view.correlation, state.share_left)

    def doubt_order(
        self, state: State, slopes: Callable[[], Steps], pliable: bool = False
    ) -> tuple[Doubt, ...]:
        """A warning, if the fit has inertia and the first differences ``slopes`` need none.

        Tracks are ``pliable`` if chance has fitted them. A close fit then proves nothing.
        """
        sensor, steps = state.view.sensor, state.view.sensor.steps
        # Inertia that explains all of the motion needs no defence.
        if steps.order == 1 or steps.headings is not None or is_adequate(np.inf, state.share_left):
            return ()

        def first_order_will_do() -> bool:
            search = Search(None, self.search.max_types, np.random.default_rng(0))
            rough = GraphFit(None, NOTHING_KNOWN, True, self.smooth, search, self.workers)
            first = rough.fit_roughly(rough.first_view(slopes(), NOTHING_KNOWN))
            return is_adequate(first.view.correlation, 1.0 if pliable else first.share_left)

        rates = [sensor.weigh(agent, steps.observed(agent)) for agent in range(steps.n_agents)[:8]]
        return doubt_inertia(
            np.array(rates), steps.run, state.view.correlation, first_order_will_do
        )

    def settle(self, state: State, revisions: Sequence[Revision], restarts: bool = True) -> State:
        """Revise and search in turn, until the search has nothing to change."""
        noise_at_start, residuals, restless = state.best.unit, list[float](), Counter[Revision]()
        for _ in range(MAX_ROUNDS):
            state = revise(state, revisions, restless)
            # The revisions can undo what the search has done, and would do so for ever.
            if np.isclose(state.best.residual, residuals, rtol=1e-6, atol=0).any():
                break
            residuals.append(state.best.residual)
            objective, best = state.objective, state.best
            # What was found under very different noise may be far from the best.
            if restarts and not (best.n_types and 0.5 < best.unit / noise_at_start < 2):
                best, noise_at_start = self.search.restart(objective, best), best.unit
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
            state.view.sensor.workers.report("revising the model", number, len(revisions))
            if (revised := revision(state)) is state:
                break
            state = revised
        else:
            restless[revision] += 1
        idle = idle + 1 if state is before else 1
        if idle == len(revisions):
            break
    return state
