"""What a fitted ``InteractionLearner`` answers, all of it from its result."""

import numpy as np
from numpy.typing import ArrayLike
from sklearn.exceptions import NotFittedError

from hetips.core.bases import Basis
from hetips.core.simulation import simulate
from hetips.core.support.arrays import Floats, Ints
from hetips.data.diagnostics import Diagnostics
from hetips.data.timeline import Epoch
from hetips.graph.result import FitResult
from hetips.learners.arguments import check_velocities
from hetips.posing.dynamics import simulate_inertial


class FittedGraph:
    result_: FitResult

    def predict(
        self, positions: ArrayLike, velocities: ArrayLike | None = None, *, epoch: int = -1
    ) -> Floats:
        """Velocities at positions (..., N, d); at order 2, accelerations.

        An agent at NaN is absent. At order 2, agents are at rest unless ``velocities`` are given.
        With epochs, the graph is that of ``epochs_[epoch]``.
        """
        return self._result.during(epoch).dynamics.drift(*self._check_state(positions, velocities))

    def own_drift(
        self, positions: ArrayLike, velocities: ArrayLike | None = None, *, epoch: int = -1
    ) -> Floats:
        """The part of ``predict`` that no other agent causes."""
        return self._result.during(epoch).dynamics.own_drift(
            *self._check_state(positions, velocities)
        )

    def simulate(
        self,
        starts: ArrayLike,
        n_steps: int,
        dt: float | None = None,
        velocities: ArrayLike | None = None,
        *,
        epoch: int = -1,
        sigma: float = 0.0,
        random_state: int | np.random.Generator | None = 0,
    ) -> Floats:
        """Runs (..., n_steps + 1, N, d) of the fitted model from ``starts`` (..., N, d).

        At order 2, agents start at rest unless ``velocities`` are given.
        """
        starts, moving = self._check_state(starts, velocities)
        dynamics, dt = self._result.during(epoch).dynamics, self.dt_ if dt is None else dt
        if moving is None:
            return simulate(dynamics, starts, n_steps, dt, sigma=sigma, random_state=random_state)
        return simulate_inertial(
            dynamics.drift, starts, moving, n_steps, dt, sigma=sigma, random_state=random_state
        )

    def kernels(self, r: ArrayLike) -> Floats:
        """Kernel values (len(r), Q) at distances; positive attracts.

        With a non-radial basis, vectors (n, Q, d) at displacements (n, d).
        """
        return self._result.system.kernels(r)

    def kernel_se(self, r: ArrayLike) -> Floats:
        """Standard errors of ``kernels(r)``, in the same shape."""
        return self._standard_errors(r, self._result.coef_cov)

    def alignment(self, r: ArrayLike) -> Floats:
        """Rates (len(r), Q) of matching the source's velocity, at distances; zero at order 1."""
        if (coef := self._result.alignment) is None:
            return np.zeros((*np.shape(r)[: None if self.basis_.radial else -1], self.n_types_))
        return self.basis_(r) @ coef

    def alignment_se(self, r: ArrayLike) -> Floats:
        """Standard errors of ``alignment(r)``."""
        covariance = self._result.alignment_cov
        return self.alignment(r) if covariance is None else self._standard_errors(r, covariance)

    def _standard_errors(self, r: ArrayLike, covariance: Floats) -> Floats:
        basis = self.basis_
        rows = basis(r) if basis.radial else basis.vectors(np.asarray(r, float)).swapaxes(-1, -2)
        variances = np.einsum("...k,qkl,...l->...q", rows, covariance, rows, optimize=True)
        errors = np.sqrt(np.maximum(variances, 0))
        return errors if basis.radial else errors.swapaxes(-1, -2)

    def _check_state(
        self, positions: ArrayLike, velocities: ArrayLike | None
    ) -> tuple[Floats, Floats | None]:
        array = self._check_positions(positions)
        return array, check_velocities(velocities, array.shape, self._result.order)

    def _check_positions(self, positions: ArrayLike) -> Floats:
        array, expected = np.asarray(positions, float), (len(self.agents_), self._result.dimension)
        if array.shape[-2:] != expected:
            raise ValueError(f"Positions must end in shape (N, d) = {expected}, got {array.shape}.")
        if np.isinf(array).any():
            raise ValueError("Positions must not be infinite; mark an absent agent with NaN.")
        return array

    @property
    def _result(self) -> FitResult:
        if not hasattr(self, "result_"):
            raise NotFittedError("This InteractionLearner is not fitted yet; call fit first.")
        return self.result_

    @property
    def graph_(self) -> Floats:
        return self._result.system.graph

    @property
    def types_(self) -> Ints:
        return self._result.system.types

    @property
    def epochs_(self) -> list[Epoch]:
        return [] if self._result.timeline is None else self._result.timeline.epochs

    @property
    def n_types_(self) -> int:
        return self._result.system.n_types

    @property
    def coef_(self) -> Floats:
        return self._result.system.coef

    @property
    def basis_(self) -> Basis:
        return self._result.system.basis

    @property
    def graph_se_(self) -> Floats:
        return self._result.graph_se

    @property
    def strength_(self) -> Floats:
        return self._result.strength

    @property
    def roles_(self) -> Ints | None:
        return self._result.roles

    @property
    def agents_(self) -> list[str]:
        return self._result.agents

    @property
    def dt_(self) -> float:
        return self._result.dt

    @property
    def diagnostics_(self) -> Diagnostics:
        return self._result.diagnostics
