"""The null: each agent is offered tracks from another run or time, as further sources.

Such surrogates keep the speed, smoothness and places of real sources, and can have no influence.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hetips.core.equations import regularize
from hetips.core.structure import Structure
from hetips.core.support.arrays import Floats, Ints
from hetips.regression.coordinates import smoothest
from hetips.regression.design import Design
from hetips.regression.scores import SAMPLED_AGENTS
from hetips.regression.steps import Steps

_SURROGATES = 16
_MOST_STEPS, _FEWEST_STEPS = 4000, 8
# With no kernels, the smoothest shapes stand in for them.
SHAPES = 3


@dataclass(frozen=True)
class Null:
    """Some agents' regressions on their own edges, and on one surrogate at a time.

    Attributes
    ----------
    gains : (A,) array
        The mean sum of squares that a surrogate explains.
    left : (A,) array
        What the edges leave.
    exposures : (A,) array
        The sum of squares that a surrogate of strength 1 brings, beyond what the edges imitate.
    """

    gains: Floats
    left: Floats
    exposures: Floats

    @property
    def n_independent(self) -> Floats:
        """The number of independent equations on which a surrogate would explain as much."""
        return self.left / self.gains


def measure_null(design: Design, agents: Ints, structure: Structure) -> Null | None:
    """None if the steps are too few to be shifted."""
    n_steps, n_agents = len(design.steps), design.steps.n_agents
    agents = agents[design.n_equations[agents] >= _FEWEST_STEPS]
    if n_steps < _FEWEST_STEPS or not len(agents):
        return None
    agents = agents[:: 1 + (len(agents) - 1) // SAMPLED_AGENTS]
    extended = _with_surrogates(design)
    coef = structure.coef if structure.n_types else _plain_shapes(design)
    features, surrogates = extended.features(coef), n_agents + np.arange(_SURROGATES)

    def measure(agent: int) -> list[float]:
        sources = np.flatnonzero(structure.types[agent])
        targets, axes = extended.targets(agent)
        chunks = extended.read(features, agent, np.r_[sources, surrogates])
        shape = -1, features.width, len(targets)
        rows = [each.reshape(*shape, chunk.stop - chunk.start) for chunk, each in chunks]
        whole = np.concatenate(rows, axis=-1).reshape(-1, features.width, targets.size)
        edges = whole[np.arange(len(sources)), structure.types[agent, sources] - 1]
        free = np.vstack([whole[len(sources) :].reshape(-1, targets.size), targets.ravel()])
        private = axes.reshape(len(axes), targets.size)
        gross = np.sum(_beyond(free[:-1], private) ** 2, axis=1)
        free = _beyond(free, np.vstack([private, edges]))
        norms, left = np.sum(free[:-1] ** 2, axis=1), free[-1] @ free[-1]
        if not (seen := norms > 1e-9 * gross).any():
            return [np.nan] * 3
        weights = [np.sum(s.weigh(agent, np.ones(len(s.steps))) ** 2) for s in (design, extended)]
        gains, novel = (free[:-1] @ free[-1])[seen] ** 2 / norms[seen], norms[seen] / gross[seen]
        return [gains.mean(), left * weights[0] / (weights[1] or 1), np.median(novel) * weights[0]]

    table = np.array(design.workers.map(measure, agents.tolist()))
    table = table[(table > 0).all(axis=1)]
    return Null(*table.T) if len(table) else None


def _beyond(rows: Floats, held: Floats) -> Floats:
    """The part of each row that no sum of the ``held`` ones can imitate."""
    held = held / (np.linalg.norm(held, axis=1, keepdims=True) + 1e-300)
    return rows - np.linalg.solve(regularize(held @ held.T), held @ rows.T).T @ held


def _plain_shapes(design: Design) -> Floats:
    smooth = smoothest(design, SHAPES).whitening
    return design.whitening.from_basis @ smooth.to_basis[:, :SHAPES]


def _with_surrogates(design: Design) -> Design:
    """The design of the first steps, with the surrogates after the real agents."""
    steps, kept = design.steps, np.arange(min(len(design.steps), _MOST_STEPS))
    tracks = np.arange(_SURROGATES) * max(steps.n_agents // _SURROGATES, 1) % steps.n_agents
    times = (kept[:, None] + _shifts(steps)) % len(steps)
    arrays: dict[str, Any] = {
        name: np.hstack([values[kept], values[times, tracks]])
        for name, values in steps.arrays(least_ndim=2).items()
    }
    opening = design.take(kept)
    return replace(opening, steps=replace(opening.steps, **arrays))


def _shifts(steps: Steps) -> Ints:
    """To the same time of other runs if there are several, and else by a fifth to four fifths."""
    starts, spread = np.flatnonzero(np.diff(steps.run)) + 1, np.arange(_SURROGATES) * 0.618 % 1
    if len(starts) >= 4:
        return starts[(spread * len(starts)).astype(int)]
    return (len(steps) * (0.2 + 0.6 * spread)).astype(int)
