"""Whether a close fit says anything: smooth tracks are few numbers, which any model can match."""

from functools import lru_cache

import numpy as np
from numpy.polynomial.legendre import legvander

from hetips.core.support.arrays import Floats
from hetips.regression.scores import COEFFICIENT_PENALTY, EXACT
from hetips.search.graph.comparison import n_parameters
from hetips.search.graph.state import State

# A fit is close if it leaves under the first share of the motion. It must then have under the
# second share of a parameter for each number that the tracks hold.
_CLOSE, _MOST_PARAMETERS = 0.1, 0.5
_MOST_DEGREE = 100
# From this saturation on, a close fit is no evidence for its edges.
HALF = 0.5


def saturation(state: State) -> float:
    """The fit's parameters, over the most that the numbers in the rates allow, down to its errors.

    The numbers are each track's coefficients in polynomials of time, or in the few shapes that
    all tracks are mixtures of. Noise in the motion itself is new in every step, so errors that are
    independent without a filter make this 0.
    """
    fit = state.residuals
    is_noisy = fit.smoothing.memory == 1 and fit.share_left > EXACT and fit.are_white
    if fit.share_left > _CLOSE or is_noisy:
        return 0.0
    typical = fit.rows.quantiles(fit.squares + 1e-14 * fit.motion, 0.5)[state.agents, None]
    noise = np.sqrt(typical / len(fit.raw)) + 1e-150
    # The correction between frames is the model's own, and adds no numbers to the tracks.
    correction, rates = state.design.steps.correction, fit.rates
    if correction is not None:
        rates = rates + np.nan_to_num(correction[:, state.agents].T).reshape(rates.shape)
    rates = (fit.by_agent(fit.filtered(rates)) / noise).reshape(-1, len(fit.rows.stretches))
    runs = np.split(rates, np.flatnonzero(np.diff(fit.rows.stretches)) + 1, axis=1)
    shares = np.hstack([run @ polynomials(run.shape[1]) for run in runs])
    count = float(np.count_nonzero(shares**2 > COEFFICIENT_PENALTY))
    n_shapes = np.count_nonzero(np.linalg.eigvalsh(rates @ rates.T) > rates.size)
    # A shape for each agent but one is no sign of it, since a pair's rates mirror each other.
    if n_shapes < len(state.agents) - 1:
        count = min(count, n_shapes * len(rates) / _MOST_PARAMETERS)
    return float(n_parameters(state) / max(_MOST_PARAMETERS * count, 1))


@lru_cache(4)
def polynomials(length: int) -> Floats:
    """Orthonormal ones over so many steps, as columns."""
    return np.linalg.qr(legvander(np.linspace(-1, 1, length), min(length - 1, _MOST_DEGREE)))[0]
