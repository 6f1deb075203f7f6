"""One table of what a fit leaves unexplained, from which every search reads the causes."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pandas as pd
from scipy.optimize import nnls

from hetips.core.support.arrays import Floats, Ints, Mask
from hetips.model.terms.state import unit_vectors
from hetips.regression.residuals import Residuals, in_stretches
from hetips.regression.scores import LITTLE_LEFT, SAMPLED_ROWS

_LAGS, _LONG_RUN = 8, 100
_SEGMENTS = 128, 64, 32, 16


@dataclass(frozen=True)
class Spectrum:
    """The ``power`` of the errors of second differences, where 4 sin²(ω/2) is ``s``.

    Noise in the velocities gives 1 − s/6, noise that moves positions s, and errors of
    measurement s². Any other shape at high frequencies is a filter's.
    """

    s: Floats
    power: Floats
    n_segments: int

    def _fit(self, bins: Mask) -> Floats:
        """The share (bins, 3) of the power that each kind of noise accounts for."""
        s = self.s[bins]
        shapes = np.column_stack([1 - s / 6, s, s**2]) / self.power[bins, None]
        return shapes * nnls(shapes, np.ones(len(s)), maxiter=1000)[0]

    @property
    def distortion(self) -> float:
        """By how much the log of the power typically misses that of raw noise, beyond chance."""
        misses = np.abs(np.log(self._fit(self.s > 0.3).sum(axis=1)))
        return float(np.median(misses) - 1 / np.sqrt(self.n_segments))

    @property
    def diffusion(self) -> float:
        """The share that noise which moves positions has, where it has most.

        A faint floor under errors that last does not count, since a few kinks leave that too.
        """
        shares = self._fit(bins := self.s > 0.1)
        if shares[:, 1] @ self.power[bins] < LITTLE_LEFT * self.power.sum():
            return 0.0
        return float(np.max(shares[:, 1] / shares.sum(axis=1)))


@dataclass(frozen=True)
class ErrorTable:
    """A row for each equation, by agent and then by time.

    Attributes
    ----------
    raw, errors : (components, n) arrays
        As the frames give them, and through the fit's filter.
    motion : (n,) array
        The squared rate, through that filter.
    agent, run, links : (n,) arrays
        Whose row it is, in which run, and whether it follows on the row before.
    towards : callable, optional
        Gives the directions (sources, components, n) from each row's agent to a few others.
    """

    raw: Floats
    errors: Floats
    motion: Floats
    agent: Ints
    run: Ints
    links: Mask
    order: int
    towards: Callable[[], Floats] | None = None

    @classmethod
    def of(
        cls, residuals: Residuals, towards: Callable[[Ints], Floats] | None = None
    ) -> "ErrorTable":
        """Of a sample of the agents, at least 64 or so; if need be, in stretches of time."""
        rows, sampled = residuals.rows, residuals.squares * residuals.factors > 0
        stride = 1 + min(sampled.sum() // 2 // SAMPLED_ROWS, (rows.n_agents - 1) // 64)
        sampled &= rows.agent % stride == 0
        kept = np.flatnonzero(sampled)
        kept = kept[in_stretches(rows.moment[kept], 2 * SAMPLED_ROWS)]
        return cls(
            raw=residuals.raw[:, kept],
            errors=residuals.values[:, kept],
            motion=residuals.motion[kept],
            agent=rows.agent[kept],
            run=rows.run[rows.moment[kept]],
            links=rows.links_among(kept),
            order=rows.order,
            towards=towards and partial(towards, kept),
        )

    @cached_property
    def age(self) -> Ints:
        """The rows since a track began."""
        rows = np.arange(len(self.links))
        return rows - np.maximum.accumulate(rows * ~self.links)

    @cached_property
    def cells(self) -> pd.DataFrame:
        """Sums for each agent in each run. Directions alone count, so that jumps decide nothing."""
        ways = unit_vectors(self.errors, axis=0)
        sums, ends = np.cumsum(ways, axis=1) - ways, np.arange(len(self.age))
        lags, twice = (np.minimum(self.age, count) for count in (_LAGS, 2 * _LAGS))
        rows = {
            "n": np.ones(len(self.age)),
            "lags": lags,
            "echo": np.sum(ways * (sums - sums[:, ends - lags]), axis=0),
            "late_lags": twice - lags,
            "late_echo": np.sum(ways * (sums[:, ends - lags] - sums[:, ends - twice]), axis=0),
            "log_error": np.log(np.sum(self.errors**2, axis=0) + 1e-300),
            "motion": self.motion,
        }
        return (
            pd.DataFrame(rows).groupby([self.agent, self.run]).sum().rename_axis(["agent", "run"])
        )

    def by(self, key: str) -> pd.DataFrame:
        """A row for each agent or run.

        ``lasting`` is the mean cosine between errors a few frames apart, ``lingering`` the same for
        twice as many, and ``clarity`` the first in standard errors. ``size`` is that of a typical
        error, and ``share`` its square over the mean square of the motion.
        """
        sums = self.cells.groupby(key).sum()
        lags = np.maximum(sums["lags"], 1)
        return pd.DataFrame(
            {
                "lasting": sums["echo"] / lags,
                "lingering": sums["late_echo"] / np.maximum(sums["late_lags"], 1),
                "clarity": sums["echo"] / np.sqrt(lags / len(self.errors)),
                "size": np.exp(sums["log_error"] / sums["n"] / 2),
                "share": np.exp(sums["log_error"] / sums["n"]) * sums["n"] / sums["motion"],
            }
        )

    def discord(self) -> pd.Series:
        """For each long run, in standard errors: how far its agents lean to sources of their own.

        A leaning counts if both halves of the run have it, and the other runs do not.
        """
        sizes = pd.Series(self.run).groupby([self.agent, self.run])
        counts, places = sizes.transform("size").to_numpy(), sizes.cumcount().to_numpy()
        if self.towards is None or len(np.unique(self.run[counts >= _LONG_RUN])) < 2:
            return pd.Series(dtype=float)
        leanings = np.sum(self.towards() * unit_vectors(self.errors, axis=0), axis=1).T
        long, scores = counts >= _LONG_RUN, []
        for agent in np.unique(self.agent[long]):
            rows = long & (self.agent == agent)
            # Sources that lie the same way would otherwise count as several.
            own = np.linalg.svd(leanings[rows], full_matrices=False)[0] * np.sqrt(rows.sum())
            halves = pd.DataFrame(own).groupby([(2 * places // counts)[rows], self.run[rows]])
            sums = halves.sum().div(np.sqrt(halves.size()), axis=0)
            sums -= sums.groupby(level=0).transform("mean")
            scores.append(pd.DataFrame(sums.loc[0] * sums.loc[1]).sum(axis=1))
        return pd.concat(scores, axis=1).sum(axis=1) / np.sqrt(len(scores) * leanings.shape[1])

    @cached_property
    def spectrum(self) -> Spectrum | None:
        """Over the longest segments that cover half of the rows; None if tracks are too short."""
        for length in _SEGMENTS:
            ends = np.flatnonzero((self.age % length == 0) & (self.age > 0))
            if 2 * length * len(ends) > len(self.age):
                break
        else:
            return None
        segments = self.raw[:, ends[:, None] + np.arange(-length, 1)]
        segments = np.diff(segments) if self.order == 1 else segments[..., 1:]
        tapered = segments * np.hanning(length + 1)[:-1]
        power = np.sum(np.abs(np.fft.rfft(tapered)) ** 2, axis=0)[:, 2:]
        power = np.mean(power / (power.sum(axis=1, keepdims=True) + 1e-300), axis=0) + 1e-30
        s = 4 * np.sin(np.pi * np.fft.rfftfreq(length)[2:]) ** 2
        return Spectrum(s, power, len(ends) * len(self.raw))
