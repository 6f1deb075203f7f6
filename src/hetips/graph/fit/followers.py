"""Followers are alike, so what most of them do is evidence about the rest."""

from dataclasses import replace

import numpy as np

from hetips.graph.fit.state import State
from hetips.graph.search.annealing import WEIGHT_SPREAD


def pool_followers(state: State) -> State:
    """Give a follower with no edge one from the nearest ahead, unless its own data deny it.

    The weight is the posterior mean under the sampler's prior, centred on the other followers'.
    """
    best, objective = state.best, state.objective
    found = best.structure
    if not (objective.head_start and best.n_types) or objective.known.support is not None:
        return state
    assert objective.remoteness is not None
    usual = int(np.bincount(found.types.ravel())[1:].argmax())
    kernel, mean = found.coef[:, usual], np.median(found.graph[found.types == usual + 1])
    precision = best.unit / (WEIGHT_SPREAD * mean) ** 2
    wanting = (objective.remoteness == 0) & ~found.types.any(axis=1, keepdims=True)
    weights = np.zeros(found.graph.shape)
    for block, products in zip(objective.sensing.blocks, best.products, strict=True):
        energies = block.own_grams @ kernel @ kernel
        weights[block.pairs] = (precision * mean + products @ kernel) / (precision + energies)
    added = wanting & (weights > 0)
    if objective.known.types is not None:
        added &= objective.known.types == usual + 1
    graph, types = found.graph + added * weights, found.types + added * (usual + 1)
    return replace(state, best=replace(best, structure=replace(found, graph=graph, types=types)))
