"""Starts that need no sampling: from known types, close calls, or a guess at two species."""

from dataclasses import replace

import numpy as np

from hetips.arrays import Ints
from hetips.joint.descent import Candidate, descend
from hetips.joint.objective import Objective
from hetips.joint.state import State
from hetips.model.system import order_by_first_appearance
from hetips.stages.equations import loadings_of, solve_kernels
from hetips.stages.kmeans import kmeans

# The species start solves for a kernel per agent, so its cost grows with the cube of this.
_MOST_UNKNOWNS = 1500


def start_from_types(objective: Objective, types: Ints) -> Candidate:
    """Kernels fitted with equal (or the known) weights, and descent from there."""
    sensing, graph, n_types = objective.sensing, objective.known.graph, int(types.max())
    types = types * sensing.candidates
    loadings = loadings_of(1.0 * (types > 0) if graph is None else graph, types, n_types)
    coef = solve_kernels(sensing, loadings, ridge=1e-6 * len(sensing.sensor.steps))
    first = descend(objective.holding(types), types, coef, objective.unit(1e-3 * sensing.energy, 0))
    return descend(objective, first.structure.types, first.structure.coef, first.unit)


def overturn_close_calls(state: State) -> Candidate:
    """The local optimum reached by deciding the close calls the other way.

    A kernel bends towards its edges, right or wrong, which no single move can undo. So the new
    types are held until the kernels have followed.
    """
    objective, best, types = state.objective, state.best, state.runners_up
    bent = descend(objective.holding(types), types, best.structure.coef, best.unit).structure
    return descend(objective, bent.types, bent.coef, best.unit)


def try_species(state: State, rng: np.random.Generator) -> State:
    """The better of this state and a start from two species."""
    known = state.view.known
    if known.graph is not None or known.numbers_types:
        return state
    best = _start_from_species(state.objective, rng)
    return replace(state, best=best) if best and best.lead_over(state.best) > 0 else state


def _start_from_species(objective: Objective, rng: np.random.Generator) -> Candidate | None:
    """Two species, from a linear model: a pair's kernel is its source's plus its target's.

    In a dense flock that moves smoothly, many assignments of types fit almost equally well and
    single moves cannot get from one to another. This start is convex, and exact for a swarm with
    a predator. None if the candidates are sparse or too many.
    """
    sensing = objective.sensing
    n_agents, agents = len(sensing.candidates), sensing.agents
    width = n_agents + len(agents)
    if width * sensing.size > _MOST_UNKNOWNS or sensing.candidates[agents].mean() < 0.5:
        return None
    loadings = np.zeros((n_agents, n_agents, width))
    loadings[:, :, :n_agents] = np.eye(n_agents)
    loadings[agents, :, n_agents + np.arange(len(agents))] = 1
    loadings *= sensing.candidates[..., None]
    coef = solve_kernels(sensing, loadings, ridge=1e-4 * len(sensing.sensor.steps))
    species = kmeans(coef.T[:n_agents], 2, rng, spherical=False)[0]
    types = (1 + 2 * species[:, None] + species) * sensing.candidates
    return start_from_types(objective, order_by_first_appearance(types)[0])
