"""The rivals of the usual fit: other accounts of the same tracks, each given up once it is behind.

The usual fit offers own and shared motion before it settles the edges, and whichever explains the
data first would keep it. So other accounts are fitted from their own starts, and the score decides.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np

from hetips.core.structure import NOTHING_KNOWN
from hetips.data.phrases import count
from hetips.model.terms.own import OwnMotion, Terms
from hetips.model.wave_basis import WaveBasis
from hetips.regression.coordinates import with_basis
from hetips.regression.knots import MAX_FUNCTIONS
from hetips.regression.residuals import is_adequate
from hetips.regression.scores import DECISIVE, NOTHING_LEFT
from hetips.regression.shared import with_shared
from hetips.search.graph.alike import (
    UNEQUAL,
    as_alike,
    joins_neighbours,
    pooled_fit,
    spread_of_weights,
)
from hetips.search.graph.comparison import advantage, n_parameters
from hetips.search.graph.echoes import find_echoed
from hetips.search.graph.hub import Hub, find_hub, star
from hetips.search.graph.noise import revise_correlation, revise_noise
from hetips.search.graph.own import revise_own, revise_shared
from hetips.search.graph.saturation import HALF, saturation
from hetips.search.graph.state import Account, Problem, State, empty_state, is_given
from hetips.search.graph.waves import find_period
from hetips.search.loop import Revision, revise
from hetips.search.selection.starts import start_from_types

if TYPE_CHECKING:
    from hetips.search.graph.method import GraphFit

# A rival is clearly behind if its first fit misses this share of what it would have to explain.
_BEHIND = 0.25
# A first fit, before any revision, can miss this share of the motion and still be right.
_ROUGH = 0.02
# Among fewer agents, some source stands out by chance.
_MANY = 6

# Gives its trials, from the usual fit's start and the best account so far.
_Rival = Callable[["GraphFit", State, State], Iterator[State]]


def best_account(fit: "GraphFit", problem: Problem, start: State) -> State:
    """The best of the usual fit, which begins at ``start``, and its rivals."""
    if not start.problem.account.has_rivals:
        return fit.usual_account(problem, start)

    def against(rival: _Rival, best: State) -> State:
        fit.workers.report("comparing accounts", 0, 1)
        for trial in rival(fit, start, best):
            best = _better(trial, best)
        return best

    given = is_given(start.problem.known)
    usual = (not given and _plain_account(fit, start)) or fit.usual_account(problem, start)
    best = usual if given else against(_no_edges, usual)
    fit.check_progress(best, revised=True)
    best = against(_with_waves, best)
    if given:
        return best
    if not best.problem.account.is_alike:
        best = against(_from_a_hub, best)
        if not isinstance(best.problem.account, Hub):
            best = against(_with_drifts, against(_edges_first, best))
        best = against(_all_alike, best)
    share = saturation(best)
    if share > 1 and best.best.n_types:
        return naming(without_edges(fit, start.problem, best), best)
    if share > HALF:
        other = "a smooth course for each agent" if best.best.n_types else "edges in place of that"
        best = replace(best, problem=replace(best.problem, rival=other))
    return best


def _plain_account(fit: "GraphFit", start: State) -> State | None:
    """One law for all pairs, or none, if that leaves next to nothing and free edges are far behind.

    On smooth tracks, a search among those could wander for long, and end far from either.
    """
    if start.residuals.are_white or joins_neighbours(sketch := fit.sketch(start)):
        return None
    for plain in chain(_all_alike(fit, start, sketch, fields=False), _no_edges(fit, start, sketch)):
        if plain.residuals.share_left < NOTHING_LEFT and advantage(plain, sketch) > DECISIVE:
            free = replace(plain.problem, known=start.problem.known, account=Account())
            found = fit.start(free, start.agents)
            if not found.best.n_types or advantage(plain, found) > DECISIVE:
                return plain
    if fit.is_behind and saturation(sketch) > HALF:
        fit.check_progress(sketch, revised=False, saturated=True)
    return None


def _better(trial: State, best: State) -> State:
    """Of two that score about equally, that with fewer parameters; it then names the other."""
    lead = advantage(trial, best)
    if trial.problem.account.is_alike and lead > -DECISIVE and joins_neighbours(best):
        return naming(best, trial)
    if abs(lead) > DECISIVE or np.array_equal(trial.edges, best.edges):
        return trial if lead >= 0 else best
    return naming(*sorted((best, trial), key=n_parameters))


def naming(winner: State, loser: State) -> State:
    """The ``winner``, with the other as its rival."""
    return replace(winner, problem=replace(winner.problem, rival=describe(loser)))


def describe(state: State) -> str:
    """An account in a phrase."""
    n_edges = int(state.edges.sum())
    parts = {
        "one law for all pairs": state.problem.account.is_alike,
        count(n_edges, "edge") if n_edges else "no edges": state.known.graph is None,
        "a drift, trap or flow": state.design.has_field,
        "shared motion": state.design.steps.shared is not None,
    }
    return " and ".join(phrase for phrase, present in parts.items() if present)


def _with_waves(fit: "GraphFit", start: State, best: State) -> Iterator[State]:
    """Kernels that repeat with the distance, if errors that last or a lack of edges suggest it."""
    explained = best.problem.correlation == 1 or best.residuals.share_left < NOTHING_LEFT / 10
    if fit.basis is not None or (explained and best.best.n_types):
        return
    known, account = best.problem.known, best.problem.account
    # Splines that were refined to follow some of the waves would hide them.
    if best.design.basis.n_functions > MAX_FUNCTIONS / 2:
        coarse = best.problem.with_design(
            basis=start.design.basis, whitening=start.design.whitening
        )
        best = without_edges(
            fit, replace(start.problem, known=NOTHING_KNOWN), replace(best, problem=coarse)
        )
    if (period := find_period(best)) is None:
        return
    design = with_basis(best.design, WaveBasis(period))
    state = fit.start(
        replace(start.problem, design=design, known=known, account=account), best.agents
    )
    if state.best.residual < best.best.residual and (state := fit.settle(state)).best.n_types:
        yield state


def _with_drifts(fit: "GraphFit", start: State, best: State) -> Iterator[State]:
    """Edges beside a steady drift for each agent, where each has a field that could hide them."""
    if (own := best.design.own) and own.private.degree > 0:
        drifts = OwnMotion(own.arena, private=replace(own.private, degree=0))
        state = fit.start(start.problem.with_design(own=drifts), best.agents)
        if state.best.n_types and advantage(state, best) > -DECISIVE:
            yield fit.settle(state)


def _from_a_hub(fit: "GraphFit", start: State, best: State) -> Iterator[State]:
    """One source for most agents, where errors last or no edge was found."""
    sound = is_adequate(best.problem.correlation, best.residuals.share_left) and best.best.n_types
    if sound or len(start.agents) < _MANY or (hub := find_hub(start.objective.sensing)) is None:
        return
    problem = replace(start.problem, account=Hub(hub))
    objective = problem.build(start.agents, start.objective.sensing.candidates)
    # The hub's own edges are left out, since they would only echo it.
    edges = star(len(start.edges), start.agents, hub)
    state = State(problem, objective, start_from_types(objective, 1 * edges))
    state = state.refit(
        state.design, candidates=objective.sensing.candidates & edges.any(axis=1)[:, None]
    )
    state = fit.settle(state, fit.revisions(problem, [revise_own, revise_shared]), restarts=False)
    if state.edges[edges].mean() > 1 / 2:
        yield state
        if (more := fit.settle(state, restarts=False)).edges[edges].mean() > 1 / 2:
            yield more


def _edges_first(fit: "GraphFit", start: State, best: State) -> Iterator[State]:
    """The edges alone, and only then whatever own motion they leave."""
    usual = best.residuals
    if isinstance(best.design.basis, WaveBasis) or not (best.design.has_field or usual.shared):
        return
    if not usual.shared and start.edges.sum() > n_parameters(best) and not best.best.n_types:
        return
    # In a typical agent, the start must explain most of what the field and the shared motion do.
    errors = start.residuals.raw, usual.raw, with_shared(usual, None).raw + usual.own, usual.rates
    left, least, open_, motion = (
        usual.rows.totals(np.sum(usual.filtered(each) ** 2, axis=0)) for each in errors
    )
    allowance = np.minimum(_BEHIND * (open_ - least), _ROUGH * motion)
    if usual.shared:
        # That also takes up noise that all agents have in common, which no edge could.
        allowance = (open_ - least) * (_BEHIND if best.best.n_types else 1 - _BEHIND)
    # A start that leaves white noise is never behind a fit whose errors last.
    sounder = start.residuals.are_white and best.objective.approximate
    if np.median((left - least - allowance)[best.agents]) > 0 and not sounder:
        return
    yield (alone := fit.settle(start, fit.revisions(start.problem, [revise_shared, revise_own])))
    if not fit.own_motion or (more := revise_own(alone)).design.own is alone.design.own:
        return
    if is_adequate(alone.problem.correlation):
        yield more
    elif n_parameters(more) < n_parameters(best):
        yield fit.settle(more, fit.revisions(start.problem, [revise_shared]))


def _all_alike(fit: "GraphFit", start: State, best: State, fields: bool = True) -> Iterator[State]:
    """One law for all pairs, unless their weights clearly differ; beside own ``fields``, or none."""
    if not fit.may_pool or (fit.search.n_types or 1) > 1:
        return
    found, own = best.best, best.design.own
    design = replace(best.design, steps=replace(best.design.steps, shared=None))
    design = with_basis(design, design.basis)

    def is_promising(private: Terms) -> bool:
        """Own motion is left to each agent, since its common terms were fitted beside edges."""
        loose = replace(
            design, own=OwnMotion(own.arena, private=private) if own is not None else None
        )
        energy, residual = pooled_fit(loose, best.agents)
        allowance = _ROUGH * (energy - found.residual) + (found.cost + DECISIVE) * found.variance
        chance = (2 * design.whitening.size + DECISIVE) * found.variance
        return residual < min(found.residual + allowance, energy - chance)

    # In a single run a linear pull towards all the others is a trap, so the field may have to go.
    # On a line, edges can pass for drifts, so those are always allowed.
    terms = own.terms if own else Terms()
    drifts = replace(terms, degree=0)
    if not any(map(is_promising, {drifts, terms if fields and terms.degree > 0 else drifts})):
        return
    problem = as_alike(
        replace(best.problem, design=replace(design, own=start.design.own), rival="")
    )
    state = fit.start(replace(problem, correlation=1.0), best.agents)
    state = revise_own(state) if fit.own_motion else state
    if found.n_types and spread_of_weights(state)[0] > 2 * UNEQUAL:
        return
    state = fit.settle(state, fit.revisions(problem, [revise_shared]))
    # A tie with no edges at all is no ground for an edge on every pair.
    if found.n_types or advantage(state, best) > DECISIVE:
        if spread_of_weights(state)[0] < UNEQUAL:
            yield state
        elif not found.n_types:
            yield naming(best, state)


def _no_edges(fit: "GraphFit", start: State, best: State) -> Iterator[State]:
    """Own and shared motion alone. The search has tried that, if its noise variance is sound."""
    sound = best.problem.correlation == 1 and best.residuals.share_left > NOTHING_LEFT
    own = best.design.own
    if not sound and (best.best.n_types or (own and own.private.degree > 0)):
        yield without_edges(fit, start.problem, best)


def without_edges(fit: "GraphFit", first: Problem, state: State) -> State:
    """The best own and shared motion, near those of ``state``, for the ``first`` problem."""
    problem = replace(first, design=state.design, doubt=state.problem.doubt)
    empty = empty_state(problem, state.agents, np.zeros(state.edges.shape, dtype=bool))
    # The account's own revisions are left out, since a prior could bring edges back.
    usual = fit.revisions(replace(problem, account=Account()))
    revisions = [each for each in fit.revisions(problem) if each in usual]
    return revise(empty, revisions, fit.workers, n_rounds=1).with_doubt(0.0)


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
    return more if advantage(more := fit.settle(best, usual), best) > 0 else best
