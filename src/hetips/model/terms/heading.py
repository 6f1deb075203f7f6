"""Terms along and across the heading, for agents that keep to a lane.

Such agents answer each other only by changing speed. How they turn is set by where they are.
"""

import numpy as np

from hetips.core.support.arrays import Floats
from hetips.model.terms.own import Arena, Field, OwnTerm, Propulsion
from hetips.model.terms.pair import PairTerm
from hetips.model.terms.state import AgentState, along


class GapKeeping(PairTerm):
    """The pull as it would act if the lane were straightened: directly ahead, or behind."""

    curve = "pull"

    def vectors(self, toward: Floats, target: AgentState, source: AgentState) -> Floats:
        return np.sign(along(toward, target.heading)) * target.heading


class SpeedMatching(PairTerm):
    """The difference in speed, whichever way the source heads."""

    curve = "alignment"

    def vectors(self, toward: Floats, target: AgentState, source: AgentState) -> Floats:
        return (source.speed - target.speed) * target.heading


class Cruising(Propulsion):
    """Each agent relaxes at a rate of its own to a speed of its own."""

    powers, planes, private_levels = (0, -1), (), (2,)

    def columns(self, arena: Arena, level: int, state: AgentState) -> Floats:
        return np.array([state.speed / arena.speed * state.heading, state.heading][:level])


class Slope(OwnTerm):
    """A change of speed that depends on the place, as on a hill or before a bend."""

    private_levels = (-1,)

    def size(self, arena: Arena, level: int) -> int:
        return arena.n_functions(level)

    def columns(self, arena: Arena, level: int, state: AgentState) -> Floats:
        return arena.functions(state, level)[:, None] * state.heading


class Curvature(Field):
    """Turning: a field times the squared speed, less its part along the heading.

    Beyond the speeds that were seen it grows no further.
    """

    force = OwnTerm.force

    def columns(self, arena: Arena, level: int, state: AgentState) -> Floats:
        bends = (
            super().columns(arena, level, state)
            * np.minimum(np.abs(state.speed), arena.speeds[1]) ** 2
        )
        return bends - along(bends, state.heading) * state.heading


# Followers that were saved in format version 2 have the three terms below.


class PullAhead(PairTerm):
    """The pull's component along the heading, from sources ahead."""

    curve = "pull"

    def vectors(self, toward: Floats, target: AgentState, source: AgentState) -> Floats:
        return np.maximum(along(toward, target.heading), 0) * target.heading


class MatchingAhead(SpeedMatching):
    def vectors(self, toward: Floats, target: AgentState, source: AgentState) -> Floats:
        return super().vectors(toward, target, source) * (along(toward, target.heading) > 0)


class FieldAlong(Field):
    force = OwnTerm.force

    def columns(self, arena: Arena, level: int, state: AgentState) -> Floats:
        return along(super().columns(arena, level, state), state.heading) * state.heading


PAIR_TERMS = GapKeeping(), SpeedMatching()
TERMS = *PAIR_TERMS, Cruising(), Slope(), Curvature(), PullAhead(), MatchingAhead(), FieldAlong()
