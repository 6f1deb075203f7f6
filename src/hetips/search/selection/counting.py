"""The search over the number of types: remove one, or propose one from the residual."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from hetips.core.kmeans import unit_rows
from hetips.core.support.arrays import Floats, Ints
from hetips.regression.scores import MAX_STEPS, NEGLIGIBLE
from hetips.search.selection.descent import Candidate, descend
from hetips.search.selection.objective import Objective

_PROPOSALS = 3


@dataclass
class TypeSearch:
    """A local search that remembers the best candidate seen with each number of types."""

    objective: Objective
    n_types: int | None
    max_types: int
    seen: dict[int, Candidate] = field(default_factory=dict)

    def run(self, current: Candidate) -> Candidate:
        self._record(current)
        if self.objective.known.numbers_types:
            return current
        if self.n_types is not None:
            return self._run_fixed(current, self.n_types)
        for _ in range(MAX_STEPS):
            trial = self._shrink(current, rival=current)
            if trial.advantage_over(current) < NEGLIGIBLE and current.n_types < self.max_types:
                trial = self._grow(current, rival=current)
            if trial.advantage_over(current) < NEGLIGIBLE:
                break
            current = trial
        return current

    def scores(self, best: Candidate) -> dict[int, float]:
        """Each number of types tried, with its score above the lowest."""
        scores = {count: best.advantage_over(self.seen[count]) for count in sorted(self.seen)}
        return {count: score - min(scores.values()) for count, score in scores.items()}

    def _run_fixed(self, current: Candidate, n_types: int) -> Candidate:
        """Reach ``n_types``, then trade the weakest type for a new one while that helps."""
        for _ in range(MAX_STEPS):
            trial = self._shrink(current) if current.n_types > n_types else self._grow(current)
            if trial.n_types > n_types == current.n_types:
                if trial.advantage_over(current) < NEGLIGIBLE:
                    break
                trial = self._shrink(trial)
            if abs(trial.n_types - n_types) >= abs(current.n_types - n_types) and (
                trial.n_types != current.n_types or trial.advantage_over(current) < NEGLIGIBLE
            ):
                break
            current = trial
        return current

    def _record(self, candidate: Candidate) -> Candidate:
        holder = self.seen.get(candidate.n_types)
        if holder is None or candidate.advantage_over(holder) > 0:
            self.seen[candidate.n_types] = candidate
        return candidate

    def _best_of(
        self, starts: Iterator[tuple[Ints, Floats]], current: Candidate, rival: Candidate | None
    ) -> Candidate:
        best, workers = None, self.objective.sensing.workers
        for number, (types, coef) in enumerate(starts):
            workers.report("choosing the number of types", number, _PROPOSALS)
            trial = descend(self.objective, types, coef, current.variance, rival or best)
            if best is None or trial.advantage_over(best) > 0:
                best = trial
            self._record(trial)
            if rival and best.advantage_over(rival) >= NEGLIGIBLE:
                break
        return best or current

    def _shrink(self, current: Candidate, rival: Candidate | None = None) -> Candidate:
        return self._best_of(_removals(current), current, rival)

    def _grow(self, current: Candidate, rival: Candidate | None = None) -> Candidate:
        types, coef = current.structure.types, current.structure.coef
        kernels = _proposals(self.objective, current)
        return self._best_of(((types, np.column_stack([coef, k])) for k in kernels), current, rival)


def _removals(current: Candidate) -> Iterator[tuple[Ints, Floats]]:
    """Each type handed to the kernel that is most like it where it has data, cheapest first."""
    types, coef = current.structure.types, current.structure.coef
    n_types, losses = current.n_types, _merging_losses(current.linear.fixed, coef)
    for q in np.argsort(losses.min(axis=1, initial=np.inf))[:_PROPOSALS]:
        names = np.arange(n_types + 1)
        names[q + 1] = losses[q].argmin() + 1 if n_types > 1 else 0
        names -= names > q + 1
        yield names[types], np.delete(coef, q, axis=1)


def _merging_losses(fixed: Floats, coef: Floats) -> Floats:
    """The rise in residual, at ``[q, p]``, if type q took kernel p.

    Kernels are compared only where type q has data, and up to a positive scale.
    """
    size, n_types = coef.shape
    index = np.arange(n_types)
    products = coef.T @ fixed.reshape(n_types, size, n_types, size)[index, :, index] @ coef
    squares = np.maximum(np.einsum("qpp->qp", products), 1e-200)
    matched = np.maximum(products[index, index], 0) ** 2 / squares
    losses = products[index, index, index][:, None] - matched
    np.fill_diagonal(losses, np.inf)
    return losses


def _proposals(objective: Objective, current: Candidate) -> Iterator[Floats]:
    """The kernels that the worst-fitted pairs would take if each could have its own."""
    structure, sensing = current.structure, objective.sensing
    padded = np.vstack([np.zeros(sensing.size), structure.coef.T])
    typical = sensing.energy / sensing.n_steps / max(int(np.count_nonzero(structure.types)), 1)
    ridge = current.variance * sensing.size / max(typical, 1e-100) * np.eye(sensing.size)
    gains, wishes = [], []
    for block, products in zip(sensing.blocks, current.linear.products, strict=True):
        own = block.own_grams
        jitter = 1e-9 * np.einsum("askk->as", own)[..., None, None] * np.eye(sensing.size)
        change = np.linalg.solve(own + ridge + jitter, products[..., None])[..., 0]
        weights = structure.graph[block.pairs][..., None]
        wish = weights * padded[structure.types[block.pairs]] + change
        if objective.known.graph is None:
            wish = unit_rows(wish)
        else:
            wish /= np.where(weights > 0, weights, 1)
        gains.append(np.sum(change * products, axis=-1).ravel())
        wishes.append(wish.reshape(-1, sensing.size))
    gain, wish = np.concatenate(gains), np.concatenate(wishes)
    worst = np.argsort(-gain, kind="stable")[:_PROPOSALS]
    yield from wish[worst[gain[worst] > 0]]
