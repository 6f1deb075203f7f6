"""Summaries of trials that a figure and a claim must compute in the same way.

Trials may have a column ``draw``, which numbers resamples of their repeats. Curves then have a row
for each draw, so that a thousand draws are summarised at once.
"""

import numpy as np
import pandas as pd

# A setting counts as recovered when this share of its repeats is exact.
RELIABLE = 0.9
# A power law holds where it is within this factor of every mean.
_NEAR = 1.3


def curves(trials: pd.DataFrame, x: str, y: str) -> pd.DataFrame:
    """The mean of ``y``, with a row for each draw and a column for each value of ``x``."""
    return trials[y].astype(float).groupby([_draws(trials), trials[x]]).mean().unstack()


def power_laws(means: pd.DataFrame) -> pd.DataFrame:
    """The exponent and prefactor of the line through each curve on logarithmic axes."""
    y = logarithm(means)
    x = 0 * y + np.log(means.columns.to_numpy(float))
    centred = x.sub(x.mean(axis=1), axis=0)
    slope = (centred * y).sum(axis=1) / (centred**2).sum(axis=1)
    prefactor = np.exp(y.mean(axis=1) - slope * x.mean(axis=1))
    return pd.DataFrame({"exponent": slope, "prefactor": prefactor})


def power_law(trials: pd.DataFrame, x: str, y: str) -> tuple[float, float]:
    """The exponent and prefactor of the mean of ``y``; NaN with fewer than two points."""
    law = power_laws(curves(trials, x, y)).mean()
    return float(law["exponent"]), float(law["prefactor"])


def is_power_law(trials: pd.DataFrame, x: str, y: str) -> bool:
    """Whether every mean of ``y`` lies near the fitted power law."""
    means, (slope, prefactor) = curves(trials, x, y).mean(), power_law(trials, x, y)
    ratios = means / (prefactor * means.index.to_numpy(float) ** slope)
    return bool(ratios.between(1 / _NEAR, _NEAR).all())


def exponent(trials: pd.DataFrame, x: str, y: str) -> float:
    return power_law(trials, x, y)[0]


def logarithm(means: pd.DataFrame) -> pd.DataFrame:
    """NaN where a mean is not positive."""
    return pd.DataFrame(np.log(means.where(means > 0)))


def decaying(trials: pd.DataFrame) -> pd.DataFrame:
    """The trials with M > 32, from where the paper says that its errors decay."""
    return trials[trials["n_runs"] > 32]


def varied(trials: pd.DataFrame) -> list[str]:
    """A sweep's numeric settings that take several values, the most varied first; never none."""
    counts = trials[["n_runs", "n_agents", "viscosity"]].nunique()
    return list(counts[counts > 1].sort_values(ascending=False, kind="stable").index) or ["n_runs"]


def onset(holds: pd.DataFrame) -> pd.Series:
    """The least column from which each row stays true; NaN if it ends false."""
    lasting = holds.iloc[:, ::-1].astype(float).cummin(axis=1)
    return (lasting.where(lasting > 0) * lasting.columns.to_numpy(float)).min(axis=1)


def crossing(means: pd.DataFrame, level: float | pd.Series) -> pd.Series:
    """Where each curve falls under ``level`` for good, between points of a logarithmic grid."""
    excess, grid = means.sub(level, axis=0), means.columns.to_numpy(float)
    first = onset(excess < 0).dropna()
    after = np.searchsorted(grid, first)
    before, rows = np.maximum(after - 1, 0), np.arange(len(first))
    values = excess.loc[first.index].to_numpy()
    above, below = np.maximum(values[rows, before], 0), values[rows, after]
    place = grid[before] * (grid[after] / grid[before]) ** (above / (above - below))
    return pd.Series(place, first.index).reindex(means.index)


def recovery_onset(trials: pd.DataFrame) -> pd.Series:
    """The least M from which recovery is reliably exact."""
    return onset(curves(trials, "n_runs", "exact") >= RELIABLE)


def necessary_runs(trials: pd.DataFrame) -> pd.DataFrame:
    """For each draw, N and K, the first M with exact types, averaged over repeats.

    It is NaN where some repeat never succeeded.
    """
    keys = [_draws(trials), *(trials[key] for key in ("n_agents", "n_functions", "repeat"))]
    first = trials["n_runs"].where(trials["exact"]).groupby(keys).min()
    means = first.fillna(np.inf).groupby(level=[0, 1, 2]).mean().replace(np.inf, np.nan)
    cells = means.rename("necessary").reset_index()
    return cells.assign(total=cells["n_agents"] + cells["n_functions"])


def regress(cells: pd.DataFrame, *predictors: str) -> pd.DataFrame:
    """A linear model of the necessary M in each draw: the slopes, "intercept" and "r2"."""
    cells, names = cells.dropna(), [*predictors, "intercept", "r2"]
    design = np.column_stack([cells[list(predictors)], np.ones(len(cells))])
    necessary, fits = cells["necessary"].to_numpy(), {}
    for draw, rows in cells.groupby("draw").indices.items():
        if variance := np.var(necessary[rows]):
            solution = np.linalg.lstsq(design[rows], necessary[rows], rcond=None)[0]
            residuals = necessary[rows] - design[rows] @ solution
            fits[draw] = [*solution, 1 - np.var(residuals) / variance]
    return pd.DataFrame.from_dict(fits, orient="index", columns=names, dtype=float)


def _draws(trials: pd.DataFrame) -> pd.Series:
    return trials["draw"] if "draw" in trials else pd.Series(0, trials.index, name="draw")
