"""The regression linearised about a structure, with each agent's weights eliminated."""

from dataclasses import dataclass
from operator import add

import numpy as np

from hetips.core.equations import loadings_of, restrict_to_edges
from hetips.core.sensing.blocks import Block
from hetips.core.structure import Structure
from hetips.core.support.arrays import Floats, Ints
from hetips.regression.gauss_newton import Elimination, GaussNewton


@dataclass(frozen=True)
class Linearization:
    """The equations for all Q·K kernel coefficients. Those of different blocks add.

    Attributes
    ----------
    explained : float
        The fall in the sum of squares from predicting zero.
    fixed, free : (Q·K, Q·K) arrays
        The normal matrix with the weights held, and with the weights refitted.
    pull : (Q·K,) array
        The features' product with the residual.
    products : list of (A, S, K) arrays
        In each block, each pair's product with the residual, for every basis function.
    """

    explained: float
    fixed: Floats
    free: Floats
    pull: Floats
    products: list[Floats]

    def __add__(self, other: "Linearization") -> "Linearization":
        return Linearization(*map(add, vars(self).values(), vars(other).values()))


def linearize(
    block: Block, gram: Floats, weights: Floats, types: Ints, coef: Floats
) -> tuple[Linearization, Floats, Floats]:
    """The equations, and then the weights' ``inverse`` and ``response`` as in ``Elimination``.

    ``gram`` is ``block.project(coef)``; ``weights`` and ``types`` are the block's, (A, S).
    """
    loadings = loadings_of(weights, types, coef.shape[1])
    mixed = block.mix(loadings)
    fixed, moments = block.kernel_equations(loadings, mixed)
    flat = coef.T.ravel()
    own_kernel = np.vstack([np.zeros(len(coef)), coef.T])[types]
    cross = (mixed.swapaxes(1, 2) @ own_kernel[..., None])[..., 0]
    edge = types > 0
    inverse = np.linalg.inv(restrict_to_edges(gram, types)) * (edge[:, :, None] & edge[:, None])
    response = -inverse @ cross
    free = fixed + cross.reshape(-1, len(flat)).T @ response.reshape(-1, len(flat))
    fitted = flat @ mixed.reshape(len(mixed), len(flat), -1)
    pull, products = moments - fixed @ flat, [block.moments - fitted.reshape(block.moments.shape)]
    part = Linearization(float(flat @ (moments + pull)), fixed, (free + free.T) / 2, pull, products)
    return part, inverse, response


def at_optimum(block: Block, structure: Structure) -> GaussNewton:
    """A block's Gauss-Newton equations where no step is left to take, without reading the data."""
    weights, types = structure.graph[block.pairs], structure.types[block.pairs]
    coef = structure.coef
    part, inverses, responses = linearize(block, block.project(coef), weights, types, coef)
    responses = np.pad(responses, [(0, 0), (0, 0), (0, 1)])
    rows = block.agents, block.sources, types > 0, inverses, responses
    eliminations = [
        Elimination(agent, sources[edge], inverse[np.ix_(edge, edge)], response[edge])
        for agent, sources, edge, inverse, response in zip(*rows, strict=True)
    ]
    return GaussNewton(np.pad(part.free, (0, 1)), part.fixed, coef, coef.size, eliminations)
