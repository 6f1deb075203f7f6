"""The joint method's final state as a solution: scales fixed, errors found, close calls counted."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hetips.core.factorization import factorize
from hetips.core.structure import NOTHING_KNOWN, Structure
from hetips.core.support.arrays import Ints
from hetips.data.verdict import Diagnostic
from hetips.diagnostics.graph.chance import assess_chance
from hetips.diagnostics.graph.checks import check_account, check_close_calls, check_types
from hetips.diagnostics.graph.heldout import hold_out
from hetips.diagnostics.graph.solution import Estimate, Solution, find_blind
from hetips.diagnostics.graph.standard_errors import standard_errors
from hetips.diagnostics.heldout import WORSE_HELD_OUT, HeldOut
from hetips.diagnostics.order import check_order
from hetips.model.terms.own import OwnMotion
from hetips.regression.design import Design
from hetips.regression.residuals import is_adequate
from hetips.regression.scores import LITTLE_LEFT
from hetips.regression.steps import Steps
from hetips.search.graph.comparison import naming
from hetips.search.graph.method import GraphFit
from hetips.search.graph.polish import polish
from hetips.search.graph.rates import without_faint_edges
from hetips.search.graph.rivals import without_edges
from hetips.search.graph.state import Problem, State, empty_state, is_given
from hetips.search.selection.close_calls import count_close_calls
from hetips.search.selection.descent import descend
from hetips.search.selection.method import Search


def conclude(
    fit: GraphFit, first: Problem, found: State, slopes: Callable[[], Steps] | None
) -> tuple[Estimate, Solution]:
    """From what was ``found`` for the ``first`` problem. Any ``slopes`` give steps of order 1."""
    fit.workers.report("checking the fit", 0, 1)
    kept, account = fit.against_chance(found), found.problem.account
    dropped = [] if kept is found else _check_dropped(int(found.edges.sum()), int(kept.edges.sum()))
    state = kept.problem.account.complete(without_faint_edges(kept))
    objective, best, polished = state.objective, state.best, polish(state)
    sensing, known, structure = objective.sensing, objective.known, polished.structure
    sensitivity, stretch = None, np.ones(best.n_types)
    if known.graph is None and known.coef is None and best.n_types:
        lengths = np.linalg.norm(structure.coef, axis=0)
        norms = structure.graph * np.append(0, lengths)[structure.types]
        structure, scales = factorize(norms, structure.types, structure.coef / lengths, shrink=True)
        sensitivity, stretch = scales.sensitivity, np.sqrt(scales.eta) * lengths

    def refit(train: Design, agents: Ints) -> Structure:
        """Edges, types, weights and kernels are all free again, starting from the full fit."""
        own = replace(objective, sensing=account.sense(train, sensing.candidates, agents))
        start = best.structure
        if len(agents) < len(start.types):
            # A few agents may lack a type, and say little of kernels that all of them share.
            own = replace(own, known=replace(known, coef=start.coef))
        return descend(own, start.types, start.coef, best.variance).structure

    def one_run_fits() -> bool:
        run = first.design.steps.run
        longest = first.design.take(np.flatnonzero(run == np.bincount(run).argmax()))
        rough = fit.fit_roughly(replace(first, design=longest))
        return is_adequate(rough.problem.correlation, rough.residuals.share_left)

    held_out = hold_out(state.design, refit)
    if simpler := _simpler_account(fit, first, state, held_out):
        return conclude(fit, first, simpler, slopes)
    pliable = bool(dropped or kept.problem.rival)
    warnings = [
        *(check_inertia(fit, kept, slopes, pliable) if slopes else ()),
        *dropped,
        *check_account(state),
        *check_close_calls(count_close_calls(objective, best)),
        *state.problem.account.warnings(state),
        *check_types(state, fit.search.n_types, fit.search.max_types),
    ]
    penalty = objective.next_edge_cost(structure.types)
    solution = Solution(
        polished.design,
        structure.types > 0,
        polished.residuals,
        best.n_parameters,
        objective.correlation,
        held_out,
        warnings,
        assess_chance(state.design, best.structure, penalty, best.variance),
        account,
        state.scores,
        find_blind(sensing),
        one_run_fits=one_run_fits,
    )
    errors = standard_errors(
        polished.newton, structure, solution.variance, polished.prior, sensitivity, stretch
    )
    return Estimate(structure, *errors), solution


def _simpler_account(fit: GraphFit, first: Problem, state: State, held: HeldOut) -> State | None:
    """No edges, if these do worse on held-out steps than none; or else no own motion either."""
    loses, problem = held.robust_r2 < -2 * LITTLE_LEFT, state.problem
    if not state.best.n_types:
        if not (loses and (own := state.design.own)):
            return None
        return empty_state(problem.with_design(own=OwnMotion(own.arena)), state.agents, state.edges)
    fitted_variance = state.best.residual / state.objective.sensing.n_equations
    overfits = held.variance > WORSE_HELD_OUT * fitted_variance
    if is_given(first.known) or not (loses or (overfits and problem.account.has_rivals)):
        return None
    empty = without_edges(fit, first, state)
    left = empty.residuals.total / empty.residuals.total_motion
    return naming(empty, state) if held.robust_r2 < 1 - left else None


def check_inertia(
    fit: GraphFit, state: State, slopes: Callable[[], Steps], pliable: bool = False
) -> list[Diagnostic]:
    """A warning, if the fit has inertia and the first differences ``slopes`` need none.

    Any model fits ``pliable`` tracks closely, so for those only independent errors count.
    """

    def first_order_will_do() -> bool:
        search = Search(None, fit.search.max_types, fit.search.rng)
        rough = GraphFit(None, NOTHING_KNOWN, True, True, fit.noise, search, fit.workers)
        first = rough.fit_roughly(rough.first_problem(slopes(), NOTHING_KNOWN))
        share_left = 1.0 if pliable else first.residuals.share_left
        return is_adequate(first.problem.correlation, share_left)

    tested = state.design.steps.order == 2 and state.problem.account.has_rivals
    return check_order(state.residuals, first_order_will_do) if tested else []


def _check_dropped(n_found: int, n_kept: int) -> list[Diagnostic]:
    """A warning, if most of the edges fell to the null's penalty."""
    text = (
        f"The search found {n_found} edges, but tracks from other runs or times explain about as "
        f"much, so {n_kept or 'none'} of them could be kept. Where errors last, a recording holds "
        "few independent steps: mend their cause, record for longer, or add runs."
    )
    return [Diagnostic("chance" if n_kept else "ambiguous", text)] * (2 * n_kept <= n_found)
