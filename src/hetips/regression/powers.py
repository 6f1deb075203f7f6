"""Kernels that span decades: splines in log r, times a power of r that is fitted to the data."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize_scalar

from hetips.core.bases import CubicTable, PlacedSplineBasis
from hetips.core.sensing.measure import even_sample
from hetips.core.support.arrays import Floats, Ints, Mask, wrap
from hetips.model.dynamics import unit_vectors
from hetips.model.own import Terms
from hetips.regression.design import Design

# Pieces of the table that are 1% long put its error below 1e-8, for powers down to -3.
_PIECE = 0.01
# Steeper than the core of any usual molecular force, and stiffer than any usual spring.
_POWERS = -16.0, 4.0
# A power is worth a trial if it leaves at most this much more of the motion than the present
# kernels. A steep one may leave more, since it also helps with kernels that are only near it.
_LOSS, _STEEP_LOSS = 1e-3, 0.03


@dataclass(frozen=True)
class PowerSplineBasis(PlacedSplineBasis):
    """Cubic B-splines in log r, times (r / ``reach``) ** ``power``.

    The smoothest kernels are then power laws, where for plain splines they are straight lines.
    """

    power: float = 0.0
    reach: float = 1.0

    def stretch(self, r: ArrayLike) -> Floats:
        return np.log(r)

    def __call__(self, r: ArrayLike) -> Floats:
        r = np.clip(np.asarray(r, dtype=float), self.breaks[0], self.breaks[-1])
        return self.splines(np.log(r)) * (r[..., None] / self.reach) ** self.power

    @cached_property
    def table(self) -> CubicTable:
        pieces = [
            np.geomspace(low, high, 4 + int(np.log(high / low) / _PIECE), endpoint=False)
            for low, high in pairwise(self.breaks)
        ]
        r = np.concatenate([*pieces, self.breaks[-1:]])
        values, scales = self(r), (r[:, None] / self.reach) ** self.power
        slopes = (self.power * values + scales * self.splines(np.log(r), 1)) / r[:, None]
        return CubicTable.through(r, values, slopes, self.outside)


def fit_power(
    design: Design, agents: Ints, edges: Mask, raw: Floats
) -> tuple[float, Floats] | None:
    """The power of r that best explains the motion of ``agents``, and each edge's weight (N, N).

    None if it explains clearly less than the fit that left the errors ``raw`` (A, d, steps).
    """
    found = None
    # A glance at a few agents turns most fits away.
    for stride, size, tolerance in ((len(agents) // 3 or 1, 64, 0.1), (1, 256, 1e-5)):
        drawn = zip(agents[::stride], raw[::stride], strict=True)
        samples = [_sample(design, agent, edges[agent], errors, size) for agent, errors in drawn]
        if not (found := _fit_samples([each for each in samples if each], edges, tolerance)):
            break
    return found


def _fit_samples(
    samples: list["_Sample"], edges: Mask, tolerance: float
) -> tuple[float, Floats] | None:
    weights = np.zeros(edges.shape)
    if not samples:
        return None

    def shares_left(power: float) -> Floats:
        shares = []
        for each in samples:
            forces = (each.ratios**power * each.toward).reshape(len(each.ratios), -1)
            forces -= forces @ each.axes @ each.axes.T
            sizes = np.linalg.norm(forces, axis=1, keepdims=True) + 1e-300
            found = np.linalg.lstsq((forces / sizes).T, each.target, rcond=None)[0] / sizes[:, 0]
            weights[each.agent, edges[each.agent]] = found
            shares.append(np.sum((each.target - found @ forces) ** 2) + 1e-300)
        return np.array(shares)

    # The logarithm lets each agent count by its own errors.
    power = minimize_scalar(
        lambda p: np.log(shares_left(p)).sum(), bounds=_POWERS, options={"xatol": tolerance}
    ).x
    loss = np.mean(shares_left(power) - [each.share_left for each in samples])
    return (float(power), weights) if loss < (_STEEP_LOSS if power < -1 else _LOSS) else None


@dataclass(frozen=True)
class _Sample:
    """Some steps of one agent, whose ``target`` has length one and lacks its private ``axes``."""

    agent: int
    ratios: Floats
    toward: Floats
    axes: Floats
    target: Floats
    share_left: float


def _sample(design: Design, agent: int, sources: Mask, errors: Floats, size: int) -> _Sample | None:
    steps = design.steps
    weights = design.weights(agent)
    used = np.flatnonzero(weights)
    used = used[even_sample(len(used), size)]
    there, here = steps.positions[np.ix_(used, sources)], steps.position(agent).T[used, None]
    gaps = np.nan_to_num(wrap(there - here, steps.box)).transpose(1, 2, 0)
    r = np.linalg.norm(gaps, axis=1, keepdims=True)
    if not r.any():
        return None
    private = design.own_columns(design.own.private if design.own else Terms(), agent)
    values = [steps.observed(agent) - design.shared_drift(agent), errors, *private]
    rows = (np.array(values)[..., used] * weights[used]).reshape(len(values), -1)
    axes = np.linalg.qr(rows[2:].T)[0]
    target = rows[0] - axes @ (rows[0] @ axes)
    length = np.linalg.norm(target) or 1
    ratios = np.where(r > 0, r / np.median(r[r > 0]), 1)
    toward = unit_vectors(gaps, axis=1) * weights[used]
    return _Sample(agent, ratios, toward, axes, target / length, rows[1] @ rows[1] / length**2)
