"""Pairs whose edge or type nearly went the other way, and the fit in which they do."""

import numpy as np

from hetips.arrays import Ints
from hetips.joint.descent import Candidate, descend, slight_edges
from hetips.joint.moves import assign_types, select_edges
from hetips.joint.state import State
from hetips.sensing.blocks import Block
from hetips.stages.equations import loadings_of, pair_equations

# A choice is a close call if it changes when each chosen edge costs this much more, and each
# other this much less.
_HANDICAP, _FAVOUR = 6.0, 3.0


def count_close_calls(state: State) -> int:
    return int(np.sum(_runners_up(state) != state.best.structure.types))


def overturn_close_calls(state: State) -> Candidate:
    """The local optimum reached by deciding the close calls the other way.

    A kernel bends towards its edges, right or wrong, which no single move can undo. So the new
    types are held until the kernels have followed.
    """
    objective, best, types = state.objective, state.best, _runners_up(state)
    bent = descend(objective.holding(types), types, best.structure.coef, best.unit).structure
    return descend(objective, bent.types, bent.coef, best.unit)


def _runners_up(state: State) -> Ints:
    """The types that are chosen when the present choice is handicapped."""
    objective, structure, unit = state.objective, state.best.structure, state.best.unit
    edge_cost = objective.next_edge_cost(structure.types) * unit
    result = structure.types.copy()

    def choose(block: Block) -> None:
        types = structure.types[block.pairs].copy()
        chosen = loadings_of(np.ones(types.shape), types, structure.n_types).reshape(len(types), -1)
        costs = objective.column_costs(block, structure.n_types, edge_cost)
        costs += unit * np.where(chosen, _HANDICAP, -_FAVOUR)
        gram, moments = pair_equations(block, structure.coef)
        if objective.known.graph is None:
            weights = select_edges(gram, moments, costs, types)
            if objective.inexact:
                types[slight_edges(weights, types)] = 0
        else:
            assign_types(gram, moments, costs, types, structure.graph[block.pairs])
        result[block.pairs] = types

    if structure.n_types:
        objective.sensing.map(choose)
    return result
