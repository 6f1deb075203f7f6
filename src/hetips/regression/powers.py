"""The test for a kernel that is a power of the distance, and the basis that starts from one."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar

from hetips.core.sensing.measure import even_sample
from hetips.core.support.arrays import Floats, Ints, Mask, wrap
from hetips.model.power_basis import PowerSplineBasis
from hetips.model.terms.own import Terms
from hetips.model.terms.state import unit_vectors
from hetips.regression.design import Design
from hetips.regression.knots import INTERVALS
from hetips.regression.scores import NOTHING_LEFT

# Steeper than the core of any usual molecular force, and stiffer than any usual spring.
_POWERS = -16.0, 4.0


def place_power(distances: Floats, power: float) -> PowerSplineBasis:
    """Knots evenly spaced in the logarithm of distance, reaching a little beyond the sample."""
    r = distances[distances > 0]
    breaks = np.geomspace(0.8 * r.min(), 1.25 * r.max(), INTERVALS + 1)
    # Between frames, agents can pass far closer, where such a force must go on falling.
    breaks[0] /= 100 if power > 0 else 1
    # The plain power then has about unit norm, as a constant has among plain splines.
    reach = np.exp(np.average(np.log(r), weights=(r / np.median(r)) ** (2 * power)))
    return PowerSplineBasis(tuple(breaks.tolist()), power, float(reach))


def fit_power(
    design: Design, agents: Ints, edges: Mask, raw: Floats
) -> tuple[float, Floats] | None:
    """The power of r that best explains the motion of ``agents``, and each edge's weight (N, N).

    None if it explains clearly less than the fit that left the errors ``raw`` (A, d, steps).
    """
    found = None
    # Most fits are no power law, and a small sample of a few agents is enough to show that.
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

    # The sum of logarithms is the likelihood when each agent has a noise variance of its own.
    power = minimize_scalar(
        lambda p: np.log(shares_left(p)).sum(), bounds=_POWERS, options={"xatol": tolerance}
    ).x
    loss = np.mean(shares_left(power) - [each.share_left for each in samples])
    return (float(power), weights) if loss < NOTHING_LEFT else None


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
    values = [steps.observed(agent) - design.common_force(agent), errors, *private]
    rows = (np.array(values)[..., used] * weights[used]).reshape(len(values), -1)
    axes = np.linalg.qr(rows[2:].T)[0]
    target = rows[0] - axes @ (rows[0] @ axes)
    length = np.linalg.norm(target) or 1
    ratios = np.where(r > 0, r / np.median(r[r > 0]), 1)
    toward = unit_vectors(gaps, axis=1) * weights[used]
    return _Sample(agent, ratios, toward, axes, target / length, rows[1] @ rows[1] / length**2)
