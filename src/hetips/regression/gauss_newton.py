"""A Gauss-Newton step of all that agents have in common, with the set of edges held.

A search needs a Gram matrix over every source and basis function, and cannot move own motion. With
the edges held there are far fewer columns. Each agent's weights and private terms are eliminated
(a Schur complement), which leaves equations for the kernels and the common own terms.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from hetips.core.equations import regularize
from hetips.core.structure import Known, Structure
from hetips.core.support.arrays import Floats, Ints
from hetips.model.terms.own import Terms
from hetips.regression.coordinates import is_narrowed, smoothness_penalty
from hetips.regression.design import Design
from hetips.regression.jacobian import EdgeFeatures, Jacobian
from hetips.regression.own import field_ridge
from hetips.regression.priors import choose_prior, needless_terms

# Beyond so many edges, or numbers in their columns, shared motion is held and not eliminated.
_MOST_EDGES, _MOST_NUMBERS = 1500, 2**26


@dataclass(frozen=True)
class Elimination:
    """How one agent's weights on ``sources`` follow the C unknowns that all agents have.

    ``inverse`` (S, S) is their inverse normal matrix. ``response`` (S, C + 1) is their change for
    a change in each unknown, and last for the residual.
    """

    agent: int
    sources: Ints
    inverse: Floats
    response: Floats


@dataclass(frozen=True)
class GaussNewton:
    """Products of the kernels' columns, the own terms' and the residual, in that order.

    In ``products`` the weights are eliminated. ``held`` has the kernels' part with the weights
    held, if they are free to absorb a kernel's scale. Equations of different agents add.
    """

    products: Floats
    held: Floats | None
    coef: Floats
    n_kernel: int
    eliminations: list[Elimination]

    def __add__(self, other: "GaussNewton") -> "GaussNewton":
        held = None if self.held is None or other.held is None else self.held + other.held
        both = self.eliminations + other.eliminations
        return replace(self, products=self.products + other.products, held=held, eliminations=both)

    @property
    def matrix(self) -> Floats:
        """The products, with each kernel's scale pinned."""
        matrix, n = (self.products + self.products.T) / 2, self.n_kernel
        if self.held is not None:
            matrix[:n, :n] = pin_scales(matrix[:n, :n], self.held, self.coef)
        return matrix

    def without_kernels(self, penalty: Floats) -> Floats:
        """The products of own terms and residual, once the kernels have followed too."""
        n, matrix = self.n_kernel, self.matrix
        kernels = regularize(matrix[:n, :n] + penalty[:n, :n])
        return matrix[n:, n:] - matrix[n:, :n] @ np.linalg.solve(kernels, matrix[:n, n:])

    def step(self, design: Design, variance: float) -> tuple[Design, Floats, Floats, Floats]:
        """The design with its own motion moved, the kernels, their prior, and the step of both."""
        n, matrix, coef = self.n_kernel, self.matrix / variance, self.coef
        own_part = regularize(matrix[n:-1, n:-1].copy(), field_ridge(matrix[n:-1, n:-1]))
        followed = np.linalg.solve(own_part, matrix[n:-1])
        matrix = matrix - matrix[:, n:-1] @ followed
        prior, change = np.zeros((n, n)), np.zeros(n)
        if n:
            information, gradient, flat = matrix[:n, :n], matrix[:n, -1], coef.T.ravel()
            prior = choose_prior(information, gradient, coef, smoothness_penalty(design)).precision
            # Narrowed coordinates mix the terms.
            n_terms = 1 if is_narrowed(design) else len(design.terms)
            needless = needless_terms(information, gradient, prior, coef, n_terms)
            # Data without noise can outweigh the prior by more than the digits hold.
            posterior, kept = regularize(information + prior), ~needless
            change = -flat * needless
            pull = gradient - prior @ flat - posterior @ change
            change[kept] = np.linalg.solve(posterior[np.ix_(kept, kept)], pull[kept])
            prior = prior + np.diag(needless * 1e12 * np.diag(posterior).max())
            coef = ((flat + change) * ~needless).reshape(coef.T.shape).T
        common = followed[:, -1] - followed[:, :n] @ change
        if design.own:
            design = replace(design, own=design.own.with_shared(common))
        return design, coef, prior, np.concatenate([change, common])

    def follow(self, graph: Floats, change: Floats) -> Floats:
        """The weights after that step. An edge keeps a little of its own, and so its sign."""
        graph = graph.copy()
        for each in self.eliminations:
            weights = graph[each.agent, each.sources]
            moved = weights + each.response @ np.append(change, -1)
            graph[each.agent, each.sources] = np.maximum(moved, weights / 100)
        return graph


def pin_scales(free: Floats, held: Floats, coef: Floats) -> Floats:
    """Make ``free`` invertible: weights absorb a kernel's scale, so the data say nothing of it."""
    size, pinned = len(coef), free.copy()
    for q, kernel in enumerate(coef.T):
        own = slice(q * size, (q + 1) * size)
        along = held[own, own] @ kernel
        # Where own terms can stand in for a kernel, rounding decides the sign.
        pinned[own, own] += np.outer(along, along) / max(abs(kernel @ along), 1e-200)
    return pinned


def gauss_newton(
    design: Design, agents: Ints, structure: Structure, known: Known, extra: Sequence[Floats] = ()
) -> GaussNewton:
    """The equations for the kernels, the design's common own terms and any ``extra`` columns."""
    own = design.own
    terms, private = (own.terms, own.private) if own else (Terms(), Terms())
    [whole] = gauss_newton_for(design, agents, structure, known, terms, [private], extra)
    n, free = whole.n_kernel, own.free_columns if own else np.zeros(0, dtype=int)
    kept = np.concatenate([np.arange(n), n + free, np.arange(-1 - len(extra), 0)])
    eliminations = [replace(each, response=each.response[:, kept]) for each in whole.eliminations]
    return replace(whole, products=whole.products[np.ix_(kept, kept)], eliminations=eliminations)


def gauss_newton_for(
    design: Design,
    agents: Ints,
    structure: Structure,
    known: Known,
    terms: Terms,
    privates: Sequence[Terms],
    extra: Sequence[Floats] = (),
) -> list[GaussNewton]:
    """The equations with the own ``terms``, once for each set of private terms among them."""
    jacobian, steps = Jacobian(design, structure, known.coef is None, terms, extra), design.steps
    n, size, free = jacobian.n_raw, jacobian.size, known.graph is None
    none = np.zeros(0, dtype=int)
    chosen = [
        none if design.own is None else n + design.own.arena.within(p, terms) for p in privates
    ]
    private = np.unique(np.concatenate(chosen))
    # An agent's private columns are the last of those that only it has.
    picks = [np.searchsorted(private, each) - len(private) for each in chosen]

    def eliminate(group: Ints) -> list[GaussNewton]:
        gram, places = _joint_gram(jacobian, group, private)
        sources = [np.flatnonzero(structure.types[agent] * free) for agent in group]
        weights = [place[: len(each)] for place, each in zip(places, sources, strict=True)]
        ends, choices = np.cumsum([len(each) for each in sources]), []
        for picked in picks:
            own = np.concatenate([place[picked] for place in places])
            held = schur(gram, own, slice(-size, n - size))[0] if n and free else None
            products, inverse, response = schur(
                gram, np.concatenate([*weights, own]), slice(-size, None)
            )
            spans = (slice(end - len(each), end) for end, each in zip(ends, sources, strict=True))
            eliminations = [
                Elimination(agent, each, inverse[span, span], response[span])
                for agent, each, span in zip(group, sources, spans, strict=True)
            ]
            choices.append(GaussNewton(products, held, structure.coef, n, eliminations))
        return choices

    # Shared motion ties the agents that were recorded together into one regression.
    n_edges = (np.count_nonzero(structure.types[agents]) + len(agents)) / steps.n_groups
    small = n_edges <= min(_MOST_EDGES, _MOST_NUMBERS / steps.rates[:, 0].size)
    keys = steps.group[agents] if steps.shared is not None and small else agents
    groups = np.split(agents, np.flatnonzero(np.diff(keys)) + 1)
    # The number of batches is fixed, so that the sums do not depend on the threads.
    batches = [groups[k::4] for k in range(min(4, len(groups)))]
    sums = design.workers.map(lambda batch: reduce(_add_up, map(eliminate, batch)), batches)
    return [_whitened(each, jacobian.features) for each in reduce(_add_up, sums)]


def _whitened(raw: GaussNewton, features: EdgeFeatures) -> GaussNewton:
    """From the splines' own coordinates, in which the sums are quicker to take."""
    change = features.whitened
    held = None if raw.held is None else change(change(raw.held).T)
    eliminations = [replace(each, response=change(each.response)) for each in raw.eliminations]
    n_kernel = raw.coef.size * (raw.n_kernel > 0)
    return GaussNewton(change(change(raw.products).T), held, raw.coef, n_kernel, eliminations)


def _add_up(first: list[GaussNewton], second: list[GaussNewton]) -> list[GaussNewton]:
    return [a + b for a, b in zip(first, second, strict=True)]


def _joint_gram(jacobian: Jacobian, agents: Ints, private: Ints) -> tuple[Floats, list[Ints]]:
    """The Gram matrix of some agents' columns, and the places of those that only each agent has.

    Those are its edges, and a copy of the ``private`` ones among the columns that all have, which
    come last. Among several agents the shared vectors are eliminated: they can undo whatever a
    weight, kernel or field does to all alike, so steps that held them would creep.
    """
    design, size = jacobian.design, jacobian.size
    counts = np.count_nonzero(jacobian.structure.types[agents], axis=1)
    if len(agents) == 1:
        return jacobian.gram(agents[0]), [np.r_[: counts[0], counts[0] + private]]
    ends = np.cumsum(counts + len(private))
    places, total = np.split(np.arange(ends[-1]), ends[:-1]), ends[-1] + size
    assert design.steps.shared is not None
    loadings = design.steps.shared.gains[agents, None] * design.weights(agents)
    loadings /= np.sqrt(np.sum(loadings**2, axis=0)) + 1e-300
    gram, common = np.zeros((total, total)), np.zeros((total, *design.steps.rates[:, 0].T.shape))
    for agent, first, place, loading in zip(agents, counts, places, loadings, strict=True):
        chunks: list[Floats] = []
        taken, put = np.r_[:first, first + private, first : first + size], np.r_[place, -size:0]
        gram[np.ix_(put, put)] += jacobian.gram(agent, chunks)[np.ix_(taken, taken)]
        common[put] += np.concatenate(chunks, axis=-1)[taken] * loading
    flat = common.reshape(total, -1)
    # A trace is left, so that rounding cannot make the matrix indefinite.
    return gram - (1 - 1e-9) * flat @ flat.T, places


def schur(gram: Floats, gone: Ints, kept: slice) -> tuple[Floats, Floats, Floats]:
    """The ``kept`` columns' products once the others follow; their inverse, and their response."""
    rows = gram[gone]
    inverse, cross = rows[:, gone], rows[:, kept]
    if inverse.size:
        # The columns may be in any units, and may be dependent.
        sizes = np.sqrt(np.maximum(inverse.diagonal(), 0))
        scales = 1 / np.where(sizes > 0, sizes, np.inf)
        scales = scales[:, None] * scales
        inverse = np.linalg.inv(regularize(inverse * scales, 1e-11)) * scales
    response = -inverse @ cross
    return gram[kept, kept] + cross.T @ response, inverse, response
