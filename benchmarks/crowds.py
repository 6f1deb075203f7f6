"""Crowds of known species, from a plain simulator that shares no code with the fit."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial import KDTree

from hetips import Trajectories

# Values at distances r, for targets of species a and sources of species b.
Kernel = Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray]


def bump(r, reach):
    return np.sin(np.pi * np.minimum(r / reach, 1)) ** 2


def core(r, size=0.5):
    return -(np.maximum(1 - r / size, 0) ** 2)


def cored(table, hardness=8.0, reach=1.5) -> Kernel:
    """A core that all share, and a bump whose height depends on the two species."""
    return lambda r, a, b: hardness * core(r) + np.array(table, float)[a, b] * bump(r, reach)


CHASE = [[0, 1, 0], [0, 0, 1], [1, 0, 0]]


@dataclass(frozen=True)
class Crowd:
    """``sigma`` is noise in the motion, and ``jitter`` noise in the recorded positions."""

    pull: Kernel = cored(CHASE)  # noqa: RUF009
    shares: tuple[float, ...] = (1 / 3, 1 / 3, 1 / 3)
    n_agents: int = 200
    n_frames: int = 200
    dimension: int = 2
    density: float = 1.0
    reach: float = 1.5
    dt: float = 0.05
    substeps: int = 1
    sigma: float | tuple[float, ...] = 0.3
    jitter: float = 0.0
    periodic: bool = True
    trap: float = 0.0
    order: int = 1
    alignment: Kernel | None = None
    friction: float = 1.0
    speeds: tuple[float, ...] | None = None

    def but(self, **changes) -> "Crowd":
        return replace(self, **changes)

    @property
    def side(self) -> float:
        return (self.n_agents / self.density) ** (1 / self.dimension)

    def force(self, x, v, species):
        box = self.side if self.periodic else None
        i, j = (
            KDTree(x % box if box else x, boxsize=box)
            .query_pairs(self.reach, output_type="ndarray")
            .T
        )
        i, j = np.r_[i, j], np.r_[j, i]
        gaps = x[j] - x[i]
        gaps -= box * np.round(gaps / box) if box else 0
        r = np.linalg.norm(gaps, axis=1)
        each = (self.pull(r, species[i], species[j]) / r)[:, None] * gaps
        if self.alignment:
            each += self.alignment(r, species[i], species[j])[:, None] * (v[j] - v[i])
        total = np.array([np.bincount(i, column, len(x)) for column in each.T]).T
        total = total - self.trap * (x - self.side / 2)
        if self.order == 1:
            return total
        if self.speeds is None:
            return total - self.friction * v
        preferred = np.array(self.speeds)[species, None]
        return total + self.friction * v * (preferred / np.linalg.norm(v, axis=1)[:, None] - 1)

    def record(self, seed: int) -> tuple[Trajectories, np.ndarray]:
        """The tracks and each agent's species."""
        rng, shape = np.random.default_rng(seed), (self.n_agents, self.dimension)
        places = (np.arange(self.n_agents) + 0.5) / self.n_agents
        species = rng.permutation(np.searchsorted(np.cumsum(self.shares), places))
        x, v = self.side * rng.random(shape), 0.5 * rng.standard_normal(shape)
        step, frames = self.dt / self.substeps, np.empty((self.n_frames, *shape))
        sigma = np.broadcast_to(self.sigma, len(self.shares))[species, None]
        for frame in frames:
            frame[:] = x + self.jitter * rng.standard_normal(shape)
            for _ in range(self.substeps):
                change = step * self.force(x, v, species)
                change += sigma * np.sqrt(step) * rng.standard_normal(shape)
                v = change / step if self.order == 1 else v + change
                x = x + step * v
        box = np.full(self.dimension, self.side) if self.periodic else None
        names = [str(agent) for agent in range(self.n_agents)]
        return Trajectories(
            [frames if box is None else frames % box], self.dt, names, box=box
        ), species


class _Opposed(Crowd):
    def force(self, x, v, species):
        return super().force(x, v, species) + np.outer(1 - 2 * species, [0.4, 0])


# Two streams with the same pair forces, which drift in opposite directions.
LANES = _Opposed(cored([[0.2, 0.2]] * 2), (0.5, 0.5), n_agents=100, n_frames=100)


def sorting(seed: int) -> Crowd:
    """Three or four species, each of which attracts its own kind and repels the rest."""
    count = 3 + seed % 2
    return Crowd(cored(0.8 * np.eye(count) - 0.3), (1 / count,) * count, 150, substeps=2)


def _coulomb(r, a, b):
    """Like charges repel and unlike ones attract, as 1/r² beyond a soft core."""
    return 8 * core(r) + np.where(a == b, -0.8, 0.8) * r / (r**2 + 0.25) ** 1.5


PLASMA = Crowd(_coulomb, (0.5, 0.5), n_agents=120, reach=1e3, substeps=2, sigma=0.12)


def vicsek(seed: int, n_agents: int = 150, side: float = 9.0) -> tuple[Trajectories, np.ndarray]:
    """One species. In each step, all take the mean heading within distance 1, plus noise."""
    rng = np.random.default_rng(seed)
    x, headings = side * rng.random((n_agents, 2)), rng.uniform(-np.pi, np.pi, n_agents)
    frames, noise = np.empty((200, n_agents, 2)), rng.uniform(0.2, 0.6)
    for frame in frames:
        frame[:] = x
        gaps = (x - x[:, None] + side / 2) % side - side / 2
        near = np.linalg.norm(gaps, axis=-1) < 1
        headings = np.angle(near @ np.exp(1j * headings)) + rng.uniform(-noise, noise, n_agents)
        x = (x + 0.1 * np.column_stack([np.cos(headings), np.sin(headings)])) % side
    names = [str(agent) for agent in range(n_agents)]
    return Trajectories([frames], 1.0, names, box=np.full(2, side)), np.zeros(n_agents, dtype=int)


# Mixtures that had no part in the design of the search.
FRESH_SEEDS = range(400, 1000)


def mixture(seed: int, n_agents: int = 1000) -> Crowd:
    """Two to four species with random attractions, which may mix, sort or chase one another."""
    rng = np.random.default_rng([seed, 1])
    count, reach = 2 + seed % 3, rng.uniform(1.5, 2.5)
    pull = cored(rng.uniform(-1, 1, (count, count)) * 1.5 / reach, hardness=5.0, reach=reach)
    return Crowd(pull, (1 / count,) * count, n_agents, reach=reach, substeps=4, sigma=0.15)


def match(found: np.ndarray, species: np.ndarray) -> tuple[float, np.ndarray]:
    """The share of right labels under the best numbering, and the number of each true species."""
    overlap = np.zeros((max(found.max(), species.max()) + 1,) * 2)
    np.add.at(overlap, (species[found >= 0], found[found >= 0]), 1)
    numbers = linear_sum_assignment(overlap, maximize=True)[1][: species.max() + 1]
    return float(np.mean(numbers[species] == found)), numbers
