"""Post-processing: Algorithm 5 refits weights and kernels with the types held fixed."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_triangular
from scipy.optimize import nnls

from hetips.arrays import Floats, Ints
from hetips.sensing.blocks import Block
from hetips.sensing.problem import Sensing
from hetips.stages.equations import edge_equations, loadings_of, solve_kernels
from hetips.stages.kmeans import unit_rows
from hetips.stages.structure import Known, Structure


@dataclass(frozen=True)
class Refinement:
    structure: Structure
    n_sweeps: int
    converged: bool


def refine(
    sensing: Sensing, start: Structure, known: Known, *, tol: float = 1e-6, max_iter: int = 500
) -> Refinement:
    """Algorithm 5: alternate kernels and non-negative weights, with rows kept at unit norm.

    Known parts stay as they are. Known kernels fix the scale, so rows are then left alone.
    """
    graph, types, coef = start.graph, start.types, start.coef
    n_sweeps, converged = 0, False
    while n_sweeps < max_iter and not converged:
        before = graph, coef
        if known.coef is None:
            coef = solve_kernels(sensing, loadings_of(graph, types, start.n_types))
        if known.graph is None:
            graph = solve_weights(sensing, types, coef)
            graph = unit_rows(graph) if known.coef is None else graph
        n_sweeps += 1
        converged = all(
            np.linalg.norm(new - old) <= tol * np.linalg.norm(old)
            for new, old in zip((graph, coef), before, strict=True)
        )
    return Refinement(Structure(graph, types * (graph > 0), coef), n_sweeps, converged)


def solve_weights(sensing: Sensing, types: Ints, coef: Floats) -> Floats:
    """The non-negative graph that fits best with these types and kernels (equation 3.12)."""
    graph = np.zeros(types.shape)

    def solve(block: Block) -> None:
        gram, moments = edge_equations(block, types[block.pairs], coef)
        weights = np.linalg.solve(gram, moments[..., None])[..., 0]
        for a in np.flatnonzero((weights < 0).any(axis=1)):
            lower = np.linalg.cholesky(gram[a])
            target = solve_triangular(lower, moments[a], lower=True)
            weights[a] = nnls(lower.T, target, maxiter=50 * len(target))[0]
        graph[block.pairs] = weights

    sensing.map(solve)
    return graph
