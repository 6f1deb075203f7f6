"""Standard errors for weights and kernels, given the structure, by linearisation."""

import numpy as np

from hetips.arrays import Floats
from hetips.sensing.blocks import Block
from hetips.sensing.problem import Sensing
from hetips.stages.equations import regularize
from hetips.stages.linearization import Linearization, linearize, pin_scales
from hetips.stages.structure import Known, Structure


def standard_errors(
    sensing: Sensing,
    structure: Structure,
    known: Known,
    variance: float,
    prior: Floats | None,
    sensitivity: Floats | None,
) -> tuple[Floats, Floats]:
    """Standard errors of the graph (N, N) and covariances of the whitened kernels (Q, K, K).

    ``variance`` is that of the noise, already inflated for its correlation in time, and
    ``prior`` the precision of all coefficients. The errors of a fit are then a sum of
    independent parts: one in the kernels, and one in each agent's weights at fixed kernels.
    Where the row constraint set each kernel's scale, its ``sensitivity`` carries both parts
    into that scale, and from there into every weight and coefficient of the type.
    """
    graph, types, coef = structure.graph, structure.types, structure.coef
    size, n_types = coef.shape
    graph_se = np.zeros(graph.shape)
    if n_types == 0:
        return graph_se, np.zeros((0, size, size))

    def expand(block: Block) -> Linearization:
        return linearize(block, block.project(coef), graph[block.pairs], types[block.pairs], coef)

    parts = sensing.map(expand)
    kernel_cov = np.zeros((coef.size, coef.size))
    if known.coef is None:
        matrix = fixed = np.sum([part.fixed for part in parts], axis=0)
        if known.graph is None:
            matrix = pin_scales(np.sum([part.free for part in parts], axis=0), fixed, coef)
        kernel_cov = np.linalg.inv(regularize(matrix / variance + (0 if prior is None else prior)))

    # The error in log scale is drift @ (kernel error) plus a part of variance scale_var.
    sensitivity = np.zeros((n_types, len(graph))) if sensitivity is None else sensitivity
    drift, scale_var = np.zeros((n_types, coef.size)), np.zeros(n_types)
    for block, part in zip(sensing.blocks, parts, strict=True):
        weights, pull = graph[block.pairs], sensitivity[:, block.agents]
        drift += pull @ np.einsum("as,asc->ac", weights, part.response)
        scale_var += variance * pull**2 @ np.einsum("as,ast,at->a", weights, part.inverse, weights)

    for block, part in zip(sensing.blocks, parts, strict=True) if known.graph is None else ():
        weights, own = graph[block.pairs], np.maximum(types[block.pairs] - 1, 0)
        through_kernels = part.response + weights[..., None] * drift[own]
        shared = (
            sensitivity[own, block.agents[:, None]] * (part.inverse @ weights[..., None])[..., 0]
        )
        variances = variance * (np.einsum("ass->as", part.inverse) + 2 * weights * shared)
        variances += weights**2 * scale_var[own]
        variances += np.sum(through_kernels @ kernel_cov * through_kernels, axis=-1)
        graph_se[block.pairs] = np.sqrt(np.maximum(variances, 0))

    change = np.eye(coef.size).reshape(n_types, size, -1) - coef.T[..., None] * drift[:, None]
    scaling = scale_var[:, None, None] * coef.T[..., None] * coef.T[:, None]
    return graph_se, change @ kernel_cov @ change.swapaxes(1, 2) + scaling
