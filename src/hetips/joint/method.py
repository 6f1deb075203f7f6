"""The joint method from end to end: start, calibrate, search, and extend to all agents."""

from dataclasses import dataclass, replace

import numpy as np

from hetips.arrays import Ints
from hetips.joint.annealing import anneal, effort
from hetips.joint.calibration import calibrate
from hetips.joint.descent import Candidate, descend
from hetips.joint.differencing import error, redifference, smooth_alternative
from hetips.joint.knots import place_basis
from hetips.joint.noise import mute_jumps
from hetips.joint.objective import Objective
from hetips.joint.pilots import choose_pilots, extend
from hetips.joint.screening import screen
from hetips.joint.search import IMPROVEMENT, TypeSearch
from hetips.joint.starts import overturn_close_calls, start_from_types, try_species
from hetips.joint.state import State, View, whiten_on
from hetips.model.bases import Basis
from hetips.sensing.steps import Steps
from hetips.stages.structure import Known
from hetips.trajectories import Trajectories
from hetips.workers import Workers

# The sampler starts with spare types, because merging them is easier than finding new ones.
_START_TYPES = 5
_MAX_ROUNDS = 4
_CLEAR_LEAD = 5.0


def canonical_order(steps: Steps) -> Ints:
    """Agents from slowest to fastest. Fitting in this order makes their given order irrelevant."""
    return np.argsort(steps.energies, kind="stable")


@dataclass(frozen=True)
class JointFit:
    """One run of the method. ``known`` is in the coordinates of the user's ``basis``."""

    data: Trajectories
    basis: Basis | None
    known: Known
    n_types: int | None
    max_types: int
    adapt_window: bool
    rng: np.random.Generator
    workers: Workers

    def run(self, steps: Steps) -> State:
        basis = self.basis or place_basis(steps)
        view = View(steps, basis, whiten_on(steps, basis), self.known, self.workers)
        pilots = choose_pilots(steps, self.known)
        state = self._start(view, pilots)
        if smooth := smooth_alternative(self.data, steps):
            starts = state, self._start(replace(view, steps=smooth), pilots)
            state = min((try_species(start, self.rng) for start in starts), key=error)
        first_view, state = state.view, self._redifference(self._settle(state))
        if state.view is not first_view and not self.known.numbers_types:
            other = self._reconsider(state)
            state = state if other is state else self._redifference(other)
        state = self._challenge(state)
        return extend(state, self._settle, self.rng) if len(pilots) < steps.n_agents else state

    def _start(self, view: View, pilots: Ints) -> State:
        """A first fit, made before anything is known of the noise."""
        view = replace(view, factors=mute_jumps(view.steps), correlation=1.0)
        candidates = self.known.support
        if candidates is None and len(pilots) < view.steps.n_agents:
            nothing = np.zeros((view.steps.n_agents,) * 2, dtype=bool)
            candidates = screen(view.sensor, pilots, None, nothing, 1.0)
        objective = view.pose(pilots, candidates)
        if self.known.types is not None and self.known.coef is None:
            return State(view, objective, start_from_types(objective, self.known.types))
        best = self._run_chain(objective)
        for _ in range(effort(objective)[0] - 1):
            best, trial = (
                self._search(objective).run(c) for c in (best, self._run_chain(objective))
            )
            # Two chains that agree have most likely both found the optimum.
            if abs(lead := trial.lead_over(best)) < 1 and best.n_types:
                break
            best = trial if lead > 0 else best
        return State(view, objective, best)

    def _settle(self, state: State) -> State:
        """Alternate calibration and the search over types until neither changes anything."""
        for round_number in range(_MAX_ROUNDS):
            calibrated = calibrate(state, adapt_knots=self.basis is None)
            if round_number and calibrated is state:
                break
            search = self._search(calibrated.objective)
            best = search.run(calibrated.best)
            state = calibrated if best is calibrated.best else replace(calibrated, best=best)
            state.scores = search.scores(best)
            if state is calibrated:
                break
        return state

    def _redifference(self, state: State) -> State:
        for _ in range(_MAX_ROUNDS):
            if not (better := redifference(state, self.data, self.adapt_window)):
                break
            if better.view.steps.window == state.view.steps.window:
                state = better.moved(better.view, candidates=state.objective.sensing.candidates)
            else:
                # The structure was found under noise that hid most of it.
                state = self._start(better.view, state.agents)
            state = self._settle(state)
        return state

    def _reconsider(self, state: State) -> State:
        """Start afresh under the calibrated view, which the first start did not have.

        Spare types can entangle one another where the model is inexact, so one start has none.
        """
        for n_types in (1, None):
            state = self._try_start(state, self._run_chain(state.objective, n_types), _CLEAR_LEAD)
        return state

    def _challenge(self, state: State) -> State:
        """Close calls often mark a local optimum: try them the other way, then a new chain.

        An approximate model always has some, and its score is too rough to settle them.
        """
        if self.known.numbers_types or state.objective.approximate:
            return state
        if state.n_close_calls:
            state = self._try_start(state, overturn_close_calls(state), IMPROVEMENT)
        if state.n_close_calls:
            state = self._try_start(state, self._run_chain(state.objective), IMPROVEMENT)
        return state

    def _try_start(self, state: State, start: Candidate, margin: float) -> State:
        """Search from ``start``, and settle there if it leads by more than ``margin``."""
        trial = self._search(state.objective).run(start)
        if trial.lead_over(state.best) > margin:
            return self._settle(replace(state, best=trial))
        return state

    def _run_chain(self, objective: Objective, n_types: int | None = None) -> Candidate:
        if self.known.coef is not None:
            n_types = self.known.coef.shape[1]
        elif n_types is None:
            n_types = self.n_types + 1 if self.n_types else min(_START_TYPES, self.max_types)
        types, coef, residual = anneal(objective, n_types, self.rng)
        return descend(objective, types, coef, objective.unit(residual, 0))

    def _search(self, objective: Objective) -> TypeSearch:
        return TypeSearch(objective, self.n_types, self.max_types)
