"""How far the epochs' graphs can be trusted: held-out steps, and pairs that stay undecided."""

from collections.abc import Iterator
from dataclasses import astuple, replace
from functools import partial

import numpy as np
from scipy.special import softmax

from hetips.core.structure import Structure
from hetips.core.support.arrays import Ints
from hetips.data.verdict import Diagnostic
from hetips.diagnostics.graph.chance import Chance, assess_chance
from hetips.diagnostics.graph.checks import check_close_calls
from hetips.diagnostics.graph.heldout import hold_out
from hetips.diagnostics.graph.solution import EQUATIONS_PER_PARAMETER, FINDABLE_DEGREE
from hetips.diagnostics.heldout import HeldOut
from hetips.regression.coordinates import with_kernels
from hetips.regression.design import Design
from hetips.regression.scores import SURE
from hetips.search.epochs.graphs import Graph, resolution
from hetips.search.epochs.loop import EpochFit
from hetips.search.epochs.rows import build_rows
from hetips.search.epochs.weights import Prior, log_odds
from hetips.search.graph.state import empty_state

_HELD_OUT_EPOCHS, _NULL_EPOCHS = 15, 3
# An epoch is too short if the type of this share of its pairs is not sure.
_MOST_OPEN = 0.25


def hold_out_epochs(fit: EpochFit) -> HeldOut:
    """The median over some epochs, each with its graph chosen again and the kernels held."""

    def refit(epoch: int, train: Design, _: Ints) -> Structure:
        if not fit.coef.size:
            return fit.structure(epoch)
        graph, problem = fit.graphs[epoch], fit.problem_of(epoch, fit.held_problem())
        problem = replace(problem, design=with_kernels(train, fit.coef))
        graph = replace(graph.copy(), rows=build_rows(problem, fit.candidates[epoch]))
        graph.choose(fit.prior)
        return Structure(graph.weights, graph.types, fit.coef)

    epochs = fit.layout.spread(_HELD_OUT_EPOCHS)
    each = (hold_out(fit.problem_of(epoch).design, partial(refit, epoch)) for epoch in epochs)
    scores = np.array([*map(astuple, each)])
    scores = scores[np.isfinite(scores).all(axis=1)]
    return HeldOut(*np.median(scores, axis=0).tolist()) if len(scores) else HeldOut()


def chance_in_epochs(fit: EpochFit) -> Chance:
    """Over all epochs, from a few of them."""

    def assess(epoch: int) -> Chance:
        problem, graph = fit.problem_of(epoch), fit.graphs.get(epoch)
        if graph is None:
            state = empty_state(problem, np.arange(problem.design.steps.n_agents), None)
            cost, variance = state.objective.next_edge_cost(fit.types[epoch]), state.best.variance
        else:
            cost, variance = graph.edge_cost, graph.variance
        return assess_chance(problem.design, fit.structure(epoch), cost, variance)

    each = [assess(epoch) for epoch in fit.layout.spread(_NULL_EPOCHS).tolist()]
    edges, detectable = np.mean([(one.edges, one.detectable) for one in each], axis=0).tolist()
    return Chance(edges * len(fit.filled), detectable, each[0].sought)


def count_undecided(graph: Graph, prior: Prior) -> int:
    """The pairs, in both directions, whose edge or type could well be another."""
    count, spreads = 0, np.hypot(prior.spreads, resolution([graph]))
    for slots, evidence in graph.evidence(prior):
        chances = softmax(log_odds(evidence, prior.means, spreads, prior.shares), axis=1)
        chosen = np.take_along_axis(chances, graph.types[slots.pairs].reshape(-1, 1), axis=1)
        count += int(np.sum(chosen < SURE))
    return count * (1 + graph.symmetric)


def check_epochs(fit: EpochFit) -> Iterator[Diagnostic]:
    layout, steps = fit.layout, fit.problem.design.steps
    undecided, sizes = np.zeros(len(layout), dtype=int), np.sum(layout.members >= 0, axis=1)
    if fit.problem.known.graph is None:
        for epoch, graph in fit.graphs.items():
            undecided[epoch] = count_undecided(graph, fit.prior)
    # Weights that are all alike are no parameters.
    findable = np.minimum(sizes - 1, FINDABLE_DEGREE) / (1 + fit.options.symmetric)
    needed = EQUATIONS_PER_PARAMETER * findable * (not (fit.coef.size and fit.prior.alike.all()))
    short = undecided > np.maximum(_MOST_OPEN * sizes * (sizes - 1), 2)
    short |= steps.n_components * layout.lengths <= needed
    if len(layout) > 1 and short.any():
        first = np.argmax(short)
        yield Diagnostic(
            "too-few",
            f"{short.sum():,} of the {len(layout):,} epochs {'is' if short.sum() == 1 else 'are'} "
            f"too short to decide the graph (first: run {layout.run[first]}, frames "
            f"{layout.start[first]} to {layout.stop[first] - 1}, counting from 0). Edges there "
            "may be wrong or missing. Use longer epochs.",
        )
        undecided[short] = 0
    yield from check_close_calls(int(undecided.sum()))
