"""Whether two data files hold the same numbers, up to what another CPU or BLAS may change."""

import math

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
    if changed := set(reference.columns) ^ set(current.columns):
        return [f"columns were added or lost: {', '.join(sorted(changed))}"]
    if len(reference) != len(current):
        return [f"{len(reference)} rows became {len(current)}"]
    steady, complaints = _steady_rows(reference), []
    for column in (name for name in reference.columns if not is_timing(name)):
        old, new = reference[column], current[column]
        strict = steady | (column in [*_settings(reference), "trial", "repeat"])
        moved = strict & ~_close(old, new, _RELATIVE)
        strayed = ~strict & ~_close(old, new, 1 - 1 / _CHAOTIC_FACTOR)
        if strayed.sum() > math.ceil(_CHAOTIC_SHARE * (~strict).sum()):
            moved |= strayed
        if moved.any():
            row = int(np.argmax(moved))
            complaints.append(
                f"{column} moved in {moved.sum()} of {len(moved)} rows, first on line {row + 2} "
                f"from {old.iloc[row]} to {new.iloc[row]}"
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
