"""Fits of systems built to have a chosen θ_min and z_min: Figure 2, and the phase diagram."""

from itertools import product

import numpy as np
import pandas as pd

from hetips.core.bases import FourierBasis
from hetips.core.examples import random_graph, random_types
from hetips.core.kmeans import unit_rows
from hetips.core.sensing.measure import exploration_measure, whiten
from hetips.core.systems import System
from reproduction.experiments.trials import Settings, Trial, draw_starts, rng_for, seed_for
from reproduction.files import Data


def run(settings: Settings) -> Data:
    shared = {**settings, "n_steps": 1}
    return {
        "separability_rows": _rows(shared | settings["panels"]),
        "phase_transition": _phases(shared | settings["phases"]),
    }


def planted_trial(settings: Settings, theta_min: float, z_min: float, seed: int) -> Trial:
    """Unit kernels fanned out ``theta_min`` apart, with one edge of weight ``z_min`` an agent.

    Runs have one step, so ρ is known from their starts before the kernels are chosen.
    """
    n_agents, n_types = settings["n_agents"], settings["n_types"]
    rng, basis = rng_for(seed, "system"), FourierBasis(settings["n_functions"])
    rest = np.sqrt(1 - z_min**2)
    graph = random_graph(n_agents, max(settings["floor"], z_min / rest), rng)
    light = np.arange(n_agents), (np.arange(n_agents) + 1) % n_agents
    graph[light] = 0
    graph = rest * unit_rows(graph)
    graph[light] = z_min
    angles = theta_min * (np.arange(n_types) - (n_types - 1) / 2)
    starts = draw_starts(settings, settings["n_runs"], n_agents, seed)
    to_basis = whiten(basis, exploration_measure(starts)).to_basis
    coef = to_basis[:, :2] @ np.array([np.cos(angles), np.sin(angles)])
    return Trial(System(graph, random_types(graph, n_types, rng), coef, basis), settings, seed)


def _rows(settings: Settings) -> pd.DataFrame:
    """The estimated rows of Z at K = 2, for each panel."""
    settings, frames = {**settings, "n_functions": 2}, []
    pairs = ~np.eye(settings["n_agents"], dtype=bool)
    for panel, case in enumerate(settings["cases"]):
        trial = planted_trial(settings, **case, seed=seed_for(settings["seed"], "separability"))
        stages = trial.fit()
        assert stages.low_rank is not None
        rows = stages.low_rank.embedding[pairs]
        directions = np.vstack([[0, 0], trial.truth.coef.T])[trial.truth.types[pairs]]
        columns = {"type": trial.truth.types[pairs], "z1": rows[:, 0], "z2": rows[:, 1]}
        columns |= {"kernel1": directions[:, 0], "kernel2": directions[:, 1]}
        summary = {"z0": stages.thresholds.z0, "recovered": trial.outcome(stages)["exact"]}
        frames.append(pd.DataFrame({"panel": panel, **case, **summary, **columns}))
    return pd.concat(frames)


def _phases(settings: Settings) -> pd.DataFrame:
    rows = []
    grid = product(settings["theta_min"], settings["z_min"], range(settings["repeats"]))
    for theta_min, z_min, repeat in grid:
        seed = seed_for(settings["seed"], "phase_transition", theta_min, z_min, repeat)
        trial = planted_trial(settings, theta_min, z_min, seed)
        case = {"theta_min": theta_min, "z_min": z_min, "repeat": repeat}
        rows.append(case | {"epsilon_0": trial.separability.epsilon_0} | trial.outcome(trial.fit()))
    return pd.DataFrame(rows)
