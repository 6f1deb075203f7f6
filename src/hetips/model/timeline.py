"""The graphs of a fit with epochs, as one flat list of edges."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hetips.core.support.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Timeline:
    """E epochs in order of run and time, and their M edges in order of epoch.

    Attributes
    ----------
    run, start, stop : (E,) arrays
        Each epoch covers the frames ``start`` to ``stop - 1`` of its run. All count from 0.
    epoch, target, source, type, weight, weight_se, strength : (M,) arrays
    members : (E, n) array
        The agents that take part in each epoch's run; -1 fills spare places.
    private_coef : (E, n, P) array
        Each member's private terms of own motion.
    """

    n_agents: int
    run: Ints
    start: Ints
    stop: Ints
    epoch: Ints
    target: Ints
    source: Ints
    type: Ints
    weight: Floats
    weight_se: Floats
    strength: Floats
    members: Ints
    private_coef: Floats

    def __len__(self) -> int:
        return len(self.run)

    @cached_property
    def epochs(self) -> list["Epoch"]:
        spans = zip(self.run.tolist(), self.start.tolist(), self.stop.tolist(), strict=True)
        return [Epoch(*span, self, number) for number, span in enumerate(spans)]

    def locate(self, run: Ints, frame: Ints) -> Ints:
        """The epoch of each of these frames; the last before it, if it lies beyond the fit."""
        longest = max(self.stop.max(), frame.max(initial=0) + 1)
        return np.searchsorted(self.run * longest + self.start, run * longest + frame, "right") - 1

    def matrix(self, number: int, values: NDArray[Any]) -> NDArray[Any]:
        """One epoch's share of ``values`` (M,), as an (N, N) array."""
        edges = slice(*np.searchsorted(self.epoch, [number, number + 1]))
        matrix = np.zeros((self.n_agents, self.n_agents), dtype=values.dtype)
        matrix[self.target[edges], self.source[edges]] = values[edges]
        return matrix

    def private_of(self, number: int) -> Floats:
        """(N, P): every agent's private terms in one epoch; zero for those that take no part."""
        coef, present = np.zeros((self.n_agents, self.private_coef.shape[2])), self.members >= 0
        coef[self.members[number, present[number]]] = self.private_coef[number, present[number]]
        return coef

    def usual_private(self, fitted: list[str], agents: list[str]) -> Floats:
        """The mean private terms of ``agents``, by name. A stranger has the mean of all."""
        present = self.members >= 0
        owners = np.array(fitted, str)[self.members[present]]
        terms = pd.DataFrame(self.private_coef[present], owners)
        means = terms.groupby(level=0).mean().reindex(list(map(str, agents)))
        return means.fillna(terms.mean()).to_numpy(float)


@dataclass(frozen=True, eq=False)
class Epoch:
    """The frames ``start`` to ``stop - 1`` of one ``run``, in which the graph stays the same.

    ``graph``, ``types``, ``graph_se`` and ``strength`` are (N, N), like the estimator's. They are
    built when asked for, so that many runs of different agents take little memory.
    """

    run: int
    start: int
    stop: int
    _timeline: Timeline = field(repr=False)
    _number: int = field(repr=False)

    @property
    def graph(self) -> Floats:
        return self._timeline.matrix(self._number, self._timeline.weight)

    @property
    def types(self) -> Ints:
        return self._timeline.matrix(self._number, self._timeline.type)

    @property
    def graph_se(self) -> Floats:
        return self._timeline.matrix(self._number, self._timeline.weight_se)

    @property
    def strength(self) -> Floats:
        return self._timeline.matrix(self._number, self._timeline.strength)
