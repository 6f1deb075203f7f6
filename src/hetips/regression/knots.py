"""The default basis: splines spread over the distances seen, then refined where the fit fails."""

from dataclasses import replace

import numpy as np

from hetips.core.bases import PlacedSplineBasis
from hetips.core.structure import Structure
from hetips.core.support.arrays import Floats, Ints
from hetips.regression.design import Design
from hetips.regression.distances import sample_edges
from hetips.regression.edge_residuals import EdgeResiduals

INTERVALS = 10
# The most functions that a search works in. A narrowed fit may have twice as many.
MAX_FUNCTIONS = 48
# Each interval is tested for lack of fit in this many equal bins.
_BINS = 4


def place_basis(distances: Floats, n_intervals: int = INTERVALS) -> PlacedSplineBasis:
    """Knots evenly spaced in a blend of distance, its logarithm and its quantile.

    Quantiles put knots where the data are, the logarithm where kernels tend to be steep, and
    plain distance keeps the sparse tail from being one long interval. The ``distances`` are sorted.
    """
    r = distances[distances > 0]
    if not len(r) or r[-1] - r[0] < 1e-6 * r[-1]:
        middle = r[0] if len(r) else 1.0
        return PlacedSplineBasis((0.5 * middle, 1.5 * middle))
    logs = np.log(r + 0.05 * np.median(r))
    blend = 2 * np.linspace(0, 1, len(r)) + (r - r[0]) / np.ptp(r) + (logs - logs[0]) / np.ptp(logs)
    breaks = np.interp(np.linspace(0, 4, n_intervals + 1), blend, r)
    # Distances that repeat exactly, as on a lattice, would stack knots.
    breaks = breaks[np.diff(breaks, prepend=-np.inf) > 1e-3 * np.ptp(r)]
    return PlacedSplineBasis(tuple(breaks.tolist()))


def tally_misfit(
    places: Floats, kernels: Ints, products: Floats, squares: Floats, shape: tuple[int, int]
) -> Floats:
    """Sums (3, terms × kernels, intervals, bins) over n pairs, for ``shape`` (kernels, intervals).

    A pair's place is its interval plus how far along that it lies. The sums are of the
    ``products`` (terms, n) of its vectors with the residual, of their ``squares``, and of ones.
    """
    (n_kernels, n_intervals), size = shape, shape[1] * _BINS
    cell = kernels * size + np.minimum((places * _BINS).astype(int), size - 1)
    sums = [np.bincount(cell, v, n_kernels * size) for v in (*products, *squares, *(squares > 0))]
    return np.reshape(sums, (3, -1, n_intervals, _BINS))


def cuts_for_misfit(breaks: Floats, tally: Floats, variance: float) -> list[float]:
    """The midpoints of the intervals that fail a χ² test for lack of fit, the worst first."""
    products, squares, counts = tally
    freedom = np.count_nonzero(counts, axis=(0, 2))
    excess = np.sum(products**2 / np.maximum(squares, 1e-200), axis=(0, 2)) / variance - freedom
    failing = np.flatnonzero(excess > np.maximum(4 * np.sqrt(2 * freedom), 0.03 * excess.max()))
    failing = failing[np.argsort(-excess[failing])]
    return list((breaks[failing] + breaks[failing + 1]) / 2)


def refine_basis(
    design: Design, agents: Ints, structure: Structure, residuals: EdgeResiduals, variance: float
) -> PlacedSplineBasis | None:
    """Split the intervals in which residuals along the edges still depend on distance, if any."""
    steps, basis = design.steps, design.basis
    assert isinstance(basis, PlacedSplineBasis)
    row, source, step, r = sample_edges(steps, structure.types[agents] > 0, agents)
    if not len(r):
        return None
    pair, breaks = (agents[row], source), np.array(basis.breaks)
    weights = structure.graph[pair] * design.weights(agents)[row, step]
    vectors = weights * steps.pair_vectors(basis, *pair, step)
    errors = residuals.by_agent(residuals.values * residuals.factors)[:, row, step]
    sums = np.sum(vectors * errors, axis=1), np.sum(vectors**2, axis=1)
    places, shape = np.interp(r, breaks, range(len(breaks))), (structure.n_types, len(breaks) - 1)
    tally = tally_misfit(places, structure.types[pair] - 1, *sums, shape)
    added = cuts_for_misfit(breaks, tally, variance)
    # The first range came from a sample of all pairs, which can miss the extremes of the edges.
    added += [end for end in (r.min(), r.max()) if not 0.9 * breaks[0] < end < 1.1 * breaks[-1]]
    added = added[: 2 * MAX_FUNCTIONS - basis.n_functions]
    return replace(basis, breaks=tuple(np.union1d(breaks, added).tolist())) if added else None
