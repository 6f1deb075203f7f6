"""The design operator of a graph: both sides of each agent's regression, filtered and weighted."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from hetips.core.sensing.features import PairFeatures
from hetips.core.sensing.operator import Operator
from hetips.core.support.arrays import Floats, Ints
from hetips.model.terms.own import OwnMotion, Terms
from hetips.model.terms.pair import PairTerm, Pull
from hetips.model.terms.state import AgentState
from hetips.regression.features import TermFeatures
from hetips.regression.residuals import Residuals
from hetips.regression.smoothing import Smoothing, filter_rows
from hetips.regression.steps import Steps


@dataclass(frozen=True)
class Design(Operator):
    """The core's operator, for tracks with correlated or uneven noise, inertia or own motion.

    Both sides of each equation are filtered, and then multiplied by ``factors`` (steps, N), which
    even out the noise. The common terms of ``own`` are subtracted from the response. Its private
    terms are left for each agent to fit, so they are projected out of both sides.
    """

    steps: Steps
    smoothing: Smoothing = field(default_factory=Smoothing)
    factors: Floats | None = None
    own: OwnMotion | None = None

    @property
    def terms(self) -> tuple[PairTerm, ...]:
        return self.steps.terms(self.basis)

    @property
    def has_field(self) -> bool:
        """Whether own motion includes a drift, trap or flow."""
        return self.own is not None and self.own.terms.degree >= 0

    def _features_of(self, coef: Floats) -> PairFeatures:
        # The pull alone is the paper's model, whose regressors the core has for any basis.
        kind = PairFeatures if self.terms == (Pull(),) else TermFeatures
        return kind(self.steps, self.basis, coef)

    def take(self, kept: Ints) -> "Design":
        """The design of only these steps. Private terms are then fitted to them alone."""
        if len(kept) == len(self.steps):
            return self
        factors = None if self.factors is None else self.factors[kept]
        return replace(self, steps=self.steps.take(kept), factors=factors)

    def bare(self, agents: Ints) -> Residuals:
        """The residuals of no model: these agents' rates."""
        rows, rates = self.steps.table(agents)
        factors = np.ones(len(rates.T)) if self.factors is None else self.factors.T[agents].ravel()
        return Residuals(rows, rates, rates, self.smoothing, factors, self.steps.shared)

    def like(self, residuals: Residuals) -> "Design":
        """With the noise model and the shared motion that these residuals are under."""
        steps, agents = self.steps, residuals.rows.agents
        factors = np.ones(steps.weights.shape) if self.factors is None else self.factors.copy()
        factors[:, agents] = residuals.factors.reshape(len(agents), -1).T
        if residuals.shared is not steps.shared:
            steps = replace(steps, shared=residuals.shared)
        uneven = None if np.all(factors == 1) else factors
        return replace(self, steps=steps, smoothing=residuals.smoothing, factors=uneven)

    def finish(
        self, agent: int, parts: Iterator[tuple[slice, Floats]]
    ) -> Iterator[tuple[slice, Floats]]:
        """Filter and weigh, in place, rows (..., components, steps) of consecutive chunks."""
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
        """Regressors of own motion as (P, components, steps), neither filtered nor weighted."""
        if self.own is None or not terms:
            return np.zeros((0, self.steps.n_components, len(self.steps.run[chunk])))
        state = self._own_state(agent, terms, chunk)
        return self.steps.components(self.own.arena.columns(terms, state), state)

    def common_force(self, agent: int) -> Floats | float:
        """The own motion whose coefficients all agents have in common, (components, steps)."""
        if self.own is None or not self.own.shared:
            return 0.0
        state = self._own_state(agent, self.own.shared, slice(None))
        return self.steps.components(self.own.force(state), state)

    def _own_state(self, agent: int, terms: Terms, chunk: slice) -> AgentState:
        """The agent's state, with speeds that are less noisy than the lengths of its velocities.

        Noise would inflate the powers of the speed. The velocities are filtered from the past
        alone, and brought up to date by the forecast changes since.
        """
        steps, state = self.steps, self.steps.state(agent, chunk)
        if terms.n_speeds < 2 or self.smoothing.memory == 1 or state.speeds is not None:
            return state
        velocities = steps.state(agent).velocity
        forecasts = np.zeros(velocities.shape)
        if steps.innovations is not None:
            forecasts = np.nan_to_num(steps.rates[:, agent] - steps.innovations[:, agent]).T
        # The filter delays a velocity by as much as it does the forecasts' running sum.
        sums = np.cumsum(forecasts * steps.durations, axis=1) - forecasts * steps.durations / 2
        rows = np.vstack([velocities - sums, np.ones(len(steps))])
        rows = self.smoothing.apply(rows, steps.links(agent))
        speeds = np.linalg.norm(rows[:-1] / rows[-1] + sums, axis=0, keepdims=True)
        return replace(state, speeds=speeds[:, chunk])

    def private_axes(self, agent: int) -> tuple[Floats, Floats, Floats]:
        """Orthonormal rows that span the agent's private terms; each as a sum of these; these."""
        columns = self.own_columns(self.own.private if self.own else Terms(), agent)
        if not len(columns):
            return columns, np.zeros((0, 0)), columns
        rows = self.weigh(agent, columns)
        variances, axes = np.linalg.eigh(np.tensordot(rows, rows, axes=([1, 2], [1, 2])))
        seen = variances > 1e-10 * variances[-1]
        mixture = (axes * seen / np.sqrt(np.where(seen, variances, 1))).T
        return np.tensordot(mixture, rows, axes=1), mixture, columns

    def targets(self, agent: int) -> tuple[Floats, Floats]:
        """What pair terms must explain, (components, steps), and the axes projected out of it."""
        targets = self.weigh(agent, self.steps.observed(agent) - self.common_force(agent))
        axes = self.private_axes(agent)[0]
        if len(axes):
            targets -= np.tensordot(np.tensordot(axes, targets), axes, axes=1)
        return targets, axes

    @cached_property
    def n_equations(self) -> Ints:
        """Each agent's number of scalar equations, less what private and shared terms take."""
        taken = self.own.arena.size(self.own.private) if self.own else 0
        counts = self.steps.n_components * np.count_nonzero(self.weights(), axis=1)
        if self.steps.shared is not None:
            counts = np.round(counts * (1 - self.steps.shared.leverages)).astype(int)
        return np.maximum(counts - taken, 0)

    def gross_energy(self, agents: Ints) -> float:
        """The sum of squares of these agents' rates, before own motion is taken out."""
        return float(sum(np.sum(self.weigh(a, self.steps.observed(a)) ** 2) for a in agents))
