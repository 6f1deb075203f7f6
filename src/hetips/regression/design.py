"""How steps are posed as equations: in which basis, how smoothed and weighed, less what."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from hetips.core.sensing.features import PairFeatures
from hetips.core.sensing.operator import Operator
from hetips.core.support.arrays import Floats, Ints
from hetips.model.own import OwnMotion, Terms
from hetips.regression.features import InertialFeatures, count_parts
from hetips.regression.smoothing import Smoothing, filter_rows
from hetips.regression.steps import Steps


@dataclass(frozen=True)
class Design(Operator):
    """The core's operator, for tracks with correlated or uneven noise, inertia or own motion.

    Both sides of each equation are smoothed, and then multiplied by ``factors`` (steps, N), which
    even out the noise. The shared terms of ``own`` are subtracted from the target. Its private
    terms are left for each agent to fit, so they are projected out of target and features alike.
    """

    steps: Steps
    smoothing: Smoothing = field(default_factory=Smoothing)
    factors: Floats | None = None
    own: OwnMotion | None = None

    def _features_of(self, coef: Floats) -> PairFeatures:
        kind = PairFeatures if count_parts(self.steps, self.basis) == 1 else InertialFeatures
        return kind(self.steps, self.basis, coef)

    def take(self, kept: Ints) -> "Design":
        """The sensor of only these steps. Private terms are then fitted to them alone."""
        factors = None if self.factors is None else self.factors[kept]
        return replace(self, steps=self.steps.take(kept), factors=factors)

    def finish(
        self, agent: int, parts: Iterator[tuple[slice, Floats]]
    ) -> Iterator[tuple[slice, Floats]]:
        """Smooth and weigh, in place, rows (..., components, steps) of consecutive chunks."""
        factor = self.smoothing.factor(self.steps.links(agent)) if self.smoothing else None
        carry = None
        for chunk, rows in parts:
            if factor is not None and rows.size:
                flat = rows.reshape(-1, rows.shape[-1])
                carry = np.zeros((2, len(flat))) if carry is None else carry
                filter_rows(flat, factor[chunk], carry)
            if self.factors is not None:
                rows *= self.factors[chunk, agent].astype(rows.dtype)
            yield chunk, rows

    def read(
        self, features: PairFeatures, agent: int, sources: Ints, dtype: type = np.float64
    ) -> Iterator[tuple[slice, Floats]]:
        width = len(sources) * features.width
        raw = ((chunk, features(agent, sources, chunk, dtype)) for chunk in self.chunks(width))
        for chunk, rows in self.finish(agent, raw):
            yield chunk, rows.reshape(width, rows.shape[-2] * rows.shape[-1])

    def weigh(self, agent: int, values: Floats) -> Floats:
        """Values (..., components, steps) as they stand in the agent's equations."""
        rows = np.ascontiguousarray(values * self.steps.weights[:, agent])
        return next(self.finish(agent, iter([(slice(None), rows)])))[1]

    def weights(self, agents: Ints | int | slice = slice(None)) -> Floats:
        """What multiplies the equations of these agents, (A, steps), apart from the filter."""
        weights = self.steps.weights[:, agents]
        return (weights if self.factors is None else weights * self.factors[:, agents]).T

    def own_columns(self, terms: Terms, agent: int, chunk: slice = slice(None)) -> Floats:
        """Terms of own motion as (P, components, steps), neither smoothed nor weighed."""
        if self.own is None or not terms:
            return np.zeros((0, self.steps.n_components, len(self.steps.run[chunk])))
        speeds = self._speeds(agent) if terms.n_speeds > 1 else None
        state = *self.steps.own_state(agent, chunk), None if speeds is None else speeds[chunk]
        columns = terms.columns(self.own.arena, *state)
        return self.steps.components(agent, columns, chunk)

    def shared_drift(self, agent: int) -> Floats | float:
        """The own motion that all agents share, (components, steps)."""
        if self.own is None or not self.own.shared:
            return 0.0
        speeds = self._speeds(agent) if self.own.shared.n_speeds > 1 else None
        drift = self.own.shared_drift(*self.steps.own_state(agent), speeds)
        return self.steps.components(agent, drift)

    def _speeds(self, agent: int) -> Floats | None:
        """Speeds with less noise than the frames give, since noise would inflate their powers.

        They are smoothed from the past alone, and brought up to date by the forecast.
        """
        steps, velocities = self.steps, self.steps.own_state(agent)[1]
        # Equations for speed have no forecast, and a lagging speed would give their answer away.
        if velocities is None or self.smoothing.memory == 1 or steps.headings is not None:
            return None
        forecasts = np.zeros(velocities.shape)
        if steps.innovations is not None:
            forecasts = np.nan_to_num(steps.rates[:, agent] - steps.innovations[:, agent]).T
        # Smoothing leaves a velocity behind by as much as it does the forecasts' running sum.
        sums = np.cumsum(forecasts * steps.durations, axis=1) - forecasts * steps.durations / 2
        rows = np.vstack([velocities - sums, np.ones(len(steps))])
        rows = self.smoothing.apply(rows, steps.links(agent))
        return np.linalg.norm(rows[:-1] / rows[-1] + sums, axis=0)

    def private_axes(self, agent: int) -> tuple[Floats, Floats]:
        """Orthonormal rows that span the agent's private terms, and each as a sum of those."""
        columns = self.own_columns(self.own.private if self.own else Terms(), agent)
        if not len(columns):
            return columns, np.zeros((0, 0))
        rows = self.weigh(agent, columns)
        variances, axes = np.linalg.eigh(np.tensordot(rows, rows, axes=([1, 2], [1, 2])))
        seen = variances > 1e-10 * variances[-1]
        mixture = (axes * seen / np.sqrt(np.where(seen, variances, 1))).T
        return np.tensordot(mixture, rows, axes=1), mixture

    def targets(self, agent: int) -> tuple[Floats, Floats]:
        """What pair forces must explain, (components, steps), and the axes projected out of it."""
        targets = self.weigh(agent, self.steps.observed(agent) - self.shared_drift(agent))
        axes = self.private_axes(agent)[0]
        if len(axes):
            targets -= np.tensordot(np.tensordot(axes, targets), axes, axes=1)
        return targets, axes

    @cached_property
    def n_equations(self) -> Ints:
        """Each agent's number of scalar equations, less those that free terms take."""
        taken = self.own.private.size(self.own.arena) if self.own else 0
        counts = np.count_nonzero(self.weights(), axis=1) * self.steps.freedoms
        return np.maximum(np.round(self.steps.n_components * counts).astype(int) - taken, 0)

    def gross_energy(self, agents: Ints) -> float:
        """The sum of squares of these agents' rates, before own motion is taken out."""
        return float(sum(np.sum(self.weigh(a, self.steps.observed(a)) ** 2) for a in agents))
