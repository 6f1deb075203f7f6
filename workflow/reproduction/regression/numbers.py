"""Whether two data files hold the same numbers, up to what another CPU or BLAS may change."""

import math
from typing import Any

import numpy as np
import pandas as pd

from hetips.core.support.arrays import Mask

# A converged fit moves by about the solvers' tolerance, which is far below these.
_RELATIVE, _ABSOLUTE = 1e-2, 1e-6
# Below the recovery threshold, rounding decides where a fit ends. Only most must end nearby.
_CHAOTIC_FACTOR, _CHAOTIC_SHARE = 2.0, 0.25


def is_timing(column: str) -> bool:
    return column.endswith("_seconds")


def compare_numbers(reference: pd.DataFrame, current: pd.DataFrame) -> list[str]:
    """One complaint for each quantity that has moved."""
    if complaints := _compare_columns(reference, current):
        return complaints
    if len(reference) != len(current):
        return [f"{len(reference)} rows became {len(current)}"]
    return _compare_rows(reference, current, _steady_rows(reference))


def compare_slice(reference: pd.DataFrame, current: pd.DataFrame) -> list[str]:
    """The same for some of the trials, which are found in the reference by their settings.

    Only steady rows count, since a slice has too few of the others to tell whether most strayed.
    """
    if complaints := _compare_columns(reference, current):
        return complaints
    rows: Any = np.arange(len(reference))
    if len(current) != len(reference):
        labels = reference.select_dtypes(exclude="float").columns
        keys = [*_settings(reference), "repeat"] if "repeat" in reference else list(labels)
        rows = pd.MultiIndex.from_frame(reference[keys]).get_indexer_for(
            pd.MultiIndex.from_frame(current[keys])
        )
        if len(rows) != len(current) or (rows < 0).any():
            return [f"the reference has no trial, or several, with the same {', '.join(keys)}"]
    steady = _steady_rows(reference)[rows]
    # A slice numbers its trials afresh.
    old = reference.iloc[rows[steady]].drop(columns="trial", errors="ignore")
    return _compare_rows(old, current[steady].set_axis(old.index), steady[steady])


def _compare_columns(reference: pd.DataFrame, current: pd.DataFrame) -> list[str]:
    changed = set(reference.columns) ^ set(current.columns)
    return [f"columns were added or lost: {', '.join(sorted(changed))}"] if changed else []


def _compare_rows(reference: pd.DataFrame, current: pd.DataFrame, steady: Mask) -> list[str]:
    complaints = []
    for column in (name for name in reference.columns if not is_timing(name)):
        old, new = reference[column], current[column]
        strict = steady | (column in [*_settings(reference), "trial", "repeat"])
        moved = strict & ~_close(old, new, _RELATIVE)
        strayed = ~strict & ~_close(old, new, 1 - 1 / _CHAOTIC_FACTOR)
        if strayed.sum() > math.ceil(_CHAOTIC_SHARE * (~strict).sum()):
            moved |= strayed
        if moved.any():
            row = old.index[moved][0]
            complaints.append(
                f"{column} moved in {moved.sum()} of {len(moved)} rows, first on line {row + 2} "
                f"from {old[row]} to {new[row]}"
            )
    return complaints


def _settings(trials: pd.DataFrame) -> list[str]:
    """A data file names its trials' settings before the column ``repeat``."""
    columns = [column for column in trials.columns if column != "trial"]
    return columns[: columns.index("repeat")] if "repeat" in columns else []


def _steady_rows(trials: pd.DataFrame) -> Mask:
    """Fits that converged, at a setting where most repeats were exact. Other data is all steady."""
    if "settled" not in trials:
        return np.ones(len(trials), dtype=bool)
    sound = trials["settled"] & trials["exact"]
    keys = [trials[key] for key in _settings(trials)]
    share = sound.groupby(keys).transform("mean") if keys else sound.mean()
    return (sound & (share > 0.5)).to_numpy()


def _close(old: pd.Series, new: pd.Series, relative: float) -> Mask:
    same = (old == new) | (old.isna() & new.isna())
    if old.dtype.kind in "if" and new.dtype.kind in "if":
        gap = (old - new).abs()
        same |= np.isfinite(gap) & (gap <= _ABSOLUTE + relative * np.maximum(old.abs(), new.abs()))
    return same.to_numpy()
