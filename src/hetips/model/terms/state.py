"""What the terms are functions of: where agents are, and how they move."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hetips.core.support.arrays import Floats, Ints


def unit_vectors(vectors: Floats, axis: int = -2) -> Floats:
    """Directions along ``axis``; zero where there is none."""
    lengths = np.linalg.norm(vectors, axis=axis, keepdims=True)
    return np.divide(vectors, lengths, out=np.zeros_like(vectors), where=lengths > 0)


def along(vectors: Floats, directions: Floats) -> Floats:
    """The components (..., 1, n) of vectors (..., d, n) along unit ``directions``."""
    return np.einsum("...dn,...dn->...n", vectors, directions)[..., None, :]


@dataclass(frozen=True)
class AgentState:
    """Agents at n instants. Every array is (..., d, n), except that ``speeds`` are (..., 1, n).

    ``velocities`` are None at order 1. ``speeds`` and ``headings`` are given only where better
    ones are known than the length and direction of a noisy or vanishing velocity.
    """

    positions: Floats
    velocities: Floats | None = None
    speeds: Floats | None = None
    headings: Floats | None = None

    def map(self, function: Callable[[Floats], Floats]) -> "AgentState":
        return replace(self, **{n: function(a) for n, a in vars(self).items() if a is not None})

    def __getitem__(self, index: Any) -> "AgentState":
        return self.map(lambda array: array[index])

    def take(self, instants: Ints) -> "AgentState":
        return self.map(lambda array: array.take(instants, axis=-1))

    @property
    def velocity(self) -> Floats:
        return np.zeros(self.positions.shape) if self.velocities is None else self.velocities

    @property
    def speed(self) -> Floats:
        if self.speeds is not None:
            return self.speeds
        if self.headings is not None:
            return along(self.velocity, self.headings)
        return np.sqrt(along(self.velocity, self.velocity))

    @property
    def heading(self) -> Floats:
        return unit_vectors(self.velocity) if self.headings is None else self.headings


def flat_state(positions: Floats, velocities: Floats | None) -> AgentState:
    """The state (d, n) of positions and velocities (..., d), in the order of their other axes."""
    arrays = (each for each in (positions, velocities) if each is not None)
    return AgentState(*(each.reshape(-1, each.shape[-1]).T for each in arrays))


def advanced(
    positions: Floats, velocities: Floats | None, change: Floats | float
) -> tuple[Floats, Floats | None]:
    """With a ``change`` in whichever of the two the forces set."""
    return (positions + change, None) if velocities is None else (positions, velocities + change)
