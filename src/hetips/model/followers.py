"""What moves agents in a lane, also while they stand and so have no direction of travel."""

from dataclasses import dataclass, replace

import numpy as np

from hetips.core.support.arrays import Floats, wrap
from hetips.model.dynamics import Dynamics
from hetips.model.terms.own import OwnMotion
from hetips.model.terms.state import AgentState, along, unit_vectors

# Under this share of the usual speed an agent is at rest, and its velocity shows no heading.
AT_REST = 0.1


@dataclass(frozen=True, eq=False)
class Followers(Dynamics):
    """The terms are along the heading, and ``turning`` is a field of curvatures."""

    turning: OwnMotion | None = None

    @property
    def has_field(self) -> bool:
        return super().has_field or self.turning is not None

    def state(self, positions: Floats, velocities: Floats | None) -> AgentState:
        state = super().state(positions, velocities)
        if not (resting := self._resting(state)).any():
            return replace(state, speeds=state.speed, headings=state.heading)
        lane = self._lane(state)
        headings = np.where(resting & lane.any(axis=0), lane, state.heading)
        # Terms such as v/|v| have a limit at rest, which a vanishing velocity forward gives.
        velocities = np.where(state.velocity.any(axis=0), state.velocity, 1e-100 * headings)
        return AgentState(state.positions, velocities, headings=headings)

    def force(self, state: AgentState) -> Floats:
        """An agent at rest that the terms would push backward waits instead."""
        force = super().force(state)
        forward = along(force, state.heading)
        waits = self._resting(state) & (state.speed <= 1e-99) & (forward < 0)
        return force - waits * forward * state.heading

    def own_force(self, state: AgentState) -> Floats:
        return super().own_force(state) + (self.turning.force(state) if self.turning else 0)

    def _resting(self, state: AgentState) -> Floats:
        usual = self.own.arena.speed if self.own else 0.0
        return np.linalg.norm(state.velocity, axis=0) <= AT_REST * usual

    def _lane(self, state: AgentState) -> Floats:
        """Headings (d, n) along each agent's edges, which lie along the lane.

        They point the way that the agents at those edges travel. Where all of these are at rest
        too, they point from follower to leader.
        """
        (targets, sources), dimension = np.nonzero(self.types), len(state.positions)
        travel = np.nan_to_num(state.velocity) * ~self._resting(state)
        places, moves = (
            each.T.reshape(-1, len(self.graph), dimension) for each in (state.positions, travel)
        )
        gaps = np.nan_to_num(wrap(places[:, sources] - places[:, targets], self.box))
        toward = unit_vectors(gaps, axis=-1)
        toward[np.sum(toward * (moves[:, sources] + moves[:, targets]), axis=-1) < 0] *= -1
        lane = np.zeros(places.shape)
        for end in (targets, sources):
            np.add.at(lane.swapaxes(0, 1), end, toward.swapaxes(0, 1))
        return unit_vectors(lane.reshape(-1, dimension).T)
