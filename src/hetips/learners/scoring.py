"""A score on which models of both orders can be compared."""

from typing import Any

import numpy as np

from hetips.core.support.exceptions import InputError
from hetips.learners.base import Learner
from hetips.regression.smoothing import Smoothing, choose_smoothing, misfit


def forecast_score(model: Learner, X: Any, y: None = None) -> float:
    """The mean log likelihood, up to a constant, of each coordinate of ``X`` given its past.

    Both orders forecast the same positions, each with the level of noise and the filter that suit
    its errors best. Higher is better. Use it as ``GridSearchCV(..., scoring=forecast_score)``.
    """
    exam, order = model._set_exam(X, None, None), model.result_.order
    misses = exam.by_track(exam.errors(model.diagnostics_.lead) * exam.durations**order)
    kept = np.isfinite(misses).all(axis=0)
    if order == 1:
        # Order 2 cannot forecast a track's second frame.
        kept &= exam.follows & np.roll(kept, 1)
    if not kept.any():
        raise InputError("No step is usable: no agent is seen in 3 consecutive frames.")
    errors, links = misses[:, kept], (exam.follows & np.roll(kept, 1))[kept]
    smoothing = choose_smoothing(errors, links, order, Smoothing())
    return -misfit(smoothing, errors, links) / (2 * errors.size)
