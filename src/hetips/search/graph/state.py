"""A graph fit in progress, and how it carries over when the regression is revised."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from hetips.core.bases import PlacedSplineBasis
from hetips.core.sensing.problem import Sensing, sense
from hetips.core.structure import NOTHING_KNOWN, Known
from hetips.core.support.arrays import Floats, Ints, Mask
from hetips.data.verdict import Diagnostic
from hetips.model.dynamics import Dynamics
from hetips.model.power_basis import PowerSplineBasis
from hetips.model.wave_basis import WaveBasis
from hetips.regression.coordinates import carry_over, smoothness_penalty
from hetips.regression.design import Design
from hetips.regression.distances import mean_distances
from hetips.regression.edge_residuals import EdgeResiduals, find_residuals
from hetips.regression.noise import NoiseModel
from hetips.regression.scores import DECISIVE
from hetips.search.loop import Revision
from hetips.search.selection.descent import Candidate, descend, evaluate
from hetips.search.selection.objective import Objective
from hetips.search.selection.typical import add_typical

# Splines placed from data only approximate a kernel, so the noise variance is taken to be at least
# this share of an agent's sum of squares. With a power they can be exact.
RESOLUTIONS: dict[type, float] = {
    PlacedSplineBasis: 1e-8,
    PowerSplineBasis: 1e-14,
    WaveBasis: 1e-10,
}
_MOST_REMOTENESS = 3.0
# About the penalty of an edge; and the share of an agent's squared motion that doubt about the
# rates can ask of one, at most.
_EDGE, _MOST_DOUBT = 2 * DECISIVE, 0.01


@dataclass(frozen=True)
class Account:
    """What a kind of motion assumes besides its terms: constraints, and a prior on the edges.

    In this, the general one, any agent may act on any other in any way. A subclass narrows that.
    """

    # Whether the motion is to be tested against rival accounts: the other order, and a trap.
    has_rivals = True
    # Whether one law holds for all pairs, so that no edge is chosen.
    is_alike = False

    def candidates(self, problem: "Problem", agents: Ints, screened: Mask) -> Mask:
        """The pairs to search among."""
        return screened

    def sense(self, design: Design, candidates: Mask | None, agents: Ints) -> Sensing:
        """The normal equations of these agents."""
        return sense(design, candidates, agents)

    def objective(self, problem: "Problem", plain: Objective) -> Objective:
        """The objective under this account's constraints and prior.

        An approximate model can take a distant agent for a near one that moves with it. The data
        cannot tell which is the cause, so an edge's penalty then grows with its distance.
        """
        if not plain.approximate:
            return plain
        distances = np.minimum(mean_distances(problem.design.steps, plain.sensing.candidates), 1e30)
        remoteness = distances / distances.min(axis=1, keepdims=True)
        return replace(plain, multipliers=np.minimum(remoteness, _MOST_REMOTENESS))

    def revisions(self, usual: list["Revision[State]"]) -> list["Revision[State]"]:
        return usual

    def for_other_agents(self) -> "Account":
        """Without what was learned of single agents."""
        return self

    def complete(self, state: "State") -> "State":
        """With the edges that are too weak to stand alone, but that the others make likely."""
        return state.with_best(add_typical(state.objective, state.best))

    def warnings(self, state: "State") -> Iterator[Diagnostic]:
        yield from ()

    def dynamics(self, fitted: Dynamics, design: Design) -> Dynamics:
        """The model, with any motion that the equations left out."""
        return fitted


@dataclass(frozen=True)
class Problem:
    """A regression, and what is assumed of it. ``known`` is in the design's basis.

    ``correlation`` steps count as one observation. ``least_variance`` is the share of the motion
    that a source explains by chance, if the null showed that to be more than the noise allows.
    ``doubt`` is the share of the squared motion by which the rates may be off, for what happens
    between the frames. ``scheme`` are the shares that ``Integral.total`` took for the correction.
    ``rival`` describes another account that scored about as well.
    """

    design: Design
    known: Known
    noise: NoiseModel = field(default_factory=NoiseModel)
    account: Account = Account()
    correlation: float = 1.0
    least_variance: float = 0.0
    doubt: float = 0.0
    scheme: Floats | None = None
    rival: str = ""

    def with_design(self, **changes: Any) -> "Problem":
        return replace(self, design=replace(self.design, **changes))

    def started(self) -> "Problem":
        """With what the bare rates say of the noise."""
        bare = self.design.bare(np.arange(self.design.steps.n_agents))
        return replace(self, design=self.design.like(self.noise.start(bare)))

    @property
    def resolution(self) -> float:
        return RESOLUTIONS.get(type(self.design.basis), 0.0)

    @property
    def noise_model(self) -> NoiseModel:
        """Errors that the basis alone could cause are too small to weigh agents by."""
        return replace(self.noise, least=100 * self.resolution or 1e-6)

    def build(self, agents: Ints, candidates: Mask | None) -> Objective:
        """Read the steps into the normal equations of these agents, over the candidate pairs."""
        if self.known.support is None and candidates is not None:
            candidates = self.account.candidates(self, agents, candidates)
        return self.objective(self.account.sense(self.design, candidates, agents))

    def objective(self, sensing: Sensing) -> Objective:
        design = self.design
        gross = design.gross_energy(sensing.agents) if design.own else sensing.energy
        doubtful = (
            min(self.doubt, _MOST_DOUBT) * gross / (sensing.energy or 1) / len(sensing.agents)
        )
        plain = Objective(
            sensing,
            self.known.whitened(design.whitening.from_basis),
            design.steps.n_agents // design.steps.n_groups,
            gross,
            self.correlation,
            roughness=smoothness_penalty(design),
            resolution=self.resolution,
            least_variance=max(self.least_variance, doubtful / _EDGE),
        )
        return self.account.objective(self, plain)


@dataclass
class State:
    """The best candidate for one problem, and the ``scores`` of the numbers of types tried."""

    problem: Problem
    objective: Objective
    best: Candidate
    scores: dict[int, float] = field(default_factory=dict)
    # Several decisions rest on the sketch of a start, which is kept here.
    sketch: "State | None" = field(default=None, init=False)

    @property
    def design(self) -> Design:
        return self.problem.design

    @property
    def agents(self) -> Ints:
        return self.objective.sensing.agents

    @property
    def edges(self) -> Mask:
        return self.best.structure.types > 0

    @property
    def known(self) -> Known:
        """What is known, in whitened coordinates, as far as there are types for it to apply to."""
        return self.objective.known if self.loose.n_types else NOTHING_KNOWN

    @cached_property
    def loose(self) -> Candidate:
        """The best kernels with every edge that independent noise would justify.

        The noise is measured on this fit. On a more cautious one, a dropped edge would pass for
        correlated noise, which would in turn drop the next edge.
        """
        if self.problem.correlation == 1:
            return self.best
        independent = replace(self.problem, correlation=1.0).objective(self.objective.sensing)
        found, variance = self.best.structure, independent.variance(self.best.residual, 0)
        first = evaluate(independent, found.types, found.coef, variance)
        return evaluate(independent, first.structure.types, first.structure.coef, first.variance)

    @cached_property
    def residuals(self) -> EdgeResiduals:
        """Those of the loose fit."""
        return find_residuals(self.design, self.agents, self.loose.structure)

    @property
    def best_residuals(self) -> EdgeResiduals:
        if self.loose is self.best:
            return self.residuals
        return find_residuals(self.design, self.agents, self.best.structure)

    def drop_residuals(self) -> None:
        """Free their memory before the next fit takes its own. They are found again if needed."""
        vars(self).pop("residuals", None)

    def refit(
        self,
        design: Design,
        agents: Ints | None = None,
        candidates: Mask | None = None,
        coef: Floats | None = None,
        **changes: Any,
    ) -> "State":
        """The local optimum reached from this one under another design, agents or candidates."""
        self.drop_residuals()
        problem, found = replace(self.problem, design=design, **changes), self.loose.structure
        agents = self.agents if agents is None else agents
        candidates = self.objective.sensing.candidates if candidates is None else candidates
        independent = replace(problem, correlation=1.0).build(agents, candidates)
        coef = carry_over(found.coef, self.design, design) if coef is None else coef
        variance = max(self.loose.variance, independent.least_variance * independent.sensing.energy)
        loose = descend(independent, found.types, coef, variance)
        if problem.correlation == 1:
            return State(problem, independent, loose)
        return _tighten(problem, independent.sensing, loose)

    def with_best(self, best: Candidate) -> "State":
        """The same object, with the residuals that it holds, unless this is another candidate."""
        return self if best is self.best else replace(self, best=best)

    def with_doubt(self, doubt: float) -> "State":
        problem = replace(self.problem, doubt=doubt)
        return _descend_from(self.best, problem, problem.objective(self.objective.sensing))

    def with_correlation(self, correlation: float) -> "State":
        problem = replace(self.problem, correlation=correlation)
        return _tighten(problem, self.objective.sensing, self.loose)


def _tighten(problem: Problem, sensing: Sensing, loose: Candidate) -> State:
    """From the loose fit to the one that allows for correlated errors."""
    objective = problem.objective(sensing)
    if problem.correlation == 1:
        return State(problem, objective, loose)
    return _descend_from(loose, problem, objective)


def _descend_from(start: Candidate, problem: Problem, objective: Objective) -> State:
    variance, found = objective.variance(start.residual, start.n_parameters), start.structure
    return State(problem, objective, descend(objective, found.types, found.coef, variance))


def is_given(known: Known) -> bool:
    """Whether the edges, or the types, are not the search's to drop."""
    return known.support is not None or known.numbers_types


def empty_state(problem: Problem, agents: Ints, candidates: Mask | None) -> State:
    """A fit with no edges."""
    objective = problem.build(agents, candidates)
    types = np.zeros(objective.sensing.candidates.shape, dtype=np.int64)
    nothing = evaluate(objective, types, np.zeros((objective.sensing.size, 0)), 1.0)
    return State(problem, objective, nothing)
