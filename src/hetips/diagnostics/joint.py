"""The joint method's final state as a solution: scales fixed, errors found, close calls counted."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hetips.core.factorization import factorize
from hetips.core.sensing.problem import sense
from hetips.core.structure import Structure
from hetips.core.support.arrays import Ints
from hetips.data.verdict import Diagnostic
from hetips.diagnostics.chance import assess_chance
from hetips.diagnostics.graph_heldout import hold_out
from hetips.diagnostics.solution import Estimate, Solution, find_blind
from hetips.diagnostics.standard_errors import Expansion, standard_errors
from hetips.regression.design import Design
from hetips.regression.scores import DECISIVE
from hetips.search.graph.leaders import add_expected, count_borrowed
from hetips.search.graph.polish import polish
from hetips.search.graph.state import State
from hetips.search.selection.close_calls import count_close_calls
from hetips.search.selection.descent import descend
from hetips.search.selection.typical import add_typical


def conclude(state: State, n_types: int | None, max_types: int) -> tuple[Estimate, Solution]:
    state.problem.design.workers.report("checking the fit", 0, 1)
    state = add_expected(replace(state, best=add_typical(state.objective, state.best)))
    objective, best, polished = state.objective, state.best, polish(state)
    sensing, known = objective.sensing, objective.known
    design, structure, prior = polished.design, polished.structure, polished.prior
    sensitivity, stretch = None, np.ones(best.n_types)
    if known.graph is None and known.coef is None and best.n_types:
        lengths = np.linalg.norm(structure.coef, axis=0)
        norms = structure.graph * np.append(0, lengths)[structure.types]
        structure, scales = factorize(norms, structure.types, structure.coef / lengths, shrink=True)
        sensitivity, stretch = scales.sensitivity, np.sqrt(scales.eta) * lengths
        prior = prior * np.outer(*[np.repeat(stretch, len(structure.coef))] * 2)

    if polished.newton is None:
        expansion = Expansion.of_blocks(sensing, structure, known)
    else:
        expansion = Expansion.of_gauss_newton(polished.newton.stretched(stretch, structure.types))
    variance = sensing.variance(polished.residuals.weighted_sum(design), best.n_parameters)

    def refit(train: Design, agents: Ints) -> Structure:
        """Edges, types, weights and kernels are all free again, starting from the full fit."""
        own = replace(objective, sensing=sense(train, sensing.candidates, agents))
        found = best.structure
        if len(agents) < len(found.types):
            # A few agents may lack a type, and say little of kernels that all of them share.
            own = replace(own, known=replace(known, coef=found.coef))
        return descend(own, found.types, found.coef, best.variance).structure

    inflated = variance * objective.correlation
    errors = standard_errors(expansion, structure, known, inflated, prior, sensitivity)
    return Estimate(structure, *errors), Solution(
        design,
        structure.types > 0,
        polished.residuals.scaled(~design.steps.touched(polished.residuals.strength)),
        best.n_parameters,
        variance,
        objective.correlation,
        hold_out(state.problem.design, refit),
        tuple(_warnings(state, n_types, max_types)),
        assess_chance(
            state.problem.design,
            best.structure,
            objective.next_edge_cost(structure.types),
            best.variance,
        ),
        state.scores,
        find_blind(sensing),
    )


def _warnings(state: State, n_types: int | None, max_types: int) -> Iterator[Diagnostic]:
    if close := count_close_calls(state.objective, state.best):
        yield Diagnostic(
            "close-call",
            f"The edge or its type is a close call for {close} of the pairs: slightly different "
            "data could change it, and weaker edges may be missing. More data would settle it.",
        )
    if borrowed := count_borrowed(state):
        place = state.problem.rank_prior.place
        whom = "nearest one" if abs(place) == 1 else f"one up to {abs(place)} places"
        yield Diagnostic(
            "habit",
            f"Most agents answer the {whom} {'ahead' if place > 0 else 'behind'}, and {borrowed} "
            "of the edges rest on that: "
            "their own agents' tracks neither show them clearly nor deny them.",
        )
    yield from check_types(state, n_types, max_types)


def check_types(state: State, n_types: int | None, max_types: int) -> Iterator[Diagnostic]:
    found = state.best.n_types
    if state.objective.known.numbers_types:
        return
    counts = np.bincount(state.best.structure.types.ravel())[1:]
    inexact = state.objective.approximate or state.problem.design.factors is not None
    if np.any(counts == 1) and inexact:
        yield Diagnostic(
            "count",
            "One type rests on a single edge, and may only fit a quirk of that pair's tracks.",
        )
    if n_types is not None:
        if 0 < found < n_types:
            yield Diagnostic(
                "count",
                f"n_types={n_types} was asked for, but the data support edges of only {found}.",
            )
        return
    if rivals := [q for q, score in state.scores.items() if q != found and score < DECISIVE]:
        yield Diagnostic(
            "count",
            f"The number of types is uncertain: {rivals[0]} scores about as well as {found}.",
        )
    if found == max_types > 1:
        yield Diagnostic(
            "count", f"The search stopped at max_types={max_types}; there may be more types."
        )
