"""Pairs whose edge or type nearly went the other way."""

import numpy as np

from hetips.core.equations import loadings_of, pair_equations
from hetips.core.sensing.blocks import Block
from hetips.regression.scores import DECISIVE
from hetips.search.selection.descent import Candidate
from hetips.search.selection.moves import assign_types, select_edges
from hetips.search.selection.objective import Objective

# A choice is a close call if it changes when each chosen edge costs the first amount more, and each
# other the second less. Where one edge was that near to being missed, others like it often are.
_HANDICAPS = 1.5 * DECISIVE, -0.6 * DECISIVE


def count_close_calls(objective: Objective, best: Candidate) -> int:
    """The pairs that are chosen otherwise when the present choice is handicapped."""
    structure, variance = best.structure, best.variance
    edge_cost = objective.next_edge_cost(structure.types) * variance
    result = structure.types.copy()

    def choose(block: Block) -> None:
        types = structure.types[block.pairs].copy()
        chosen = loadings_of(np.ones(types.shape), types, structure.n_types).reshape(len(types), -1)
        costs = objective.column_costs(block, structure.n_types, edge_cost)
        costs += variance * np.where(chosen, *_HANDICAPS)
        gram, moments = pair_equations(block, structure.coef)
        if objective.known.graph is None:
            select_edges(gram, moments, costs, types)
        else:
            assign_types(gram, moments, costs, types, structure.graph[block.pairs])
        result[block.pairs] = types

    if structure.n_types:
        objective.sensing.map(choose)
    return int(np.sum(result != structure.types))
