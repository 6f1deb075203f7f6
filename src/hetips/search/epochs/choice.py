"""Edges, types and weights for a problem of slots, with the kernels held."""

from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from hetips.core.equations import loadings_of, restrict_to_edges
from hetips.core.support.arrays import Floats, Ints
from hetips.regression.scores import NEGLIGIBLE
from hetips.search.epochs.moves import retype_pairs
from hetips.search.epochs.rows import Slots
from hetips.search.epochs.weights import Prior
from hetips.search.selection.moves import select_edges

# Weights and types (A, S), and each problem's score.
Found = tuple[Floats, Ints, Floats]


@dataclass(frozen=True)
class Choice:
    """The search in ``slots``, whose columns have ``costs`` (A, S·Q) and weights a ``prior``."""

    slots: Slots
    prior: Prior
    costs: Floats

    def search(self, *starts: Ints) -> Found:
        """The best of the local optima near each of ``starts``, and near a fresh one.

        Among sources that move alike, a weight held near its mean cannot stand in for another. So
        the fresh start is found under the widest prior.
        """
        fresh = self._select(np.zeros_like(starts[0]), loosely=True)[1]
        return reduce(_better, map(self._descend, [*starts, fresh]))

    def relax(self) -> Ints:
        """A start from the convex problem in which a slot may have every type at once."""
        slots, costs = self.slots, np.where(np.isfinite(self.costs), NEGLIGIBLE, np.inf)
        weights = select_edges(slots.gram, slots.moments, costs, np.zeros(costs.shape, np.int64))
        shares = weights.reshape(*slots.sources.shape, -1) / self.prior.means
        return np.where(shares.any(axis=2), shares.argmax(axis=2) + 1, 0)

    def _descend(self, start: Ints) -> Found:
        weights, types, _ = found = self._select(start)
        if not self.prior.alike.any():
            return found
        slots, moved = self.slots, types.copy()
        alike, means = self._by_column(self.prior.alike), self._by_column(self.prior.means)
        loadings = loadings_of(weights, types, slots.n_types).reshape(self.costs.shape)
        costs = np.where(alike | (loadings > 0), self.costs, np.inf)
        retype_pairs(slots.gram, slots.moments, costs, np.where(alike, means, loadings), moved)
        return found if np.array_equal(moved, types) else _better(found, self._select(moved))

    def _select(self, start: Ints, loosely: bool = False) -> Found:
        """The optimum of single moves near ``start``; ``loosely``, under the widest prior."""
        slots, types = self.slots, start.astype(np.int64)
        precisions = self._by_column(self.prior.precisions(loosely))
        means = self._by_column(self.prior.means)
        gram, moments = slots.gram + np.diag(precisions), slots.moments + precisions * means
        costs = self.costs + precisions * means**2
        # Integrating a weight out adds the log of its prior variance over its posterior one. The
        # moves use each weight's own ratio, and the score the determinant for all of them.
        widths = np.sqrt(np.divide(1, precisions, out=0 * precisions, where=precisions > 0))
        narrowing = slots.gram * np.outer(widths, widths) + np.eye(len(widths))
        alone = np.log(np.abs(np.einsum("app->ap", narrowing)))
        weights = select_edges(gram, moments, costs + alone, types)
        together = restrict_to_edges(narrowing, types)
        np.einsum("ass->as", together)[types == 0] = 1
        scores = replace(slots, moments=moments).score(weights, types, costs)
        return weights, types, scores + np.linalg.slogdet(together)[1]

    def _by_column(self, of_types: Floats) -> Floats:
        return np.tile(of_types, self.slots.sources.shape[1])


def _better(first: Found, second: Found) -> Found:
    wins = (second[2] < first[2])[:, None]
    weights, types = np.where(wins, second[0], first[0]), np.where(wins, second[1], first[1])
    return weights, types, np.minimum(first[2], second[2])
