"""How well a refit predicts steps that it was not shown."""

from dataclasses import dataclass, replace

import numpy as np

from hetips.arrays import Ints
from hetips.assessment.solution import Refit
from hetips.sensing.problem import Sensor
from hetips.sensing.residuals import find_residuals
from hetips.sensing.steps import Steps

_FOLDS = 5
# Further folds are refitted only until this many steps have been held out.
_ENOUGH_STEPS = 60
# A longer recording is thinned to this many steps, which settle R² well enough.
_MOST_STEPS = 20_000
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


def hold_out(sensor: Sensor, steps: Steps, refit: Refit) -> HeldOut:
    """Cross-validate ``refit`` on an even spread of agents. ``steps`` have no noise weights."""
    stride = 1 + len(steps) // _MOST_STEPS
    sensor = replace(sensor, steps=sensor.steps.thinned(stride))
    steps = steps.thinned(stride)
    if len(steps) < _FOLDS:
        return HeldOut()
    count = steps.n_agents if steps.n_agents <= _MOST_AGENTS else _MOST_AGENTS // 2
    agents = np.linspace(0, steps.n_agents - 1, count).round().astype(int)
    fold, held = folds(steps.run), np.zeros(len(steps), dtype=bool)
    error = energy = weighted = weighted_energy = 0.0
    for number in np.unique(fold):
        test = fold == number
        train = replace(sensor, steps=sensor.steps.reweighted(~test[:, None]))
        found = refit(train, agents)
        residuals = find_residuals(sensor, steps, agents, found)
        squares, own = residuals.squares[:, test].T, steps.weights[test][:, agents]
        factors = sensor.steps.weights[test][:, agents] / np.where(own > 0, own, 1)
        error, weighted = error + squares.sum(), weighted + np.sum(squares * factors**2)
        energy += sum(np.sum(steps.targets(agent)[:, test] ** 2) for agent in agents)
        weighted_energy += sum(
            np.sum(sensor.steps.targets(agent)[:, test] ** 2) for agent in agents
        )
        held |= test
        if held.sum() >= _ENOUGH_STEPS:
            break
    if energy == 0:
        return HeldOut()
    n_equations = steps.dimension * np.count_nonzero(steps.weights[held][:, agents])
    return HeldOut(
        float(1 - error / energy),
        float(1 - weighted / weighted_energy),
        float(weighted / n_equations),
    )
