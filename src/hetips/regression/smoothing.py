"""The filter that makes the errors of differenced frames independent from step to step.

Differencing correlates two kinds of noise. Noise in the motion, with spectrum 1, becomes 1 - s/6
in a second difference, where s = 4 sin²(ω/2). Noise in the positions becomes s in a first
difference and s² in a second. Their sum has a banded covariance, whose inverse Cholesky factor is
a causal filter that passes slow changes unaltered. Both sides of each equation go through it, so
no kernel is blurred, and least squares is again maximum likelihood.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar

from hetips.core.support.arrays import Floats, Mask
from hetips.core.support.compiled import compiled
from hetips.regression.scores import DECISIVE


@dataclass(frozen=True)
class Smoothing:
    """Errors with the spectrum 1 + ``first``·s + ``second``·s²; false if that is flat."""

    first: float = 0.0
    second: float = 0.0

    @classmethod
    def of(cls, order: int, ratio: float) -> "Smoothing":
        """For a ``ratio`` of the variance from positions to that from the motion."""
        return cls(ratio) if order == 1 else cls(-1 / 6, ratio)

    def __bool__(self) -> bool:
        return bool(self.first or self.second)

    @property
    def memory(self) -> int:
        """About how many frames the filter averages."""
        return max(round(2 * self.second**0.25 if self.second else 2 * abs(self.first) ** 0.5), 1)

    def factor(self, links: Mask) -> Floats:
        """The Cholesky factor (steps, 3): one over the diagonal, then the two bands below it."""
        b, c = self.first, self.second
        return _factor(links, 1 + 2 * b + 6 * c, -b - 4 * c, c)

    def apply(self, values: Floats, links: Mask) -> Floats:
        """Filter values (..., steps). The filter starts afresh at each step that is not linked."""
        if not self:
            return values
        rows = np.array(values, order="C").reshape(-1, len(links))
        filter_rows(rows, self.factor(links), np.zeros((2, len(rows))))
        return rows.reshape(values.shape)

    def undo(self, values: Floats, links: Mask) -> Floats:
        """What ``apply`` would turn into these values."""
        scale, one, two = self.factor(links).T
        return values / scale + one * np.roll(values, 1, -1) + two * np.roll(values, 2, -1)


@compiled()
def _factor(links: Mask, variance: float, at_one: float, at_two: float) -> Floats:
    factor = np.zeros((len(links), 3))
    for t in range(len(links)):
        if t >= 1 and links[t]:
            if t >= 2 and links[t - 1]:
                factor[t, 2] = at_two * factor[t - 2, 0]
            factor[t, 1] = (at_one - factor[t, 2] * factor[t - 1, 1]) * factor[t - 1, 0]
        factor[t, 0] = 1 / np.sqrt(variance - factor[t, 1] ** 2 - factor[t, 2] ** 2)
    return factor


@compiled("contract")
def filter_rows(rows: Floats, factor: Floats, carry: Floats) -> None:
    """Filter each row in place. ``carry`` (2, rows) holds the last two outputs between calls."""
    # Each output waits for the one before, so several rows advance together.
    for first in range(0, len(rows), 8):
        some = rows[first : first + 8]
        last, before = carry[0, first : first + 8], carry[1, first : first + 8]
        for t in range(rows.shape[1]):
            scale, one, two = factor[t, 0], factor[t, 1], factor[t, 2]
            for k in range(len(some)):
                value = (some[k, t] - one * last[k] - two * before[k]) * scale
                some[k, t], before[k], last[k] = value, last[k], value


def misfit(smoothing: Smoothing, values: Floats, links: Mask) -> float:
    """Minus twice the log likelihood of errors (components, n) that ``smoothing`` would whiten."""
    squares, size = np.sum(smoothing.apply(values, links) ** 2, axis=0), len(values)
    return student_misfit(squares, size) - 2 * size * np.log(smoothing.factor(links)[:, 0]).sum()


def student_misfit(squares: Floats, size: int) -> float:
    """The same for independent errors of ``size`` components, from their squared lengths.

    They are Student's, with 4 degrees of freedom and the likeliest scale, so that a few jumps
    decide nothing.
    """
    squares = squares + 1e-200
    scale = np.exp(np.mean(np.log(squares)))
    for _ in range(5):
        scale = np.mean((4 + size) * squares / (4 + squares / scale)) / size
    tails = (4 + size) * np.log1p(squares / (4 * scale)).sum()
    return float(size * len(squares) * np.log(scale) + tails)


def choose_smoothing(
    values: Floats, links: Mask, order: int, present: Smoothing, spent: float = 0.0
) -> Smoothing:
    """The likeliest filter for errors (components, n), if it is clearly better than ``present``.

    A fit that has ``spent`` a share of its equations on parameters leaves errors that are
    anticorrelated by about that much, which is no reason to smooth.
    """
    if not links.any():
        return present

    def at(log_memory: float) -> Smoothing:
        return Smoothing.of(order, float(np.exp(2 * order * log_memory)))

    # From a filter that hardly does anything to one as long as the average stretch.
    bounds = -3 / order, np.log(len(links) / np.sum(~links)) + 0.1
    flat = misfit(Smoothing(), values, links)
    # At order 1 the filters begin at none, so if the weakest does harm, no search is needed.
    if order == 1 and misfit(at(bounds[0]), values, links) > flat:
        return Smoothing() if not present or flat < misfit(present, values, links) else present
    found = minimize_scalar(
        lambda x: misfit(at(x), values, links), bounds=bounds, options={"xatol": 0.02}
    )
    handicap = DECISIVE + 2 * spent**2 * values.size
    misfits = {at(found.x): found.fun + handicap, Smoothing(): flat}
    best = min(misfits, key=lambda smoothing: misfits[smoothing])
    return best if misfits[best] < misfit(present, values, links) else present
