"""The noise model: a filter against correlated errors, and weights against uneven ones.

After the filter, a row's variance is its agent's level, times its roughness if the frames do not
resolve that step. Rows far beyond that variance then get Huber's weights.
"""

from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
from scipy.ndimage import correlate1d
from scipy.special import chdtri

from hetips.core.support.arrays import Floats, Mask
from hetips.regression.residuals import Residuals, Rows
from hetips.regression.scores import SAMPLED_ROWS
from hetips.regression.smoothing import choose_smoothing, student_misfit

R = TypeVar("R", bound=Residuals)

# A level is this quantile of the squares: high enough to ignore the steps in which nothing happens,
# and low enough to ignore outliers.
_QUANTILE = 0.8
# The share of Gaussian steps that lose any weight as outliers.
_TAIL = 0.002
# Before anything is fitted, rates beyond this many times the usual one get next to no weight.
_WILD = 6.0
# The roughness that noise alone gives is judged on this calmest share of the steps, and is set so
# high that noise exceeds it with this probability.
_CALM, _SELDOM = 0.25, 1e-7
# The bound on agents' weights, for the searches that need one.
MOST_UNEVEN = 5.0


@dataclass(frozen=True)
class NoiseModel:
    """What may be fitted of the noise.

    Attributes
    ----------
    filtered : bool
        Whether to choose the filter. Otherwise it stays as it is.
    most_uneven : float
        No agent's weight is further than this factor from the usual one. A search that has yet to
        find an agent's epoch or species must not silence the agent, or trust it alone.
    least : float
        Errors under this share of an agent's squared motion count as equal.
    rough : bool
        Whether steps that the frames do not resolve get less weight.
    """

    filtered: bool = True
    most_uneven: float = np.inf
    least: float = 0.0
    rough: bool = True

    def start(self, bare: R) -> R:
        """The model for a first fit, from the ``bare`` rates as residuals.

        A kernel could otherwise bend to fit a few tracking errors, which then leave no residual to
        be caught by. Real spikes regain their weight as the other steps come to explain them.
        Weights that would hardly change the sum of squares are left out, which is quicker.
        """
        bare = self._with_filter(bare, 0.0)
        typical = bare.rows.quantiles(bare.squares, _QUANTILE)
        wild = bare.squares > _WILD**2 * np.maximum(typical, np.median(typical))[bare.rows.agent]
        # A rate that is much like the one before or after it is real motion, however fast.
        changes = np.sum(np.diff(bare.values, prepend=0) ** 2, axis=0)
        alike = bare.rows.links & (changes < bare.squares / 4)
        wild &= ~(alike | np.roll(alike, -1))
        factors = np.where(wild, 1e-3, 1.0) / np.sqrt(roughness(bare) if self.rough else 1)
        return replace(bare, factors=factors) if _would_move(bare, factors) else bare

    def fit(self, residuals: R, spent: float = 0.0, skipped: Mask | bool = False) -> R:
        """The residuals under the model that suits them; the same object if that has hardly moved.

        The fit has ``spent`` a share of its equations on parameters. Rows that are ``skipped`` get
        no weight.
        """
        revised = self._with_filter(residuals, spent)
        rows, kept = revised.rows, np.logical_not(skipped)
        squares = revised.squares * kept
        if revised.shared is not None:
            squares = squares / (1 - revised.shared.leverages[rows.agent])
        by_agent = self.most_uneven == np.inf
        rough = roughness(revised, by_agent) if self.rough else np.ones(len(squares))
        variances = _unresolved(rough, squares, len(revised.raw))
        floors = self.least * rows.means(revised.motion / variances)
        factors = self._even_out(rows, squares / variances, len(revised.raw), floors)
        factors *= kept / np.sqrt(variances)
        if revised is residuals and not _would_move(residuals, factors):
            return residuals
        return replace(revised, factors=factors)

    def _with_filter(self, residuals: R, spent: float) -> R:
        """Chosen on stretches of errors from all over the table, each agent's at its own scale."""
        if not self.filtered:
            return residuals
        rows, errors = residuals.rows, residuals.raw * residuals.rows.weights
        squares = np.einsum("cn,cn->n", errors, errors)
        sample, links, _ = rows.scaled_sample(errors, squares)
        found = choose_smoothing(sample, links, rows.order, residuals.smoothing, spent)
        return residuals if found == residuals.smoothing else replace(residuals, smoothing=found)

    def _even_out(self, rows: Rows, squares: Floats, dimension: int, floors: Floats) -> Floats:
        """Factors (n,) for each agent's level, and against heavy tails."""
        levels, usual = noise_levels(rows, squares, dimension, floors)
        levels = np.maximum(levels, usual / self.most_uneven**2)
        factors = np.maximum(np.sqrt(usual / levels), 1 / self.most_uneven)[rows.agent]
        standard = squares * (chdtri(dimension, 1 - _QUANTILE) / levels)[rows.agent]
        # One agent with outliers is enough to weigh all down, since they could give it an edge.
        limit = chdtri(dimension, _TAIL)
        beyond = rows.totals(np.maximum(standard - limit, 0))
        if np.any(beyond > 0.05 * dimension * rows.n_steps + 3 * limit):
            factors *= np.sqrt(limit / np.maximum(standard, limit))
        return factors


def noise_levels(
    rows: Rows, squares: Floats, dimension: int, floors: Floats | float = 0.0
) -> tuple[Floats, float]:
    """Each agent's typical square (N,), and the usual one. None is under its floor.

    The logarithms are shrunk towards their median by the share of their variance that sampling
    explains (empirical Bayes), and all the way unless they clearly vary more than that.
    """
    own = rows.quantiles(squares, _QUANTILE)
    # An agent that stands still has no errors to be weighed by.
    if not (known := own > 0).any():
        return np.ones(len(own)), 1.0
    logs = np.log(np.maximum(own, floors)[known])
    # The variance of the log of a sample quantile of χ², near enough for any dimension.
    chance, centre = 3.2 / dimension / rows.n_steps[known], np.median(logs)
    excess = logs.var() * len(logs) / max(len(logs) - 1, 1) - chance.mean()
    levels = np.full(len(own), usual := np.exp(centre))
    if excess > max(6 * np.sqrt(2 / len(logs)) * chance.mean(), 0.01):
        levels[known] = np.exp(centre + (logs - centre) * excess / (excess + chance))
        return levels, float(usual)
    pooled = np.quantile(squares[squares > 0], _QUANTILE, method="higher")
    usual = max(pooled, np.median(np.broadcast_to(floors, len(own))[known]))
    return np.full(len(own), usual), float(usual)


def roughness(residuals: Residuals, by_agent: bool = False) -> Floats:
    """Each row's squared second difference of the rates, over what noise gives; at least 1.

    A difference of frames is the force averaged over the step, while regressors are taken at one
    instant. The two differ by a twelfth of this second difference, which is large in bounces and
    close encounters, and which the tracks show before anything is fitted. ``by_agent`` allows an
    agent more noise than the rest, which in a short epoch would excuse its close encounters.
    """
    rows, filtered = residuals.rows, map(residuals.filtered, residuals.rates)
    inner = rows.links & np.roll(rows.links, -1)
    rough = correlate1d(inner * sum(correlate1d(c, [1, -2, 1]) ** 2 for c in filtered), [1, 2, 1])
    rough *= rows.used / np.maximum(correlate1d(inner, [1, 2, 1], output=np.int8), 1)
    if not rough.any():
        return rough + 1
    # Neighbouring second differences are much alike, so their mean has few degrees of freedom.
    freedom, motion = 1.5 * len(residuals.rates), residuals.motion
    calm = np.full(rows.n_agents, np.quantile(rough[rough > 0], _CALM))
    if by_agent:
        calm = np.maximum(rows.quantiles(rough, _CALM), calm)
    floors = calm * chdtri(freedom, _SELDOM) / chdtri(freedom, 1 - _CALM)
    # Roughness far below the faster rates is not worth telling apart.
    floors = np.maximum(floors, 1e-5 * np.quantile(motion[motion > 0], 0.9))
    return np.maximum(rough / floors[rows.agent], 1)


def _unresolved(rough: Floats, squares: Floats, dimension: int) -> Floats:
    """Relative variances max(1, roughness / floor), at the floor that is likeliest."""
    sample = np.flatnonzero(squares)
    sample = sample[:: 1 + len(sample) // SAMPLED_ROWS]
    if not len(sample) or rough.max() == 1:
        return np.ones(len(rough))
    floors = [*4.0 ** np.arange(min(np.log(rough.max()) / np.log(4), 12)), rough.max()]
    options = (np.maximum(rough[sample], floor) for floor in floors)
    misfits = [
        student_misfit(squares[sample] / each, dimension) + dimension * np.log(each).sum()
        for each in options
    ]
    return np.maximum(rough / floors[int(np.argmin(misfits))], 1)


def _would_move(residuals: Residuals, factors: Floats) -> bool:
    """Whether new factors change the weighted sum of squares enough to read the data again."""
    rows, new = residuals.rows, residuals.squares * factors**2
    changes = rows.totals(np.abs(new - residuals.squares * residuals.factors**2))
    totals = rows.totals(new)
    # A row without weight has no error that would show a change, so such rows are counted.
    reopened = np.mean((residuals.factors == 0) != (factors == 0))
    return bool(changes.sum() > 0.15 * totals.sum() or np.any(changes > totals) or reopened > 0.02)
