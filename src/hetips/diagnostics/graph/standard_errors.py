"""Standard errors for weights and kernels, given the structure, by the delta method."""

import numpy as np

from hetips.core.equations import regularize
from hetips.core.structure import Structure
from hetips.core.support.arrays import Floats
from hetips.regression.gauss_newton import GaussNewton


def standard_errors(
    newton: GaussNewton,
    structure: Structure,
    variance: float,
    prior: Floats | None = None,
    sensitivity: Floats | None = None,
    stretch: Floats | None = None,
) -> tuple[Floats, Floats]:
    """Standard errors of the graph (N, N) and covariances of the whitened kernels (Q, K, K).

    ``variance`` is that of the noise, already inflated for its correlation in time, and ``prior``
    the precision of all coefficients. Since ``newton`` was taken, each type's weights were
    multiplied by ``stretch``, and its kernel divided.

    The errors of a fit are a sum of independent parts: one in what all agents have in common, and
    one in each agent's weights. Where the row constraint set each kernel's scale, its
    ``sensitivity`` carries both parts into that scale, and from there into the whole type.
    """
    graph, types, coef, n = structure.graph, structure.types, structure.coef, newton.n_kernel
    (size, n_types), graph_se = coef.shape, np.zeros(graph.shape)
    if n_types == 0:
        return graph_se, np.zeros((0, size, size))
    stretch = np.ones(n_types) if stretch is None else stretch
    sensitivity = np.zeros((n_types, len(graph))) if sensitivity is None else sensitivity
    precision = regularize(newton.matrix[:-1, :-1] / variance)
    if prior is not None and n:
        precision[:n, :n] += prior
    common = np.linalg.inv(precision)

    # The error in log scale is drift @ (the common error), plus a part of variance scale_var.
    drift, scale_var, rows = np.zeros((n_types, len(common))), np.zeros(n_types), []
    for each in newton.eliminations:
        weights, own = graph[each.agent, each.sources], types[each.agent, each.sources] - 1
        inverse = variance * each.inverse * np.outer(stretch[own], stretch[own])
        response = each.response[:, :-1] * stretch[own, None]
        drift += np.outer(sensitivity[:, each.agent], weights @ response)
        scale_var += sensitivity[:, each.agent] ** 2 * (weights @ inverse @ weights)
        alone = np.diag(inverse) + 2 * weights * sensitivity[own, each.agent] * (inverse @ weights)
        rows.append((each, weights, own, response, alone))
    for each, weights, own, response, alone in rows:
        through_common = response + weights[:, None] * drift[own]
        variances = np.sum(through_common @ common * through_common, axis=-1)
        variances += alone + weights**2 * scale_var[own]
        graph_se[each.agent, each.sources] = np.sqrt(np.maximum(variances, 0))

    if not n:
        return graph_se, np.zeros((n_types, size, size))
    change = np.eye(n, len(common)).reshape(n_types, size, -1) / stretch[:, None, None]
    change -= coef.T[..., None] * drift[:, None]
    scaling = scale_var[:, None, None] * coef.T[..., None] * coef.T[:, None]
    return graph_se, change @ common @ change.swapaxes(1, 2) + scaling
