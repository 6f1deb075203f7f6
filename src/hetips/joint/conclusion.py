"""The joint method's final state as a solution: scales fixed, close calls counted."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hetips.arrays import Ints
from hetips.assessment.solution import Solution
from hetips.joint.descent import descend
from hetips.joint.state import State
from hetips.sensing.problem import Sensor, sense
from hetips.sensing.residuals import find_residuals
from hetips.stages.factorization import factorize
from hetips.stages.structure import Structure

_CLOSE_SCORE = 10.0


def conclude(state: State, n_types: int | None, max_types: int) -> Solution:
    objective, best = state.objective, state.best
    structure, known = best.structure, objective.known
    prior, sensitivity = best.penalty, None
    if known.graph is None and known.coef is None and best.n_types:
        structure, scales = factorize(structure.graph, structure.types, structure.coef, shrink=True)
        stretch = np.repeat(np.sqrt(scales.eta), len(structure.coef))
        prior, sensitivity = prior * np.outer(stretch, stretch), scales.sensitivity

    def refit(train: Sensor, agents: Ints) -> Structure:
        """Edges, types, weights and kernels are all free again, starting from the full fit."""
        own = replace(objective, sensing=sense(train, objective.sensing.candidates, agents))
        found = best.structure
        if len(agents) < len(found.types):
            # A few agents may lack a type, and say little of kernels that all of them share.
            own = replace(own, known=replace(known, coef=found.coef))
        return descend(own, found.types, found.coef, best.unit).structure

    residuals = state.noise
    if state.loose is not best:
        residuals = find_residuals(
            state.view.sensor, state.view.steps, state.agents, best.structure
        )
    return Solution(
        objective.sensing,
        state.view.steps,
        structure,
        known,
        residuals,
        best.n_parameters,
        objective.sensing.variance(best.residual, best.n_parameters),
        objective.correlation,
        refit,
        prior,
        sensitivity,
        scores=state.scores,
        doubts=tuple(_doubts(state, n_types, max_types)),
    )


def _doubts(state: State, n_types: int | None, max_types: int) -> Iterator[str]:
    found = state.best.n_types
    if close := state.n_close_calls:
        yield (
            f"The edge or its type is a close call for {close} of the pairs: slightly different "
            "data could change it, and weaker edges may be missing. More data would settle it."
        )
    if state.objective.known.numbers_types:
        return
    counts = np.bincount(state.best.structure.types.ravel())[1:]
    if np.any(counts == 1) and state.objective.inexact:
        yield "One type rests on a single edge, and may only fit a quirk of that pair's tracks."
    if n_types is not None:
        if 0 < found < n_types:
            yield f"n_types={n_types} was asked for, but the data support edges of only {found}."
        return
    if rivals := [q for q, score in state.scores.items() if q != found and score < _CLOSE_SCORE]:
        yield f"The number of types is uncertain: {rivals[0]} scores about as well as {found}."
    if found == max_types > 1:
        yield f"The search stopped at max_types={max_types}; there may be more types."
