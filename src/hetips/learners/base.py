"""What the two estimators share: the way of a fit, and all that a fitted model answers."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from os import PathLike
from typing import Any, Generic, Self, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator
from sklearn.exceptions import NotFittedError

from hetips.core.simulation import integrate
from hetips.core.support.arrays import Floats, Mask
from hetips.core.support.exceptions import InputError
from hetips.core.support.workers import Progress, Workers, start_workers
from hetips.data.checks import check_tracks
from hetips.data.checks.idle import Tracks, mark_idle
from hetips.data.checks.wild import without_wild
from hetips.data.diagnostics import Diagnostics, ReliabilityWarning, list_warnings, with_warnings
from hetips.data.observations import Observations
from hetips.data.trajectories import Trajectories, numbered
from hetips.data.verdict import Diagnostic, verdict
from hetips.diagnostics.assessment import Assessment
from hetips.learners.arguments import check_jobs, check_motion, check_seed
from hetips.learners.orders import Attempt, Fitted, fit_either_order
from hetips.learners.positions import check_velocities, like_fitted
from hetips.learners.storage import write_model
from hetips.model.crowd_result import CrowdResult
from hetips.model.graph_result import FitResult
from hetips.model.inertia import simulate_inertial
from hetips.regression.scores import NOTHING_LEFT

Result = TypeVar("Result", bound=FitResult | CrowdResult)
# The rates at positions, given the velocities at order 2.
Drift = Callable[[Floats, Floats | None], Floats]


@dataclass(frozen=True)
class Exam:
    """Rates to be explained, NaN where unknown, and the model's where the state is advanced.

    The state is the positions at order 1, and the velocities at order 2.
    ``by_track`` lays such an array out as (d, n), by agent and then by time. ``follows`` (n,) says
    which of its entries come a frame after the one before.
    """

    rates: Floats
    durations: Floats
    predict: Callable[[Floats | float], Floats]
    by_track: Callable[[Floats], Floats]
    follows: Mask

    def errors(self, lead: float) -> Floats:
        predicted = self.predict(0.0)
        if lead:
            predicted = self.predict(lead * self.durations * np.nan_to_num(predicted))
        return self.rates - predicted


class Learner(BaseEstimator, Generic[Result], ABC):
    """A subclass reads tracks, runs its engine on them, and says what moves which agents."""

    order: int | str
    own_motion: str | bool
    random_state: int | np.random.Generator | None
    n_jobs: int | None
    progress: Progress | None
    result_: Result
    _was_given_names = False
    # What a verdict is on.
    _subject: str

    @abstractmethod
    def _tracks(self, X: Any, dt: float | None) -> Any:
        """Checked tracks, in the form that the engine takes."""

    @abstractmethod
    def _may_have_inertia(self, data: Any) -> bool:
        """Whether these tracks and the options allow a fit of second order."""

    @abstractmethod
    def _fit(
        self, data: Any, attempt: Attempt, rng: np.random.Generator, workers: Workers
    ) -> tuple[Result, Assessment]: ...

    @abstractmethod
    def _drift(self, positions: ArrayLike, epoch: int, species: Any) -> tuple[Drift, Floats]:
        """What moves the agents at these positions, and the checked positions."""

    @abstractmethod
    def _exam(self, data: Any, named: bool, species: Any) -> Exam:
        """What to score on these tracks, whose agents may have come ``named``."""

    def _check_parameters(self) -> None:
        check_motion(self.order, self.own_motion)
        check_jobs(self.n_jobs)
        check_seed(self.random_state)

    def _worth_fitting(self, data: Any) -> Any:
        return data

    def _mark_idle(self, data: Tracks, order: int) -> tuple[Tracks, list[Diagnostic]]:
        return mark_idle(data, may_thin=True, span=order + 1)

    def _given_order(self, data: Any) -> int | None:
        """None if it is still to be found."""
        return (
            None if self.order == "auto" and self._may_have_inertia(data) else 1 + (self.order == 2)
        )

    def _saved_parameters(self) -> dict[str, Any]:
        return self.get_params(deep=False)

    def fit(self, X: Any, y: None = None, *, dt: float | None = None) -> Self:
        """Fit to positions ``dt`` apart in time.

        ``X`` is (runs, frames, N, d), (frames, N, d), a list of runs, or ``Trajectories``, which
        bring their own ``dt``. A crowd may also be what ``read_observations`` returns, or have NaN
        for an absent agent. Every warning about the result is a ``ReliabilityWarning``.
        """
        _refuse_target(y, f"fit(X, dt=0.1), and whatever is known to {type(self).__name__}(...)")
        self._check_parameters()
        data, wild = without_wild(self._worth_fitting(self._tracks(X, dt)))
        try:
            with start_workers(self.n_jobs, self.progress) as workers:
                fit, order = partial(self._fit_at, data, workers), self._given_order(data)
                fitted = (
                    fit(Attempt(order, tested=True))
                    if order
                    else fit_either_order(fit, data.dt * self._window)
                )
        except InputError as error:
            # The gaps that wild positions leave may be what is wrong.
            error.args = (" ".join([str(error), *(each.text for each in wild)]),)
            raise
        result = fitted.result
        # Leaps that the model predicts are motion in coarse frames, and no errors of tracking.
        may_leap = result.diagnostics.heldout_r2 > 1 - NOTHING_LEFT / 10
        of_tracks = [*wild, *check_tracks(data, may_leap), *fitted.idle]
        # Both orders have been compared, if neither was given.
        of_fit = [w for w in list_warnings(result.diagnostics) if order or w.cause != "order"]
        judged = verdict([*of_tracks, *of_fit], self._subject)
        diagnostics = replace(result.diagnostics, warnings=(), causes=(), verdict=judged)
        diagnostics = with_warnings(diagnostics, [*of_fit, *of_tracks])
        self.result_ = replace(_in_frames(cast(Result, result), data.dt), diagnostics=diagnostics)
        self._was_given_names = isinstance(X, Trajectories | Observations)
        for text in diagnostics.warnings:
            warnings.warn(text, ReliabilityWarning, stacklevel=2)
        return self

    def _fit_at(self, data: Any, workers: Workers, attempt: Attempt) -> Fitted:
        fitted, idle = self._mark_idle(data, attempt.order)
        rng = np.random.default_rng(self.random_state)
        result, assessment = self._fit(fitted, attempt, rng, workers)
        return Fitted(result, assessment, idle)

    @property
    def _window(self) -> int:
        """The frames that are averaged before differencing."""
        return 1

    def kernels(self, r: ArrayLike) -> Floats:
        """Kernel values at distances; positive attracts.

        A graph has (len(r), Q); with a non-radial basis, vectors (n, Q, d) at displacements (n, d).
        A crowd has (len(r), S, S), where ``[:, a, b]`` is the pull of one b on one a.
        """
        return self._result.kernels(r)

    def kernel_se(self, r: ArrayLike) -> Floats:
        """Standard errors of ``kernels(r)``, in the same shape."""
        return self._result.standard_errors(r)

    def alignment(self, r: ArrayLike) -> Floats:
        """Rates of matching the source's velocity, laid out like ``kernels``; zero at order 1."""
        return self._result.kernels(r, "alignment")

    def alignment_se(self, r: ArrayLike) -> Floats:
        """Standard errors of ``alignment(r)``."""
        return self._result.standard_errors(r, "alignment")

    def predict(
        self,
        positions: ArrayLike,
        velocities: ArrayLike | None = None,
        *,
        epoch: int = -1,
        species: Any = None,
    ) -> Floats:
        """Velocities at positions (..., N, d); at order 2, accelerations.

        An agent at NaN is absent. At order 2, agents are at rest unless ``velocities`` are given.
        A graph is that of ``epochs_[epoch]``. A crowd's agents are the fitted ones, each of its
        likeliest species, unless their ``species`` are given.
        """
        drift, positions = self._drift(positions, epoch, species)
        return drift(positions, check_velocities(velocities, positions, self._result.order))

    def simulate(
        self,
        starts: ArrayLike,
        n_steps: int,
        dt: float | None = None,
        velocities: ArrayLike | None = None,
        *,
        epoch: int = -1,
        species: Any = None,
        sigma: float = 0.0,
        random_state: int | np.random.Generator | None = 0,
    ) -> Floats:
        """Runs (..., n_steps + 1, N, d) of the fitted model, from agents as in ``predict``."""
        drift, starts = self._drift(starts, epoch, species)
        moving = check_velocities(velocities, starts, self._result.order)
        dt = self.dt_ if dt is None else dt
        check_seed(random_state)
        if moving is None:
            return integrate(lambda x: drift(x, None), starts, n_steps, dt, sigma, random_state)
        return simulate_inertial(
            drift, starts, moving, n_steps, dt, sigma=sigma, random_state=random_state
        )

    def score(
        self, X: Any, y: None = None, *, dt: float | None = None, species: Any = None
    ) -> float:
        """R² of ``predict`` for the frame-to-frame differences of ``X``, against zero.

        Agents are matched by name. A bare array is taken to have the fit's ``dt``, box and order of
        agents. With epochs, the graphs of ``X`` are found first, with the rest of the model held.
        """
        _refuse_target(y, "score(X, dt=0.1), and any labels as species=")
        exam = self._set_exam(X, dt, species)
        error = np.nansum(exam.errors(self.diagnostics_.lead) ** 2)
        energy = np.nansum(exam.rates**2)
        return float(1 - error / energy) if energy else float(error == 0)

    def _set_exam(self, X: Any, dt: float | None, species: Any) -> Exam:
        data, wild = without_wild(self._tracks(like_fitted(X, dt, self._result), None))
        for each in wild:
            warnings.warn(each.text, ReliabilityWarning, stacklevel=3)
        return self._exam(data, isinstance(X, Trajectories | Observations), species)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the fitted model to one file, which ``hetips.load`` reads."""
        write_model(path, self._result, self._saved_parameters(), self._was_given_names)

    def _as_fitted(self, agents: list[str]) -> list[str]:
        """These names; or the fitted ones, by place, if the fit had none to match them against."""
        nameless = not self._was_given_names and self.agents_ == numbered(len(agents))
        return self.agents_ if nameless and set(map(str, agents)) != set(self.agents_) else agents

    @property
    def _result(self) -> Result:
        if not hasattr(self, "result_"):
            raise NotFittedError(f"This {type(self).__name__} is not fitted yet; call fit first.")
        return self.result_

    @property
    def agents_(self) -> list[str]:
        return self._result.agents

    @property
    def order_(self) -> int:
        return self._result.order

    @property
    def dt_(self) -> float:
        return self._result.dt

    @property
    def diagnostics_(self) -> Diagnostics:
        return self._result.diagnostics


def _in_frames(result: Result, dt: float) -> Result:
    """The result as for frames ``dt`` apart, of which only every so many may have been fitted."""
    changes: dict[str, Any] = {"dt": dt}
    if stimulus := result.stimulus:
        changes["stimulus"] = replace(stimulus, frame=stimulus.frame * round(result.dt / dt))
    return replace(result, **changes)


def _refuse_target(y: object, remedy: str) -> None:
    if y is not None:
        raise InputError(f"There is no y. Pass the time step by name, {remedy}.")
