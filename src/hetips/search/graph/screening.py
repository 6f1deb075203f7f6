"""For many agents: a short list of sources for each, by forward selection in single precision.

A source brings a group of features, one for each kernel or basis function. Only the products
of chosen groups with all others are ever formed, so the cost follows N times the degree.
"""

from collections.abc import Callable, Iterable

import numpy as np
from scipy.special import chdtri

from hetips.core.sensing.features import PairFeatures
from hetips.core.support.arrays import Floats, Ints, Mask
from hetips.core.support.compiled import compiled
from hetips.regression.design import Design

# Features of one agent are kept between passes up to this many numbers, and recomputed beyond.
HELD_FEATURES = 2**25
# Single precision cannot resolve less than this share of a norm.
_ROUNDING = 1e-5
# Sources added in one pass over the features.
_BATCH = 16
# The whole basis only has to find enough edges to learn the kernels from.
_MOST_FEATURES = 1000


def screen(
    design: Design, agents: Ints, coef: Floats | None, keep: Mask, correlation: float
) -> Mask:
    """Candidate edges (N, N): ``keep``, and what ``agents`` may need beyond them.

    With ``coef`` None the whole basis is used, which is slower but needs no kernels.
    """
    features, candidates = design.features(coef), keep.copy()
    n_sources = len(keep)
    most = _MOST_FEATURES // features.width if coef is None else n_sources

    def visit(agent: int) -> None:
        selection, n_equations = _Selection(design, features, agent), design.n_equations[agent]
        if not (selection.products.any() and n_equations):
            return
        candidates[agent] |= _short_list(selection, n_equations, keep[agent], correlation, most)
        # A long list means a dense row, in which selection one source at a time is unreliable.
        if n_sources <= min(3 * candidates[agent].sum(), most, n_equations):
            candidates[agent] = True

    design.workers.map(visit, agents.tolist(), "screening pairs")
    np.fill_diagonal(candidates, False)
    return candidates


def _short_list(
    selection: "_Selection", n_equations: int, keep: Mask, correlation: float, most: int
) -> Mask:
    n_sources, width = len(keep), selection.width
    threshold = chdtri(width, 0.1 / n_sources)
    room = min(int(0.6 * n_equations / width), most)
    chosen = np.zeros(n_sources, dtype=bool)
    batch = np.flatnonzero(keep)[:room]
    while True:
        selection.add(batch)
        chosen[batch] = True
        n_chosen = int(chosen.sum())
        variance = max(selection.residual, _ROUNDING) / (n_equations - n_chosen * width)
        gains = np.where(chosen, 0, selection.gains() / (correlation * variance))
        ranked = np.argsort(-gains, kind="stable")[: np.count_nonzero(gains > 0)]
        # In a dense graph no single source is significant at first, so all are tested together too.
        crowd = len(ranked) > 0 and gains.sum() > chdtri(len(ranked) * width, 1e-5)
        count = max(int(np.count_nonzero(gains > threshold)), crowd * (n_chosen // 2 + 4))
        if count == 0 or n_chosen >= room:
            break
        batch = ranked[: min(count, max(_BATCH, n_chosen // 2), room - n_chosen)]

    if count == 0 and room >= 4 * n_chosen / 3:
        return selection.prune(threshold * correlation * variance)
    # The equations are too few to settle the list. So it is made longer, for the search to
    # settle, but no longer than half their number.
    length = min(2 * n_chosen + _BATCH, most, n_equations // 2)
    chosen[ranked[: max(length - n_chosen, 0)]] = True
    return chosen


class _Selection:
    """A growing block Cholesky factor of one agent's Gram matrix, with a target of length one."""

    def __init__(self, design: Design, features: PairFeatures, agent: int) -> None:
        steps, self.width = design.steps, features.width
        sources, size = np.arange(steps.n_agents), steps.n_agents * features.width

        def compute() -> Iterable[tuple[slice, Floats]]:
            return design.read(features, agent, sources, np.float32)

        self._read: Callable[[], Iterable[tuple[slice, Floats]]] = compute
        if size * steps.n_components * len(steps) <= HELD_FEATURES:
            held = list(compute())
            self._read = lambda: held

        targets, axes = design.targets(agent)
        targets = (targets / (np.linalg.norm(targets) or 1)).astype(np.float32)
        self.products, self.own = np.zeros(size), np.zeros((len(sources), self.width, self.width))
        # The axes that are projected out count as features already chosen.
        self.factor, self.coordinates = np.zeros((len(axes), size)), np.zeros(len(axes))
        for chunk, rows in self._read():
            grouped = rows.reshape(len(sources), self.width, -1)
            _accumulate(grouped, targets[:, chunk].ravel(), self.products, self.own)
            if len(axes):
                self.factor += axes[..., chunk].reshape(len(axes), -1).astype(np.float32) @ rows.T
        self.ridge = _ROUNDING * np.einsum("skk->s", self.own) / self.width + 1e-30
        self.own += self.ridge[:, None, None] * np.eye(self.width)
        self._explain(self.factor)
        self.sources, self._n_axes = np.zeros(0, dtype=int), len(axes)

    @property
    def residual(self) -> float:
        return float(1 - self.coordinates @ self.coordinates)

    def gains(self) -> Floats:
        """The fall in the residual from adding each source, with all chosen ones refitted."""
        products = self.products.reshape(-1, self.width)
        return np.sum(products * np.linalg.solve(self.own, products[..., None])[..., 0], axis=1)

    def add(self, batch: Ints) -> None:
        if not len(batch):
            return
        columns = self._columns(batch)
        gram = -self.factor[:, columns].T @ self.factor
        for _, rows in self._read():
            gram += (rows @ rows[columns].T).T
        gram[np.arange(len(columns)), columns] += np.repeat(self.ridge[batch], self.width)
        variances, axes = np.linalg.eigh(gram[:, columns])
        least = np.repeat(self.ridge[batch], self.width) @ axes**2
        whitener = (axes / np.sqrt(np.maximum(variances, least))).T
        factor, coordinates = whitener @ gram, whitener @ self.products[columns]
        self.products -= coordinates @ factor
        self._explain(factor)
        self.own[batch] = np.eye(self.width)
        self.factor = np.vstack([self.factor, factor])
        self.coordinates = np.concatenate([self.coordinates, coordinates])
        self.sources = np.concatenate([self.sources, batch])

    def _explain(self, factor: Floats) -> None:
        grouped = factor.reshape(len(factor), len(self.own), self.width).transpose(1, 2, 0).copy()
        self.own -= grouped @ grouped.swapaxes(1, 2)

    def prune(self, least_gain: float) -> Mask:
        """The chosen sources, less those that later ones made needless."""
        count, width = len(self.sources), self.width
        root = self.factor[self._n_axes :, self._columns(self.sources)]
        gram = root.T @ root + np.diag(np.repeat(self.ridge[self.sources], width) * 1e-3)
        inverse = np.linalg.inv(gram)
        weights = inverse @ (self.coordinates[self._n_axes :] @ root)
        alive = np.ones(count, dtype=bool)
        while alive.any():
            own = np.einsum("sksl->skl", inverse.reshape(count, width, count, width))[alive]
            grouped = weights.reshape(count, width, 1)[alive]
            losses = np.sum(grouped * np.linalg.solve(own, grouped), axis=(1, 2))
            weak = np.flatnonzero(alive)[losses <= least_gain]
            if not len(weak):
                break
            # Sources that stand in for each other are needless one at a time, but not together.
            for dropped in (weak, np.flatnonzero(alive)[[losses.argmin()]]):
                columns = self._columns(dropped)
                block = np.linalg.inv(inverse[np.ix_(columns, columns)])
                loss = weights[columns] @ block @ weights[columns]
                if loss <= losses[losses <= least_gain].sum() + least_gain:
                    break
            shares = inverse[:, columns] @ block
            weights -= shares @ weights[columns]
            inverse -= shares @ inverse[columns]
            alive[dropped] = False
        kept = np.zeros(len(self.own), dtype=bool)
        kept[self.sources[alive]] = True
        return kept

    def _columns(self, sources: Ints) -> Ints:
        return (sources[:, None] * self.width + np.arange(self.width)).ravel()


@compiled("reassoc", "contract")
def _accumulate(rows: Floats, target: Floats, products: Floats, own: Floats) -> None:
    """Add each source's products with the target and itself. BLAS is slow on such thin shapes."""
    n_sources, width, _ = rows.shape
    for s in range(n_sources):
        for q in range(width):
            for p in range(-1, q + 1):
                left, right, total = rows[s, q], target if p < 0 else rows[s, p], np.float32(0)
                for t in range(len(left)):
                    total += left[t] * right[t]
                if p < 0:
                    products[s * width + q] += total
                else:
                    own[s, q, p] += total
                    own[s, p, q] = own[s, q, p]
