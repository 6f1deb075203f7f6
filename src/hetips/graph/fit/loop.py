"""The one loop: pose the equations, search, look at the residuals, pose them again if it helps."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hetips.core.bases import Basis
from hetips.core.structure import Known
from hetips.core.support.arrays import Ints
from hetips.core.support.workers import Workers
from hetips.graph.fit.differencing import as_smooth, revise_lead, revise_smoothing, sample_errors
from hetips.graph.fit.knots import revise_knots
from hetips.graph.fit.noise import revise_correlation, revise_weights
from hetips.graph.fit.pilots import MAX_ROUNDS, Revision, choose_pilots, complete, extend, shortlist
from hetips.graph.fit.state import State, View
from hetips.graph.fit.surroundings import revise_surroundings
from hetips.graph.search.method import Search
from hetips.posing.coordinates import whiten_on
from hetips.posing.following import as_followers
from hetips.posing.knots import place_basis
from hetips.posing.noise import mute_jumps
from hetips.posing.own import OwnMotion, Terms, survey
from hetips.posing.sensor import Sensor
from hetips.posing.smoothing import choose_smoothing
from hetips.posing.steps import Steps

# A share of the motion too small to ask for another kind of model.
_NOTHING_LEFT = 1e-3


def canonical_order(steps: Steps) -> Ints:
    """Agents from slowest to fastest. Fitting in this order makes their given order irrelevant."""
    return np.argsort(np.nansum(steps.rates**2, axis=(0, 2)), kind="stable")


@dataclass(frozen=True)
class GraphFit:
    """One run of the joint method. ``known`` is in the coordinates of the user's ``basis``."""

    basis: Basis | None
    known: Known
    own_motion: bool
    smooth: bool
    search: Search
    workers: Workers

    def run(self, steps: Steps) -> State:
        view = self.first_view(steps, choose_pilots(steps, self.known))
        return self.run_from(view, self.revisions(view.sensor))

    def run_from(self, view: View, revisions: Sequence[Revision]) -> State:
        steps = view.sensor.steps
        pilots = choose_pilots(steps, view.known)
        state = self.start(view, pilots)
        if smooth := as_smooth(steps):
            # Only a fit can tell the solution of an equation from Euler steps, and on smooth
            # tracks the wrong one leads the first search astray.
            starts = state, self.start(view.sensing(steps=smooth), pilots)
            state = min(map(self.guess, starts), key=_typical_error)
        state = self.settle(state, revisions)
        return state if len(pilots) == steps.n_agents else extend(state, self, revisions)

    def start(self, view: View, pilots: Ints) -> State:
        objective = view.pose(pilots, shortlist(view, pilots))
        return complete(State(view, objective, self.search.start(objective)))

    def limited(self, max_types: int) -> "GraphFit":
        return replace(self, search=replace(self.search, max_types=max_types))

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

    def first_view(self, steps: Steps, pilots: Ints) -> View:
        """What can be said of the noise before anything is fitted."""
        basis = self.basis or place_basis(steps)
        sensor = Sensor(steps, basis, whiten_on(steps, basis), self.workers)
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
        followers = self.own_motion and self.known.coef is None and as_followers(sensor, pilots)
        # Pair forces on a one-way graph can leave an echo too, and then need no other account.
        if followers and not self.is_sound(view, pilots[:: len(pilots) // 3 or 1]):
            return View(replace(followers, factors=mute_jumps(followers)), self.known)
        return view

    def is_sound(self, view: View, agents: Ints) -> bool:
        """Whether a rough fit of these agents leaves no lasting errors, or hardly any at all."""
        revisions = [each for each in self.revisions(view.sensor) if each is not revise_knots]
        state = self.settle(self.start(view, agents), revisions, restarts=False)
        left = state.noise.squares.sum() / (state.noise.energies[:, 0].sum() or 1)
        return state.view.correlation == 1 or left < _NOTHING_LEFT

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
        idle += 1
        for _ in range(MAX_ROUNDS):
            before, state = state, revision(state)
            if state is before:
                break
            idle = 1
        if idle == len(revisions):
            break
    return state
