"""Bases for interaction kernels."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import factorial
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import BSpline, CubicHermiteSpline

from hetips.core.support.arrays import Floats
from hetips.core.support.exceptions import InputError


@dataclass(frozen=True)
class CubicTable:
    """A radial basis as cubic pieces, the form that the compiled features evaluate.

    ``coef[p, m, k]`` multiplies ``(r - breaks[p]) ** m`` in function ``k``. ``outside`` says
    what happens beyond the breaks: "zero", "hold" or "periodic".
    """

    breaks: Floats
    coef: Floats
    outside: str

    @classmethod
    def through(cls, r: Floats, values: Floats, slopes: Floats, outside: str) -> "CubicTable":
        pieces = CubicHermiteSpline(r, values, slopes).c
        return cls(r, pieces[::-1].transpose(1, 0, 2).copy(), outside)

    def cubics(self, kernels: Floats) -> Floats:
        """The pieces (Q, pieces, 4) of the kernels with coefficients (K, Q)."""
        return np.ascontiguousarray((self.coef @ kernels).transpose(2, 0, 1))


class Basis(ABC):
    """K functions ψ_k that turn a displacement into a velocity."""

    n_functions: int
    radial: bool = True

    @abstractmethod
    def __call__(self, r: ArrayLike) -> Floats:
        """Values (..., K) at distances (...)."""

    def vectors(self, displacements: Floats) -> Floats:
        """Vectors (..., K, d) at displacements (..., d). A zero displacement has no direction."""
        r = np.linalg.norm(displacements, axis=-1)
        apart = r > 0
        values = np.zeros((*r.shape, self.n_functions))
        values[apart] = self(r[apart]) / r[apart][:, None]
        return values[..., None] * displacements[..., None, :]

    @property
    def table(self) -> CubicTable | None:
        """The basis as cubic pieces, if it has that form."""
        return None

    @property
    def differences(self) -> Floats | None:
        """A matrix whose product with a smooth kernel's coefficients is small, if any."""
        return None


def _check_count(name: str, value: int, least: int) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or value < least:
        raise InputError(f"{name} must be an integer of at least {least}, got {value!r}.")


@dataclass(frozen=True)
class FourierBasis(Basis):
    """The radial functions sin(2πkr) for k = 1, ..., n_functions."""

    n_functions: int

    def __post_init__(self) -> None:
        _check_count("n_functions", self.n_functions, 1)

    @property
    def _frequencies(self) -> Floats:
        return 2 * np.pi * np.arange(1, self.n_functions + 1)

    def __call__(self, r: ArrayLike) -> Floats:
        # Chebyshev's recurrence: sines are most of the cost of a simulation, and this takes two.
        angle = 2 * np.pi * np.asarray(r, dtype=float)
        waves, doubled = np.empty((self.n_functions + 1, *angle.shape)), 2 * np.cos(angle)
        waves[0], waves[1] = 0, np.sin(angle)
        for k in range(1, self.n_functions):
            np.subtract(doubled * waves[k], waves[k - 1], out=waves[k + 1, ...])
        return np.moveaxis(waves[1:], 0, -1)

    @cached_property
    def table(self) -> CubicTable:
        # 256 pieces to the shortest wave put the interpolation error below 1e-9.
        breaks = np.linspace(0, 1, 256 * self.n_functions + 1)
        slopes = self._frequencies * np.cos(breaks[:, None] * self._frequencies)
        return CubicTable.through(breaks, self(breaks), slopes, "periodic")


class SplineBasis(Basis):
    """B-splines with repeated end knots on the intervals between ``breaks``."""

    breaks: tuple[float, ...]
    degree: int
    outside: str

    def stretch(self, r: ArrayLike) -> Floats:
        """The variable in which the functions are splines."""
        return np.asarray(r, dtype=float)

    @cached_property
    def knots(self) -> Floats:
        return np.pad(self.stretch(self.breaks), self.degree, mode="edge")

    @cached_property
    def probes(self) -> Floats:
        """A few distances in every interval: enough to determine any spline on these breaks."""
        places = np.arange(0.125, len(self.breaks) - 1, 0.25)
        return np.interp(places, np.arange(len(self.breaks)), self.breaks)

    @cached_property
    def splines(self) -> BSpline:
        return BSpline(self.knots, np.eye(self.n_functions), self.degree)

    def __call__(self, r: ArrayLike) -> Floats:
        r = np.asarray(r, dtype=float)
        inside = np.clip(r, self.breaks[0], self.breaks[-1])
        values: Floats = self.splines(inside)
        return values if self.outside == "hold" else values * (inside == r)[..., None]

    @cached_property
    def table(self) -> CubicTable | None:
        if self.degree > 3:
            return None
        breaks = np.array(self.breaks)
        coef = np.zeros((len(breaks) - 1, 4, self.n_functions))
        for order in range(self.degree + 1):
            coef[:, order] = self.splines(breaks[:-1], order) / factorial(order)
        return CubicTable(breaks, coef, self.outside)

    @cached_property
    def differences(self) -> Floats | None:
        """Changes of slope between neighbouring coefficients, times their spacing.

        Straight lines cost nothing, and a kernel may bend faster where the knots are closer.
        """
        if self.degree == 0 or self.n_functions < 3:
            return None
        centres = np.convolve(self.knots[1:-1], np.ones(self.degree) / self.degree, "valid")
        spacing = np.diff(centres)[:, None]
        slopes = np.diff(np.eye(self.n_functions), axis=0) / spacing
        return np.diff(slopes, axis=0) * np.sqrt(spacing[1:] * spacing[:-1])


@dataclass(frozen=True)
class BSplineBasis(SplineBasis):
    """``n_functions`` radial B-splines on equal intervals, zero outside ``domain``."""

    n_functions: int
    domain: tuple[float, float]
    degree: int = 3
    outside = "zero"

    def __post_init__(self) -> None:
        _check_count("degree", self.degree, 0)
        _check_count(f"n_functions at degree {self.degree}", self.n_functions, self.degree + 1)
        ends = np.asarray(self.domain, dtype=float)
        if ends.shape != (2,) or not np.isfinite(ends).all() or ends[0] >= ends[1]:
            raise InputError(f"domain must be (low, high) with low < high, got {self.domain!r}.")
        breaks = np.linspace(ends[0], ends[1], self.n_functions - self.degree + 1)
        object.__setattr__(self, "domain", tuple(ends.tolist()))
        object.__setattr__(self, "breaks", tuple(breaks.tolist()))


@dataclass(frozen=True)
class PlacedSplineBasis(SplineBasis):
    """Cubic B-splines on breaks placed from data. Beyond them a kernel keeps its end value."""

    breaks: tuple[float, ...]
    degree = 3
    outside = "hold"

    def __post_init__(self) -> None:
        if len(self.breaks) < 2 or not np.all(np.diff(self.breaks) > 0):
            raise InputError("breaks must be two or more increasing distances.")
        object.__setattr__(self, "n_functions", len(self.breaks) + 2)


@dataclass(frozen=True)
class FunctionBasis(Basis):
    """The user's own functions, each taking and returning arrays.

    Radial functions map distances to values. With ``radial=False`` they map displacements
    (..., d) to vectors (..., d).
    """

    functions: Sequence[Callable[[Floats], ArrayLike]]
    radial: bool = True

    def __post_init__(self) -> None:
        functions = () if callable(self.functions) else tuple(self.functions)
        if not functions or not all(map(callable, functions)):
            raise InputError("functions must be a non-empty list of callables.")
        object.__setattr__(self, "functions", functions)
        object.__setattr__(self, "n_functions", len(functions))

    def __call__(self, r: ArrayLike) -> Floats:
        if not self.radial:
            raise InputError("A non-radial basis has no value at a distance; give displacements.")
        return np.stack(self._evaluate(np.asarray(r, dtype=float)), axis=-1)

    def vectors(self, displacements: Floats) -> Floats:
        if self.radial:
            return super().vectors(displacements)
        apart = np.any(displacements != 0, axis=-1)
        vectors = np.zeros((*apart.shape, self.n_functions, displacements.shape[-1]))
        vectors[apart] = np.stack(self._evaluate(displacements[apart]), axis=-2)
        return vectors

    def _evaluate(self, points: Floats) -> list[Floats]:
        columns = [np.asarray(function(points), dtype=float) for function in self.functions]
        for number, values in enumerate(columns, start=1):
            if values.ndim and values.shape != points.shape:
                raise InputError(
                    f"Basis function {number} returned shape {values.shape} for input of shape "
                    f"{points.shape}; it must return the shape that it is given."
                )
            if not np.isfinite(values).all():
                raise InputError(
                    f"Basis function {number} is not finite at every separation that occurs; "
                    "bound it, for example with numpy.clip."
                )
        return [np.broadcast_to(values, points.shape) for values in columns]
