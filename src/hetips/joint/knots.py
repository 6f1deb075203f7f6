"""The default basis: splines spread over the distances seen, then refined where the fit fails."""

import numpy as np

from hetips.arrays import Floats, Ints
from hetips.model.bases import PlacedSplineBasis
from hetips.sensing.measure import edge_displacements, exploration_measure
from hetips.sensing.residuals import Residuals
from hetips.sensing.steps import Steps
from hetips.stages.structure import Structure

_INTERVALS = 3, 10
_EQUATIONS_PER_INTERVAL = 40
MAX_FUNCTIONS = 48
# Each interval is tested for lack of fit in this many equal parts.
_PARTS = 4
_SAMPLES_TO_SPLIT = 12


def place_basis(steps: Steps) -> PlacedSplineBasis:
    """Knots evenly spaced in a blend of distance, its logarithm and its quantile.

    Quantiles put knots where the data are, the logarithm where kernels tend to be steep, and
    plain distance keeps the sparse tail from being one long interval.
    """
    r = np.sort(np.linalg.norm(exploration_measure(steps.positions, steps.box), axis=1))
    r = r[r > 0]
    if not len(r) or r[-1] - r[0] < 1e-6 * r[-1]:
        middle = r[0] if len(r) else 1.0
        return PlacedSplineBasis((0.5 * middle, 1.5 * middle))
    logs = np.log(r + 0.05 * np.median(r))
    blend = 2 * np.linspace(0, 1, len(r)) + (r - r[0]) / np.ptp(r) + (logs - logs[0]) / np.ptp(logs)
    count = int(np.clip(steps.n_equations.sum() // _EQUATIONS_PER_INTERVAL, *_INTERVALS))
    breaks = np.interp(np.linspace(0, 4, count + 1), blend, r)
    # Distances that repeat exactly, as on a lattice, would stack knots.
    breaks = breaks[np.diff(breaks, prepend=-np.inf) > 1e-3 * np.ptp(r)]
    return PlacedSplineBasis(tuple(breaks.tolist()))


def refine_basis(
    basis: PlacedSplineBasis,
    steps: Steps,
    agents: Ints,
    structure: Structure,
    residuals: Residuals,
    unit: float,
) -> PlacedSplineBasis | None:
    """Split the intervals in which residuals along the edges still depend on distance, if any.

    ``unit`` is the variance that a sum of residuals has for each of its terms.
    """
    sample = edge_displacements(steps, structure.types[agents] > 0, agents)
    if not len(sample.r):
        return None
    pair = agents[sample.row], sample.source
    design = structure.graph[pair] * steps.weights[sample.step, pair[0]]
    along = np.einsum("nd,nd->n", residuals.values[sample.row, :, sample.step], sample.gaps)

    breaks = np.array(basis.breaks)
    n_intervals = len(breaks) - 1
    position = np.interp(sample.r, breaks, np.arange(n_intervals + 1))
    part = np.minimum((position * _PARTS).astype(int), n_intervals * _PARTS - 1)
    shape = structure.n_types, n_intervals, _PARTS
    cell = (structure.types[pair] - 1) * n_intervals * _PARTS + part
    pull, mass, count = (
        np.bincount(cell, values, np.prod(shape)).reshape(shape)
        for values in (design * along / sample.r, design**2, design > 0)
    )
    freedom = np.count_nonzero(count, axis=(0, 2))
    excess = np.sum(pull**2 / np.maximum(mass, 1e-200), axis=(0, 2)) / unit - freedom
    excess[count.sum(axis=(0, 2)) < _SAMPLES_TO_SPLIT] = 0
    failing = np.flatnonzero(excess > np.maximum(4 * np.sqrt(2 * freedom), 0.03 * excess.max()))

    added: list[float] = []
    for k in failing[np.argsort(-excess[failing])]:
        # A jump or a spike holds most of the misfit, and is cornered sooner in quarters.
        pieces = 4 if excess[k] > 0.4 * excess[failing].sum() and excess[k] > 100 else 2
        added.extend(np.linspace(breaks[k], breaks[k + 1], pieces + 1)[1:-1])
    # The first range came from a sample of all pairs, which can miss the extremes of the edges.
    added += [
        r for r in (sample.r.min(), sample.r.max()) if not 0.9 * breaks[0] < r < 1.1 * breaks[-1]
    ]
    added = added[: MAX_FUNCTIONS - basis.n_functions]
    return PlacedSplineBasis(tuple(np.union1d(breaks, added).tolist())) if added else None


def probe_distances(breaks: tuple[float, ...]) -> Floats:
    """A few distances in every interval: enough to determine any spline on these breaks."""
    return np.interp(np.arange(0.125, len(breaks) - 1, 0.25), np.arange(len(breaks)), breaks)
