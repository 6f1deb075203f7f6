"""``SpeciesLearner``: checks the input, fits a crowd and holds the result."""

from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hetips.core.support.arrays import Floats, Ints
from hetips.core.support.exceptions import InputError
from hetips.core.support.workers import Progress, Workers
from hetips.data.labels import Given, for_each, plain_labels, species_numbers
from hetips.data.observations import Observations
from hetips.data.trajectories import numbered
from hetips.diagnostics.assessment import Assessment
from hetips.diagnostics.crowd.conclusion import conclude
from hetips.learners.arguments import as_floats, check_count, check_epoch, check_positive
from hetips.learners.base import Drift, Exam, Learner
from hetips.learners.orders import Attempt
from hetips.learners.positions import as_observations, check_state, find_places
from hetips.model.crowd_result import CrowdResult
from hetips.model.terms.state import AgentState, advanced
from hetips.regression.crowd.table import LongTable, make_table
from hetips.search.species.method import CrowdFit
from hetips.search.species.reach import Reaches

# The table of kernels grows with the square of this, and the work with its fourth power.
_MOST_GIVEN = 16


@dataclass(eq=False, repr=False)
class SpeciesLearner(Learner[CrowdResult]):
    """Learn each agent's species, and the force between every two species, from a crowd's tracks.

    The model is dXⁱ = [own motion + Σⱼ Φ_{sᵢsⱼ}(Xʲ − Xⁱ)] dt + σᵢ dWⁱ, over the neighbours j within
    a reach. At order 2 the sum sets the change of velocity, and has a part that aligns.

    Parameters
    ----------
    n_species : int, optional
        By default it is found from the data, up to 8.
    species : sequence, dict or Series, optional
        Known labels, as whole numbers or text: one for each agent, with -1, None or "" where it
        is unknown; or a dict or Series by agents' names. By default, those that the data carry.
    order : {"auto", 1, 2}
        Whether forces set velocities, or accelerations. By default it is found from the data.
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
    order_, agents_, dt_
    """

    n_species: int | None = None
    species: Any = None
    order: int | str = "auto"
    reach: float | None = None
    _: KW_ONLY
    own_motion: str | bool = "auto"
    random_state: int | np.random.Generator | None = 0
    n_jobs: int | None = -1
    progress: Progress | None = None

    _subject = "this fit"

    def _tracks(self, X: Any, dt: float | None) -> Observations:
        return as_observations(X, dt)

    def _may_have_inertia(self, data: Observations) -> bool:
        return bool(np.any(np.diff(data.steps) == 1))

    def _fit(
        self, data: Observations, attempt: Attempt, rng: np.random.Generator, workers: Workers
    ) -> tuple[CrowdResult, Assessment]:
        given = Given.of(data.labels if self.species is None else self.species, data.agents)
        self._check_counts(given)
        table = _table(data, attempt.order)
        reaches = Reaches.of(table, self._check_reach(data.box))
        options = given.codes, self.n_species, reaches, bool(self.own_motion)
        fit = CrowdFit(*options, rng, workers, attempt.is_behind)
        return conclude(fit.run(table), fit, data, given, attempt.tested)

    def _check_counts(self, given: Given) -> None:
        n_given, n_unknown = len(given.labels), int(np.sum(given.codes < 0))
        if n_given > _MOST_GIVEN:
            raise InputError(
                f"The labels name {n_given:,} species, and at most {_MOST_GIVEN} can be fitted. "
                "Check that they give the kind of each agent, not its name or a measurement."
            )
        if self.n_species is None:
            return
        most = min(n_given + n_unknown, _MOST_GIVEN)
        if not n_given <= check_count("n_species", self.n_species) <= most:
            raise InputError(
                f"n_species must be from {max(n_given, 1)} to {most} for these agents and labels, "
                f"got {self.n_species}."
            )

    def _check_reach(self, box: Floats | None) -> float | None:
        if self.reach is None:
            return None
        reach = check_positive("reach", self.reach)
        if box is not None and reach > box.min() / 2:
            raise InputError(
                f"reach={reach:g} is more than half the periodic box's shortest side, "
                f"{box.min():g}, so an agent would meet another twice. Lower it."
            )
        return reach

    def _drift(self, positions: ArrayLike, epoch: int, species: Any) -> tuple[Drift, Floats]:
        check_epoch(epoch, 1)
        positions = as_floats("Positions", positions)
        count = positions.shape[-2] if positions.ndim > 1 else len(self.agents_)
        kinds = self._kinds(species, count)
        drift = partial(self._result.dynamics.drift, species=kinds)
        return drift, check_state(positions, len(kinds), self._result.dimension)

    def _exam(self, data: Observations, named: bool, species: Any) -> Exam:
        kinds = self._kinds(species, len(data.agents), data.agents if named else None)
        table, dynamics = _table(data, self._result.order), self._result.dynamics
        near = table.neighbours(dynamics.reach)

        def predict(advance: Floats | float) -> Floats:
            state = AgentState(*advanced(table.positions, table.velocities, advance))
            return dynamics.force(near, state, kinds[table.agent])

        rates = np.where(table.used, table.rates, np.nan)
        return Exam(rates, table.durations, predict, np.asarray, table.follows)

    def _saved_parameters(self) -> dict[str, Any]:
        return super()._saved_parameters() | {"species": plain_labels(self.species, self.agents_)}

    def _kinds(self, species: Any, count: int, names: list[str] | None = None) -> Ints:
        """The species of ``count`` agents: as given, or else the likeliest in the fit."""
        agents = names or (self.agents_ if count == len(self.agents_) else None)
        labels = for_each(species, agents or numbered(count), self.agents_ if names else [])
        kinds = species_numbers(labels, self.species_names_)
        if len(unknown := np.flatnonzero(kinds < 0)):
            remedy = "For other agents than the fitted ones, pass the species of each."
            if agents is None:
                raise InputError(
                    f"The fit had {len(self.agents_):,} agents, not {count:,}. {remedy}"
                )
            agents = self._as_fitted(agents)
            places = find_places([agents[k] for k in unknown], self.agents_, remedy)
            kinds[unknown] = self.species_probability_.argmax(axis=1)[places]
        return kinds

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
        return self._result.dynamics.reach * self._result.has_forces


def _table(data: Observations, order: int) -> LongTable:
    if data.positions.shape[1] > 3:
        raise InputError(f"A crowd has 1 to 3 coordinates, got {data.positions.shape[1]}.")
    if not (len(data.steps) if order == 1 else np.any(np.diff(data.steps) == 1)):
        raise InputError(
            f"No step is usable: no agent is seen in {order + 1} consecutive frames. Check that "
            "the agents are linked tracks, not single detections."
        )
    return make_table(data, order)
