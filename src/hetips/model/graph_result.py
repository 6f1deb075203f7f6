"""What a fit leaves behind: plain arrays and numbers, in the user's units and agent order."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hetips.core.support.arrays import Floats, Ints
from hetips.core.systems import EmbeddedSystem, System
from hetips.data.diagnostics import Diagnostics
from hetips.data.timeline import Timeline
from hetips.model.dynamics import Dynamics
from hetips.model.own import OwnMotion


@dataclass(frozen=True)
class Stimulus:
    """The motion that all agents shared: ``vectors`` (steps, d) at these runs and frames.

    Each agent felt them at its gain. They are smoothed as the fit's equations were.
    """

    run: Ints
    frame: Ints
    vectors: Floats
    gains: Floats


@dataclass(frozen=True)
class FitResult:
    """Everything that a fitted estimator answers from, and all that a saved model holds.

    Attributes
    ----------
    system : System
        Graph, types, kernel coefficients, basis and periodic box.
    fallback : EmbeddedSystem or None
        Z, when the three-stage method could not classify the pairs. It then makes the
        predictions, and ``system`` has no edges.
    graph_se, strength : (N, N) arrays
        Each weight's standard error, and the root mean square speed that the edge contributes.
    coef_cov : (Q, K, K) array
        Covariance of each kernel's coefficients.
    distance_quantiles : (Q, 101) array
        Percentiles 0 to 100 of the distances seen along each type's edges.
    roles : (N,) array or None
        Groups of agents, numbered from 0, that explain the type matrix.
    alignment, alignment_cov : (K, Q) and (Q, K, K) arrays, at order 2
    own, turning, ahead_only
        As in ``Dynamics``.
    stimulus : Stimulus or None
        It belongs to the fitted recording, so predictions leave it out.
    timeline : Timeline or None
        The epochs, if any were asked for. The graph and what goes with it are then the last one's.
    """

    system: System
    fallback: EmbeddedSystem | None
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
    alignment: Floats | None = None
    alignment_cov: Floats | None = None
    own: OwnMotion | None = None
    turning: OwnMotion | None = None
    timeline: Timeline | None = None
    ahead_only: bool = False
    stimulus: Stimulus | None = None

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
            rates[own] = self.during(epoch).dynamics.drift(positions[own], moving)
        return rates

    def during(self, epoch: int) -> "FitResult":
        """This result with one epoch's graph. Without epochs, the whole fit is the only one."""
        if self.timeline is None:
            return self
        chosen = self.timeline.epochs[epoch]
        return replace(
            self,
            system=replace(self.system, graph=chosen.graph, types=chosen.types),
            graph_se=chosen.graph_se,
            strength=chosen.strength,
            own=self.own and replace(self.own, private_coef=self.timeline.private_of(epoch)),
        )

    def renumbered(self, labels: Ints) -> "FitResult":
        """With type q called ``labels[q]``. A number that is skipped gets a kernel of zero."""
        placing = np.eye(labels[-1] + 1)[1:, labels[1:]]
        system = replace(
            self.system, types=labels[self.system.types], coef=self.system.coef @ placing.T
        )
        equal = tuple(int(labels[q]) for q in self.diagnostics.equal_weights)
        by_type: dict[str, Any] = {
            name: np.tensordot(placing, values, axes=1)
            for name in ("coef_cov", "alignment_cov", "distance_quantiles")
            if (values := getattr(self, name)) is not None
        }
        return replace(
            self,
            system=system,
            alignment=None if self.alignment is None else self.alignment @ placing.T,
            timeline=self.timeline and replace(self.timeline, type=labels[self.timeline.type]),
            diagnostics=replace(self.diagnostics, equal_weights=equal),
            **by_type,
        )

    def kernels(self, r: ArrayLike, part: int = 0) -> Floats:
        """The pulls (..., Q) at distances, or as ``part`` 1 the alignments."""
        basis = self.system.basis
        if not part:
            return self.system.kernels(r)
        if self.alignment is None:
            return np.zeros((*np.shape(r)[: None if basis.radial else -1], self.system.n_types))
        return basis(r) @ self.alignment

    def standard_errors(self, r: ArrayLike, part: int = 0) -> Floats:
        basis, covariance = self.system.basis, self.alignment_cov if part else self.coef_cov
        if covariance is None:
            return self.kernels(r, part)
        rows = basis(r) if basis.radial else basis.vectors(np.asarray(r, float)).swapaxes(-1, -2)
        variances = np.einsum("...k,qkl,...l->...q", rows, covariance, rows, optimize=True)
        errors = np.sqrt(np.maximum(variances, 0))
        return errors if basis.radial else errors.swapaxes(-1, -2)

    @property
    def box(self) -> Floats | None:
        return self.system.box

    @property
    def has_field(self) -> bool:
        """Whether any own motion depends on place, or has a fixed direction."""
        return any(part is not None and part.terms.degree >= 0 for part in (self.own, self.turning))

    @property
    def dynamics(self) -> Dynamics:
        pulls, following = self.fallback or self.system, self.diagnostics.following
        return Dynamics(pulls, self.own, self.alignment, following, self.turning, self.ahead_only)
