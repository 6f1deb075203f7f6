"""Shared motion ties every agent's regression to the others', so their columns are taken together.

Whatever a weight, a kernel or a field does to all agents alike, the shared vectors can undo. Steps
that hold those vectors would creep along such directions, and standard errors would miss them.
"""

from collections.abc import Callable

import numpy as np

from hetips.core.structure import Structure
from hetips.core.support.arrays import Floats, Ints
from hetips.regression.design import Design

# Beyond so many edges, or numbers in their columns, the vectors are held.
_MOST_EDGES, _MOST_NUMBERS = 1500, 2**26


def is_coupled(design: Design, agents: Ints, structure: Structure) -> bool:
    n_edges = int(np.count_nonzero(structure.types[agents])) + len(agents)
    small = n_edges <= _MOST_EDGES and n_edges * design.steps.rates[:, 0].size <= _MOST_NUMBERS
    return design.steps.shared is not None and small


def couple(
    design: Design,
    agents: Ints,
    sources: list[Ints],
    private: Ints,
    size: int,
    products: Callable[[int, Ints, list[Floats]], Floats],
) -> tuple[Floats, list[Ints]]:
    """The Gram matrix of all columns, with the shared vectors eliminated.

    ``products`` gives an agent's Gram matrix and columns: one for each source, then ``size`` that
    all agents have. Those come last here too, and each agent gets a copy of the ``private`` ones.
    Also returned are the places of each agent's own.
    """
    ends = np.cumsum([len(each) + len(private) for each in sources])
    places, total = np.split(np.arange(ends[-1]), ends[:-1]), ends[-1] + size
    assert design.steps.shared is not None
    loadings = design.steps.shared.gains[agents, None] * design.weights(agents)
    loadings /= np.sqrt(np.sum(loadings**2, axis=0)) + 1e-300
    gram, common = np.zeros((total, total)), np.zeros((total, *design.steps.rates[:, 0].T.shape))
    for agent, each, place, loading in zip(agents, sources, places, loadings, strict=True):
        chunks: list[Floats] = []
        own, first = products(agent, each, chunks), len(each)
        taken = np.r_[:first, first + private, first : first + size]
        put = np.r_[place, total - size : total]
        gram[np.ix_(put, put)] += own[np.ix_(taken, taken)]
        common[put] += np.concatenate(chunks, axis=-1)[taken] * loading
    flat = common.reshape(total, -1)
    # A trace is left, so that rounding cannot make the matrix indefinite.
    return gram - (1 - 1e-9) * flat @ flat.T, places
