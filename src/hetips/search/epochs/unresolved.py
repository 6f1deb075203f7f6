"""Lower weights for a target, in steps in which the frames do not resolve one of its sources."""

import numpy as np

from hetips.core.support.arrays import Floats, wrap
from hetips.regression.design import Design

# Motion that is resolved errs by a twelfth of its second difference; faster motion, by all of it.
_ALIASED = 12**2


def blur_sources(design: Design, usage: Floats) -> Floats:
    """The design's factors, lowered where a source's own step is unresolved.

    A frame then says little of where that source was during the step, to within its error in
    rate, carried over the step. Forces are taken to change by their own size over half the
    distance. ``usage`` (N, N, K) is the mean squared weight of each feature on each pair.
    """
    steps, features = design.steps, design.features()
    assert design.factors is not None
    variances = design.factors**-2.0
    blurs = _ALIASED * np.maximum(variances - 1, 0) * steps.durations[:, None] ** (2 * steps.order)
    for agent in range(steps.n_agents):
        sources = np.flatnonzero(usage[agent].any(axis=1))
        for chunk in design.chunks(len(sources) * features.width) if len(sources) else ():
            squares, positions = features(agent, sources, chunk) ** 2, steps.positions[chunk]
            forces = np.einsum("sk,skct->ts", usage[agent, sources], squares)
            gaps = wrap(positions[:, sources] - positions[:, agent, None], steps.box)
            reach = np.sum(gaps**2, axis=-1)
            slopes = np.divide(4 * forces, reach, out=0 * forces, where=reach > 0)
            variances[chunk, agent] += np.sum(slopes * blurs[chunk, sources], axis=1)
    return 1 / np.sqrt(variances)
