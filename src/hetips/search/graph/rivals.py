"""The rivals of the usual fit. Each gives its trials, or none once it is clearly behind."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from hetips.core.structure import NOTHING_KNOWN
from hetips.model.terms.own import OwnMotion, Terms
from hetips.model.wave_basis import WaveBasis
from hetips.regression.coordinates import with_basis
from hetips.regression.knots import MAX_FUNCTIONS
from hetips.regression.residuals import is_adequate
from hetips.regression.scores import DECISIVE, NOTHING_LEFT
from hetips.regression.shared import with_shared
from hetips.search.graph.alike import UNEQUAL, as_alike, pooled_fit, spread_of_weights
from hetips.search.graph.comparison import advantage, n_parameters
from hetips.search.graph.hub import Hub, find_hub, star
from hetips.search.graph.own import revise_own, revise_shared
from hetips.search.graph.state import Account, Problem, State, empty_state
from hetips.search.graph.waves import find_period
from hetips.search.loop import revise
from hetips.search.selection.starts import start_from_types

if TYPE_CHECKING:
    from hetips.search.graph.method import GraphFit

# A rival is clearly behind if its first fit misses this share of what it would have to explain.
_BEHIND = 0.25
# A first fit, before any revision, can miss this share of the motion and still be right.
_ROUGH = 0.02
# Among fewer agents, some source stands out by chance.
_MANY = 6


def with_waves(fit: "GraphFit", start: State, best: State) -> Iterator[State]:
    """Kernels that repeat with the distance, if errors that last or a lack of edges suggest it."""
    explained = best.problem.correlation == 1 or best.residuals.share_left < NOTHING_LEFT / 10
    refined = best.design.basis.n_functions > MAX_FUNCTIONS / 2
    if fit.basis is not None or (explained and best.best.n_types and not refined):
        return
    known, account = best.problem.known, best.problem.account
    # Splines that were refined to follow some of the waves would hide them.
    if refined:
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


def with_drifts(fit: "GraphFit", start: State, best: State) -> Iterator[State]:
    """Edges beside a steady drift for each agent, where each has a field that could hide them."""
    if (own := best.design.own) and own.private.degree > 0:
        drifts = OwnMotion(own.arena, private=replace(own.private, degree=0))
        state = fit.start(start.problem.with_design(own=drifts), best.agents)
        if state.best.n_types and advantage(state, best) > -DECISIVE:
            yield fit.settle(state)


def from_a_hub(fit: "GraphFit", start: State, best: State) -> Iterator[State]:
    """One source for most agents, where errors last or no edge was found."""
    sound = is_adequate(best.problem.correlation, best.residuals.share_left) and best.best.n_types
    if sound or len(start.agents) < _MANY or (hub := find_hub(start.objective.sensing)) is None:
        return
    problem = replace(start.problem, account=Hub(hub))
    edges = star(len(start.edges), start.agents, hub)
    objective = problem.build(start.agents, start.objective.sensing.candidates)
    state = State(problem, objective, start_from_types(objective, 1 * edges))
    state = fit.settle(state, fit.revisions(problem, [revise_own, revise_shared]), restarts=False)
    if state.edges[edges].mean() > 1 / 2:
        yield state
        more = fit.settle(state, restarts=False)
        # If most of the hub's edges have given way to others, it is a graph like any other.
        is_hub = more.edges[edges].mean() > 1 / 2
        yield more if is_hub else more.refit(more.design, account=Account())


def edges_first(fit: "GraphFit", start: State, best: State) -> Iterator[State]:
    """The edges alone, and only then whatever own motion they leave."""
    usual = best.residuals
    if isinstance(best.design.basis, WaveBasis) or not (best.design.has_field or usual.shared):
        return
    # A field alone is far ahead of a start that has more edges than it has parameters.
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
    elif n_parameters(more) < n_parameters(best) and (usual.shared or _n_own(more) < _n_own(best)):
        yield fit.settle(more, fit.revisions(start.problem, [revise_shared]))


def _n_own(state: State) -> int:
    return state.design.own.n_coefficients(len(state.agents)) if state.design.own else 0


def all_alike(fit: "GraphFit", start: State, best: State, fields: bool = True) -> Iterator[State]:
    """One law for all pairs, unless their weights clearly differ. It may have own ``fields``."""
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
    yield fit.settle(state, fit.revisions(problem, [revise_shared]))


def no_edges(fit: "GraphFit", start: State, best: State) -> Iterator[State]:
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
