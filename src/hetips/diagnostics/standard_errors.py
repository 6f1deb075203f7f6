"""Standard errors for weights and kernels, given the structure, by linearisation."""

from dataclasses import dataclass

import numpy as np

from hetips.core.equations import regularize
from hetips.core.sensing.blocks import Block
from hetips.core.sensing.problem import Sensing
from hetips.core.structure import Known, Structure
from hetips.core.support.arrays import Floats, Ints
from hetips.regression.gauss_newton import GaussNewton
from hetips.search.selection.linearization import Linearization, linearize, pin_scales


@dataclass(frozen=True)
class Expansion:
    """The normal ``matrix`` of the C unknowns that agents share, the kernels' first.

    Each of ``groups`` holds A agents, their sources (A, S), the inverse normal matrices of their
    weights (A, S, S), and how those follow the shared unknowns (A, S, C).
    """

    matrix: Floats
    groups: list[tuple[Ints, Ints, Floats, Floats]]

    @classmethod
    def of_blocks(cls, sensing: Sensing, structure: Structure, known: Known) -> "Expansion":
        graph, types, coef = structure.graph, structure.types, structure.coef
        if not coef.size:
            return cls(np.zeros((0, 0)), [])

        def expand(block: Block) -> Linearization:
            gram = block.project(coef)
            return linearize(block, gram, graph[block.pairs], types[block.pairs], coef)

        parts, n = sensing.map(expand), coef.size * (known.coef is None)
        matrix = fixed = np.sum([part.fixed for part in parts], axis=0)
        if known.graph is not None:
            return cls(matrix[:n, :n], [])
        matrix = pin_scales(np.sum([part.free for part in parts], axis=0), fixed, coef)
        groups = [
            (block.agents, block.sources, part.inverse, part.response[..., :n])
            for block, part in zip(sensing.blocks, parts, strict=True)
        ]
        return cls(matrix[:n, :n], groups)

    @classmethod
    def of_gauss_newton(cls, newton: GaussNewton) -> "Expansion":
        groups = [
            (np.array([e.agent]), e.sources[None], e.inverse[None], e.response[None, :, :-1])
            for e in newton.eliminations
        ]
        return cls(newton.matrix[:-1, :-1], groups)


def standard_errors(
    expansion: Expansion,
    structure: Structure,
    known: Known,
    variance: float,
    prior: Floats | None,
    sensitivity: Floats | None,
) -> tuple[Floats, Floats]:
    """Standard errors of the graph (N, N) and covariances of the whitened kernels (Q, K, K).

    ``variance`` is that of the noise, already inflated for its correlation in time, and
    ``prior`` the precision of all coefficients. The errors of a fit are then a sum of
    independent parts: one in what agents share, and one in each agent's weights.
    Where the row constraint set each kernel's scale, its ``sensitivity`` carries both parts
    into that scale, and from there into every weight and coefficient of the type.
    """
    graph, types, coef = structure.graph, structure.types, structure.coef
    size, n_types = coef.shape
    graph_se = np.zeros(graph.shape)
    if n_types == 0:
        return graph_se, np.zeros((0, size, size))

    precision = regularize(expansion.matrix / variance)
    if prior is not None and known.coef is None:
        precision[: coef.size, : coef.size] += prior
    shared_cov = np.linalg.inv(precision)

    # The error in log scale is drift @ (shared error) plus a part of variance scale_var.
    sensitivity = np.zeros((n_types, len(graph))) if sensitivity is None else sensitivity
    drift, scale_var = np.zeros((n_types, len(precision))), np.zeros(n_types)
    for agents, sources, inverse, response in expansion.groups:
        weights, pull = graph[agents[:, None], sources], sensitivity[:, agents]
        drift += pull @ np.einsum("as,asc->ac", weights, response)
        scale_var += variance * pull**2 @ np.einsum("as,ast,at->a", weights, inverse, weights)

    for agents, sources, inverse, response in expansion.groups:
        pairs = agents[:, None], sources
        weights, own = graph[pairs], np.maximum(types[pairs] - 1, 0)
        through_shared = response + weights[..., None] * drift[own]
        shared = sensitivity[own, agents[:, None]] * (inverse @ weights[..., None])[..., 0]
        variances = variance * (np.einsum("ass->as", inverse) + 2 * weights * shared)
        variances += weights**2 * scale_var[own]
        variances += np.sum(through_shared @ shared_cov * through_shared, axis=-1)
        graph_se[pairs] = np.sqrt(np.maximum(variances, 0))

    if known.coef is not None:
        return graph_se, np.zeros((n_types, size, size))
    change = np.eye(coef.size, len(precision)).reshape(n_types, size, -1)
    change -= coef.T[..., None] * drift[:, None]
    scaling = scale_var[:, None, None] * coef.T[..., None] * coef.T[:, None]
    return graph_se, change @ shared_cov @ change.swapaxes(1, 2) + scaling
