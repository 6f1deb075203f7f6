"""The regression linearised about a structure, with each agent's weights eliminated."""

from dataclasses import dataclass

import numpy as np

from hetips.core.equations import loadings_of, restrict_to_edges
from hetips.core.sensing.blocks import Block
from hetips.core.support.arrays import Floats, Ints


@dataclass(frozen=True)
class Linearization:
    """One block's share of the equations for all Q·K kernel coefficients.

    Attributes
    ----------
    explained : float
        The fall in the sum of squares from predicting zero.
    fixed, free : (Q·K, Q·K) arrays
        The normal matrix with the weights held, and with the weights refitted.
    pull : (Q·K,) array
        The features' product with the residual.
    products : (A, S, K) array
        Each pair's product with the residual, for every basis function.
    """

    explained: float
    fixed: Floats
    free: Floats
    pull: Floats
    products: Floats


def linearize(
    block: Block, gram: Floats, weights: Floats, types: Ints, coef: Floats
) -> Linearization:
    """``gram`` is ``block.project(coef)``; ``weights`` and ``types`` are the block's, (A, S)."""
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
    return Linearization(
        float(flat @ (2 * moments - fixed @ flat)),
        fixed,
        (free + free.T) / 2,
        moments - fixed @ flat,
        block.moments - fitted.reshape(block.moments.shape),
    )
