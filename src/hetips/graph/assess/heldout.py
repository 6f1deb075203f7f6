"""How well a refit predicts steps that it was not shown."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from hetips.core.structure import Structure
from hetips.core.support.arrays import Ints
from hetips.posing.residuals import find_residuals
from hetips.posing.sensor import Sensor

Refit = Callable[[Sensor, Ints], Structure]

_FOLDS = 5
# Further folds are refitted only until this many steps have been held out.
_ENOUGH_STEPS = 60
# A longer recording is thinned to this many steps, in stretches long enough to be smoothed.
_MOST_STEPS, _STRETCH = 20_000, 1000
# Beyond this many agents, a sample of half as many stands for them.
_MOST_AGENTS = 24


@dataclass(frozen=True)
class HeldOut:
    """R² against predicting zero; then R² and the mean square error with outliers weighed down."""

    r2: float = np.nan
    robust_r2: float = np.nan
    variance: float = np.nan


def folds(run: Ints) -> Ints:
    """A fold for each step: whole runs if there are enough, else ten stretches of time."""
    runs = np.unique(run, return_inverse=True)[1]
    blocks = runs if runs.max() + 1 >= _FOLDS else 2 * _FOLDS * np.arange(len(run)) // len(run)
    # The first fold is from the middle, since a recording's start is seldom typical.
    return (blocks + _FOLDS // 2) % _FOLDS


def hold_out(sensor: Sensor, refit: Refit) -> HeldOut:
    """Cross-validate ``refit`` on an even spread of agents."""
    steps = sensor.steps
    factors = np.ones(steps.weights.shape) if sensor.factors is None else sensor.factors
    if len(steps) > _MOST_STEPS:
        stretches = np.arange(len(steps)) // _STRETCH
        kept = np.flatnonzero(stretches % (1 + len(steps) // _MOST_STEPS) == 0)
        steps, factors = steps.take(kept), factors[kept]
    if len(steps) < _FOLDS:
        return HeldOut()
    count = steps.n_agents if steps.n_agents <= _MOST_AGENTS else _MOST_AGENTS // 2
    agents = np.linspace(0, steps.n_agents - 1, count).round().astype(int)
    plain = replace(sensor, steps=steps, factors=None)
    observed = np.array([np.sum(plain.weigh(a, steps.observed(a)) ** 2, axis=0) for a in agents])
    fold, held, errors = folds(steps.run), np.zeros(len(steps), dtype=bool), 0 * observed
    for number in np.unique(fold):
        test = fold == number
        train = replace(plain, factors=factors * ~test[:, None])
        errors[:, test] = find_residuals(train, agents, refit(train, agents)).squares[:, test]
        held |= test
        if held.sum() >= _ENOUGH_STEPS:
            break
    observed, weights = observed * held, factors[:, agents].T ** 2
    if not observed.any():
        return HeldOut()
    n_equations = steps.n_components * np.count_nonzero(steps.weights[held][:, agents])
    return HeldOut(
        float(1 - errors.sum() / observed.sum()),
        float(1 - np.vdot(weights, errors) / np.vdot(weights, observed)),
        float(np.vdot(weights, errors) / n_equations),
    )
