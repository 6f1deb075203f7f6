"""Post-processing: Algorithm 5 refits weights and kernels with the types held fixed."""

from collections import deque
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import nnls

from hetips.core.equations import edge_equations, loadings_of, solve_kernels
from hetips.core.kmeans import unit_rows
from hetips.core.sensing.blocks import Block
from hetips.core.sensing.problem import Sensing
from hetips.core.structure import Known, Structure
from hetips.core.support.arrays import Floats, Ints

# The factorization's kernels are taken to be right to about this share of their size.
_START_ERROR = 0.1
_MEMORY = 8
_LONGEST_JUMP = 0.05


@dataclass(frozen=True)
class Refinement:
    structure: Structure
    n_sweeps: int
    converged: bool


def refine(
    sensing: Sensing,
    start: Structure,
    known: Known,
    *,
    tol: float = 1e-6,
    max_iter: int = 500,
    shrinkage: float = 1.0,
) -> Refinement:
    """Algorithm 5: alternate kernels and non-negative weights, with rows kept at unit norm.

    Known parts stay as they are. Known kernels fix the scale, so rows are then left alone.

    The edges of one type may never visit some distances, where plain least squares gives their
    kernel any value at all. A ridge holds it there to the kernel in ``start``. The ridge is
    ``shrinkage`` times the noise variance over the squared error expected of ``start``, and
    vanishes with the noise; ``shrinkage=0`` is the algorithm as printed.
    """
    if known.coef is not None:
        free = known.graph is None
        graph = solve_weights(sensing, start.types, start.coef) if free else start.graph
        return Refinement(Structure(graph, start.types * (graph > 0), start.coef), 1, True)

    def fit(start: Structure, ridge: float) -> Refinement:
        if known.graph is None:
            return _alternate(sensing, start, ridge, tol, max_iter)
        coef = solve_kernels(sensing, _loadings(start), ridge, start.coef)
        return Refinement(replace(start, coef=coef), 1, True)

    if not start.coef.any():
        # With no kernels to start from, the noise is unknown until a first fit leaves it behind.
        start = fit(start, 0.0).structure
        ridge = shrinkage * _natural_ridge(sensing, start)
        start = replace(start, coef=solve_kernels(sensing, _loadings(start), ridge))
    return fit(start, shrinkage * _natural_ridge(sensing, start) / _START_ERROR**2)


def _loadings(structure: Structure) -> Floats:
    return loadings_of(structure.graph, structure.types, structure.n_types)


def _natural_ridge(sensing: Sensing, start: Structure) -> float:
    """The noise variance over the mean square that coefficients need to explain the data."""
    loadings = _loadings(start)
    coef = solve_kernels(sensing, loadings)
    explained = sum(np.vdot(loadings[b.pairs] @ coef.T, b.moments) for b in sensing.blocks)
    variance = sensing.variance(sensing.energy - explained, coef.size)
    exposure = sensing.n_steps * np.sum(start.graph**2) * sensing.size
    return float(variance * exposure / max(sensing.energy, 1e-200))


def _alternate(
    sensing: Sensing, start: Structure, ridge: float, tol: float, max_iter: int
) -> Refinement:
    """Sweep to the fixed point, each sweep starting from an extrapolation of those before."""
    types, graph, coef = start.types, start.graph, start.coef
    guess, edges, extrapolate = graph.copy(), types > 0, _Anderson()
    n_sweeps, converged = 0, False
    while n_sweeps < max_iter and not converged:
        previous = coef
        coef = solve_kernels(sensing, loadings_of(guess, types, start.n_types), ridge, start.coef)
        graph = unit_rows(solve_weights(sensing, types, coef))
        n_sweeps += 1
        sensing.workers.report("refining", n_sweeps, max_iter)
        converged = _is_near(graph, guess, tol) and _is_near(coef, previous, tol)
        guess[edges] = np.maximum(extrapolate(guess[edges], graph[edges]), 0)
        guess = unit_rows(guess)
    return Refinement(Structure(graph, types * (graph > 0), coef), n_sweeps, converged)


def _is_near(new: Floats, old: Floats, tol: float) -> bool:
    return bool(np.linalg.norm(new - old) <= tol * np.linalg.norm(old))


class _Anderson:
    """Anderson acceleration: mix the latest sweeps so that their changes cancel.

    Only the row constraint fixes the relative scale of the types, and plain sweeps creep along it
    for hundreds of steps. A mixture of sweeps has the same fixed points.
    """

    def __init__(self) -> None:
        self._history: deque[tuple[Floats, Floats]] = deque(maxlen=_MEMORY)

    def __call__(self, before: Floats, after: Floats) -> Floats:
        self._history.append((after, after - before))
        results, changes = (np.array(part).T for part in zip(*self._history, strict=True))
        mix = np.linalg.lstsq(np.diff(changes), changes[:, -1], rcond=1e-10)[0]
        jump = -np.diff(results) @ mix
        # Far from the fixed point the map is not linear, and a long jump could empty a type.
        reach = np.abs(jump).max(initial=0)
        return after + jump * _LONGEST_JUMP / max(reach, _LONGEST_JUMP)


def solve_weights(sensing: Sensing, types: Ints, coef: Floats) -> Floats:
    """The non-negative graph that fits best with these types and kernels (equation 3.12)."""
    graph = np.zeros(types.shape)

    def solve(block: Block) -> None:
        gram, moments = edge_equations(block, types[block.pairs], coef)
        weights = np.linalg.solve(gram, moments[..., None])[..., 0]
        for a in np.flatnonzero((weights < 0).any(axis=1)):
            edges = np.flatnonzero(moments[a])
            weights[a] = 0
            weights[a, edges] = _non_negative(gram[a][np.ix_(edges, edges)], moments[a, edges])
        graph[block.pairs] = weights

    sensing.map(solve)
    return graph


def _non_negative(gram: Floats, moments: Floats) -> Floats:
    """Non-negative least squares from normal equations, which scant data can leave singular."""
    values, axes = np.linalg.eigh(gram)
    roots = np.sqrt(np.maximum(values, 1e-13 * np.abs(values).max()))
    return nnls((axes * roots).T, moments @ axes / roots, maxiter=50 * len(moments))[0]
