"""One trial: simulate a known system, fit it, and measure the errors."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from hetips.core import metrics
from hetips.core.sensing.operator import Operator
from hetips.core.sensing.problem import sense
from hetips.core.sensing.samples import Samples
from hetips.core.simulation import simulate
from hetips.core.structure import Known, Structure
from hetips.core.support.arrays import Floats
from hetips.core.systems import EmbeddedSystem, System
from hetips.core.theory.separability import Separability
from hetips.core.three_stage import Stages, fit_three_stage

Settings = Mapping[str, Any]
Row = dict[str, Any]


def seed_for(*labels: object) -> int:
    """A seed that depends on what is being drawn, and not on when or where."""
    return int.from_bytes(hashlib.sha256(json.dumps(labels).encode()).digest()[:8])


def rng_for(*labels: object) -> np.random.Generator:
    return np.random.default_rng(seed_for(*labels))


def diffusion(viscosity: float) -> float:
    """The σ of equation 1.1 for what the paper's experiments call viscosity."""
    return float(np.sqrt(2 * viscosity))


def draw_starts(settings: Settings, n_runs: int, n_agents: int, seed: int) -> Floats:
    """Uniform starts in a square. More runs from one seed extend fewer."""
    return rng_for(seed, "starts").uniform(0, settings["side"], (n_runs, n_agents, 2))


@dataclass(frozen=True)
class Trial:
    """Runs of ``system``. With one seed, systems of one size get the same starts and noise."""

    system: System
    settings: Settings
    seed: int

    @cached_property
    def runs(self) -> Floats:
        noise = self.settings.get("observation_noise", 0.0)
        return self._simulate(self.system, self.settings["n_runs"], self.seed, noise)

    @cached_property
    def operator(self) -> Operator:
        return Operator.of(Samples.of(self.runs, self.settings["dt"]), self.system.basis)

    @cached_property
    def truth(self) -> Structure:
        return self.whiten(self.system)

    @cached_property
    def separability(self) -> Separability:
        return Separability.of(self.truth)

    def whiten(self, system: System) -> Structure:
        return Structure(
            system.graph, system.types, self.operator.whitening.from_basis @ system.coef
        )

    def fit(self, *, search: bool = False, known_graph: bool = False, **changes: Any) -> Stages:
        """The paper's method, given what the paper gives it: the true Q and thresholds.

        With ``search``, Q only limits the rank of Z, and the clustering must find it again.
        ``changes`` replace arguments of ``fit_three_stage``.
        """
        n_types = self.system.n_types
        given: dict[str, Any] = {
            "n_types": None if search else n_types,
            "max_types": 2 * n_types,
            "rank": n_types,
            "known": Known(graph=self.system.graph if known_graph else None),
            "thresholds": self.separability.thresholds(),
            **{key: self.settings[key] for key in ("tol", "max_iter", "shrinkage")},
        }
        return fit_three_stage(sense(self.operator), rng_for(self.seed, "fit"), **given | changes)

    def outcome(self, stages: Stages) -> Row:
        """What Stages 1 and 2 achieved. ``settled`` says that every iteration converged."""
        assert stages.low_rank is not None
        classified = stages.factorization is not None
        return {
            "settled": all(fit.converged for fit in (stages.low_rank, stages.refinement) if fit),
            "exact": classified and metrics.is_exact(self.truth.types, stages.clustering.types),
            "type_error": metrics.type_error(self.truth.types, stages.clustering.types),
            "z_error": metrics.z_error(self.truth.embedding, stages.low_rank.embedding),
        }

    def score(self, stages: Stages) -> Row:
        """Every error of Stages 1 to 3, and as ``final_`` those left after post-processing."""
        assert stages.low_rank is not None
        relaxed = stages.low_rank.embedding
        refined = stages.refinement.structure if stages.refinement else None
        return {
            "z_min": self.separability.z_min,
            "theta_min": self.separability.theta_min,
            "epsilon_0": self.separability.epsilon_0,
            **self.outcome(stages),
            **self.errors(relaxed, stages.factorization),
            **self.errors(refined.embedding if refined else relaxed, refined, "final_"),
        }

    def errors(self, embedding: Floats, structure: Structure | None, prefix: str = "") -> Row:
        """The errors of Z and, unless the classification failed, of its factors."""
        truth = self.truth
        errors = {
            "z_error": metrics.z_error(truth.embedding, embedding),
            "frobenius_error": np.linalg.norm(truth.embedding - embedding),
            "trajectory_error": self._trajectory_error(embedding),
            "graph_error": np.nan,
            "kernel_error": metrics.WRONG_COUNT_ERROR,
        }
        if structure:
            errors["graph_error"] = metrics.graph_error(truth.graph, structure.graph)
            errors["kernel_error"] = self.kernel_errors(structure).mean()
        return {prefix + name: value for name, value in errors.items()}

    def kernel_errors(self, structure: Structure) -> Floats:
        truth = self.truth
        return metrics.kernel_errors(truth.types, truth.coef, structure.types, structure.coef)

    def _trajectory_error(self, embedding: Floats) -> float:
        """On new starts, with the same forcing for both systems."""
        fitted = EmbeddedSystem(embedding @ self.operator.whitening.to_basis.T, self.system.basis)
        return metrics.trajectory_error(self._true_test_runs, self._test_runs(fitted))

    @cached_property
    def _true_test_runs(self) -> Floats:
        return self._test_runs(self.system)

    def _test_runs(self, system: System | EmbeddedSystem) -> Floats:
        return self._simulate(system, self.settings["test_runs"], seed_for(self.seed, "test"), 0.0)

    def _simulate(
        self, system: System | EmbeddedSystem, n_runs: int, seed: int, noise: float
    ) -> Floats:
        settings = self.settings
        return simulate(
            system,
            draw_starts(settings, n_runs, len(self.system.graph), seed),
            settings["n_steps"],
            settings["dt"],
            sigma=diffusion(settings["viscosity"]),
            observation_noise=noise,
            random_state=seed_for(seed, "forcing"),
        )
