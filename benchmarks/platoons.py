"""Drivers in a line, each of whom answers one other car, a moment late."""

from collections.abc import Callable

import numpy as np

from benchmarks.scenarios import Case, attraction
from hetips import FunctionBasis, System
from hetips.core.support.arrays import Floats, Ints

_SUBSTEPS, _SPACING, _CRUISE = 10, 25.0, 15.0

# The leader of each car, which are numbered from the front. One that leads itself drives freely.
RULES: dict[str, Callable[[Ints], Ints]] = {
    "the nearest ahead": lambda cars: np.maximum(cars - 1, 0),
    "the second ahead": lambda cars: np.maximum(cars - 2, 0),
    "the lead car": lambda cars: 0 * cars,
    "the nearest behind": lambda cars: np.minimum(cars + 1, cars[-1]),
    "nobody": lambda cars: cars,
}
# Where a car is after some distance along the road.
ROADS: dict[str, Callable[[Floats], Floats]] = {
    "winding": lambda s: np.stack([s, 60 * np.sin(s / 400)], axis=-1),
    "round": lambda s: 100 * np.stack([np.cos(s / 100), np.sin(s / 100)], axis=-1),
    "straight": lambda s: s[..., None] * [0.6, 0.8],
}


def platoon(
    seed: int,
    rule: str = "the nearest ahead",
    road: str = "winding",
    n_agents: int = 7,
    n_steps: int = 2400,
    dt: float = 0.1,
    delay: float = 0.4,
    noise: float = 0.01,
    jitter: float = 0.1,
) -> Case:
    """Followers match their leader's speed and keep their distance, each at rates of its own."""
    rng, h, cars = np.random.default_rng(seed), dt / _SUBSTEPS, np.arange(n_agents)
    leaders = RULES[rule](cars)
    free = leaders == cars
    matching, keeping = rng.uniform(0.5, 0.9, n_agents), rng.uniform(0.04, 0.07, n_agents)
    # Each car's lead over its place in the line, and its speed, from ``delay`` ago until now.
    past = [(np.zeros(n_agents), np.full(n_agents, _CRUISE))] * (1 + round(delay / h))
    frames, whims = [], np.zeros(n_agents)
    for _ in range(n_steps):
        for _ in range(_SUBSTEPS):
            (places, speeds), (seen_places, seen_speeds) = past[-1], past[0]
            wish = matching * (seen_speeds[leaders] - seen_speeds)
            wish += keeping * (seen_places[leaders] - seen_places)
            wish += free * (0.05 * (_CRUISE - speeds) + whims)
            whims += -h / 3 * whims + 0.4 * np.sqrt(h) * rng.standard_normal(n_agents)
            speeds = speeds + h * wish + jitter * np.sqrt(h) * rng.standard_normal(n_agents)
            past = [*past[1:], (places + h * speeds, speeds)]
        frames.append(past[-1][0] - _SPACING * cars)
    runs = ROADS[road](np.array([frames]))
    runs += noise * rng.standard_normal(runs.shape)
    graph = 1.0 * (leaders[:, None] == cars) * ~free[:, None]
    return Case(System(graph, graph, [[1]], FunctionBasis([attraction])), runs, dt, {"order": 2})
