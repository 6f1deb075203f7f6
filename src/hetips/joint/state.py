"""A fit in progress, and how it carries over when the view of the data changes."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hetips.arrays import Floats, Ints, Mask
from hetips.joint.descent import Candidate, descend
from hetips.joint.knots import probe_distances
from hetips.joint.objective import Objective
from hetips.model.bases import Basis, PlacedSplineBasis, SplineBasis
from hetips.sensing.measure import Whitening, exploration_measure, whiten
from hetips.sensing.problem import Sensor, sense
from hetips.sensing.residuals import Residuals, find_residuals
from hetips.sensing.steps import Steps
from hetips.stages.structure import Known
from hetips.workers import Workers

# Splines placed from data only approximate a kernel, so a change to the structure must also
# matter in practice: one unit of score is at least this share of an agent's squared velocity.
_APPROXIMATION = 2e-6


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
        tolerance = _APPROXIMATION if isinstance(self.basis, PlacedSplineBasis) else 0.0
        sensing = sense(self.sensor, candidates, agents)
        known = self.known.whitened(self.whitening.from_basis)
        return Objective(sensing, known, self.correlation, tolerance)


def whiten_on(steps: Steps, basis: Basis) -> Whitening:
    """Whiten under ρ. Splines keep every direction, so that smoothness can bridge gaps in ρ."""
    sample = exploration_measure(steps.positions, steps.box)
    if isinstance(basis, SplineBasis):
        probes = probe_distances(basis.breaks)[:, None] * np.eye(steps.dimension)[0]
        sample = np.concatenate([sample, probes])
    return whiten(basis, sample)


@dataclass(frozen=True)
class State:
    view: View
    objective: Objective
    best: Candidate

    @property
    def agents(self) -> Ints:
        return self.objective.sensing.agents

    @property
    def edges(self) -> Mask:
        return self.best.structure.types > 0

    @cached_property
    def residuals(self) -> Residuals:
        """Without the noise factors."""
        found = self.best.structure
        return find_residuals(
            self.view.sensor, self.view.steps, self.agents, found.graph, found.types, found.coef
        )

    @property
    def weighted_residuals(self) -> Residuals:
        factors = self.view.factors
        return (
            self.residuals if factors is None else self.residuals.scaled(factors[:, self.agents].T)
        )

    def moved(
        self, view: View, agents: Ints | None = None, candidates: Mask | None = None
    ) -> "State":
        """The local optimum reached from this one under another view, agents or candidates."""
        agents = self.agents if agents is None else agents
        candidates = self.objective.sensing.candidates if candidates is None else candidates
        objective, found = view.pose(agents, candidates), self.best.structure
        coef = found.coef
        if view.basis is not self.view.basis:
            assert isinstance(view.basis, SplineBasis)
            r = probe_distances(view.basis.breaks)
            values = self.view.basis(r) @ self.view.whitening.to_basis @ coef
            coef = np.linalg.lstsq(view.basis(r) @ view.whitening.to_basis, values, rcond=None)[0]
        unit = self.best.unit * view.correlation / self.view.correlation
        return State(view, objective, descend(objective, found.types, coef, unit, trust_unit=False))

    def with_correlation(self, correlation: float) -> "State":
        objective, found = replace(self.objective, correlation=correlation), self.best.structure
        unit = objective.unit(self.best.residual, self.best.n_parameters)
        best = descend(objective, found.types, found.coef, unit)
        return State(replace(self.view, correlation=correlation), objective, best)
