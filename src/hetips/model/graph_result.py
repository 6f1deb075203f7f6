"""What a graph fit leaves behind: plain arrays and numbers, in the user's units and agent order."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from hetips.core.support.arrays import Floats, Ints
from hetips.core.systems import System
from hetips.data.diagnostics import Diagnostics
from hetips.model.dynamics import Dynamics
from hetips.model.terms.pair import select_curve
from hetips.model.terms.shared import Stimulus
from hetips.model.timeline import Timeline


@dataclass(frozen=True)
class FitResult:
    """Everything that a fitted estimator answers from, and all that a saved model holds.

    Attributes
    ----------
    graph_se, strength : (N, N) arrays
        Each weight's standard error, and the root mean square rate that the edge contributes.
    coef_cov : (terms, Q, K, K) array
        The covariance of each curve's coefficients.
    distance_quantiles : (Q, 101) array
        Percentiles 0 to 100 of the distances seen along each type's edges; within one period, if
        the kernels repeat.
    roles : (N,) array or None
        Groups of agents, numbered from 0, that explain the type matrix.
    timeline : Timeline or None
        The epochs, if any were asked for. The graph and what goes with it are then the last one's.
    """

    dynamics: Dynamics
    graph_se: Floats
    strength: Floats
    coef_cov: Floats
    distance_quantiles: Floats
    roles: Ints | None
    agents: list[str]
    dimension: int
    dt: float
    diagnostics: Diagnostics
    order: int = 1
    timeline: Timeline | None = None
    stimulus: Stimulus | None = None

    @property
    def system(self) -> System:
        return self.dynamics.system

    def predict_at(
        self, run: Ints, frame: Ints, positions: Floats, velocities: Floats | None
    ) -> Floats:
        """Rates at frames of the fitted runs, given in order, each under its own epoch's graph."""
        if self.timeline is None:
            return self.dynamics.drift(positions, velocities)
        numbers, rates = self.timeline.locate(run, frame), np.empty(positions.shape)
        for epoch, first, count in zip(*np.unique(numbers, True, False, True), strict=True):
            own = slice(first, first + count)
            moving = None if velocities is None else velocities[own]
            rates[own] = self.during(epoch).drift(positions[own], moving)
        return rates

    def during(self, epoch: int) -> Dynamics:
        """What moves the agents in one epoch. Without epochs, the whole fit is the only one."""
        if self.timeline is None:
            return self.dynamics
        chosen, own = self.timeline.epochs[epoch], self.dynamics.own
        own = own and replace(own, private_coef=self.timeline.private_of(epoch))
        return replace(self.dynamics, graph=chosen.graph, types=chosen.types, own=own)

    def renumbered(self, labels: Ints) -> "FitResult":
        """With type q called ``labels[q]``. A number that is skipped gets a kernel of zero."""
        old, placing = self.dynamics, np.eye(labels[-1] + 1)[1:, labels[1:]]
        equal = tuple(int(labels[q]) for q in self.diagnostics.equal_weights)
        return replace(
            self,
            dynamics=replace(old, types=labels[old.types], coef=old.coef @ placing.T),
            coef_cov=np.einsum("pq,tqkl->tpkl", placing, self.coef_cov),
            distance_quantiles=placing @ self.distance_quantiles,
            timeline=self.timeline and replace(self.timeline, type=labels[self.timeline.type]),
            diagnostics=replace(self.diagnostics, equal_weights=equal),
        )

    def kernels(self, r: ArrayLike, curve: str = "pull") -> Floats:
        """One term's ``curve`` (..., Q) at distances."""
        coef = select_curve(self.dynamics.terms, curve, self.dynamics.coef)
        return self._in_shape(self._rows(r) @ coef, curve)

    def standard_errors(self, r: ArrayLike, curve: str = "pull") -> Floats:
        rows, covariance = self._rows(r), select_curve(self.dynamics.terms, curve, self.coef_cov)
        variances = np.einsum("...k,qkl,...l->...q", rows, covariance, rows, optimize=True)
        return self._in_shape(np.sqrt(np.maximum(variances, 0)), curve)

    def _rows(self, r: ArrayLike) -> Floats:
        """The basis (..., K) at distances; if it is not radial, (..., d, K) at displacements."""
        basis = self.dynamics.basis
        return basis(r) if basis.radial else basis.vectors(np.asarray(r, float)).swapaxes(-1, -2)

    def _in_shape(self, values: Floats, curve: str) -> Floats:
        """A pull that is not radial is a vector (..., Q, d). The other curves are then zero."""
        if self.dynamics.basis.radial:
            return values
        return values.swapaxes(-1, -2) if curve == "pull" else values[..., 0, :]
