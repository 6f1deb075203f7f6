"""The choice among whole accounts of the same tracks.

The usual fit offers own and shared motion before it settles the edges, and whichever explains the
data first would keep it. So other accounts are fitted from their own starts, and the score decides.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np

from hetips.core.support.arrays import Ints
from hetips.regression.own import MOST_DEGREE
from hetips.regression.scores import DECISIVE, EXACT, NEGLIGIBLE, NOTHING_LEFT
from hetips.search.graph.alike import lasting_neighbours, may_replace
from hetips.search.graph.comparison import advantage, n_parameters, naming
from hetips.search.graph.echoes import find_echoed
from hetips.search.graph.noise import revise_correlation, revise_noise
from hetips.search.graph.own import revise_own
from hetips.search.graph.rivals import (
    all_alike,
    edges_first,
    from_a_hub,
    no_edges,
    with_drifts,
    with_waves,
    without_edges,
)
from hetips.search.graph.saturation import HALF, saturation
from hetips.search.graph.state import Account, Problem, State, is_given
from hetips.search.loop import Revision

if TYPE_CHECKING:
    from hetips.search.graph.method import GraphFit

# Gives its trials, from the usual fit's start and the best account so far.
_Rival = Callable[["GraphFit", State, State], Iterator[State]]


def best_account(fit: "GraphFit", problem: Problem, start: State) -> State:
    """The best of the usual fit, which begins at ``start``, and its rivals."""
    if not start.problem.account.has_rivals:
        return fit.usual_account(problem, start)

    def against(rival: _Rival, best: State) -> State:
        fit.workers.report("comparing accounts", 0, 1)
        for trial in rival(replace(fit, to_beat=best), start, best):
            best = _better(trial, best)
        return best

    given = is_given(start.problem.known)
    if given or not (best := _plain_account(fit, start)):
        best = fit.usual_account(problem, start)
        best = best if given else against(no_edges, best)
    fit.check_progress(best, revised=True)
    best = against(with_waves, best)
    if given:
        return best
    # These vary the general account, and so are not tried once a narrower one has won.
    for rival in (from_a_hub, edges_first, with_drifts):
        best = against(rival, best) if best.problem.account == Account() else best
    if not best.problem.account.is_alike:
        best = against(all_alike, best)
    share = saturation(best)
    if best.best.n_types and (share > 1 or _only_patches(best)):
        return naming(without_edges(fit, start.problem, best), best)
    if share > HALF:
        other = "a smooth course for each agent" if best.best.n_types else "edges in place of that"
        best = replace(best, problem=replace(best.problem, rival=other))
    return best


def _plain_account(fit: "GraphFit", start: State) -> State | None:
    """One law for all pairs, or none, if that leaves next to nothing and free edges are far behind.

    On smooth tracks, a search among those could wander for long, and end far from either.
    """
    if start.residuals.are_white or lasting_neighbours(start).any():
        return None
    sketch = fit.sketch(start)
    for plain in chain(all_alike(fit, start, sketch, fields=False), no_edges(fit, start, sketch)):
        if plain.residuals.share_left < NOTHING_LEFT and _better(plain, sketch) is plain:
            free = replace(plain.problem, known=start.problem.known, account=Account())
            found = fit.start(free, start.agents)
            if not found.best.n_types or advantage(plain, found) > DECISIVE:
                return plain
    if fit.is_behind and saturation(sketch) > HALF:
        fit.check_progress(sketch, revised=False, saturated=True)
    return None


def _only_patches(state: State) -> bool:
    """Whether the edges do next to nothing, beside a flow that polynomials can only approximate."""
    fit, own = state.residuals, state.design.own
    if not (own and own.shared.degree > MOST_DEGREE / 2 and state.objective.approximate):
        return False
    pairs, field = (np.sum(each**2) for each in (fit.rates - fit.raw - fit.own, fit.own))
    return bool(pairs < NOTHING_LEFT * field)


def _better(trial: State, best: State) -> State:
    """Of two that score about equally, that with fewer parameters; it then names the other."""
    lead = advantage(trial, best)
    if trial.problem.account.is_alike:
        # A tie with no edges at all is no ground for an edge on every pair.
        if lead <= (-DECISIVE if best.best.n_types else DECISIVE):
            return best
        if not may_replace(trial, best):
            return naming(best, trial)
    if abs(lead) <= DECISIVE and not np.array_equal(trial.edges, best.edges):
        return naming(*sorted((best, trial), key=n_parameters))
    winner, loser = (trial, best) if lead > NEGLIGIBLE else (best, trial)
    # Edges that fit exactly are worth naming, however much simpler own motion alone may be.
    exact = loser.best.n_types and loser.residuals.share_left < EXACT
    return naming(winner, loser) if exact and not winner.best.n_types else winner


def without_echoes(fit: "GraphFit", best: State, usual: list[Revision[State]]) -> State:
    """With no edges onto the agents that keep a course of their own, after ``usual`` revisions."""
    if is_given(best.problem.known) or not (best.best.n_types and best.problem.account.has_rivals):
        return best
    if not (echoed := find_echoed(best)).any():
        return best
    candidates = best.objective.sensing.candidates & ~echoed[:, None]
    best = revise_noise(best.refit(best.design, candidates=candidates))
    # Those agents' errors now last. That must not weaken the others' edges, and may ask for own
    # motion only if the whole account gains by it.
    best = fit.settle(
        best, [each for each in usual if each not in (revise_correlation, revise_own)]
    )
    best = more if advantage(more := fit.settle(best, usual), best) > 0 else best
    # Where all the others act on each other both ways, a reverse edge of the same type and about
    # the same weight is the reaction, as at the end of a chain that is shaken from outside.
    if not _is_mutual(best.best.structure.types[~echoed][:, ~echoed]):
        return best
    fit = replace(fit, search=replace(fit.search, max_types=best.best.n_types))
    trial = fit.settle(best.refit(best.design, candidates=best.edges | best.edges.T), [], False)
    found = trial.best.structure
    balanced = (found.graph <= 3 * found.graph.T)[echoed[:, None] | echoed].all()
    return trial if _is_mutual(found.types) and balanced else best


def _is_mutual(types: Ints) -> bool:
    return bool(types.any()) and np.array_equal(types, types.T)
