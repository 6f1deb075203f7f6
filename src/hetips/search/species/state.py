"""A crowd's fit in progress: labels, the kernels that follow from them, and what is left over."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import logsumexp, softmax

from hetips.core.support.arrays import Floats, Ints, Mask
from hetips.model.crowd import CrowdDynamics, as_labelled, forces
from hetips.model.terms.state import unit_vectors
from hetips.regression.crowd.design import CrowdDesign
from hetips.regression.crowd.kernels import KernelFit, regress
from hetips.regression.residuals import Residuals
from hetips.search.species.sums import costs_to_others

# The score sums over each agent's label with the others held. Neighbours can then count the same
# gain several times, so no label counts as more than this log ratio likelier than the present one.
_MOST_CREDIT = 5.0
_BINS = 1024


@dataclass(frozen=True, eq=False)
class Motion:
    """``raw`` residuals (d, n), the same ``smoothed``, and each agent's sums of squares (N, S)."""

    raw: Floats
    smoothed: Floats
    squares: Floats


@dataclass(frozen=True, eq=False)
class State:
    """Every agent has one of ``n_species`` labels. Those that are ``known`` never change.

    ``adrift`` (N,) is the chance that an agent's region has the species' names in another order
    than the rest of the crowd.
    """

    design: CrowdDesign
    labels: Ints
    n_species: int
    known: Mask
    adrift: Floats | None = None

    def refit(self, design: CrowdDesign) -> "State":
        return replace(self, design=design)

    def regrouped(self, labels: Ints, n_species: int) -> "State":
        return State(self.design, labels, n_species, self.known)

    @cached_property
    def kinds(self) -> Ints:
        """The label of each row."""
        return self.labels[self.design.table.agent]

    @cached_property
    def kernel_fit(self) -> KernelFit:
        return regress(self.design, self.design.products(self.labels, self.n_species))

    @property
    def dynamics(self) -> CrowdDynamics:
        return self.kernel_fit.dynamics

    @cached_property
    def variance(self) -> float:
        return self.kernel_fit.residual / self.design.n_equations

    @cached_property
    def motion(self) -> Motion:
        design, dynamics, kinds = self.design, self.dynamics, self.kinds
        target, weights, own = design.target, design.weights, dynamics.own
        raw, smoothed = np.empty(target.shape), np.empty(target.shape)

        def measure(rows: slice) -> Floats:
            columns, pairs = design.own_columns(own.private, rows), design.geometry.pairs(rows)
            errors = target[:, rows] - np.tensordot(own.private_coef, columns, 1)
            errors -= forces(pairs, kinds, dynamics.cubics)
            raw[:, rows] = as_labelled(errors, kinds[rows])
            smoothed[:, rows] = as_labelled(design.smooth(errors, rows), kinds[rows])
            return np.einsum("adn,adn,n->na", errors, errors, weights[rows] ** 2)

        squares = self._by_agent(design.map(measure))
        return Motion(raw * design.table.used, smoothed * design.table.used, squares)

    @cached_property
    def residuals(self) -> Residuals:
        return self.design.residuals(self.motion.raw)

    @cached_property
    def changes(self) -> Floats:
        """(N, S): how the whole sum of squares changes if one agent alone takes another label."""
        if self.n_species == 1 or self.known.all():
            return np.zeros((len(self.labels), self.n_species))
        design, motion = self.design, self.motion
        errors = np.c_[design.weights**2, design.factor, motion.smoothed.T]
        fixed = self.kinds, self.dynamics.cubics, np.ascontiguousarray(errors)
        others = design.map(
            lambda rows: costs_to_others(design.geometry.pairs(rows), rows.start, *fixed)
        )
        present = np.take_along_axis(motion.squares, self.labels[:, None], axis=1)
        return motion.squares - present + self._by_agent(others)

    @cached_property
    def correlation(self) -> float:
        """How many consecutive steps count as one."""
        return self.design.table.correlation(self.motion.smoothed * self.design.weights)

    @cached_property
    def persistence(self) -> float:
        """The same for the errors' directions alone, if that is more.

        Where a crowd comes to rest its errors are small, but repeat in every frame.
        """
        directions = unit_vectors(self.motion.smoothed)
        return max(self.design.table.correlation(directions), self.correlation)

    @cached_property
    def seen(self) -> Mask:
        """The agents that have a position in this table."""
        return np.bincount(self.design.table.agent, minlength=len(self.labels)) > 0

    @cached_property
    def counts(self) -> Ints:
        return np.bincount(self.labels[self.seen], minlength=self.n_species)

    @cached_property
    def distance_counts(self) -> tuple[Floats, Ints]:
        """The edges of fine bins of distance, and how many pairs (S, S, bins) lie in each."""
        geometry, kinds, count = self.design.geometry, self.kinds, self.n_species
        edges = np.linspace(geometry.breaks[0], geometry.breaks[-1], _BINS + 1)

        def tally(rows: slice) -> Ints:
            pairs = geometry.pairs(rows)
            place = (geometry.distances(pairs) - edges[0]) / (edges[1] - edges[0])
            kernel = pairs.spread(kinds[rows] * count) + kinds[pairs.sources]
            cell = kernel * _BINS + np.minimum(place.astype(int), _BINS - 1)
            return np.bincount(cell, minlength=count * count * _BINS).astype(np.int32)

        return edges, np.sum(self.design.map(tally), axis=0).reshape(count, count, _BINS)

    def log_odds(self, correlation: float) -> Floats:
        """(N, S): each label's abundance times its likelihood, against the present label's."""
        shares = (self.counts + 0.5) / np.sum(self.counts + 0.5)
        odds = np.log(shares) - self.changes / (2 * self.variance * correlation)
        odds[self.known] = np.where(np.eye(self.n_species)[self.labels[self.known]], 0, -np.inf)
        return odds

    def probabilities(self, correlation: float) -> Floats:
        return softmax(self.log_odds(correlation), axis=1)

    def score(self, correlation: float = 1.0) -> float:
        """Minus twice the log evidence, with each agent's label summed over. Lower is better."""
        fit, n_independent = self.kernel_fit, self.design.n_equations / correlation
        odds = self.log_odds(correlation)
        present = np.take_along_axis(odds, self.labels[:, None], axis=1)[:, 0]
        labels = -2 * np.minimum(logsumexp(odds, axis=1), present + _MOST_CREDIT).sum()
        return float(n_independent * np.log(fit.residual) + fit.cost + labels)

    def _by_agent(self, chunks: list[Floats]) -> Floats:
        agent, values = self.design.table.agent, np.concatenate(chunks)
        return np.array([np.bincount(agent, column, len(self.labels)) for column in values.T]).T
