"""The regression linearised about a fit whose edges are held, read straight from the steps.

The search cannot move what all agents share besides the kernels, and it needs a Gram matrix over
every source and basis function. With the edges held there are far fewer columns: one for each
edge, for each coefficient of each kernel, and for each term of own motion.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from hetips.core.equations import regularize
from hetips.core.structure import Known, Structure
from hetips.core.support.arrays import Floats, Ints
from hetips.model.own import Terms
from hetips.regression.coupling import couple, is_coupled
from hetips.regression.design import Design
from hetips.regression.edges import EdgeFeatures
from hetips.search.selection.linearization import pin_scales

# Agents are summed in a fixed number of batches, so that sums do not depend on the threads.
_BATCHES = 4


@dataclass(frozen=True)
class Elimination:
    """How one agent's weights on ``sources`` follow the C unknowns that all agents share.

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

    Weights and private terms are eliminated. The residual is that of the pair forces alone.
    """

    matrix: Floats
    n_kernel: int
    eliminations: list[Elimination]

    def stretched(self, factors: Floats, types: Ints) -> "GaussNewton":
        """The tangent once each type's weights are multiplied, and its kernel divided, by these."""
        columns = np.ones(len(self.matrix))
        columns[: self.n_kernel] = np.repeat(factors, self.n_kernel // len(factors))
        eliminations = []
        for each in self.eliminations:
            rows = factors[types[each.agent, each.sources] - 1, None]
            inverse, response = rows * each.inverse * rows.T, rows * each.response * columns
            eliminations.append(replace(each, inverse=inverse, response=response))
        return GaussNewton(self.matrix * np.outer(columns, columns), self.n_kernel, eliminations)

    def without_kernels(self, penalty: Floats) -> Floats:
        """The products of own terms and residual, once the kernels have followed too."""
        n, matrix = self.n_kernel, self.matrix
        held = regularize(matrix[:n, :n] + penalty[:n, :n])
        return matrix[n:, n:] - matrix[n:, :n] @ np.linalg.solve(held, matrix[:n, n:])


# The kernels' products with the weights held, all products with them free, and how they follow.
_Sums = tuple[Floats, Floats, list[Elimination]]


def gauss_newton_for(
    design: Design,
    agents: Ints,
    structure: Structure,
    known: Known,
    terms: Terms,
    privates: Sequence[Terms],
) -> list[GaussNewton]:
    """One tangent for each choice of private terms, which must lie among ``terms``."""
    n_kernel = structure.coef.size * (known.coef is None)
    features = EdgeFeatures(design, structure, free=n_kernel > 0)
    arena = design.own.arena if design.own is not None else None
    size = n_kernel + (terms.size(arena) if arena else 0) + 1
    own_columns = [
        n_kernel + np.array(each.within(terms, arena) if arena else (), int) for each in privates
    ]
    private_columns = np.unique(np.concatenate(own_columns))
    # An agent's private columns are the last of its own.
    picks = [np.searchsorted(private_columns, own) - len(private_columns) for own in own_columns]

    def products(agent: int, sources: Ints, kept: list[Floats] | None = None) -> Floats:
        """The Gram matrix of an agent's columns, which are added to ``kept`` chunk by chunk."""
        weights, observed = structure.graph[agent, sources], design.steps.observed(agent)
        first = len(sources)

        def columns() -> Iterator[tuple[slice, Floats]]:
            for chunk in design.chunks(first * features.width + size):
                edges, summed = features(agent, sources, chunk)
                own = np.vstack([design.own_columns(terms, agent, chunk), observed[None, :, chunk]])
                own *= design.steps.weights[chunk, agent]
                own[-1] -= np.tensordot(weights, edges, axes=1)
                yield chunk, np.vstack([edges, summed[: len(summed) * (n_kernel > 0)], own])

        gram: Any = 0
        for _, rows in design.finish(agent, columns()):
            flat = rows.reshape(len(rows), -1)
            gram += flat @ flat.T
            if kept is not None:
                kept.append(features.whitened(rows, first))
        return features.whitened(features.whitened(gram, first).T, first)

    def eliminate(group: Ints) -> list[_Sums]:
        """For each choice of private terms, the products of agents whose rows are solved as one."""
        sources = [np.flatnonzero(structure.types[agent]) for agent in group]
        if len(group) == 1:
            gram, first = products(group[0], sources[0]), len(sources[0])
            places = [np.concatenate([np.arange(first), first + private_columns])]
        else:
            gram, places = couple(design, group, sources, private_columns, size, products)
        free = [each[: len(each) * (known.graph is None)] for each in sources]
        weights = [place[: len(each)] for place, each in zip(places, free, strict=True)]
        spans = [slice(*ends) for ends in pairwise(accumulate(map(len, free), initial=0))]
        choices = []
        for picked in picks:
            private = np.concatenate([place[picked] for place in places])
            gone = np.concatenate([*weights, private])
            held = _eliminated(gram, private, slice(-size, n_kernel - size))[0]
            matrix, inverse, response = _eliminated(gram, gone, slice(-size, None))
            followers = [
                Elimination(agent, each, inverse[span, span], response[span])
                for agent, each, span in zip(group, free, spans, strict=True)
            ]
            choices.append((held, matrix, followers))
        return choices

    def add_up(groups: Ints) -> list[_Sums]:
        return reduce(_add, map(eliminate, groups))

    groups = agents[None] if is_coupled(design, agents, structure) else agents[:, None]
    batches, newtons = np.array_split(groups, min(_BATCHES, len(groups))), []
    for held, matrix, eliminations in reduce(_add, design.workers.map(add_up, batches)):
        if n_kernel and known.graph is None:
            kernel_part = matrix[:n_kernel, :n_kernel]
            kernel_part[:] = pin_scales(kernel_part, held, structure.coef)
        newtons.append(GaussNewton((matrix + matrix.T) / 2, n_kernel, eliminations))
    return newtons


def _add(first: list[_Sums], second: list[_Sums]) -> list[_Sums]:
    return [(a[0] + b[0], a[1] + b[1], a[2] + b[2]) for a, b in zip(first, second, strict=True)]


def _eliminated(gram: Floats, gone: Ints, kept: slice) -> tuple[Floats, Floats, Floats]:
    """The ``kept`` columns' products once the others follow; their inverse, and their response."""
    rows = gram[gone]
    inverse, cross = _invert(rows[:, gone]), rows[:, kept]
    response = -inverse @ cross
    return gram[kept, kept] + cross.T @ response, inverse, response


def _invert(gram: Floats) -> Floats:
    """The inverse of products of columns in any units, which may be dependent."""
    if not gram.size:
        return gram
    sizes = np.sqrt(gram.diagonal())
    scales = 1 / np.where(sizes > 0, sizes, np.inf)
    scales = scales[:, None] * scales
    return np.linalg.inv(regularize(gram * scales, 1e-11)) * scales


def gauss_newton(design: Design, agents: Ints, structure: Structure, known: Known) -> GaussNewton:
    """The tangent with the sensor's own terms: only those that are shared and free remain."""
    own = design.own
    terms, private = (own.terms, own.private) if own else (Terms(), Terms())
    [whole] = gauss_newton_for(design, agents, structure, known, terms, [private])
    n, free = whole.n_kernel, own.free_columns if own else np.zeros(0, dtype=int)
    kept = np.concatenate([np.arange(n), n + free, [-1]])
    eliminations = [replace(each, response=each.response[:, kept]) for each in whole.eliminations]
    return GaussNewton(whole.matrix[np.ix_(kept, kept)], n, eliminations)
