"""Cross-validation: how well a refit predicts moments that it was not shown."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from hetips.core.support.arrays import Floats
from hetips.regression.residuals import Residuals
from hetips.regression.shared import with_shared

_FOLDS = 5
# Further folds are refitted only until this many moments have been held out.
_ENOUGH = 60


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
        The same, and the mean square error, with the weights of the fit.
    """

    r2: float = np.nan
    filtered_r2: float = np.nan
    robust_r2: float = np.nan
    variance: float = np.nan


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
    errors, held = np.zeros(len(counted)), np.zeros(len(counted), dtype=bool)
    plain, whole = 0.0, with_shared(fitted, None).rates
    for number in np.unique(fold[moments]):
        test = (fold[rows.moment] == number) & counted
        refitted = refit(fitted.factors * ~test)
        # A fitted model's kernels level off beyond the distances seen, which a refit's do not.
        forces = refitted.rates - refitted.raw
        bound = np.abs(forces[:, counted & ~test]).max()
        forces = np.clip(forces, -bound, bound)
        errors += replace(refitted, raw=refitted.rates - forces).squares * test
        plain += np.sum((whole - forces)[:, test] ** 2)
        held |= test
        if np.sum(fold <= number) >= _ENOUGH:
            break
    observed, weights = fitted.motion * held, fitted.factors**2
    if not observed.any():
        return HeldOut()
    return HeldOut(
        float(1 - plain / np.sum(whole[:, held] ** 2)),
        float(1 - errors.sum() / observed.sum()),
        float(1 - weights @ errors / (weights @ observed)),
        float(weights @ errors / (len(fitted.raw) * held.sum())),
    )
