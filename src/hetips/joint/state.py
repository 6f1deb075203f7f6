"""A fit in progress, and how it carries over when the view of the data changes."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from hetips.arrays import Floats, Ints, Mask
from hetips.joint.close_calls import find_runners_up
from hetips.joint.descent import Candidate, descend, evaluate
from hetips.joint.knots import probe_distances
from hetips.joint.objective import Objective
from hetips.model.bases import Basis, SplineBasis
from hetips.sensing.measure import Whitening, exploration_measure, whiten
from hetips.sensing.problem import Sensor, sense
from hetips.sensing.residuals import Residuals, find_residuals
from hetips.sensing.steps import Steps
from hetips.stages.structure import Known
from hetips.workers import Workers


@dataclass(frozen=True)
class View:
    """How the data are posed as a regression.

    ``steps`` carry the weights of their durations, and ``factors`` (steps, N) further weights
    that even out the noise. ``known`` is in the coordinates of ``basis``.
    """

    steps: Steps
    basis: Basis
    whitening: Whitening
    known: Known
    workers: Workers
    factors: Floats | None = None
    correlation: float = 1.0

    @cached_property
    def sensor(self) -> Sensor:
        steps = self.steps if self.factors is None else self.steps.reweighted(self.factors)
        return Sensor(steps, self.basis, self.whitening, self.workers)

    def pose(self, agents: Ints, candidates: Mask | None) -> Objective:
        known = self.known.whitened(self.whitening.from_basis)
        sensing = sense(self.sensor, candidates, agents)
        return Objective(sensing, known, self.correlation, uneven=self.factors is not None)


def whiten_on(steps: Steps, basis: Basis) -> Whitening:
    """Whiten under ρ. Splines keep every direction, so that smoothness can bridge gaps in ρ."""
    sample = exploration_measure(steps.positions, steps.box)
    if isinstance(basis, SplineBasis):
        probes = probe_distances(basis.breaks)[:, None] * np.eye(steps.dimension)[0]
        sample = np.concatenate([sample, probes])
    return whiten(basis, sample)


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
    def runners_up(self) -> Ints:
        return find_runners_up(self.objective, self.best)

    @property
    def n_close_calls(self) -> int:
        return int(np.sum(self.runners_up != self.best.structure.types))

    @cached_property
    def loose(self) -> Candidate:
        """The best kernels with every edge that independent noise would justify.

        The noise is measured on this fit, so that caution about edges cannot feed on itself.
        """
        if self.view.correlation == 1:
            return self.best
        independent = Objective(self.objective.sensing, self.objective.known)
        found, unit = self.best.structure, independent.unit(self.best.residual, 0)
        first = evaluate(independent, found.types, found.coef, unit)
        return evaluate(independent, first.structure.types, first.structure.coef, first.unit)

    @cached_property
    def noise(self) -> Residuals:
        """The loose fit's residuals, without the noise factors."""
        return find_residuals(self.view.sensor, self.view.steps, self.agents, self.loose.structure)

    @property
    def weighted_noise(self) -> Residuals:
        factors = self.view.factors
        return self.noise if factors is None else self.noise.scaled(factors[:, self.agents].T)

    def moved(
        self, view: View, agents: Ints | None = None, candidates: Mask | None = None
    ) -> "State":
        """The local optimum reached from this one under another view, agents or candidates."""
        agents = self.agents if agents is None else agents
        candidates = self.objective.sensing.candidates if candidates is None else candidates
        objective, found = view.pose(agents, candidates), self.loose.structure
        coef = found.coef
        if view.basis is not self.view.basis:
            assert isinstance(view.basis, SplineBasis)
            r = probe_distances(view.basis.breaks)
            values = self.view.basis(r) @ self.view.whitening.to_basis @ coef
            coef = np.linalg.lstsq(view.basis(r) @ view.whitening.to_basis, values, rcond=None)[0]
        independent = replace(objective, correlation=1.0)
        loose = descend(independent, found.types, coef, self.loose.unit, trust_unit=False)
        return _tighten(view, objective, loose)

    def with_correlation(self, correlation: float) -> "State":
        objective = replace(self.objective, correlation=correlation, ceiling=np.inf)
        return _tighten(replace(self.view, correlation=correlation), objective, self.loose)


def _tighten(view: View, objective: Objective, loose: Candidate) -> State:
    if view.correlation == 1:
        return State(view, objective, loose)
    unit, found = objective.unit(loose.residual, loose.n_parameters), loose.structure
    objective = replace(objective, ceiling=unit)
    return State(view, objective, descend(objective, found.types, found.coef, unit))
