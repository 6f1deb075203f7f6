"""Change points of a graph: steps at which letting edges begin and end lowers the score."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from hetips.core.equations import regularize
from hetips.core.support.arrays import Floats, Ints
from hetips.regression.design import Design
from hetips.regression.scores import LEAST_SHARE
from hetips.search.epochs.choice import Choice
from hetips.search.epochs.graphs import Graph
from hetips.search.epochs.rows import Slots
from hetips.search.epochs.ties import chain
from hetips.search.epochs.weights import END_COST, Prior

# Places tried at once. The best is then looked at more closely.
_PLACES = 12
_REVIEWS = 2
# The fewest steps in an epoch, besides those that the filter mixes with the next.
_SHORTEST = 8
# A change that is soon undone hardly shows in a long stretch, so its parts are searched too.
_PARTS, _SHORTEST_PART = (2, 4, 8), 64


@dataclass
class ChangeSearch:
    """Binary segmentation of steps, seen by a ``design`` whose basis is the kernels.

    ``graph`` is any epoch of the run, for its candidates, their penalties and the noise variance.
    """

    design: Design
    graph: Graph
    prior: Prior
    _found: dict[tuple[int, int], tuple[float, int]] = field(default_factory=dict)

    def run(self, start: int, stop: int) -> list[int]:
        """The first step of each epoch after the first."""
        cuts = self._split(start, stop)
        for _ in range(_REVIEWS):
            # Each cut is placed again between its neighbours, which were unknown at first. It is
            # dropped if it no longer lowers the score.
            kept = [start]
            for after in [*cuts[1:], stop][: len(cuts)]:
                saved, place = self._best_cut(kept[-1], after)
                kept += [place] * (saved > 0)
            cuts = kept[1:]
        return cuts

    def _split(self, start: int, stop: int) -> list[int]:
        for stretches in _stretches(start, stop):
            saved, place = max(self._best_cut(*stretch) for stretch in stretches)
            if saved > 0:
                return [*self._split(start, place), place, *self._split(place, stop)]
        return []

    def _best_cut(self, start: int, stop: int) -> tuple[float, int]:
        """What the best change in a stretch saves beyond its penalty, and its step."""
        if (start, stop) not in self._found:
            self._found[start, stop] = self._zoom(start, stop)
        return self._found[start, stop]

    def _zoom(self, start: int, stop: int) -> tuple[float, int]:
        margin = _SHORTEST + 2 * self.design.smoothing.memory
        low, high, penalty = start + margin, stop - margin, self.graph.edge_cost
        if low > high:
            return -np.inf, start
        design, agents = self.design.take(np.arange(start, stop)), range(len(self.graph.types))
        while True:
            places = np.unique(np.linspace(low, high, _PLACES).round().astype(int))
            gains = sum(self._gains(design, agent, places - start) for agent in agents)
            best = int(np.argmax(gains))
            if high - low < _PLACES or np.max(gains) < penalty / 2:
                return float(np.max(gains) - penalty), int(places[best])
            low, high = places[max(best - 1, 0)], places[min(best + 1, len(places) - 1)]

    def _gains(self, design: Design, agent: int, places: Ints) -> Floats:
        """The fall in an agent's score if its edges may begin or end at each of some steps."""
        rows, variance = self.graph.rows, self.graph.variance
        sources, multipliers = (
            np.tile(a[agent], (len(places), 1)) for a in (rows.sources, rows.multipliers)
        )
        totals, size = _running_products(design, agent, sources[0], places), multipliers.shape[1]
        sides = []
        for products in (totals[:-1], totals[-1] - totals[:-1]):
            # Private terms are fitted on each side, whether or not the graph changes.
            private, cross = products[:, size:-1, size:-1].copy(), products[:, size:-1]
            response = np.linalg.solve(regularize(private, 1e-9), cross)
            free = products - cross.swapaxes(1, 2) @ response
            gram, moments = free[:, :size, :size] / variance, free[:, :size, -1] / variance
            sides.append(Slots(sources, sources, gram, moments, multipliers))
        slots, cost = chain(sides), self.graph.edge_cost
        whole = replace(sides[0], gram=sides[0].gram + sides[1].gram)
        whole = replace(whole, moments=sides[0].moments + sides[1].moments)
        steady = Choice(whole, self.prior, whole.costs(cost))
        _, lasting, scores = steady.search(steady.relax())
        costs = slots.costs(cost) + END_COST * np.repeat([1, 0, 1], size)
        start = np.hstack([0 * lasting, lasting, 0 * lasting])
        _, types, changing = Choice(slots, self.prior, costs).search(start)
        # The search with a change may only have found better constant edges, so the fit without
        # a change starts from those too.
        scores = np.minimum(scores, steady.search(types.reshape(len(types), 3, -1).max(axis=1))[2])
        return np.maximum(scores - changing, 0) + LEAST_SHARE * scores / len(rows.sources)


def _running_products(design: Design, agent: int, sources: Ints, places: Ints) -> Floats:
    """Products of features, private terms and target, summed up to each place and to the end."""
    targets, axes = design.targets(agent)
    features, others = design.features(), np.concatenate([axes, targets[None]])
    bounds, size = [0, *places, len(design.steps)], len(sources) * features.width + len(others)
    products = np.zeros((len(places) + 1, size, size))
    for chunk, rows in design.read(features, agent, sources):
        columns = np.concatenate([rows.reshape(len(rows), len(targets), -1), others[..., chunk]])
        edges = np.maximum(np.subtract(bounds, chunk.start), 0)
        for cell, first, after in zip(products, edges, edges[1:], strict=False):
            flat = columns[..., first:after].reshape(size, -1)
            cell += flat @ flat.T
    return np.cumsum(products, axis=0)


def _stretches(start: int, stop: int) -> Iterator[list[tuple[int, int]]]:
    """The whole, and then ever shorter parts that overlap by half."""
    yield [(start, stop)]
    for count in _PARTS:
        if stop - start >= count * _SHORTEST_PART:
            bounds = np.linspace(start, stop, 2 * count + 1).astype(int).tolist()
            yield list(zip(bounds, bounds[2:], strict=False))
