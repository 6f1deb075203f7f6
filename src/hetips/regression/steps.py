"""What is regressed: each agent's velocity or acceleration at each step, and the state then."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from hetips.core.bases import Basis
from hetips.core.sensing.measure import exploration_measure
from hetips.core.sensing.samples import Samples, by_agent, where_known
from hetips.core.support.arrays import Floats, Ints, Mask, wrap
from hetips.model.terms import pair_terms
from hetips.model.terms.pair import PairTerm
from hetips.model.terms.shared import SharedMotion
from hetips.model.terms.state import AgentState, unit_vectors
from hetips.regression.residuals import Rows

MIDPOINT = 0.5
# Gaps in the tracks of its sources must leave an agent this share of its steps.
_LEAST_LEFT = 0.05


@dataclass(frozen=True)
class Steps(Samples):
    """Samples of real tracks. A step is two frames at order 1, and three at order 2.

    The rates are first or second differences, and the weights allow for each step's duration.

    Attributes
    ----------
    durations, run, frame, continues : (steps,) arrays
        The time that each step stands for, its run, the frame of that run at which forces act,
        and whether it follows on the step before.
    velocities : (steps, N, d) array, at order 2
    evaluation_point : float
        How far along each step the state is taken: 0 is the start, and 0.5 the centre of the
        difference. The state is the position at order 1, and the velocity at order 2.
    innovations : (steps, N, d) array, optional
        The part of the rates that a fit could not forecast. A target's state is taken without it,
        since regressors that hold the noise of their own response would bias the fit.
    n_skipped : int
        Steps that gaps ruled out.
    n_groups : int
        The agents are this many equal groups side by side, which were recorded apart.
    correction : (steps, N, d) array, optional
        The error of differencing, as ``integration`` finds it. Is taken off the rates.
    n_lost : int
        Steps that were kept although they lack an agent that is still there, and acts unseen.
    shared : SharedMotion, optional
        Is taken off the rates. Its moments are the steps of each group in turn.
    """

    durations: Floats
    run: Ints
    frame: Ints
    continues: Mask
    velocities: Floats | None = None
    n_skipped: int = 0
    window: int = 1
    evaluation_point: float = 0.0
    innovations: Floats | None = None
    n_groups: int = 1
    correction: Floats | None = None
    n_lost: int = 0
    shared: SharedMotion | None = None

    @property
    def order(self) -> int:
        return 1 if self.velocities is None else 2

    def terms(self, basis: Basis) -> tuple[PairTerm, ...]:
        """The pair terms that these steps are regressed on."""
        return pair_terms(self.order, basis.radial)

    def components(self, vectors: Floats, target: AgentState) -> Floats:
        """Vectors (..., d, n) in the components of the target's equations: here all d of them."""
        return vectors

    @cached_property
    def states(self) -> AgentState:
        """All agents (N, d, steps) as they were observed, which is how they act as sources."""
        velocities = None if self.velocities is None else by_agent(self.velocities)
        return AgentState(self.coordinates, velocities)

    def state(self, agent: int, chunk: slice = slice(None)) -> AgentState:
        """One agent (d, steps) as it was forecast, which is how it is a target; 0 if unknown."""
        weights, shift, seen = self.weights[chunk, agent], np.zeros(1), self.states[agent, :, chunk]
        if self.innovations is not None:
            shift = self.evaluation_point * self.durations[chunk] * self.innovations[chunk, agent].T
        if seen.velocities is None:
            return AgentState(where_known(seen.positions - shift, weights))
        velocities = where_known(seen.velocities - shift, weights)
        return AgentState(where_known(seen.positions, weights), velocities)

    def position(self, agent: int, chunk: slice = slice(None)) -> Floats:
        return self.state(agent, chunk).positions

    @cached_property
    def displacements(self) -> Floats:
        """A sample (n, d) of the gaps between agents that were recorded together."""
        return exploration_measure(self.by_group(self.positions), self.box)

    @cached_property
    def distances(self) -> Floats:
        """Their lengths, sorted."""
        return np.sort(np.sqrt(np.einsum("nd,nd->n", self.displacements, self.displacements)))

    def pair_vectors(self, basis: Basis, target: Ints, source: Ints, step: Ints) -> Floats:
        """Each term's vector (terms, components, n) for n pairs, each at one step; 0 if unknown."""
        own, other = (self.states[agent, :, step].map(np.transpose) for agent in (target, source))
        toward = unit_vectors(wrap((other.positions - own.positions).T, self.box).T)
        vectors = [term.vectors(toward, own, other) for term in self.terms(basis)]
        return np.nan_to_num(self.components(np.array(vectors), own))

    def observed(self, agent: int) -> Floats:
        rates = super().observed(agent)
        if self.correction is not None:
            rates -= where_known(self.correction[:, agent].T, self.weights[:, agent])
        if self.shared is None:
            return rates
        first = self.group[agent] * len(self)
        felt = self.shared.force(agent, slice(first, first + len(self)))
        return rates - felt * (self.weights[:, agent] > 0)

    @cached_property
    def _tables(self) -> dict[bytes, tuple[Rows, Floats]]:
        return {}

    def table(self, agents: Ints) -> tuple[Rows, Floats]:
        """The equations of these agents, in increasing order, and their rates (components, n).

        The table is kept, so that the residuals of all fits to these steps share its memory.
        """
        if (key := agents.tobytes()) not in self._tables:
            self._tables[key] = self._rows(agents), np.hstack([self.observed(a) for a in agents])
        return self._tables[key]

    def _rows(self, agents: Ints) -> Rows:
        weights = np.ascontiguousarray(self.weights[:, agents].T)
        links = self.continues & (weights > 0) & np.roll(weights > 0, 1, axis=1)
        moment = len(self) * self.group[agents, None] + np.arange(len(self))
        run, frame, continues = (
            np.tile(each, self.n_groups) for each in (self.run, self.frame, self.continues)
        )
        flat = np.repeat(agents, len(self)), moment.ravel(), links.ravel(), weights.ravel()
        return Rows(*flat, self.run, run, frame, continues, self.n_agents, self.order)

    def links(self, agent: int) -> Mask:
        """Which of an agent's equations follow on the one before."""
        used = self.weights[:, agent] > 0
        return self.continues & used & np.roll(used, 1)

    @cached_property
    def group(self) -> Ints:
        """Each agent's group."""
        return np.arange(self.n_agents) * self.n_groups // self.n_agents

    def by_group(self, values: Floats) -> Floats:
        """Values (steps, N, d) as (steps, groups, agents of a group, d)."""
        return values.reshape(len(values), self.n_groups, -1, values.shape[-1])

    def evaluated_at(self, point: float, innovations: Floats | None = None) -> Self:
        """With the state moved to this point of each step, at the step's own rate."""
        moved: dict[str, Any] = {"innovations": innovations if point else None}
        if advance := point - self.evaluation_point:
            moved["correction"] = None
            name = "positions" if self.velocities is None else "velocities"
            shift = advance * self.durations[:, None, None] * np.nan_to_num(self.rates)
            moved[name] = getattr(self, name) + shift
        return replace(self, evaluation_point=point, **moved)

    @property
    def inner(self) -> Ints:
        """The steps that have a neighbour on either side."""
        return np.flatnonzero(self.continues[1:-1] & self.continues[2:]) + 1

    def unseen(self, strength: Floats) -> Floats:
        """(A, steps): the total ``strength`` (A, N) of the sources that act while in a gap."""
        if not self.n_lost:
            return np.broadcast_to(0.0, (len(strength), len(self)))
        return strength @ np.isnan(self.rates).any(axis=2).T

    def touched(self, strength: Floats, agents: Ints | slice = slice(None)) -> Mask:
        """The rows that ``agents`` skip for that. One with hardly any other keeps its best."""
        if (unseen := self.unseen(strength)).any():
            unseen = np.where(self.weights[:, agents].T > 0, unseen, unseen.max())
            unseen -= np.quantile(unseen, _LEAST_LEFT, axis=1, keepdims=True, method="lower")
        return (unseen > 0).ravel()

    def arrays(self, least_ndim: int = 1) -> dict[str, Any]:
        """The fields with an entry for each step; at ``least_ndim`` 2, for each agent too."""
        values = {name: getattr(self, name) for name in self.__dataclass_fields__ if name != "box"}
        return {name: each for name, each in values.items() if np.ndim(each) >= least_ndim}

    def take(self, kept: Ints) -> Self:
        """The steps with these increasing indices."""
        arrays = {name: values[kept] for name, values in self.arrays().items()}
        arrays["continues"] &= np.diff(kept, prepend=-2) == 1
        moments = np.add.outer(len(self) * np.arange(self.n_groups), kept).ravel()
        shared = self.shared and replace(self.shared, vectors=self.shared.vectors[moments])
        return replace(self, **arrays, shared=shared)
