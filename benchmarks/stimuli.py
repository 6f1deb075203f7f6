"""Motion that all agents share, from outside or from the way that they were recorded."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.motion import random_system, surrounded
from benchmarks.scenarios import Case, attraction, repulsion
from hetips.core.examples import Kernel

_SUBSTEPS = 10


def stimulated(
    seed: int,
    spread: float = 0.0,
    kernels: Sequence[Kernel] = (attraction, repulsion),
    size: float = 0.7,
    n_agents: int = 10,
    n_runs: int = 20,
    n_steps: int = 40,
    sigma: float = 0.05,
    dt: float = 0.05,
) -> Case:
    """A push that changes at random within about ten frames, felt at gains of 1 ± ``spread``."""
    rng, h = np.random.default_rng(seed), dt / _SUBSTEPS
    system = random_system(rng, kernels, n_agents)
    gains = rng.uniform(1 - spread, 1 + spread, (n_agents, 1))
    frames, push = [x := 3 * rng.random((n_runs, n_agents, 2))], rng.standard_normal((n_runs, 1, 2))
    for _ in range(n_steps):
        for _ in range(_SUBSTEPS):
            push += -2 * h * push + 2 * np.sqrt(h) * rng.standard_normal(push.shape)
            noise = sigma * np.sqrt(h) * rng.standard_normal(x.shape)
            x = x + h * (system.drift(x) + size * gains * push) + noise
        frames.append(x)
    return Case(system, np.stack(frames, axis=1), dt)


def without_drift(case: Case) -> Case:
    """With the group's mean step taken out of every step, as particle trackers do."""
    centres = case.runs.mean(axis=2, keepdims=True)
    return replace(case, runs=case.runs - centres + centres[:, :1])


def shaken(case: Case, seed: int, steps: float = 1.0) -> Case:
    """With every frame shifted at random, by about so many of the agents' ``steps``."""
    n_runs, n_frames, _, dimension = case.runs.shape
    shifts = np.random.default_rng([seed, 1]).standard_normal((n_runs, n_frames, 1, dimension))
    return replace(case, runs=case.runs + steps * np.diff(case.runs, axis=1).std() * shifts)


def trapped(seed: int) -> Case:
    return surrounded(seed, "a trap", kernels=(), n_runs=4, n_steps=750, sigma=0.5)


STIMULATED: dict[str, Callable[[int], Case]] = {
    "a stimulus that all feel equally": stimulated,
    "a stimulus at gains from 0.3 to 1.7": partial(stimulated, spread=0.7),
    "a subtracted drift": lambda seed: without_drift(stimulated(seed, size=0)),
    "a shaking camera": lambda seed: shaken(stimulated(seed, size=0), seed),
    "a stimulus, no interaction": partial(stimulated, kernels=()),
    "a stimulus at unequal gains, no interaction": partial(stimulated, spread=0.7, kernels=()),
    "a shaking camera, a trap, no interaction": lambda seed: shaken(trapped(seed), seed),
}
