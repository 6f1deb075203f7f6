"""What a fit leaves behind: plain arrays and numbers, in the user's units and agent order."""

from dataclasses import dataclass, replace
from numbers import Integral

import numpy as np

from hetips.core.support.arrays import Floats, Ints
from hetips.core.systems import EmbeddedSystem, System
from hetips.data.diagnostics import Diagnostics
from hetips.data.timeline import Timeline
from hetips.posing.dynamics import Dynamics
from hetips.posing.own import OwnMotion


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
    own, turning : OwnMotion or None
        As in ``Dynamics``.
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
        count = 1 if self.timeline is None else len(self.timeline)
        if (
            isinstance(epoch, bool)
            or not isinstance(epoch, Integral)
            or not -count <= epoch < count
        ):
            raise ValueError(f"epoch must be an index among the {count} epochs, got {epoch!r}.")
        if self.timeline is None or epoch % count == count - 1:
            return self
        chosen = self.timeline.epochs[epoch]
        return replace(
            self,
            system=replace(self.system, graph=chosen.graph, types=chosen.types),
            graph_se=chosen.graph_se,
            strength=chosen.strength,
            own=self.own and replace(self.own, private_coef=self.timeline.private_of(epoch)),
        )

    @property
    def has_field(self) -> bool:
        """Whether any own motion depends on place, or has a fixed direction."""
        return any(part is not None and part.terms.degree >= 0 for part in (self.own, self.turning))

    @property
    def dynamics(self) -> Dynamics:
        pulls, following = self.fallback or self.system, self.diagnostics.following
        return Dynamics(pulls, self.own, self.alignment, following, self.turning)
