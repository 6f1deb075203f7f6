"""How far the forces reach, and the knots of the splines up to there."""

from dataclasses import dataclass, replace

import numpy as np

from hetips.core.bases import PlacedSplineBasis
from hetips.core.support.arrays import Floats
from hetips.core.support.exceptions import InputError
from hetips.core.support.workers import Workers
from hetips.model.neighbours import neighbour_radii
from hetips.regression.crowd.design import CrowdDesign, Geometry
from hetips.regression.crowd.kernels import kernel_blocks
from hetips.regression.crowd.table import LongTable
from hetips.regression.knots import MAX_FUNCTIONS, cuts_for_misfit, place_basis, tally_misfit
from hetips.regression.scores import DECISIVE
from hetips.search.species.state import State

# The search starts with about two shells of neighbours, in 1, 2 and 3 dimensions.
_FIRST_NEIGHBOURS = 8, 20, 40
_MOST_NEIGHBOURS, _MOST_PAIRS = 400, 2 * 10**8
_INTERVALS, _EQUATIONS_PER_INTERVAL = (3, 12), 200
# A look beyond the reach goes this many times as far, in this many intervals, on this many pairs.
_WIDER, _FURTHER_INTERVALS, _PROBED_PAIRS = 1.4, 4, 6 * 10**6
# Noise gains one point of score a coefficient. At this penalty it seldom adds a force.
_COEFFICIENT_COST = 2.0
# In exact data everything is significant. A longer reach must also add this share of the forces.
_WORTH_REACH = 1e-5
# A force that fades is lost in the noise a little before it ends.
_MARGIN = 1.15


@dataclass(frozen=True)
class Reaches:
    """The reach that a fit starts from, and the largest that it may grow to."""

    radii: Floats
    first: float
    limit: float
    given: bool = False
    # No two agents are further apart than this.
    widest: float = np.inf

    @classmethod
    def of(cls, table: LongTable, given: float | None) -> "Reaches":
        most = int(np.clip(_MOST_PAIRS // len(table), _FIRST_NEIGHBOURS[-1], _MOST_NEIGHBOURS))
        radii = neighbour_radii(table.positions, table.moment, table.box, most)
        if not len(radii):
            raise InputError("No two agents are ever seen in the same frame, at different places.")
        if given is not None:
            return cls(radii, given, given, given=True)
        # Beyond half of a box, an agent would meet another twice.
        limit = float(radii[-1] if table.box is None else min(radii[-1], table.box.min() / 2))
        first = min(float(radii[: _FIRST_NEIGHBOURS[table.dimension - 1]][-1]), limit)
        return cls(radii, first, limit, widest=np.inf if len(radii) == most else limit)

    def n_neighbours(self, reach: float) -> int:
        return int(np.searchsorted(self.radii, reach)) + 1

    def wider(self, reach: float) -> float:
        """Far enough to hold more neighbours, even across the void between two clusters."""
        count = self.n_neighbours(reach)
        return float(min(max(_WIDER * reach, self.radii[: count + count // 2][-1]), self.limit))


def first_geometry(table: LongTable, reach: float, workers: Workers) -> Geometry:
    neighbours = table.neighbours(reach, workers)
    plain = Geometry(table, neighbours, PlacedSplineBasis((0.0, reach)), table.velocities)
    closest = min(plain.pairs(rows).offsets.min(initial=reach / 2) for rows in plain.chunks)
    return replace(plain, basis=_spread(table, float(closest), reach))


def _spread(table: LongTable, closest: float, reach: float) -> PlacedSplineBasis:
    """The default basis, as if distances were even in their root: a crowd's far pairs are the most
    numerous, but its forces change fastest near contact. It is smaller if the data are few."""
    count = np.clip(table.dimension * table.used.sum() // _EQUATIONS_PER_INTERVAL, *_INTERVALS)
    inner = place_basis(np.linspace(closest**0.5, reach**0.5) ** 2, count).breaks[1:-1]
    return PlacedSplineBasis((float(closest), *inner, float(reach)))


def with_breaks(design: CrowdDesign, breaks: Floats) -> CrowdDesign:
    """The equations on other knots, with the neighbours found again if the last one moved."""
    neighbours, reach = design.geometry.neighbours, float(breaks[-1])
    if reach != neighbours.reach:
        neighbours = design.table.neighbours(reach, design.workers)
    return design.placed(neighbours=neighbours, basis=PlacedSplineBasis(tuple(breaks.tolist())))


def extend_reach(state: State, reaches: Reaches) -> State:
    """Reach further for as long as the neighbours further out explain some of the motion."""
    while (reach := state.design.geometry.neighbours.reach) < reaches.limit:
        design, wider = state.design, reaches.wider(reach)
        further = np.linspace(reach, wider, _FURTHER_INTERVALS + 1)[1:]
        sample = design.take(design.table.opening(_PROBED_PAIRS // reaches.n_neighbours(wider)))
        breaks = np.r_[design.geometry.breaks, further]
        end = fading_point(state.refit(with_breaks(sample, breaks)), state.correlation)
        # The splines that stand in for the present last ones run on past the reach.
        if end <= further[0] or len(breaks) > 2 * MAX_FUNCTIONS:
            break
        state = state.refit(with_breaks(design, _cut(breaks, min(end, wider))))
        if end < wider:
            break
    return state


def trim_reach(state: State) -> State:
    """End the kernels where the forces do.

    This is left to the last, since forces between species may cancel while those are mixed up.
    """
    design, breaks = state.design, state.design.geometry.breaks
    if not breaks[0] < (reach := fading_point(state, state.correlation)) < breaks[-1]:
        return state
    kept, spread = _cut(breaks, reach), np.array(_spread(design.table, breaks[0], reach).breaks)
    return state.refit(with_breaks(design, kept if len(kept) > len(spread) else spread))


def _cut(breaks: Floats, reach: float) -> Floats:
    """The breaks up to ``reach``, without a sliver at the end."""
    inner = breaks[1:-1][(breaks[1:-1] + breaks[2:]) / 2 < reach]
    return np.r_[breaks[0], inner, reach]


def fading_point(state: State, correlation: float) -> float:
    """The distance beyond which the fitted kernels are no more than noise would make them; or 0."""
    design, dynamics, (edges, counts) = state.design, state.dynamics, state.distance_counts
    rows = dynamics.basis(edges[1:])
    # What the kernels contribute from each distance outward, and what noise alone would give them.
    scales = design.geometry.sample[1]
    blocks = kernel_blocks(state.kernel_fit.covariance, dynamics) * correlation
    squares = np.einsum("rk,abqk->abqr", rows, dynamics.coef) ** 2
    variances = np.einsum("rk,abqkl,rl->abqr", rows, blocks, rows, optimize=True)
    found, chance = (
        np.cumsum(np.einsum("abqr,abr,q->r", values, counts, scales)[::-1])[::-1]
        for values in (squares, variances)
    )
    variance = state.variance * correlation
    beyond = found > _COEFFICIENT_COST * chance + DECISIVE * variance + _WORTH_REACH * found[0]
    return _MARGIN * float(edges[1:][beyond].max(initial=0))


def refine_knots(state: State) -> State:
    """Refit on finer knots, where the residuals ask for them and the score agrees."""
    design, kinds, count = state.design, state.kinds, state.n_species
    geometry, weights, residuals = design.geometry, design.weights, state.motion.smoothed
    breaks, widths = geometry.breaks, np.diff(geometry.breaks)

    def tally(rows: slice) -> Floats:
        pairs = geometry.pairs(rows)
        places = pairs.pieces + np.minimum(pairs.offsets / widths[pairs.pieces], 0.999)
        kernels = pairs.spread(kinds[rows] * count) + kinds[pairs.sources]
        sums = pairs.project(residuals[:, rows], weights[rows])
        return tally_misfit(places, kernels, *sums, (count * count, len(widths)))

    # A basis that is too coarse is itself a cause of correlation, so allow for only part of it.
    correlation = np.sqrt(state.correlation)
    cuts = cuts_for_misfit(breaks, np.sum(design.map(tally), axis=0), state.variance * correlation)
    if not (cuts := cuts[: max(MAX_FUNCTIONS - geometry.basis.n_functions, 0)]):
        return state
    finer = state.refit(with_breaks(design, np.union1d(breaks, cuts)))
    saved = np.log(state.kernel_fit.residual / finer.kernel_fit.residual)
    penalty = max(finer.kernel_fit.cost - state.kernel_fit.cost, _COEFFICIENT_COST * len(cuts))
    return finer if saved * design.n_equations / correlation > penalty else state
