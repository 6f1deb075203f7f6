"""The default basis: splines spread over the distances seen, then refined where the fit fails."""

from dataclasses import replace

import numpy as np

from hetips.core.bases import PlacedSplineBasis
from hetips.core.sensing.measure import exploration_measure
from hetips.core.structure import Structure
from hetips.core.support.arrays import Floats, Ints
from hetips.regression.design import Design
from hetips.regression.distances import edge_displacements
from hetips.regression.powers import PowerSplineBasis
from hetips.regression.residuals import Residuals
from hetips.regression.steps import Steps

_INTERVALS = 10
# The most functions that the search works in. A narrowed fit may have twice as many.
MAX_FUNCTIONS = 48
# Each interval is tested for lack of fit in this many equal parts.
PARTS = 4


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
    breaks = np.interp(np.linspace(0, 4, _INTERVALS + 1), blend, r)
    # Distances that repeat exactly, as on a lattice, would stack knots.
    breaks = breaks[np.diff(breaks, prepend=-np.inf) > 1e-3 * np.ptp(r)]
    return PlacedSplineBasis(tuple(breaks.tolist()))


def place_power(steps: Steps, power: float) -> PowerSplineBasis:
    """Knots evenly spaced in the logarithm of distance, reaching a little beyond the sample."""
    r = np.linalg.norm(exploration_measure(steps.by_group(steps.positions), steps.box), axis=1)
    r = r[r > 0]
    breaks = np.geomspace(0.8 * r.min(), 1.25 * r.max(), _INTERVALS + 1)
    # The plain power then has about unit norm, as a constant has among plain splines.
    reach = np.exp(np.average(np.log(r), weights=(r / np.median(r)) ** (2 * power)))
    return PowerSplineBasis(tuple(breaks.tolist()), power, float(reach))


def refine_basis(
    design: Design,
    agents: Ints,
    structure: Structure,
    residuals: Residuals,
    variance: float,
    most: int = MAX_FUNCTIONS,
) -> PlacedSplineBasis | None:
    """Split the intervals in which residuals along the edges still depend on distance, if any.

    ``variance`` is the variance that a sum of residuals has for each of its terms.
    """
    steps, basis = design.steps, design.basis
    assert isinstance(basis, PlacedSplineBasis)
    sample = edge_displacements(steps, structure.types[agents] > 0, agents)
    if not len(sample.r):
        return None
    pair = agents[sample.row], sample.source
    weights = structure.graph[pair] * steps.weights[sample.step, pair[0]]
    weights *= 1 if design.factors is None else design.factors[sample.step, pair[0]]
    vectors = [sample.gaps / sample.r[:, None]]
    if steps.headings is not None:
        vectors = [np.sign(np.sum(vectors[0] * steps.headings[sample.step, pair[0]], 1))[:, None]]
    if steps.order == 2:
        theirs, own = (steps.matched[agent, :, sample.step] for agent in pair[::-1])
        vectors.append(np.nan_to_num(theirs - own))
    designs = weights[:, None] * np.array(vectors)
    along = np.sum(designs * residuals.values[sample.row, :, sample.step], axis=-1)

    breaks = np.array(basis.breaks)
    n_intervals = len(breaks) - 1
    position = np.interp(sample.r, breaks, np.arange(n_intervals + 1))
    part = np.minimum((position * PARTS).astype(int), n_intervals * PARTS - 1)
    shape = len(designs) * structure.n_types, n_intervals, PARTS
    kernel = structure.types[pair] - 1 + structure.n_types * np.arange(len(designs))[:, None]
    cell = (kernel * n_intervals * PARTS + part).ravel()
    squares = np.sum(designs**2, axis=-1)
    pull, mass, count = (
        np.bincount(cell, values.ravel(), np.prod(shape)).reshape(shape)
        for values in (along, squares, squares > 0)
    )
    added = cuts_for_misfit(breaks, pull, mass, count, variance)
    # The first range came from a sample of all pairs, which can miss the extremes of the edges.
    added += [
        r for r in (sample.r.min(), sample.r.max()) if not 0.9 * breaks[0] < r < 1.1 * breaks[-1]
    ]
    added = added[: most - basis.n_functions]
    return replace(basis, breaks=tuple(np.union1d(breaks, added).tolist())) if added else None


def cuts_for_misfit(
    breaks: Floats, pull: Floats, mass: Floats, count: Floats, variance: float
) -> list[float]:
    """New breaks for the intervals that fit badly, the worst first.

    The arrays are (kernels, intervals, ``PARTS``): the residuals summed along the pairs, the
    squares of what they were multiplied by, and the number of pairs.
    """
    freedom = np.count_nonzero(count, axis=(0, 2))
    excess = np.sum(pull**2 / np.maximum(mass, 1e-200), axis=(0, 2)) / variance - freedom
    failing = np.flatnonzero(excess > np.maximum(4 * np.sqrt(2 * freedom), 0.03 * excess.max()))

    added: list[float] = []
    for k in failing[np.argsort(-excess[failing])]:
        # A jump or a spike holds most of the misfit, and is cornered sooner in quarters.
        pieces = 4 if excess[k] > 0.4 * excess[failing].sum() and excess[k] > 100 else 2
        added.extend(np.linspace(breaks[k], breaks[k + 1], pieces + 1)[1:-1])
    return added
