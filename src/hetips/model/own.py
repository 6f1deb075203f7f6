"""Own motion: what an agent does whoever is near it, as a sum of a few terms."""

from dataclasses import dataclass, field, replace
from functools import cache
from itertools import product

import numpy as np
from numpy.polynomial.legendre import legvander

from hetips.core.support.arrays import Floats, Ints

# The terms v·|v|^k, in the order in which they are taken. The first alone is friction, and with
# the second or third it is one of the two usual laws of self-propulsion.
_SPEED_POWERS = 0, 2, -1, 1
# In a lane, an agent relaxes at one rate to one speed.
_LANE_POWERS = 0, -1


@dataclass(frozen=True, eq=False)
class Arena:
    """Where the agents were seen, and how fast: the scales in which own terms are of size one.

    A ``periodic`` arena is a box with these half sides. In a ``lane``, a field has one value at
    each place, which acts along the agent's heading.
    """

    centre: Floats
    half_sides: Floats
    speed: float = 1.0
    periodic: bool = False
    lane: bool = False

    @property
    def speed_powers(self) -> tuple[int, ...]:
        return _LANE_POWERS if self.lane else _SPEED_POWERS

    def n_functions(self, degree: int) -> int:
        return len(_exponents(len(self.centre), degree, self.periodic))

    def functions(self, positions: Floats, degree: int) -> Floats:
        """Smooth functions (M, n) of positions (d, n), lowest degree first.

        They are waves in a box, and else polynomials. Beyond the arena the curved ones keep
        their last value, so that a simulation that strays is not flung away.
        """
        exponents = _exponents(len(self.centre), degree, self.periodic)
        scaled = (positions - self.centre[:, None]) / self.half_sides[:, None]
        if self.periodic:
            # Of two opposite wave vectors, one gives the cosine and the other the sine.
            sines = np.array([tuple(k) < tuple(-k) for k in exponents], dtype=float)
            return np.cos(np.pi * (exponents @ scaled + sines[:, None] / 2))
        values = np.ones((len(exponents), positions.shape[1]))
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
        longer = (k + (entry,) for k, entry in product(vectors, entries))  # noqa: RUF005
        vectors = [k for k in longer if sum(map(abs, k)) <= degree]
    vectors.sort(key=lambda k: (sum(map(abs, k)), [-entry for entry in k]))
    return np.array(vectors, dtype=int).reshape(len(vectors), dimension)


@dataclass(frozen=True)
class Terms:
    """The first ``n_speeds`` terms in the velocity, then a vector field of some ``degree``.

    Degree 0 is a constant drift, 1 a trap or a linear flow, and -1 no field.
    """

    degree: int = -1
    n_speeds: int = 0

    def __bool__(self) -> bool:
        return self.degree >= 0 or self.n_speeds > 0

    def size(self, arena: Arena) -> int:
        n_axes = 1 if arena.lane else len(arena.centre)
        return self.n_speeds + n_axes * arena.n_functions(self.degree)

    def within(self, larger: "Terms", arena: Arena) -> Ints:
        """Where these terms stand among those of a ``larger`` set."""
        of_field = larger.n_speeds + np.arange(self.size(arena) - self.n_speeds)
        return np.concatenate([np.arange(self.n_speeds), of_field])

    def columns(
        self,
        arena: Arena,
        positions: Floats,
        velocities: Floats | None,
        speeds: Floats | None = None,
    ) -> Floats:
        """Each term's vector (P, d, n) at positions and velocities (d, n).

        ``speeds`` (n,) stand in for the velocities' lengths, where those are too noisy.
        """
        dimension, count = positions.shape
        columns = np.zeros((self.size(arena), dimension, count))
        columns[: self.n_speeds] = self._speed_terms(arena, velocities, speeds)
        if self.degree >= 0 and arena.lane:
            headings = self._speed_terms(arena, velocities, speeds, (-1,))
            columns[self.n_speeds :] = arena.functions(positions, self.degree)[:, None] * headings
        elif self.degree >= 0:
            functions = arena.functions(positions, self.degree)
            for axis in range(dimension):
                columns[self.n_speeds + axis :: dimension, axis] = functions
        return columns

    def drift(
        self,
        coef: Floats,
        arena: Arena,
        positions: Floats,
        velocities: Floats | None,
        speeds: Floats | None = None,
    ) -> Floats:
        """The sum (d, n) of the terms, with coefficients (P,) or one set for each point (n, P)."""
        if arena.lane:
            return np.einsum("pd...,...p->d...", self.columns(arena, positions, velocities), coef)
        drift = np.zeros(positions.shape)
        if self.n_speeds:
            terms = self._speed_terms(arena, velocities, speeds)
            drift += np.einsum("pd...,...p->d...", terms, coef[..., : self.n_speeds])
        if self.degree >= 0:
            functions = arena.functions(positions, self.degree)
            vectors = coef[..., self.n_speeds :].reshape(*coef.shape[:-1], -1, len(positions))
            drift += np.einsum("m...,...md->d...", functions, vectors)
        return drift

    def _speed_terms(
        self,
        arena: Arena,
        velocities: Floats | None,
        speeds: Floats | None,
        powers: tuple[int, ...] = (),
    ) -> Floats:
        powers = powers or arena.speed_powers[: self.n_speeds]
        if velocities is None or not powers:
            return np.zeros(1)
        relative = velocities / arena.speed
        speeds = np.linalg.norm(relative, axis=0) if speeds is None else speeds / arena.speed
        speeds[speeds == 0] = 1
        return np.array([relative * speeds**power for power in powers])


@dataclass(frozen=True, eq=False)
class OwnMotion:
    """Terms that all agents share, with coefficients (P,), and ``private`` ones, (N, P)."""

    arena: Arena
    shared: Terms = Terms()
    shared_coef: Floats = field(default_factory=lambda: np.zeros(0))
    private: Terms = Terms()
    private_coef: Floats = field(default_factory=lambda: np.zeros((0, 0)))

    def __bool__(self) -> bool:
        return bool(self.shared or self.private)

    @property
    def terms(self) -> Terms:
        """The shared and private terms together."""
        sets = self.shared, self.private
        return Terms(max(terms.degree for terms in sets), max(terms.n_speeds for terms in sets))

    @property
    def free_columns(self) -> Ints:
        """Where, among ``terms``, the shared ones stand that are not private as well."""
        shared, private = (t.within(self.terms, self.arena) for t in (self.shared, self.private))
        return np.setdiff1d(shared, private)

    def with_shared(self, coef: Floats) -> "OwnMotion":
        """With these coefficients for the ``free_columns``."""
        whole = np.zeros(self.terms.size(self.arena))
        whole[self.free_columns] = coef
        return replace(self, shared_coef=whole[self.shared.within(self.terms, self.arena)])

    def shared_drift(
        self, positions: Floats, velocities: Floats | None, speeds: Floats | None = None
    ) -> Floats:
        """(d, n) at positions and velocities (d, n)."""
        return self.shared.drift(self.shared_coef, self.arena, positions, velocities, speeds)

    def drift(self, positions: Floats, velocities: Floats | None = None) -> Floats:
        """(..., N, d) at positions and velocities of that shape; NaN for an absent agent."""
        dimension = positions.shape[-1]
        points = positions.reshape(-1, dimension).T
        moves = None if velocities is None else velocities.reshape(-1, dimension).T
        drift = self.shared_drift(points, moves)
        if self.private:
            coef = np.tile(self.private_coef, (points.shape[1] // positions.shape[-2], 1))
            drift += self.private.drift(coef, self.arena, points, moves)
        drift[:, np.isnan(points).any(axis=0)] = np.nan
        return drift.T.reshape(positions.shape)


def survey(positions: Floats, velocities: Floats | None, box: Floats | None) -> Arena:
    """The arena of positions and velocities (..., d), which may hold NaN."""
    speed = 1.0
    if velocities is not None:
        speed = float(np.sqrt(np.nanmean(velocities**2) * velocities.shape[-1])) or 1.0
    if box is not None:
        return Arena(box / 2, box / 2, speed, periodic=True)
    leading = tuple(range(positions.ndim - 1))
    low, high = np.nanmin(positions, axis=leading), np.nanmax(positions, axis=leading)
    return Arena((low + high) / 2, np.where(high > low, (high - low) / 2, 1), speed)
