"""``SpeciesLearner``: checks the input, fits a crowd and holds the result."""

import warnings
from dataclasses import dataclass
from os import PathLike
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator
from sklearn.exceptions import NotFittedError

from hetips.core.simulation import simulate
from hetips.core.support.arrays import Floats, Ints
from hetips.core.support.workers import Progress, start_workers
from hetips.data.diagnostics import Diagnostics, ReliabilityWarning
from hetips.data.observations import Observations
from hetips.data.trajectories import Trajectories
from hetips.learners.arguments import (
    as_observations,
    check_count,
    check_jobs,
    check_motion,
    check_positive,
    check_velocities,
)
from hetips.learners.species_storage import write_crowd
from hetips.posing.dynamics import simulate_inertial
from hetips.species.conclusion import conclude
from hetips.species.film import Film, make_film
from hetips.species.given import Given, plain_labels
from hetips.species.law import Law
from hetips.species.neighbours import find_neighbours
from hetips.species.reach import Reaches
from hetips.species.result import CrowdResult
from hetips.species.search import CrowdFit

# The table of kernels grows with the square of this, and the work with its fourth power.
_MOST_GIVEN = 16


class SpeciesLearner(BaseEstimator):
    """Learn each agent's species, and the force between every two species, from a crowd's tracks.

    The model is dXⁱ = [own motion + Σⱼ Φ_{sᵢsⱼ}(Xʲ − Xⁱ)] dt + σᵢ dWⁱ, over the neighbours j within
    a reach. At order 2 the sum sets the change of velocity, and has a part that aligns.

    Parameters
    ----------
    n_species : int, optional
        By default it is found from the data, up to 8.
    species : sequence or dict, optional
        Known labels, as whole numbers or text: one for each agent, with -1, None or "" where it
        is unknown; or a dict from some agents' names. By default, those that the data carry.
    order : {1, 2}
        Whether forces set velocities, or accelerations.
    reach : float, optional
        The distance at which the forces end. By default it is found from the data.
    own_motion, random_state, n_jobs, progress
        As in ``InteractionLearner``.

    Attributes
    ----------
    species_ : (N,) int array
        From 0, the commonest first unless labels were given; -1 where the data cannot tell.
    species_probability_ : (N, S) array
    n_species_, species_names_
        S, and each species' given label or else its number, as text.
    reach_ : float
        Kernels are zero beyond it. It is 0 if no forces were found.
    diagnostics_ : Diagnostics
    agents_, dt_
    """

    result_: CrowdResult

    def __init__(
        self,
        n_species: int | None = None,
        species: Any = None,
        order: int = 1,
        reach: float | None = None,
        *,
        own_motion: str | bool = "auto",
        random_state: int | np.random.Generator | None = 0,
        n_jobs: int | None = -1,
        progress: Progress | None = None,
    ) -> None:
        self.n_species = n_species
        self.species = species
        self.order = order
        self.reach = reach
        self.own_motion = own_motion
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.progress = progress

    def fit(self, X: Any, y: None = None, *, dt: float | None = None) -> Self:
        """Fit to positions ``dt`` apart in time.

        ``X`` is as for ``InteractionLearner``, with NaN for an absent agent, or what
        ``read_observations`` returns. Every doubt about the result is a ``ReliabilityWarning``.
        """
        if y is not None:
            raise ValueError(
                "There is no y to fit. Pass the time step by name, fit(X, dt=0.1), and known "
                "labels as SpeciesLearner(species=...)."
            )
        check_motion(self.order, self.own_motion)
        check_jobs(self.n_jobs)
        data = as_observations(X, dt)
        given = Given.of(data.labels if self.species is None else self.species, data.agents)
        self._check_counts(given)
        film = _film(data, self.order)
        reaches = Reaches.of(film, self._check_reach(data.box))
        rng = np.random.default_rng(self.random_state)
        with start_workers(self.n_jobs, self.progress) as workers:
            fit = CrowdFit(
                given.codes, self.n_species, reaches, bool(self.own_motion), rng, workers
            )
            self.result_ = conclude(fit.run(film), fit, data, given)
        for doubt in self.diagnostics_.warnings:
            warnings.warn(doubt, ReliabilityWarning, stacklevel=2)
        return self

    def _check_counts(self, given: Given) -> None:
        n_given, n_unknown = len(given.labels), int(np.sum(given.codes < 0))
        if n_given > _MOST_GIVEN:
            raise ValueError(
                f"The labels name {n_given:,} species, and at most {_MOST_GIVEN} can be fitted. "
                "Check that they give the kind of each agent, not its name or a measurement."
            )
        if self.n_species is None:
            return
        most = min(n_given + n_unknown, _MOST_GIVEN)
        if not n_given <= check_count("n_species", self.n_species) <= most:
            raise ValueError(
                f"n_species must be from {max(n_given, 1)} to {most} for these agents and labels, "
                f"got {self.n_species}."
            )

    def _check_reach(self, box: Floats | None) -> float | None:
        if self.reach is None:
            return None
        reach = check_positive("reach", self.reach)
        if box is not None and reach > box.min() / 2:
            raise ValueError(
                f"reach={reach:g} is more than half the periodic box's shortest side, "
                f"{box.min():g}, so an agent would meet another twice. Lower it."
            )
        return reach

    def kernels(self, r: ArrayLike) -> Floats:
        """(len(r), S, S): ``[:, a, b]`` is the pull of one b on one a; positive attracts."""
        return self._result.law.kernels(r)

    def kernel_se(self, r: ArrayLike) -> Floats:
        """Standard errors of ``kernels(r)``. Beyond the reach they keep their last value."""
        return self._result.standard_errors(r)

    def alignment(self, r: ArrayLike) -> Floats:
        """(len(r), S, S): the rate at which one a matches one b's velocity; zero at order 1."""
        result = self._result
        return result.law.kernels(r, 1) if result.order == 2 else np.zeros_like(self.kernels(r))

    def alignment_se(self, r: ArrayLike) -> Floats:
        """Standard errors of ``alignment(r)``."""
        return self._result.standard_errors(r, 1) if self._result.order == 2 else self.alignment(r)

    def predict(
        self,
        positions: ArrayLike,
        velocities: ArrayLike | None = None,
        *,
        species: ArrayLike | None = None,
    ) -> Floats:
        """Velocities at positions (..., N, d); at order 2, accelerations.

        The agents are the fitted ones, each of its likeliest species, unless ``species`` (N,) are
        given. One at NaN is absent. At order 2 they are at rest unless ``velocities`` are given.
        """
        crowd, positions = self._crowd(positions, species)
        return crowd.drift(positions, check_velocities(velocities, positions.shape, self._order))

    def simulate(
        self,
        starts: ArrayLike,
        n_steps: int,
        dt: float | None = None,
        velocities: ArrayLike | None = None,
        *,
        species: ArrayLike | None = None,
        sigma: float = 0.0,
        random_state: int | np.random.Generator | None = 0,
    ) -> Floats:
        """Runs (..., n_steps + 1, N, d) of the fitted model, from agents as in ``predict``."""
        crowd, starts = self._crowd(starts, species)
        moving = check_velocities(velocities, starts.shape, self._order)
        dt = self.dt_ if dt is None else dt
        if moving is None:
            return simulate(crowd, starts, n_steps, dt, sigma=sigma, random_state=random_state)
        return simulate_inertial(
            crowd.drift, starts, moving, n_steps, dt, sigma=sigma, random_state=random_state
        )

    def score(
        self, X: Any, y: None = None, *, dt: float | None = None, species: ArrayLike | None = None
    ) -> float:
        """R² of ``predict`` for the frame-to-frame differences of ``X``, against zero."""
        named = isinstance(X, Trajectories | Observations)
        data = as_observations(X, self.dt_ if dt is None and not named else dt)
        if named and species is None:
            species = self._likeliest(data.agents)
        crowd = self._crowd(np.zeros((len(data.agents), data.positions.shape[1])), species)[0]
        film, law = _film(data, self._order), crowd.law
        near = find_neighbours(film.positions, film.moment, law.reach, film.box)
        kinds = crowd.species[film.agent]
        predicted = law.drift_among(near, film.positions, film.velocities, kinds)
        if film.velocities is not None and self.diagnostics_.lead:
            ahead = film.velocities + self.diagnostics_.lead * film.durations * predicted
            predicted = law.drift_among(near, film.positions, ahead, kinds)
        error, energy = np.sum((film.rates - predicted * film.used) ** 2), np.sum(film.rates**2)
        return float(1 - error / energy) if energy else float(error == 0)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the fitted model to one file, which ``hetips.load`` reads."""
        parameters = self.get_params(deep=False) | {"species": plain_labels(self.species)}
        write_crowd(path, parameters, self._result)

    def _likeliest(self, agents: list[str]) -> list[int]:
        fitted = dict(zip(self.agents_, self.species_probability_.argmax(axis=1), strict=True))
        if strangers := [agent for agent in agents if agent not in fitted]:
            raise ValueError(
                f"Agent {strangers[0]!r} was not in the fitted tracks. For other agents, pass "
                "their species."
            )
        return [fitted[agent] for agent in agents]

    def _crowd(self, positions: ArrayLike, species: ArrayLike | None) -> tuple["_Crowd", Floats]:
        result, array = self._result, np.asarray(positions, dtype=float)
        labels = result.probability.argmax(axis=1) if species is None else np.asarray(species)
        if labels.ndim != 1 or not np.isin(labels, np.arange(self.n_species_)).all():
            raise ValueError(
                f"species must hold a number from 0 to {self.n_species_ - 1} for each agent."
            )
        if array.shape[-2:] != (expected := (len(labels), result.dimension)):
            raise ValueError(
                f"Positions must end in shape (N, d) = {expected}, got {array.shape}. For other "
                "agents than the fitted ones, pass their species."
            )
        if np.isinf(array).any():
            raise ValueError("Positions must not be infinite; mark an absent agent with NaN.")
        return _Crowd(result.law, labels.astype(np.int64)), array

    @property
    def _result(self) -> CrowdResult:
        if not hasattr(self, "result_"):
            raise NotFittedError("This SpeciesLearner is not fitted yet; call fit first.")
        return self.result_

    @property
    def _order(self) -> int:
        return self._result.order

    @property
    def species_(self) -> Ints:
        return self._result.species

    @property
    def species_probability_(self) -> Floats:
        return self._result.probability

    @property
    def species_names_(self) -> list[str]:
        return self._result.names

    @property
    def n_species_(self) -> int:
        return len(self._result.names)

    @property
    def reach_(self) -> float:
        return self._result.law.reach * self._result.has_forces

    @property
    def agents_(self) -> list[str]:
        return self._result.agents

    @property
    def dt_(self) -> float:
        return self._result.dt

    @property
    def diagnostics_(self) -> Diagnostics:
        return self._result.diagnostics


@dataclass(frozen=True)
class _Crowd:
    """A law with its agents, which the simulators can run."""

    law: Law
    species: Ints

    def drift(self, positions: ArrayLike, velocities: Floats | None = None) -> Floats:
        return self.law.drift(np.asarray(positions, dtype=float), velocities, self.species)


def _film(data: Observations, order: int) -> Film:
    if data.positions.shape[1] > 3:
        raise ValueError(f"A crowd has 1 to 3 coordinates, got {data.positions.shape[1]}.")
    if not (len(data.steps) if order == 1 else np.any(np.diff(data.steps) == 1)):
        raise ValueError(
            f"No step is usable: no agent is seen in {order + 1} consecutive frames. Check that "
            "the agents are linked tracks, not single detections."
        )
    return make_film(data, order)
