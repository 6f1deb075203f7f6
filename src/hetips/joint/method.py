"""The joint method from end to end: learn on a few pilot agents, then extend to the rest."""

from dataclasses import dataclass, replace

import numpy as np

from hetips.arrays import Ints
from hetips.joint.annealing import anneal, effort
from hetips.joint.calibration import calibrate
from hetips.joint.descent import Candidate, descend
from hetips.joint.differencing import error, redifference, smooth_alternative
from hetips.joint.knots import place_basis
from hetips.joint.noise import tame_jumps
from hetips.joint.objective import Objective
from hetips.joint.screening import screen
from hetips.joint.search import TypeSearch
from hetips.joint.starts import start_from_species, start_from_types
from hetips.joint.state import State, View, whiten_on
from hetips.model.bases import Basis
from hetips.sensing.steps import Steps
from hetips.stages.structure import Known
from hetips.trajectories import Trajectories
from hetips.workers import Workers

# Up to this many agents, every pair is a candidate and every agent a pilot.
_FEW_AGENTS = 20
# Pilots are added, within these bounds, until they have this many equations between them.
_PILOTS, _PILOT_EQUATIONS = (6, 10), 12_000
# The sampler starts with spare types, because merging them is easier than finding new ones.
_START_TYPES = 5
_MAX_ROUNDS = 4
_CLEAR_LEAD = 5.0


def canonical_order(steps: Steps) -> Ints:
    """Agents from slowest to fastest. Fitting in this order makes their given order irrelevant."""
    return np.argsort(steps.energies, kind="stable")


@dataclass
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

    def run(self, steps: Steps) -> tuple[State, dict[int, float]]:
        """The final state, and the score of each number of types tried there."""
        basis = self.basis or place_basis(steps)
        view = View(
            steps, basis, whiten_on(steps, basis), self.known, self.workers, tame_jumps(steps)
        )
        pilots = self._choose_pilots(view)
        state = self._start(view, pilots)
        if smooth := smooth_alternative(self.data, steps):
            states = [state, self._start(replace(view, steps=smooth), pilots)]
            state = min(map(self._try_species, states), key=error)
        state = self._redifference(self._settle(state))
        if state.view is not view and not self.known.numbers_types:
            other = self._reconsider(state)
            state = state if other is state else self._redifference(other)
        if len(pilots) < steps.n_agents:
            state = self._extend(state)
        return state, self._last_search.scores(state.best)

    def _choose_pilots(self, view: View) -> Ints:
        """Agents spread over the range of speeds, with an edge of every known type among them."""
        steps, types = view.steps, self.known.types
        if steps.n_agents <= _FEW_AGENTS or (types is not None and self.known.support is not None):
            return np.arange(steps.n_agents)
        # Where agents come and go, the better covered half are the ones to learn from.
        covered = np.flatnonzero(steps.n_equations >= max(np.median(steps.n_equations), 1))
        ranked = covered[np.argsort(steps.energies[covered], kind="stable")]
        count = np.clip(_PILOT_EQUATIONS // int(steps.n_equations[covered].mean()), *_PILOTS)
        pilots = ranked[np.linspace(0, len(ranked) - 1, count).astype(int)]
        for label in () if types is None else np.setdiff1d(types, types[pilots]):
            pilots = np.append(pilots, np.argmax(np.sum(types == label, axis=1)))
        return np.unique(pilots)

    def _start(self, view: View, pilots: Ints) -> State:
        candidates = self.known.support
        if candidates is None and len(pilots) < view.steps.n_agents:
            nothing = np.zeros((view.steps.n_agents,) * 2, dtype=bool)
            candidates = screen(view.sensor, pilots, None, nothing, 1.0)
        objective = view.pose(pilots, candidates)
        if self.known.types is not None and self.known.coef is None:
            return State(view, objective, start_from_types(objective, self.known.types))
        best = self._run_chain(objective)
        for _ in range(effort(objective)[0] - 1):
            trial = self._search(objective).run(self._run_chain(objective))
            best = self._search(objective).run(best)
            if abs(lead := trial.lead_over(best)) < 1 and best.n_types:
                break
            best = trial if lead > 0 else best
        return State(view, objective, best)

    def _try_species(self, state: State) -> State:
        if self.known.graph is not None or self.known.numbers_types:
            return state
        best = start_from_species(state.objective, self.rng)
        return replace(state, best=best) if best and best.lead_over(state.best) > 0 else state

    def _redifference(self, state: State) -> State:
        for _ in range(_MAX_ROUNDS):
            if not (better := redifference(state, self.data, self.adapt_window)):
                break
            if better.view.steps.window == state.view.steps.window:
                state = better.moved(better.view, candidates=state.objective.sensing.candidates)
            else:
                state = self._start(
                    replace(better.view, correlation=1.0, factors=tame_jumps(better.view.steps)),
                    state.agents,
                )
            state = self._settle(state)
        return state

    def _reconsider(self, state: State) -> State:
        """Start afresh under the calibrated view, which the first start did not have.

        Spare types can entangle one another where the model is inexact, so one start has none.
        """
        for n_types in (1, None):
            first = self._run_chain(state.objective, n_types)
            trial = TypeSearch(state.objective, self.n_types, self.max_types).run(first)
            if trial.lead_over(state.best) > _CLEAR_LEAD:
                state = self._settle(replace(state, best=trial))
        return state

    def _run_chain(self, objective: Objective, n_types: int | None = None) -> Candidate:
        n_types = n_types or (
            self.n_types + 1 if self.n_types else min(_START_TYPES, self.max_types)
        )
        if self.known.coef is not None:
            n_types = self.known.coef.shape[1]
        types, coef, variance = anneal(objective, n_types, self.rng)
        return descend(
            objective, types, coef, objective.unit(variance * objective.sensing.n_equations, 0)
        )

    def _search(self, objective: Objective) -> TypeSearch:
        self._last_search = TypeSearch(objective, self.n_types, self.max_types)
        return self._last_search

    def _settle(self, state: State) -> State:
        """Alternate calibration and the search over types until neither changes anything."""
        for round_number in range(_MAX_ROUNDS):
            calibrated = calibrate(state, adapt_knots=self.basis is None)
            if round_number and calibrated is state:
                break
            best = self._search(calibrated.objective).run(calibrated.best)
            if best is calibrated.best:
                return calibrated
            state = replace(calibrated, best=best)
        return state

    def _extend(self, state: State) -> State:
        """Bring in every agent, screening again for as long as the kernels keep changing."""
        everyone = np.arange(state.view.steps.n_agents)
        if self.known.support is not None:
            return self._settle(state.moved(state.view, everyone, self.known.support))
        examined = state.agents
        for _ in range(_MAX_ROUNDS):
            view, coef, candidates = state.view, state.best.structure.coef, state.edges
            if state.best.n_types:
                candidates = screen(view.sensor, everyone, coef, candidates, view.correlation)
            start = state.moved(view, everyone, candidates)
            if start.objective.approximate and len(state.agents) < len(everyone):
                start = self._try_species(start)
            # A type that the pilots lack shows as agents that fit worse than the rest.
            suspects = _worst_fitted(start, examined)
            if len(suspects) and self.known.coef is None:
                examined = np.union1d(examined, suspects)
                candidates = screen(view.sensor, suspects, None, candidates, view.correlation)
                start = start.moved(view, everyone, candidates)
            previous, state = state, self._settle(start)
            if state.best.n_types <= previous.best.n_types and _barely_changed(previous, state):
                break
        return state


def _worst_fitted(state: State, examined: Ints) -> Ints:
    """A few agents that fit far worse than those ``examined`` with the whole basis."""
    counts = np.maximum(state.view.steps.n_equations, 1)
    variances = state.noise.squares.sum(axis=1) / counts
    usual = max(np.median(variances[examined]), state.objective.unit(0, 0) / state.view.correlation)
    excess = (variances / usual - 1.05) * np.sqrt(counts / 2)
    excess[examined] = 0
    worst = np.argsort(-excess, kind="stable")[: _PILOTS[0]]
    return worst[excess[worst] > 5]


def _barely_changed(before: State, after: State) -> bool:
    """Whether screening with the later kernels and noise would see the same things."""
    same_view = before.view.basis is after.view.basis
    return (
        same_view
        and after.view.correlation > before.view.correlation / 1.5
        and after.best.unit > before.best.unit / 1.5
    )
