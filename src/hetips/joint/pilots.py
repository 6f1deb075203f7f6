"""With many agents, kernels are learned on a few pilots and then carried to the rest."""

from collections.abc import Callable

import numpy as np

from hetips.arrays import Ints
from hetips.joint.screening import screen
from hetips.joint.starts import try_species
from hetips.joint.state import State
from hetips.sensing.steps import Steps
from hetips.stages.structure import Known

# Up to this many agents, every pair is a candidate and every agent a pilot.
_FEW_AGENTS = 20
# Pilots are added, within these bounds, until they have this many equations between them.
_PILOTS, _PILOT_EQUATIONS = (6, 10), 12_000
_MAX_ROUNDS = 4


def choose_pilots(steps: Steps, known: Known) -> Ints:
    """Agents spread over the range of speeds, with an edge of every known type among them."""
    types = known.types
    if steps.n_agents <= _FEW_AGENTS or (types is not None and known.support is not None):
        return np.arange(steps.n_agents)
    # Where agents come and go, the better covered half are the ones to learn from.
    covered = np.flatnonzero(steps.n_equations >= max(np.median(steps.n_equations), 1))
    ranked = covered[np.argsort(steps.energies[covered], kind="stable")]
    count = np.clip(_PILOT_EQUATIONS // int(steps.n_equations[covered].mean()), *_PILOTS)
    pilots = ranked[np.linspace(0, len(ranked) - 1, count).astype(int)]
    for label in () if types is None else np.setdiff1d(types, types[pilots]):
        pilots = np.append(pilots, np.argmax(np.sum(types == label, axis=1)))
    return np.unique(pilots)


def extend(state: State, settle: Callable[[State], State], rng: np.random.Generator) -> State:
    """Bring in every agent, screening again for as long as the kernels keep changing."""
    known, examined = state.view.known, state.agents
    everyone = np.arange(state.view.steps.n_agents)
    if known.support is not None:
        return settle(state.moved(state.view, everyone, known.support))
    for round_number in range(_MAX_ROUNDS):
        view, coef, candidates = state.view, state.best.structure.coef, state.edges
        if state.best.n_types:
            candidates = screen(view.sensor, everyone, coef, candidates, view.correlation)
        start = state.moved(view, everyone, candidates)
        if start.objective.approximate and round_number == 0:
            start = try_species(start, rng)
        # A type that the pilots lack shows as agents that fit worse than they do.
        suspects = _worst_fitted(start, examined)
        if len(suspects) and known.coef is None:
            examined = np.union1d(examined, suspects)
            candidates = screen(view.sensor, suspects, None, candidates, view.correlation)
            start = start.moved(view, everyone, candidates)
        previous, state = state, settle(start)
        if _barely_changed(previous, state):
            break
    return state


def _worst_fitted(state: State, examined: Ints) -> Ints:
    """A few agents that fit far worse than those ``examined`` with the whole basis."""
    counts = np.maximum(state.view.steps.n_equations, 1)
    variances = state.noise.squares.sum(axis=1) / counts
    usual = max(np.median(variances[examined]), state.objective.unit(0, 0) / state.view.correlation)
    deviations = (variances / usual - 1.05) * np.sqrt(counts / 2)
    deviations[examined] = 0
    worst = np.argsort(-deviations, kind="stable")[: _PILOTS[0]]
    return worst[deviations[worst] > 5]


def _barely_changed(before: State, after: State) -> bool:
    """Whether screening with the later kernels and noise would see the same things."""
    return (
        before.view.basis is after.view.basis
        and after.best.n_types <= before.best.n_types
        and after.view.correlation > before.view.correlation / 1.5
        and after.best.unit > before.best.unit / 1.5
    )
