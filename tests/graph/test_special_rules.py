"""Each special rule of the fit, with a case that is right with it and wrong without it."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from benchmarks.motion import flock
from benchmarks.platoons import platoon
from benchmarks.scenarios import (
    Case,
    attraction,
    bounded_confidence,
    fourier,
    network,
    repulsion,
    swarm,
)
from benchmarks.stimuli import stimulated, without_drift
from hetips.core.metrics import is_exact

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::hetips.ReliabilityWarning")]
two_kernels = partial(network, kernels=[attraction, repulsion])
scarce = partial(fourier, n_runs=12)
small_swarm = partial(swarm, n_prey=10, n_runs=4, dt=0.1)
twins = partial(platoon, rule="the second ahead", n_steps=1200, jitter=0)


def jumping(seed):
    case, rng = two_kernels(seed), np.random.default_rng(seed)
    for run, frame, agent in rng.integers(0, [20, 20, 10], (8, 3)):
        case.runs[run, frame, agent] += rng.standard_normal(2)
    return case


def wandering(seed, size, n_steps=300):
    """Each agent also has a slow urge of its own, which no term of the model explains."""
    case, rng = two_kernels(seed, n_runs=8, n_steps=1), np.random.default_rng(seed)
    frames, urges = [case.runs[:, 0]], rng.standard_normal(case.runs[:, 0].shape)
    for _ in range(n_steps):
        urges = 0.6 * urges + 0.8 * rng.standard_normal(urges.shape)
        frames.append(frames[-1] + 0.005 * (case.system.drift(frames[-1]) + size * urges))
    return Case(case.system, np.stack(frames, axis=1), 0.005)


def rough(seed):
    return replace(fourier(seed, 100, 64, 10), options={})


# The setting that switches a rule off, and a case that then fails, by default at seed 0.
RULES = {
    "graph.search.annealing.WEIGHT_SPREAD": (100.0, scarce),
    "graph.search.annealing._COOLING": (0.0, partial(fourier, seed=1, n_runs=10)),
    "graph.search.annealing._AMPLE": (1e-9, partial(scarce, seed=9)),
    "graph.search.annealing._SWEEPS": ((1, 1), scarce),
    "graph.search.annealing._MOST_CHAINS": (1, partial(fourier, seed=1, n_runs=10)),
    "graph.search.method._START_TYPES": (1, scarce),
    "graph.search.objective._EDGE_ODDS": (0.02, two_kernels),
    "graph.search.objective._MOST_SHARE": (1.0, partial(wandering, size=0.5)),
    "graph.search.objective._TYPE_SHARE": (
        0.0,
        partial(network, kernels=[bounded_confidence], n_runs=40, sigma=0.002),
    ),
    "graph.search.starts._MOST_UNKNOWNS": (0, small_swarm),
    "graph.fit.knots.MAX_FUNCTIONS": (24, rough),
    "graph.fit.loop.reshape_kernels": (lambda state, _: state, partial(rough, seed=12)),
    "posing.noise._WILD": (1e9, jumping),
    "posing.noise._TAIL": (1e-300, jumping),
    "posing.noise._QUANTILE": (0.9999, jumping),
    "posing.speeds._ASTRAY": (-1.0, platoon),
    "graph.fit.state._FURTHER": (1.0, twins),
    "graph.fit.state._EXPECTED": (1.0, partial(platoon, seed=1, n_steps=500, noise=0.05)),
    "graph.fit.leaders._matching_evidence": (
        lambda *_: np.inf,
        partial(platoon, rule="nobody", n_agents=6, n_steps=1200),
    ),
    "graph.fit.leaders._RIVAL_EQUATIONS": (1e3, twins),
    "graph.search.objective._SPEED_EQUATIONS": (1e9, twins),
    "graph.search.objective.Objective.echoes": (
        lambda *_: False,
        partial(platoon, seed=0, rule="nobody", road="winding", n_steps=600),
    ),
    "graph.search.typical._ODDS": (np.inf, partial(flock, seed=103)),
    "posing.shared._VECTOR_COST": (1e9, stimulated),
    "posing.shared._GAIN_COST": (1e9, partial(stimulated, spread=0.7)),
    "posing.shared._energy_of_centre": (
        lambda _: np.inf,
        lambda seed: without_drift(stimulated(seed, size=0)),
    ),
    "graph.fit.loop.as_smooth": (lambda steps: None, small_swarm),
}


@pytest.mark.parametrize("rule", RULES)
def test_the_rule_is_needed(rule, monkeypatch):
    off, draw = RULES[rule]
    case = draw() if "seed" in getattr(draw, "keywords", {}) else draw(0)
    assert is_exact(case.system.types, case.fit().types_)
    monkeypatch.setattr(f"hetips.{rule}", off)
    assert not is_exact(case.system.types, case.fit().types_)
