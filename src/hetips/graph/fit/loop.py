"""The one loop: pose the equations, search, look at the residuals, pose them again if it helps."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hetips.core.bases import Basis
from hetips.core.structure import NOTHING_KNOWN, Known
from hetips.core.support.arrays import Ints
from hetips.core.support.workers import Workers
from hetips.graph.fit.differencing import (
    as_smooth,
    revise_forecast,
    revise_lead,
    revise_smoothing,
    sample_errors,
)
from hetips.graph.fit.knots import revise_knots
from hetips.graph.fit.narrowing import is_narrowed, narrowed
from hetips.graph.fit.noise import revise_correlation, revise_weights
from hetips.graph.fit.pilots import choose_pilots, complete, screened, shortlist, worst_fitted
from hetips.graph.fit.state import MAX_ROUNDS, State, View
from hetips.graph.fit.surroundings import revise_surroundings
from hetips.graph.search.method import Search
from hetips.posing.coordinates import whiten_on
from hetips.posing.following import as_followers
from hetips.posing.inertia import doubt_inertia, is_adequate
from hetips.posing.knots import place_basis
from hetips.posing.noise import mute_jumps
from hetips.posing.own import OwnMotion, Terms, survey
from hetips.posing.sensor import Sensor
from hetips.posing.smoothing import choose_smoothing
from hetips.posing.steps import Steps

Revision = Callable[[State], State]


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
        pilots = self.start(view, agents)
        if smooth := as_smooth(steps):
            # Only a fit can tell the solution of an equation from Euler steps, and on smooth
            # tracks the wrong one leads the first search astray.
            starts = pilots, self.start(view.sensing(steps=smooth), agents)
            pilots = min(map(self.guess, starts), key=_typical_error)
        state = pilots = self.settle(pilots, revisions)
        for _ in range(0 if len(agents) == steps.n_agents else MAX_ROUNDS):
            state = self.spread(pilots, revisions)
            if not (joined := self.recruit(pilots, state, revisions)):
                break
            pilots = joined
        return state

    def spread(self, pilots: State, revisions: Sequence[Revision]) -> State:
        """Every agent under the pilots' kernels, screened again while that finds much more."""
        sensor, found = pilots.view.sensor, pilots.best
        has_field = sensor.own is not None and sensor.own.terms.degree >= 0
        needed = [revise_weights, revise_correlation] + [revise_surroundings] * has_field
        lighter = [revision for revision in revisions if revision in needed]
        lighter += [revise_forecast] * (sensor.steps.headings is None)
        view = replace(pilots.view, sensor=narrowed(sensor, found.structure.coef)[0])
        # Where kernels cannot move freely, a new type would only patch the pilots' errors.
        most = max(found.n_types, 1) if is_narrowed(view.sensor) else self.search.max_types
        fit = replace(self, search=replace(self.search, max_types=most))
        state, everyone = pilots, np.arange(sensor.steps.n_agents)
        for _ in range(MAX_ROUNDS):
            before, state = state.best, state.moved(view, everyone, screened(state, everyone))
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
        view = state.view.sensing(whitening=sensor.whitening)
        agents = np.union1d(pilots.agents, suspects)
        joined = state.moved(view, agents, shortlist(view, suspects, state.edges))
        joined = self.settle(complete(joined), revisions)
        refined = joined.view.sensor.basis is not sensor.basis
        return joined if refined or joined.best.n_types > state.best.n_types else None

    def start(self, view: View, pilots: Ints) -> State:
        objective = view.pose(pilots, shortlist(view, pilots))
        return complete(State(view, objective, self.search.start(objective)))

    def guess(self, state: State) -> State:
        best = self.search.guess(state.objective, state.best)
        return state if best is state.best else replace(state, best=best)

    def revisions(self, sensor: Sensor) -> list[Revision]:
        """Each looks at the residuals, and returns the same state if it has nothing to mend."""
        # For followers, the echo has set the filter.
        follows = sensor.steps.headings is not None
        wanted: dict[Revision, bool] = {
            revise_smoothing: self.smooth and not follows,
            revise_weights: True,
            revise_correlation: True,
            revise_surroundings: self.own_motion,
            revise_knots: self.basis is None,
            revise_lead: not follows,
        }
        return [revision for revision in wanted if wanted[revision]]

    def first_view(self, steps: Steps, known: Known, symmetric: bool = False) -> View:
        """What can be said of the noise before anything is fitted; ``known`` picks the pilots."""
        basis, pilots = self.basis or place_basis(steps), choose_pilots(steps, known)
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
        view = View(replace(sensor, factors=mute_jumps(sensor)), self.known)
        may_follow = self.own_motion and self.known.coef is None and not symmetric
        followers = may_follow and as_followers(sensor, pilots)
        # Pair forces on a one-way graph can leave an echo too, and then need no other account.
        if followers and not self.is_sound(view, pilots[:: len(pilots) // 3 or 1]):
            return View(replace(followers, factors=mute_jumps(followers)), self.known)
        return view

    def is_sound(self, view: View, agents: Ints) -> bool:
        """Whether a rough fit of these agents leaves no lasting errors, or hardly any at all."""
        revisions = [each for each in self.revisions(view.sensor) if each is not revise_knots]
        state = self.settle(self.start(view, agents), revisions, restarts=False)
        left = state.noise.squares.sum() / (state.noise.energies[:, 0].sum() or 1)
        return is_adequate(state.view.correlation, left)

    def doubt_order(self, state: State, slopes: Callable[[], Steps]) -> tuple[str, ...]:
        """A warning, if the fit has inertia and the first differences ``slopes`` need none."""
        sensor, steps = state.view.sensor, state.view.sensor.steps
        if steps.order == 1 or steps.headings is not None:
            return ()

        def first_order_will_do() -> bool:
            search, first = Search(None, self.search.max_types, np.random.default_rng(0)), slopes()
            rough = GraphFit(None, NOTHING_KNOWN, True, self.smooth, search, self.workers)
            view = rough.first_view(first, NOTHING_KNOWN)
            return rough.is_sound(view, choose_pilots(first, NOTHING_KNOWN))

        rates = [sensor.weigh(agent, steps.observed(agent)) for agent in range(steps.n_agents)[:8]]
        return doubt_inertia(
            np.array(rates), steps.run, state.view.correlation, first_order_will_do
        )

    def settle(self, state: State, revisions: Sequence[Revision], restarts: bool = True) -> State:
        """Revise and search in turn, until the search has nothing to change."""
        noise_at_start = state.best.unit
        for _ in range(MAX_ROUNDS):
            state = revise(state, revisions)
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


def _typical_error(state: State) -> float:
    return float(np.median(np.sum(state.noise.raw**2, axis=1)[state.noise.used]))


def revise(state: State, revisions: Sequence[Revision]) -> State:
    """Go round the revisions until all of them in a row have had nothing to mend."""
    idle = 0
    for revision in [*revisions] * MAX_ROUNDS:
        before, state = state, _exhaust(revision, state)
        idle = idle + 1 if state is before else 1
        if idle == len(revisions):
            break
    return state


def _exhaust(revision: Revision, state: State) -> State:
    for _ in range(MAX_ROUNDS):
        before, state = state, revision(state)
        if state is before:
            break
    return state
