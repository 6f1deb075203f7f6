"""How well a refit predicts steps that it was not shown."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hetips.core.support.arrays import Floats, Ints, Mask

_FOLDS = 5
# Further folds are refitted only until this many steps have been held out.
_ENOUGH_STEPS = 60


@dataclass(frozen=True)
class HeldOut:
    """R² against predicting zero; then R² and the mean square error with outliers weighed down."""

    r2: float = np.nan
    robust_r2: float = np.nan
    variance: float = np.nan


def _folds(run: Ints, stay: float) -> Ints:
    """A fold for each step: whole runs if there are enough, else ten stretches of time.

    Where agents ``stay`` for few steps, the stretches are shorter, so that each is seen to train.
    """
    runs = np.unique(run, return_inverse=True)[1]
    count = _FOLDS * max(2, int(len(run) / stay))
    blocks = runs if runs.max() + 1 >= _FOLDS else count * np.arange(len(run)) // len(run)
    # The first fold is from the middle, since a recording's start is seldom typical.
    return (blocks + _FOLDS // 2) % _FOLDS


def cross_validate(
    run: Ints,
    step: Ints,
    observed: Floats,
    weights: Floats,
    n_equations: Ints,
    errors_without: Callable[[Mask], Floats],
    stay: float = np.inf,
) -> HeldOut:
    """Hold out steps, whose ``run`` is given in order, and score a refit to the rest.

    The next four arrays have one shape, with an entry for each agent in each step: which step, its
    squared rate, its weight in the fit, and its number of equations. ``errors_without`` refits
    without the steps that it is given, and returns the squared errors in that shape.
    """
    if len(run) < _FOLDS:
        return HeldOut()
    fold, held, errors = _folds(run, stay), np.zeros(len(run), dtype=bool), np.zeros(observed.shape)
    for number in np.unique(fold):
        test = fold == number
        errors += errors_without(test) * test[step]
        held |= test
        if held.sum() >= _ENOUGH_STEPS:
            break
    observed = observed * held[step]
    if not observed.any():
        return HeldOut()
    return HeldOut(
        float(1 - errors.sum() / observed.sum()),
        float(1 - np.vdot(weights, errors) / np.vdot(weights, observed)),
        float(np.vdot(weights, errors) / np.sum(n_equations * held[step])),
    )
