"""A fit in progress, and how it carries over when the equations are posed anew."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from hetips.core.bases import PlacedSplineBasis
from hetips.core.sensing.problem import Sensing, sense
from hetips.core.structure import Known
from hetips.core.support.arrays import Floats, Ints, Mask
from hetips.graph.search.descent import Candidate, descend, evaluate
from hetips.graph.search.objective import Objective
from hetips.posing.coordinates import carry_over, roughness
from hetips.posing.distances import mean_distances
from hetips.posing.residuals import Residuals, find_residuals
from hetips.posing.scores import APPROXIMATE, DECISIVE
from hetips.posing.sensor import Sensor

# Splines placed from data only approximate a kernel, so one unit of score is at least this
# share of an agent's energy.
_SPLINE_RESOLUTION = 1e-8
# Followers move so much alike that several sources can imitate almost anything between them.
_FOLLOWER_RESOLUTION = 1 / 200
_MOST_REMOTENESS = 3.0
# Every loop of the fit stops when nothing changes; this bounds one that goes back and forth.
MAX_ROUNDS = 8


@dataclass(frozen=True)
class View:
    """How the data are posed. ``known`` is in the coordinates of the sensor's basis."""

    sensor: Sensor
    known: Known
    correlation: float = 1.0

    def sensing(self, **changes: Any) -> "View":
        """This view with some fields of its sensor changed."""
        return replace(self, sensor=replace(self.sensor, **changes))

    def pose(self, agents: Ints, candidates: Mask | None) -> Objective:
        return self.objective(sense(self.sensor, candidates, agents))

    def objective(self, sensing: Sensing) -> Objective:
        sensor = self.sensor
        objective = Objective(
            sensing,
            self.known.whitened(sensor.whitening.from_basis),
            sensor.steps.n_agents // sensor.steps.n_groups,
            sensor.gross_energy(sensing.agents) if sensor.own else sensing.energy,
            self.correlation,
            roughness=roughness(sensor),
            resolution=_SPLINE_RESOLUTION * isinstance(sensor.basis, PlacedSplineBasis),
            remoteness=self._remoteness(sensing.candidates),
        )
        if sensor.steps.headings is None:
            return objective
        # The echo has shown that followers interact, so their first kernel need not pay its way.
        return replace(objective, resolution=_FOLLOWER_RESOLUTION, head_start=10 * DECISIVE)

    def _remoteness(self, candidates: Mask) -> Floats | None:
        """An approximate model can use a distant agent as a stand-in for a near one that moves
        with it, and the fit cannot tell which is the cause. The nearer is then preferred.
        """
        steps = self.sensor.steps
        if self.correlation <= APPROXIMATE and steps.headings is None:
            return None
        distances = np.minimum(mean_distances(steps, candidates), 1e30)
        ratios = distances / distances.min(axis=1, keepdims=True)
        if steps.headings is not None:
            # The echo has shown, for all together, that followers heed the nearest agent ahead.
            # That edge is free where the next agent is clearly farther, and the others are dear.
            ratios **= 3
            rows, (nearest, second) = np.arange(len(ratios)), np.argsort(ratios, axis=1)[:, :2].T
            ratios[rows, nearest] = 2 - ratios[rows, second]
        return np.clip(ratios, 0, _MOST_REMOTENESS)


@dataclass
class State:
    """The best candidate under one view, and the ``scores`` of the numbers of types tried."""

    view: View
    objective: Objective
    best: Candidate
    scores: dict[int, float] = field(default_factory=dict)

    @property
    def agents(self) -> Ints:
        return self.objective.sensing.agents

    @property
    def edges(self) -> Mask:
        return self.best.structure.types > 0

    @cached_property
    def loose(self) -> Candidate:
        """The best kernels with every edge that independent noise would justify.

        The noise is measured on this fit, so that caution about edges cannot feed on itself.
        """
        if self.view.correlation == 1:
            return self.best
        independent = replace(self.view, correlation=1.0).objective(self.objective.sensing)
        found, unit = self.best.structure, independent.unit(self.best.residual, 0)
        first = evaluate(independent, found.types, found.coef, unit)
        return evaluate(independent, first.structure.types, first.structure.coef, first.unit)

    @cached_property
    def noise(self) -> Residuals:
        """The loose fit's residuals, without the noise factors."""
        return find_residuals(self.view.sensor, self.agents, self.loose.structure)

    @property
    def weighted_noise(self) -> Residuals:
        factors = self.view.sensor.factors
        return self.noise if factors is None else self.noise.scaled(factors[:, self.agents].T)

    def moved(
        self,
        view: View,
        agents: Ints | None = None,
        candidates: Mask | None = None,
        coef: Floats | None = None,
    ) -> "State":
        """The local optimum reached from this one under another view, agents or candidates."""
        agents = self.agents if agents is None else agents
        candidates = self.objective.sensing.candidates if candidates is None else candidates
        independent = replace(view, correlation=1.0).pose(agents, candidates)
        found = self.loose.structure
        if coef is None:
            coef = carry_over(found.coef, self.view.sensor, view.sensor)
        loose = descend(independent, found.types, coef, self.loose.unit, trust_unit=False)
        return _tighten(view, independent.sensing, loose)

    def with_correlation(self, correlation: float) -> "State":
        view = replace(self.view, correlation=correlation)
        return _tighten(view, self.objective.sensing, self.loose)


def _tighten(view: View, sensing: Sensing, loose: Candidate) -> State:
    objective = view.objective(sensing)
    if view.correlation == 1:
        return State(view, objective, loose)
    unit, found = objective.unit(loose.residual, loose.n_parameters), loose.structure
    objective = replace(objective, ceiling=unit)
    return State(view, objective, descend(objective, found.types, found.coef, unit))


def empty_state(view: View, agents: Ints, candidates: Mask | None) -> State:
    """A fit with no edges."""
    objective = view.pose(agents, candidates)
    types = np.zeros(objective.sensing.candidates.shape, dtype=np.int64)
    nothing = evaluate(objective, types, np.zeros((objective.sensing.size, 0)), 1.0)
    return State(view, objective, nothing)
