"""The revisions of a graph's own and shared motion, with its edges and kernels free to follow."""

from dataclasses import replace

from hetips.core.structure import NOTHING_KNOWN, Structure
from hetips.core.support.arrays import Floats
from hetips.model.terms.own import Terms
from hetips.regression.design import Design
from hetips.regression.gauss_newton import gauss_newton_for
from hetips.regression.own import Choice, choose_own, offer
from hetips.regression.scores import DECISIVE
from hetips.search.graph.comparison import advantage
from hetips.search.graph.polish import step_held
from hetips.search.graph.state import State, empty_state, is_given


def revise_shared(state: State) -> State:
    """Refit with the shared motion that the present edges leave, if that has moved."""
    return state if state.design.steps.shared is None else step_all(state, state.design)


def step_all(state: State, design: Design) -> State:
    """The fit under ``design``, after one step of weights, kernels, own and shared motion."""
    fit = state.loose
    stepped = step_held(design, state.agents, fit.structure, state.known, fit.variance)
    slight = fit.residual - stepped.residuals.total < state.best.variance
    if design is state.design and stepped.design.steps.shared is not None and slight:
        return state
    return state.refit(stepped.design, coef=stepped.structure.coef)


def revise_own(state: State) -> State:
    """Refit with the own motion that scores best; with no edges, if that then scores better."""
    assert state.design.own is not None
    terms, known = offer(state.design.own, state.design.steps.order), state.problem.known
    choice = _choose(state, terms, state.loose.structure)
    if choice.shift > state.best.variance:
        design = replace(state.design, own=choice.own)
        trial = state.refit(design) if design.steps.shared is None else step_all(state, design)
        # The choice rests on a linear step, which a refit need not bear out.
        promised = max(state.loose.residual, choice.residual + DECISIVE * state.best.variance)
        # Nor does it see that shared vectors can cancel own terms, however large those are.
        kept = trial.loose.residual <= promised and design.steps.shared is None
        if kept or advantage(trial, state) > -DECISIVE:
            state = trial
    best = state.best
    if is_given(known) or not best.n_types:
        return state
    # Edges that imitate own motion leave nothing for its terms to explain, so the terms are also
    # chosen without any edges.
    found = best.structure
    alone = _choose(state, terms, Structure(found.graph, 0 * found.types, found.coef[:, :0]))
    loss = (alone.residual - best.residual) / best.variance + alone.cost - choice.cost
    if loss > best.cost or not alone.own:
        return state
    problem = state.problem.with_design(own=alone.own)
    empty = empty_state(problem, state.agents, state.objective.sensing.candidates)
    empty = empty if problem.design.steps.shared is None else step_all(empty, problem.design)
    return empty if advantage(empty, state) > 0 else state


def _choose(state: State, terms: Terms, structure: Structure) -> Choice:
    design, fit = state.design, state.loose
    known = state.known if structure.n_types else NOTHING_KNOWN

    def products(terms: Terms, privates: list[Terms]) -> list[Floats]:
        newtons = gauss_newton_for(design, state.agents, structure, known, terms, privates)
        return [newton.without_kernels(fit.variance * fit.penalty) for newton in newtons]

    n_independent = state.objective.sensing.freedom(fit.n_parameters) / state.problem.correlation
    floor = n_independent * state.objective.variance(0, 0)
    assert design.own is not None
    # A curved field for each agent, as in logistic growth, could imitate any edges. So it is
    # offered only to the account that has none.
    curved = design.steps.order == 1 and not state.objective.sensing.candidates.any()
    counts = len(state.agents), n_independent
    # Matching the velocity of an agent that never moves is friction, which then must not take a
    # type of its own.
    anchors = design.steps.order == 2 and structure.types[:, ~design.steps.rates.any((0, 2))].any()
    return choose_own(design.own, terms, products, *counts, floor, Terms(-1, int(anchors)), curved)
