"""Cross-validation: how well a refit predicts moments that it was not shown."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hetips.core.support.arrays import Floats
from hetips.regression.residuals import Residuals
from hetips.regression.shared import with_shared

_FOLDS = 5
# Further folds are refitted only until this many moments have been held out.
_ENOUGH = 60
# Held-out errors are too large at this multiple of the fit's own variance.
WORSE_HELD_OUT = 4.0


@dataclass(frozen=True)
class HeldOut:
    """Shares of the squared motion that a refit explains, against predicting zero.

    Attributes
    ----------
    r2 : float
        Of the plain differences of frames, as in ``score``. Shared motion counts as error.
    filtered_r2 : float
        Of the filtered rates, less any shared motion. Noise in the positions hardly lowers it.
    robust_r2, variance : float
        The same for the median fold, and the mean square error, with the weights of the fit.
    """

    r2: float = np.nan
    filtered_r2: float = np.nan
    robust_r2: float = np.nan
    variance: float = np.nan


class _Sums(NamedTuple):
    """A sum of squares as it stands, after the filter, and with the fit's weights as well."""

    plain: float
    filtered: float
    weighted: float


def cross_validate(fitted: Residuals, refit: Callable[[Floats], Residuals]) -> HeldOut:
    """``refit`` gives the residuals of the same rows, after a fit with other factors on them."""
    rows, counted = fitted.rows, fitted.rows.used & (fitted.factors > 0)
    if len(moments := np.unique(rows.moment[counted])) < _FOLDS:
        return HeldOut()
    # The folds are whole runs if there are enough, and else ten stretches of time. Where agents
    # stay for few steps, the stretches are shorter, so that the refit sees each agent.
    blocks = np.unique(rows.run[moments], return_inverse=True)[1]
    if blocks.max() + 1 < _FOLDS:
        stay = max(np.median(rows.n_steps[rows.n_steps > 0]), 2 * _FOLDS)
        blocks = _FOLDS * max(2, int(len(moments) / stay)) * np.arange(len(moments)) // len(moments)
    # The first fold is from the middle, since a recording's start is seldom typical.
    fold = np.full(len(rows.run), _FOLDS)
    fold[moments] = (blocks + _FOLDS // 2) % _FOLDS
    whole, weights = with_shared(fitted, None).rates, fitted.factors**2
    bound = np.abs(fitted.rates[:, counted]).max()
    motion = np.sum(whole**2, axis=0), fitted.motion, weights * fitted.motion
    left, observed, n_held = [], [], 0
    for number in np.unique(fold[moments]):
        test = (fold[rows.moment] == number) & counted
        refitted = refit(fitted.factors * ~test)
        # A fitted model's kernels level off beyond the distances seen, which a refit's do not.
        forces = np.clip(refitted.rates - refitted.raw, -bound, bound)
        squares = replace(refitted, raw=refitted.rates - forces).squares
        errors = np.sum((whole - forces) ** 2, axis=0), squares, weights * squares
        left.append(_Sums(*(each[test].sum() for each in errors)))
        observed.append(_Sums(*(each[test].sum() for each in motion)))
        n_held += test.sum()
        # One fold is no ground to say that a model does worse than none.
        if np.sum(fold <= number) >= _ENOUGH and left[0].weighted <= observed[0].weighted:
            break
    all_left, all_observed = (_Sums(*np.sum(each, axis=0)) for each in (left, observed))
    if not all_observed.filtered:
        return HeldOut()
    shares = [a.weighted / (b.weighted + 1e-300) for a, b in zip(left, observed, strict=True)]
    return HeldOut(
        float(1 - all_left.plain / all_observed.plain),
        float(1 - all_left.filtered / all_observed.filtered),
        float(1 - np.median(shares)),
        float(all_left.weighted / n_held / len(fitted.raw)),
    )
