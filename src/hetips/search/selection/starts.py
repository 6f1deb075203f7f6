"""Starts that need no sampling: from known types, or a guess at two species."""

import numpy as np

from hetips.core.equations import loadings_of, solve_kernels
from hetips.core.kmeans import kmeans
from hetips.core.support.arrays import Floats, Ints
from hetips.core.systems import order_by_first_appearance
from hetips.search.selection.descent import Candidate, descend, evaluate
from hetips.search.selection.objective import Objective

# The species start solves for a kernel per agent, so its cost grows with the cube of this.
_MOST_UNKNOWNS = 1500
# So many agents are each tried as a species of one.
_ODDEST = 3


def start_from_types(objective: Objective, types: Ints) -> Candidate:
    """Kernels fitted with equal (or the known) weights, and descent from there."""
    types = types * objective.sensing.candidates
    coef = _first_kernels(objective, types)
    variance = objective.variance(1e-3 * objective.sensing.energy, 0)
    first = descend(objective.holding(types), types, coef, variance)
    return descend(objective, first.structure.types, first.structure.coef, first.variance)


def _first_kernels(objective: Objective, types: Ints) -> Floats:
    sensing, graph = objective.sensing, objective.known.graph
    loadings = loadings_of(1.0 * (types > 0) if graph is None else graph, types, int(types.max()))
    return solve_kernels(sensing, loadings, ridge=1e-6 * sensing.n_steps)


def start_from_species(objective: Objective, rng: np.random.Generator) -> Candidate | None:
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
    kernels = solve_kernels(sensing, loadings, ridge=1e-4 * sensing.n_steps).T[:n_agents]
    # Among few agents these kernels are too rough to cluster, so the oddest are tried alone too.
    oddest = np.argsort(np.linalg.norm(kernels - np.median(kernels, axis=0), axis=1))[-_ODDEST:]
    splits = [kmeans(kernels, 2, rng, spherical=False)[0], *np.eye(n_agents, dtype=int)[oddest]]
    tables = [(1 + 2 * species[:, None] + species) * sensing.candidates for species in splits]

    def residual(types: Ints) -> float:
        coef, variance = _first_kernels(objective, types), objective.variance(0, 0)
        return evaluate(objective.holding(types), types, coef, variance).residual

    best = min((order_by_first_appearance(types)[0] for types in tables), key=residual)
    return start_from_types(objective, best)
