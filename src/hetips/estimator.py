"""``InteractionLearner``: checks the input, runs a method and holds the result."""

import warnings
from os import PathLike
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator
from sklearn.exceptions import ConvergenceWarning, NotFittedError

from hetips.arrays import Floats, Ints
from hetips.assessment import three_stage
from hetips.assessment.summary import summarize
from hetips.joint import conclusion
from hetips.joint.extrapolation import fade_kernels
from hetips.joint.knots import place_basis
from hetips.joint.method import JointFit, canonical_order
from hetips.memory import check_memory
from hetips.model.bases import Basis
from hetips.model.system import EmbeddedSystem, System, simulate
from hetips.result import Diagnostics, FitResult, ReliabilityWarning
from hetips.sensing.measure import Whitening
from hetips.sensing.problem import make_sensor, sense
from hetips.sensing.steps import Steps, finite_differences
from hetips.stages.structure import Known
from hetips.stages.three_stage import Stages, fit_three_stage
from hetips.stages.thresholds import Thresholds
from hetips.trajectories import Trajectories
from hetips.validation import (
    as_trajectories,
    check_choice,
    check_count,
    check_known,
    check_positions,
    check_positive,
)
from hetips.workers import Progress, Workers, start_workers, thread_count

_DEFAULT_FUNCTIONS = 13


class InteractionLearner(BaseEstimator):
    """Learn a weighted graph, a few kernels and each pair's type from trajectories.

    The model is dXⁱ = Σⱼ aᵢⱼ Φ_κᵢⱼ(Xʲ − Xⁱ) dt + σ dWⁱ.

    Parameters
    ----------
    basis : Basis, optional
        The functions that kernels are made of. By default, splines placed from the data.
    n_types : int, optional
        The number of kernels. By default it is found from the data, up to ``max_types``.
    method : {"joint", "three_stage"}
        "three_stage" is the paper's method.
    graph : "complete" or (N, N) array, optional
    types : (N, N) int array, optional
    coef : (K, Q) array, optional
        Parts of the system that are known. Given ``types`` or ``coef``, results keep your
        numbering. Zeros in ``types`` fix the edges; without any, edges are still to be found.
    random_state : int, Generator or None
    window : "auto" or int
        Frames averaged before differencing, against noise in the positions. "auto" lets the
        joint method choose, and means 1 for the three-stage method.
    n_jobs : int or None
        Threads, as in scikit-learn; -1 stops at ``OMP_NUM_THREADS`` if that is set. Results do
        not depend on it.
    progress : callable, optional
        Called with ``(stage, done, total)`` as the fit goes on.
    z0, min_separation, max_spread : float, optional
        Three-stage only: the paper's z₀, θ₀ and Θ₀, by default derived from the estimate.
    solver : {"als", "least_squares"}
    tol, max_iter
        Three-stage only: how Z is estimated, and when Algorithms 1 and 5 stop.

    Attributes
    ----------
    graph_, graph_se_, strength_ : (N, N) arrays
        The weight of j's influence on i at ``[i, j]``, its standard error, and the root mean
        square speed that it contributes.
    types_ : (N, N) int array
        0 is no edge; 1 to Q in order of first appearance.
    n_types_, coef_, basis_
        Q, and the kernels' (K, Q) coefficients in the basis used.
    roles_ : (N,) int array or None
        Groups of agents that explain the types; -1 for an agent without edges.
    diagnostics_ : Diagnostics
    agents_, dt_
    stages_, whitening_
        Each stage's result, and the coordinates that they are in; None for the joint method.
    """

    result_: FitResult
    stages_: Stages | None
    whitening_: Whitening | None

    def __init__(
        self,
        basis: Basis | None = None,
        n_types: int | None = None,
        method: str = "joint",
        graph: str | ArrayLike | None = None,
        types: ArrayLike | None = None,
        coef: ArrayLike | None = None,
        random_state: int | np.random.Generator | None = 0,
        *,
        max_types: int = 8,
        window: int | str = "auto",
        n_jobs: int | None = -1,
        progress: Progress | None = None,
        z0: float | None = None,
        min_separation: float | None = None,
        max_spread: float | None = None,
        solver: str = "als",
        tol: float = 1e-6,
        max_iter: int = 500,
    ) -> None:
        self.basis = basis
        self.n_types = n_types
        self.method = method
        self.graph = graph
        self.types = types
        self.coef = coef
        self.random_state = random_state
        self.max_types = max_types
        self.window = window
        self.n_jobs = n_jobs
        self.progress = progress
        self.z0 = z0
        self.min_separation = min_separation
        self.max_spread = max_spread
        self.solver = solver
        self.tol = tol
        self.max_iter = max_iter

    def fit(self, X: Any, y: None = None, *, dt: float | None = None) -> Self:
        """Fit to positions ``dt`` apart in time.

        ``X`` is (runs, frames, N, d), (frames, N, d), a list of runs, or ``Trajectories``, which
        bring their own ``dt``. Every doubt about the result is a ``ReliabilityWarning``.
        """
        if y is not None:
            raise ValueError("There is no y to fit. Pass the time step by name: fit(X, dt=0.1).")
        self._check_parameters()
        data = as_trajectories(X, dt)
        self._check_size(data)
        data = check_positions(data, gaps_allowed=isinstance(X, Trajectories))
        n_agents = len(data.agents)
        known = check_known(self.graph, self.types, self.coef, self.basis, n_agents, self.n_types)
        rng = np.random.default_rng(self.random_state)

        stages = whitening = None
        with start_workers(self.n_jobs, self.progress) as workers:
            if self.method == "joint":
                result = self._fit_joint(data, known, rng, workers)
            else:
                result, stages, whitening = self._fit_three_stage(data, known, rng, workers)
        self.result_, self.stages_, self.whitening_ = result, stages, whitening
        for doubt in result.diagnostics.warnings:
            warnings.warn(doubt, ReliabilityWarning, stacklevel=2)
        return self

    def _check_parameters(self) -> None:
        check_choice("method", self.method, ("joint", "three_stage"))
        check_choice("solver", self.solver, ("als", "least_squares"))
        if self.basis is not None and not isinstance(self.basis, Basis):
            raise ValueError(
                "basis must be a BSplineBasis, FourierBasis or FunctionBasis (which wraps your "
                f"own functions), or None; got {self.basis!r}."
            )
        check_count("max_types", self.max_types)
        check_count("max_iter", self.max_iter)
        if self.n_types is not None:
            check_count("n_types", self.n_types)
        if self.window != "auto":
            check_count('window, if not "auto",', self.window)
        if self.tol != 0:
            check_positive("tol", self.tol)
        for name in ("z0", "min_separation", "max_spread"):
            if getattr(self, name) not in (None, 0):
                check_positive(name, getattr(self, name))
        if self.n_jobs is not None and (
            not isinstance(self.n_jobs, int | np.integer) or not self.n_jobs
        ):
            raise ValueError(f"n_jobs must be a non-zero integer or None, got {self.n_jobs!r}.")

    def _check_size(self, data: Trajectories) -> None:
        size = _DEFAULT_FUNCTIONS if self.basis is None else self.basis.n_functions
        width = size if self.solver == "least_squares" else self.n_types or self.max_types
        shape = sum(map(len, data.runs)), len(data.agents), data.runs[0].shape[2]
        check_memory(shape, size, width * (self.method != "joint"), thread_count(self.n_jobs))

    def _fit_joint(
        self, data: Trajectories, known: Known, rng: np.random.Generator, workers: Workers
    ) -> FitResult:
        order, automatic = canonical_order(_differences(data, 1)), self.window == "auto"
        known = known.reordered(order)
        fit = JointFit(
            data, self.basis, known, self.n_types, self.max_types, automatic, rng, workers
        )
        state = fit.run(_differences(data, 1 if automatic else int(self.window), order))
        solution = conclusion.conclude(state, self.n_types, self.max_types)
        result = summarize(solution, data, order, known.coef)
        return fade_kernels(result) if self.basis is None else result

    def _fit_three_stage(
        self, data: Trajectories, given: Known, rng: np.random.Generator, workers: Workers
    ) -> tuple[FitResult, Stages, Whitening]:
        steps = _differences(data, 1 if self.window == "auto" else int(self.window))
        sensor = make_sensor(steps, self.basis or place_basis(steps), workers)
        sensing, known = sense(sensor, given.support), given.whitened(sensor.whitening.from_basis)
        stages = fit_three_stage(
            sensing,
            rng,
            n_types=self.n_types,
            max_types=self.max_types,
            known=known,
            thresholds=Thresholds(self.z0, self.min_separation, self.max_spread),
            solver=self.solver,
            tol=self.tol,
            max_iter=self.max_iter,
        )
        for name, stage in (("sensing", stages.low_rank), ("refinement", stages.refinement)):
            if stage is not None and not stage.converged:
                message = f"The {name} stage did not converge; raise max_iter or tol, or add data."
                warnings.warn(message, ConvergenceWarning, stacklevel=3)
        solution = three_stage.conclude(sensing, stages, known)
        return summarize(solution, data, sensing.agents, given.coef), stages, sensor.whitening

    def predict(self, positions: ArrayLike) -> Floats:
        """The drift at positions (..., N, d). An agent at NaN is absent."""
        return self._dynamics.drift(self._check_positions(positions))

    def simulate(
        self,
        starts: ArrayLike,
        n_steps: int,
        dt: float | None = None,
        *,
        sigma: float = 0.0,
        random_state: int | np.random.Generator | None = 0,
    ) -> Floats:
        """Runs (..., n_steps + 1, N, d) of the fitted model from ``starts`` (..., N, d)."""
        starts, dt = self._check_positions(starts), self.dt_ if dt is None else dt
        return simulate(self._dynamics, starts, n_steps, dt, sigma=sigma, random_state=random_state)

    def score(self, X: Any, y: None = None, *, dt: float | None = None) -> float:
        """R² of the drift for the frame-to-frame velocities of ``X``, against predicting zero."""
        has_dt = isinstance(X, Trajectories)
        data = as_trajectories(X, self.dt_ if dt is None and not has_dt else dt)
        steps = _differences(check_positions(data, gaps_allowed=has_dt), 1)
        error = np.nansum((steps.velocities - self.predict(steps.positions)) ** 2)
        energy = np.nansum(steps.velocities**2)
        return float(1 - error / energy) if energy else float(error == 0)

    def kernels(self, r: ArrayLike) -> Floats:
        """Kernel values (len(r), Q) at distances; positive attracts.

        With a non-radial basis, vectors (n, Q, d) at displacements (n, d).
        """
        return self._result.system.kernels(r)

    def kernel_se(self, r: ArrayLike) -> Floats:
        """Standard errors of ``kernels(r)``, in the same shape."""
        basis, covariance = self.basis_, self._result.coef_cov
        rows = basis(r) if basis.radial else basis.vectors(np.asarray(r, float)).swapaxes(-1, -2)
        variances = np.einsum("...k,qkl,...l->...q", rows, covariance, rows, optimize=True)
        errors = np.sqrt(np.maximum(variances, 0))
        return errors if basis.radial else errors.swapaxes(-1, -2)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the fitted model to one file, which ``hetips.load`` reads."""
        from hetips.storage import save  # Storage builds estimators, so it imports this module.

        save(self, path)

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
    def _dynamics(self) -> System | EmbeddedSystem:
        return self._result.fallback or self._result.system

    @property
    def graph_(self) -> Floats:
        return self._result.system.graph

    @property
    def types_(self) -> Ints:
        return self._result.system.types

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


def _differences(data: Trajectories, window: int, order: Ints | None = None) -> Steps:
    # Whoever asks for a window has noisy positions, which the midpoint is not biased by.
    steps = finite_differences(data, window, 0.5 * (window > 1), order)
    if not len(steps):
        remedy = "treat agents in gaps as absent, or keep only the well-covered agents"
        raise ValueError(
            f"No step is usable: no run has {2 * window} consecutive frames with every agent. "
            f"{'Use a smaller window' if window > 1 else 'When reading, ' + remedy}."
        )
    return steps
