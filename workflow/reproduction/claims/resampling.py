"""The data as several draws of its repeats, told apart by a column ``draw``."""

from collections.abc import Callable
from functools import cache

import numpy as np
import pandas as pd

from reproduction.files import Data

# A data file's trials in every draw, by the file's name.
Draws = Callable[[str], pd.DataFrame]

N_RESAMPLES = 1000
_TAIL = 0.025


def all_repeats(data: Data) -> Draws:
    return lambda name: data[name].assign(draw=0)


def each_repeat(data: Data) -> Draws:
    return lambda name: data[name].assign(draw=data[name].get("repeat", 0))


def resampled_repeats(data: Data) -> Draws:
    """The bootstrap. A repeat is drawn whole, since its settings may share a system."""

    @cache
    def resample(name: str) -> pd.DataFrame:
        trials = data[name]
        if "repeat" not in trials:  # Counts, which no seed changes.
            return trials.assign(draw=0)
        trials = trials.astype(
            dict.fromkeys(trials.select_dtypes(exclude=["number", "bool"]), "category")
        )
        repeats = np.unique(trials["repeat"])
        # One repeat says nothing of how another would differ.
        shape = N_RESAMPLES if len(repeats) > 1 else 0, len(repeats)
        chosen = np.random.default_rng(list(name.encode())).choice(repeats, shape)
        draw, place = np.indices(shape).reshape(2, -1)
        picks = pd.DataFrame({"draw": draw, "repeat": place, "chosen": chosen.ravel()})
        return picks.merge(trials.rename(columns={"repeat": "chosen"}), on="chosen")

    return resample


def interval(ours: float, resampled: pd.Series) -> tuple[float, float]:
    """The middle 95% of the resampled values, widened if need be to hold ``ours``.

    A resample with nothing to measure could lie on either side, so many of them leave it unbounded.
    """
    low = resampled.fillna(-np.inf).quantile(_TAIL, interpolation="lower")
    high = resampled.fillna(np.inf).quantile(1 - _TAIL, interpolation="higher")
    return float(np.minimum(low, ours)), float(np.maximum(high, ours))
