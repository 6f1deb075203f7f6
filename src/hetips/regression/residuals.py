"""What a fit leaves unexplained, as a long table with a row for each agent at each moment."""

from dataclasses import dataclass
from functools import cached_property
from math import ceil

import numpy as np

from hetips.core.support.arrays import Floats, Ints, Mask
from hetips.model.terms.shared import SharedMotion
from hetips.regression.scores import NOTHING_LEFT, SAMPLED_ROWS
from hetips.regression.smoothing import Smoothing

# Residuals that are correlated over fewer steps than this count as independent.
_BRIEF = 1.2
# They are white if the squares of their first two autocorrelations sum to under this.
_WHITE = 0.1
# A sample of a long recording is of stretches of this many steps, so that a filter can work.
_STRETCH = 256


@dataclass(frozen=True, eq=False)
class Rows:
    """The n rows of a regression, sorted by agent and then by time.

    Attributes
    ----------
    agent, moment : (n,) int arrays
        Whose row it is, among ``n_agents``, and when.
    links : (n,) mask
        Whether a row's equation follows on the one before.
    weights : (n,) array
        Multiplies the equation, for the length of its step; 0 where the rate is unknown.
    stretches : int array
        Numbers the stretches of time within which errors can be correlated. If all agents have the
        same moments, it covers the rows of only one.
    run, frame, continues : (moments,) arrays
        Each moment's run and frame, and whether it follows on the one before.
    """

    agent: Ints
    moment: Ints
    links: Mask
    weights: Floats
    stretches: Ints
    run: Ints
    frame: Ints
    continues: Mask
    n_agents: int
    order: int

    @cached_property
    def used(self) -> Mask:
        return self.weights > 0

    @property
    def agents(self) -> Ints:
        """Those that have rows, if all have the same moments."""
        return self.agent[:: len(self.stretches)]

    @cached_property
    def n_steps(self) -> Ints:
        """How many rows of each agent give an equation."""
        return np.bincount(self.agent[self.used], minlength=self.n_agents)

    def totals(self, values: Floats) -> Floats:
        """Each agent's sum (N,) of values (n,)."""
        return np.bincount(self.agent, values, self.n_agents)

    def means(self, values: Floats) -> Floats:
        """Each agent's mean (N,) over its equations."""
        return self.totals(values) / np.maximum(self.n_steps, 1)

    def quantiles(self, values: Floats, share: float) -> Floats:
        """Each agent's quantile (N,) of its positive values; 0 if it has none."""
        positive = values > 0
        ends = np.searchsorted(self.agent[positive], np.arange(self.n_agents + 1))
        values, quantiles = values[positive], np.zeros(self.n_agents)
        for agent in np.flatnonzero(np.diff(ends)).tolist():
            own = values[ends[agent] : ends[agent + 1]]
            own.partition(place := ceil(share * (len(own) - 1)))
            quantiles[agent] = own[place]
        return quantiles

    def links_among(self, kept: Ints) -> Mask:
        """Whether each of the ``kept`` rows follows on the kept one before."""
        return np.asarray(self.links[kept] & (np.diff(kept, prepend=-2) == 1))

    def scaled_sample(self, errors: Floats, squares: Floats) -> tuple[Floats, Mask, Floats]:
        """A sample of ``errors`` in units of their agent's typical one, to fit a filter to.

        Rows whose ``squares`` are zero are left out. With it come its links and the squared units.
        """
        kept = np.flatnonzero(squares)
        kept = kept[in_stretches(np.arange(len(kept)), SAMPLED_ROWS)]
        scales = self.quantiles(squares, 0.5)[self.agent[kept]]
        return errors[:, kept] / np.sqrt(scales), self.links_among(kept), scales

    def correlation(self, values: Floats) -> float:
        """How many consecutive steps of values (components, n) count as one observation."""
        return correlation_steps(values.reshape(-1, len(self.stretches)), self.stretches)


def in_stretches(places: Ints, most: int) -> Mask:
    """Up to about ``most`` of the rows at these places in time, in evenly spaced stretches."""
    return places // _STRETCH % max(ceil(len(places) / most), 1) == 0


def correlation_steps(values: Floats, run: Ints) -> float:
    """The factor by which correlation in time inflates the variance of a sum of residuals.

    This is the method of batch means. The factor is the largest over batches of 2, 4, 8, ... steps
    within runs, each less three of its standard errors, so that independent noise gives exactly 1.
    ``values`` are (..., steps).
    """
    n_steps, total = len(run), np.vdot(values, values)
    run_starts = np.flatnonzero(np.diff(run, prepend=-1))
    place = np.arange(n_steps) - np.repeat(run_starts, np.diff(run_starts, append=n_steps))
    sums, largest, length = values, 1.0, 1
    while total > 0 and place.max() >= 1 and 8 * length <= n_steps:
        starts = np.flatnonzero(place % 2 == 0)
        sums, place, length = np.add.reduceat(sums, starts, axis=-1), place[starts] // 2, 2 * length
        chance = 3 * np.sqrt(2 / max(int(np.count_nonzero(sums)), 1))
        largest = max(largest, np.vdot(sums, sums) / total / (1 + chance))
    return float(largest)


def is_adequate(correlation: float, unexplained: float = 1.0) -> bool:
    """Whether a fit leaves independent errors, or hardly any share of the motion at all."""
    return correlation < _BRIEF or unexplained < NOTHING_LEFT


@dataclass(frozen=True, eq=False)
class Residuals:
    """The residuals of some ``rows``, with the noise model and shared motion that they are under.

    Attributes
    ----------
    rates, raw : (components, n) arrays
        The rates less any shared motion, and what the fit leaves of them. Zero in unused rows.
    factors : (n,) array
        Multiplies each filtered equation, so that all have noise of one variance.
    """

    rows: Rows
    rates: Floats
    raw: Floats
    smoothing: Smoothing
    factors: Floats
    shared: SharedMotion | None

    def filtered(self, values: Floats) -> Floats:
        """Values (components, n) as they stand in the equations, but for the ``factors``."""
        return self.smoothing.apply(values * self.rows.weights, self.rows.links)

    @cached_property
    def values(self) -> Floats:
        """The filtered residuals."""
        return self.filtered(self.raw)

    @cached_property
    def squares(self) -> Floats:
        """Their squared lengths, (n,)."""
        return np.einsum("cn,cn->n", self.values, self.values)

    @cached_property
    def motion(self) -> Floats:
        """The squared lengths (n,) of the filtered rates."""
        return np.einsum("cn,cn->n", *[self.filtered(self.rates)] * 2)

    @property
    def total(self) -> float:
        """The weighted sum of squares, which a fit minimises."""
        return float(self.squares @ self.factors**2)

    @property
    def errors(self) -> Floats:
        """Each agent's part (N,) of that."""
        return self.rows.totals(self.squares * self.factors**2)

    @property
    def total_motion(self) -> float:
        """The same sum for the rates themselves."""
        return float(self.motion @ self.factors**2)

    @property
    def share_left(self) -> float:
        """The share of the squared motion that is not explained."""
        return float(self.squares.sum() / (self.motion.sum() or 1))

    @cached_property
    def are_white(self) -> bool:
        """Whether a typical agent's errors are unrelated to those one and two steps before."""
        rows, values, links = self.rows, self.values * self.factors, self.rows.links
        memory = np.zeros(rows.n_agents)
        for lag, linked in (1, links), (2, links & np.roll(links, 1)):
            counts = np.maximum(rows.totals(linked), 1)
            products = rows.totals(np.sum(values * np.roll(values, lag, axis=1), axis=0) * linked)
            means = products / counts / (rows.means(np.sum(values**2, axis=0)) + 1e-300)
            memory += means**2 - 1 / counts
        return bool(np.median(memory[rows.n_steps > 0]) < _WHITE)

    @cached_property
    def correlation(self) -> float:
        return self.rows.correlation(self.values * self.factors)
