"""Own motion: what an agent does whoever is near it, as a linear model in its own state."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import product
from typing import ClassVar

import numpy as np
from numpy.polynomial.legendre import legvander

from hetips.core.support.arrays import Floats, Ints
from hetips.model.terms.state import AgentState


@dataclass(frozen=True)
class OwnTerm(ABC):
    """A nested family of regressors: those of each ``level`` begin with those of the one below."""

    # The levels at which each agent may have coefficients of its own.
    private_levels: ClassVar[tuple[int, ...]]

    @abstractmethod
    def size(self, arena: "Arena", level: int) -> int: ...

    @abstractmethod
    def columns(self, arena: "Arena", level: int, state: AgentState) -> Floats:
        """Each regressor's vector (P, d, n) at a state (d, n)."""

    def force(self, arena: "Arena", level: int, coef: Floats, state: AgentState) -> Floats:
        """Their sum (d, n), with coefficients (P,), or with one set for each instant (n, P)."""
        return np.einsum("pd...,...p->d...", self.columns(arena, level, state), coef)


class Propulsion(OwnTerm):
    """The first ``level`` of the terms v·|v|ᵏ, and then of v turned by a right angle in each plane.

    The first alone is friction. With the second or third, it is one of the two usual laws of
    self-propulsion. Those would blow up outside the speeds that were seen. So below them the powers
    of |v| keep their last value, and above them the whole force does. The turned terms are a
    magnetic or Coriolis force, or a swimmer's bias to one side.
    """

    powers: tuple[int, ...] = 0, 2, -1, 1
    planes: tuple[tuple[int, int], ...] = (0, 1), (0, 2), (1, 2)
    private_levels: ClassVar[tuple[int, ...]] = 0, 1, 3, 5, 7

    def levels(self, dimension: int) -> list[int]:
        """Those worth offering. The planes come all at once, so that no axis is special."""
        n_planes = sum(max(plane) < dimension <= 3 for plane in self.planes)
        return sorted({*range(len(self.powers) + 1), len(self.powers) + n_planes})

    def size(self, arena: "Arena", level: int) -> int:
        return level

    def columns(self, arena: "Arena", level: int, state: AgentState) -> Floats:
        if level == 1:
            return state.velocity[None] / arena.speed
        held = np.clip(speeds := state.speed, *arena.speeds)
        held[held == 0] = arena.speed
        velocity = state.velocity * held / np.maximum(speeds, held) / arena.speed
        columns = [velocity * (held / arena.speed) ** k for k in self.powers[:level]]
        for i, j in self.planes[: level - len(columns)]:
            columns.append(np.zeros_like(velocity))
            columns[-1][[i, j]] = -velocity[j], velocity[i]
        return np.array(columns)


class Field(OwnTerm):
    """A vector field of degree ``level``: 0 is a steady drift, and 1 a trap or a linear flow."""

    private_levels: ClassVar[tuple[int, ...]] = -1, 0, 1, 2

    def size(self, arena: "Arena", level: int) -> int:
        return len(arena.centre) * arena.n_functions(level)

    def columns(self, arena: "Arena", level: int, state: AgentState) -> Floats:
        functions, (dimension, count) = arena.functions(state, level), state.positions.shape
        columns = np.zeros((len(functions) * dimension, dimension, count))
        for axis in range(dimension):
            columns[axis::dimension, axis] = functions
        return columns

    def force(self, arena: "Arena", level: int, coef: Floats, state: AgentState) -> Floats:
        # The columns are mostly zeros, so the sum is quicker without them.
        vectors = coef.reshape(*coef.shape[:-1], -1, len(arena.centre))
        return np.einsum("m...,...md->d...", arena.functions(state, level), vectors)


@dataclass(frozen=True)
class Terms:
    """The levels in use: ``n_speeds`` terms in the velocity, and a field of a ``degree``, or -1."""

    degree: int = -1
    n_speeds: int = 0

    def __bool__(self) -> bool:
        return self.degree >= 0 or self.n_speeds > 0


@dataclass(frozen=True, eq=False)
class Arena:
    """The regressors of own motion, scaled to the places and the speed that were seen.

    A ``periodic`` arena is a box with these half sides. ``speeds`` are the least and the greatest.
    """

    centre: Floats
    half_sides: Floats
    speed: float = 1.0
    periodic: bool = False
    speed_term: Propulsion = field(default_factory=Propulsion)
    field_term: OwnTerm = field(default_factory=Field)
    speeds: tuple[float, float] = 0.0, 1e300

    def _in_use(self, terms: Terms) -> list[tuple[OwnTerm, int]]:
        both = (self.speed_term, terms.n_speeds), (self.field_term, terms.degree)
        return [(term, level) for term, level in both if term.size(self, level)]

    def turns(self, terms: Terms) -> bool:
        return terms.n_speeds > len(self.speed_term.powers)

    def size(self, terms: Terms) -> int:
        return terms.n_speeds + self.field_term.size(self, terms.degree)

    def within(self, terms: Terms, larger: Terms) -> Ints:
        """Where the regressors of ``terms`` stand among those of a ``larger`` set."""
        of_field = larger.n_speeds + np.arange(self.size(terms) - terms.n_speeds)
        return np.concatenate([np.arange(terms.n_speeds), of_field])

    def columns(self, terms: Terms, state: AgentState) -> Floats:
        """Each regressor's vector (P, d, n) at a state (d, n)."""
        parts = (term.columns(self, level, state) for term, level in self._in_use(terms))
        return np.concatenate([np.zeros((0, *state.positions.shape)), *parts])

    def force(self, terms: Terms, coef: Floats, state: AgentState) -> Floats:
        """Their sum (d, n), with coefficients (P,) or (n, P)."""
        total = np.zeros(state.positions.shape)
        for term, level in self._in_use(terms):
            own, coef = np.split(coef, [term.size(self, level)], axis=-1)
            total += term.force(self, level, own, state)
        return total

    def n_functions(self, degree: int) -> int:
        return len(_exponents(len(self.centre), degree, self.periodic))

    def functions(self, state: AgentState, degree: int) -> Floats:
        """Smooth functions (M, n) of the position, lowest degree first.

        They are waves in a box, and else Legendre polynomials. Beyond the arena the curved ones
        keep their last value, so that a simulation that strays is not flung away.
        """
        exponents = _exponents(len(self.centre), degree, self.periodic)
        scaled = (state.positions - self.centre[:, None]) / self.half_sides[:, None]
        if self.periodic:
            # Of two opposite wave vectors, one gives the cosine and the other the sine.
            sines = np.array([tuple(k) < tuple(-k) for k in exponents], dtype=float)
            return np.cos(np.pi * (exponents @ scaled + sines[:, None] / 2))
        values = np.ones((len(exponents), scaled.shape[1]))
        for axis, x in enumerate(scaled if degree > 1 else ()):
            values *= legvander(np.clip(x, -1, 1), degree).T[exponents[:, axis]]
        if degree > 0:
            values[1 : 1 + len(scaled)] = scaled
        return values


@cache
def _exponents(dimension: int, degree: int, signed: bool) -> Ints:
    """Every whole vector whose absolute entries sum to at most ``degree``, by that sum."""
    vectors: list[tuple[int, ...]] = [()]
    for _ in range(dimension):
        entries = range(-degree if signed else 0, degree + 1)
        longer = ((*k, entry) for k, entry in product(vectors, entries))
        vectors = [k for k in longer if sum(map(abs, k)) <= degree]
    vectors.sort(key=lambda k: (sum(map(abs, k)), [-entry for entry in k]))
    return np.array(vectors, dtype=int).reshape(len(vectors), dimension)


@dataclass(frozen=True, eq=False)
class OwnMotion:
    """Terms whose coefficients (P,) all agents have in common, and ``private`` ones.

    ``private_coef`` has a row for each agent; in a crowd, for each species.
    """

    arena: Arena
    shared: Terms = Terms()
    shared_coef: Floats = field(default_factory=lambda: np.zeros(0))
    private: Terms = Terms()
    private_coef: Floats = field(default_factory=lambda: np.zeros((0, 0)))

    def __bool__(self) -> bool:
        return bool(self.shared or self.private)

    @property
    def terms(self) -> Terms:
        """The common and private terms together."""
        sets = self.shared, self.private
        return Terms(max(terms.degree for terms in sets), max(terms.n_speeds for terms in sets))

    @property
    def free_columns(self) -> Ints:
        """Where, among ``terms``, the common ones stand that are not private as well."""
        shared, private = (self.arena.within(t, self.terms) for t in (self.shared, self.private))
        return np.setdiff1d(shared, private)

    def n_coefficients(self, n_owners: int) -> int:
        return len(self.free_columns) + n_owners * self.arena.size(self.private)

    def shared_among(self, terms: Terms) -> Floats:
        """The common coefficients in their places among wider ``terms``, and zeros elsewhere."""
        whole = np.zeros(self.arena.size(terms))
        whole[self.arena.within(self.shared, terms)] = self.shared_coef
        return whole

    def with_shared(self, coef: Floats) -> "OwnMotion":
        """With these coefficients for the ``free_columns``."""
        whole = np.zeros(self.arena.size(self.terms))
        whole[self.free_columns] = coef
        return replace(self, shared_coef=whole[self.arena.within(self.shared, self.terms)])

    def force(self, state: AgentState, owners: Ints | None = None) -> Floats:
        """(d, n). Each instant has the private terms of its row in ``owners``; by default none."""
        force = self.arena.force(self.shared, self.shared_coef, state)
        if self.private and owners is not None:
            force += self.arena.force(self.private, self.private_coef[owners], state)
        return force


def survey(state: AgentState, box: Floats | None) -> Arena:
    """The arena of a state (d, n), which may hold NaN."""
    speed = float(np.sqrt(np.nanmean(state.velocity**2) * len(state.positions))) or 1.0
    # The range reaches a little beyond the speeds seen, but not to those of a tracker's jumps.
    slowest, fast, fastest = np.nanquantile(state.speed, [0, 0.99, 1]).tolist()
    fastest = 1.25 * (min(fastest, 2 * fast) or fastest)
    if box is not None:
        return Arena(box / 2, box / 2, speed, periodic=True, speeds=(slowest, fastest))
    low, high = np.nanmin(state.positions, axis=1), np.nanmax(state.positions, axis=1)
    half_sides = np.where(high > low, (high - low) / 2, 1)
    return Arena((low + high) / 2, half_sides, speed, speeds=(slowest, fastest))
