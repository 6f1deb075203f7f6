"""A fit in progress, and how it carries over when the equations are posed anew."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from hetips.core.bases import PlacedSplineBasis
from hetips.core.sensing.problem import Sensing, sense
from hetips.core.structure import Known
from hetips.core.support.arrays import Floats, Ints, Mask
from hetips.regression.coordinates import carry_over, roughness
from hetips.regression.design import Design
from hetips.regression.distances import at_place, mean_distances, places_in_lane
from hetips.regression.lane import plain_kernels
from hetips.regression.powers import PowerSplineBasis
from hetips.regression.residuals import Residuals, find_residuals
from hetips.regression.scores import APPROXIMATE
from hetips.search.selection.descent import Candidate, descend, evaluate
from hetips.search.selection.objective import Objective

# Splines placed from data only approximate a kernel, so one unit of score is at least this
# share of an agent's energy. With a power they can be exact.
_RESOLUTIONS: dict[type, float] = {PlacedSplineBasis: 1e-8, PowerSplineBasis: 1e-14}
_MOST_REMOTENESS = 3.0
# What multiplies the cost of an edge that is expected, and that of a further one to its target.
_EXPECTED, _FURTHER = 0.1, 4.5
# Every loop of the fit stops when nothing changes; this bounds one that goes back and forth.
MAX_ROUNDS = 8


@dataclass(frozen=True)
class RankPrior:
    """Whether agents answer the one at a ``place`` in the line: 1 is just ahead, and 0 no habit.

    ``others`` are the agents that do not, each with the source that suits it best.
    """

    place: int = 0
    others: tuple[tuple[int, int], ...] = ()

    @classmethod
    def of(cls, place: int, others: Ints, favourites: Ints) -> "RankPrior":
        return cls(place, tuple((int(agent), int(favourites[agent])) for agent in others))


@dataclass(frozen=True)
class Problem:
    """How the data are posed. ``known`` is in the coordinates of the sensor's basis.

    ``least_unit`` is the share of the motion that a source explains by chance, if that was needed.
    """

    design: Design
    known: Known
    correlation: float = 1.0
    rank_prior: RankPrior = RankPrior()
    least_variance: float = 0.0

    def with_design(self, **changes: Any) -> "Problem":
        """This view with some fields of its sensor changed."""
        return replace(self, design=replace(self.design, **changes))

    def build(self, agents: Ints, candidates: Mask | None) -> Objective:
        steps = self.design.steps
        if steps.headings is not None and self.known.support is None and candidates is not None:
            places = places_in_lane(steps, agents)
            candidates = (
                candidates | (np.abs(places) == 1) | at_place(places, self.rank_prior.place)
            )
        return self.objective(sense(self.design, candidates, agents))

    def objective(self, sensing: Sensing) -> Objective:
        design = self.design
        objective = Objective(
            sensing,
            self.known.whitened(design.whitening.from_basis),
            design.steps.n_agents // design.steps.n_groups,
            design.gross_energy(sensing.agents) if design.own else sensing.energy,
            self.correlation,
            roughness=roughness(design),
            resolution=_RESOLUTIONS.get(type(design.basis), 0.0),
            least_variance=self.least_variance,
            remoteness=self._remoteness(sensing.candidates),
        )
        if design.steps.headings is None:
            return objective
        return replace(objective, matching=plain_kernels(design)[:, 0])

    def _remoteness(self, candidates: Mask) -> Floats | None:
        """What multiplies the cost of each edge, where nearer is likelier.

        An approximate model can use a distant agent as a stand-in for a near one that moves with
        it, and the fit cannot tell which is the cause.
        """
        steps = self.design.steps
        if steps.headings is None:
            if self.correlation <= APPROXIMATE:
                return None
            distances = np.minimum(mean_distances(steps, candidates), 1e30)
            return np.minimum(distances / distances.min(axis=1, keepdims=True), _MOST_REMOTENESS)
        multipliers = np.ones(candidates.shape)
        for agent, favourite in self.rank_prior.others:
            multipliers[agent] *= _FURTHER
            multipliers[agent, favourite] = 1
        if self.rank_prior.place:
            expected = self.expected(np.flatnonzero(candidates.any(axis=1)))
            multipliers[expected.any(axis=1)] *= _FURTHER
            multipliers[expected] = _EXPECTED
        return multipliers

    def expected(self, agents: Ints) -> Mask:
        """The edges (N, N) that the habit would give these agents."""
        keeping = np.setdiff1d(agents, [agent for agent, _ in self.rank_prior.others])
        return at_place(places_in_lane(self.design.steps, keeping), self.rank_prior.place)


@dataclass
class State:
    """The best candidate under one view, and the ``scores`` of the numbers of types tried."""

    problem: Problem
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
        if self.problem.correlation == 1:
            return self.best
        independent = replace(self.problem, correlation=1.0).objective(self.objective.sensing)
        found, variance = self.best.structure, independent.variance(self.best.residual, 0)
        first = evaluate(independent, found.types, found.coef, variance)
        return evaluate(independent, first.structure.types, first.structure.coef, first.variance)

    @cached_property
    def residuals(self) -> Residuals:
        """The loose fit's residuals, without the noise factors."""
        return find_residuals(self.problem.design, self.agents, self.loose.structure)

    @property
    def share_left(self) -> float:
        """The share of the squared motion that the loose fit does not explain."""
        return float(self.residuals.squares.sum() / (self.residuals.energies[:, 0].sum() or 1))

    @property
    def typical_error(self) -> float:
        """The median squared error of a step, before any filter or weight."""
        return float(np.median(np.sum(self.residuals.raw**2, axis=1)[self.residuals.used]))

    @property
    def weighted_residuals(self) -> Residuals:
        factors = self.problem.design.factors
        return (
            self.residuals if factors is None else self.residuals.scaled(factors[:, self.agents].T)
        )

    def moved(
        self,
        problem: Problem,
        agents: Ints | None = None,
        candidates: Mask | None = None,
        coef: Floats | None = None,
    ) -> "State":
        """The local optimum reached from this one under another view, agents or candidates."""
        agents = self.agents if agents is None else agents
        candidates = self.objective.sensing.candidates if candidates is None else candidates
        independent = replace(problem, correlation=1.0).build(agents, candidates)
        found = self.loose.structure
        if coef is None:
            coef = carry_over(found.coef, self.problem.design, problem.design)
        loose = descend(independent, found.types, coef, self.loose.variance, trust_variance=False)
        return _tighten(problem, independent.sensing, loose, self.edges)

    def with_correlation(self, correlation: float) -> "State":
        problem = replace(self.problem, correlation=correlation)
        return _tighten(problem, self.objective.sensing, self.loose, self.edges)


def _tighten(problem: Problem, sensing: Sensing, loose: Candidate, before: Mask) -> State:
    objective = problem.objective(sensing)
    if problem.correlation == 1:
        return State(problem, objective, loose)
    variance, found = objective.variance(loose.residual, loose.n_parameters), loose.structure
    objective = replace(objective, ceiling=variance)
    best = descend(objective, found.types, found.coef, variance)
    # Two new edges that cancel can each be too costly to drop, though the pair is not worth having.
    if np.any((best.structure.types > 0) & ~before & before.any(axis=1, keepdims=True)):
        trial = descend(objective, found.types * before, found.coef, variance)
        best = trial if trial.advantage_over(best) > 0 else best
    return State(problem, objective, best)


def empty_state(problem: Problem, agents: Ints, candidates: Mask | None) -> State:
    """A fit with no edges."""
    objective = problem.build(agents, candidates)
    types = np.zeros(objective.sensing.candidates.shape, dtype=np.int64)
    nothing = evaluate(objective, types, np.zeros((objective.sensing.size, 0)), 1.0)
    return State(problem, objective, nothing)
