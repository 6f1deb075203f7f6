"""The checks that only a graph of named pairs needs."""

from collections.abc import Iterator

import numpy as np

from hetips.data.verdict import Diagnostic
from hetips.diagnostics.graph.ambiguity import centre_is_ambiguous, shared_could_be_a_force
from hetips.diagnostics.graph.crowding import CROWD_REMEDY, is_crowd
from hetips.diagnostics.graph.solution import LITTLE_R2, Solution
from hetips.regression.residuals import Residuals
from hetips.regression.scores import DECISIVE, NOTHING_LEFT
from hetips.search.graph.comparison import describe
from hetips.search.graph.state import State

# A graph must have this many times the edges that chance gives. Under half of that, doubt is grave.
_CLEAR_OF_CHANCE = 4.0
_NO_OWN_MOTION = "pass own_motion=False (--no-own-motion)."


def check_graph(solution: Solution, labels: list[str]) -> Iterator[Diagnostic]:
    chance, n_edges = solution.chance, int(solution.edges.sum())
    if chance.sought and np.isnan(chance.edges):
        yield Diagnostic(
            "no-null",
            "There are too few steps to shift the tracks against each other, so how many edges "
            "chance would give is unknown. Add runs, or longer ones.",
        )
    elif 0 < n_edges < _CLEAR_OF_CHANCE * chance.edges and _are_faint(solution):
        yield Diagnostic(
            "chance" if n_edges < _CLEAR_OF_CHANCE / 2 * chance.edges else "close-call",
            f"Tracks that cannot influence each other would give about {chance.edges:.2g} edges, "
            f"against the {n_edges} found. Record for longer, or add runs.",
        )
    if is_crowd(solution, solution.held_out.filtered_r2 < LITTLE_R2):
        text = f"A graph of named pairs may not suit these {len(labels):,} agents. {CROWD_REMEDY}"
        yield Diagnostic("crowd", text)
    if shared_could_be_a_force(solution):
        yield Diagnostic(
            "ambiguous",
            "The motion that all agents share cannot be told from a force common to all: a pull "
            "towards one agent or the group's centre, or matching its velocity, would fit as well. "
            f"If nothing outside moves them, {_NO_OWN_MOTION}",
        )
    elif centre_is_ambiguous(solution):
        yield Diagnostic(
            "ambiguous",
            "The surroundings and the other agents cannot be told apart: a trap, and a pull "
            "towards the group's centre, fit about equally well. Add runs that start in "
            f"different places. If there is no trap, {_NO_OWN_MOTION}",
        )
    if len(pairs := solution.blind):
        yield Diagnostic(
            "unseen",
            f"Nothing can be learned about {len(pairs)} ordered pairs, such as "
            f"{labels[pairs[0, 0]]} and {labels[pairs[0, 1]]}: they were never seen together, in "
            "a usable step, at a positive distance within the range of the basis. "
            "They are reported as no edge.",
        )


def _are_faint(solution: Solution) -> bool:
    """Whether the typical edge is near the least that can be found, as one from chance would be."""
    strength = solution.residuals.strength
    return bool(np.median(strength[strength > 0]) < _CLEAR_OF_CHANCE * solution.chance.detectable)


def check_account(state: State) -> Iterator[Diagnostic]:
    """A rival that fits as well, and motion between frames that could not be resolved."""
    if rival := state.problem.rival:
        yield Diagnostic(
            "ambiguous",
            f"Two accounts fit about equally well: {describe(state)}, which is reported; "
            f"or {rival}. Add runs that start in different places.",
        )
    if state.problem.doubt > NOTHING_LEFT or _alternates(state.residuals):
        yield Diagnostic(
            "coarse",
            "The frames are too far apart for the motion between them to be worked out. Weak edges "
            "may be missing, and others may stand for paths through a third agent. Record more "
            "frames a second.",
        )


def _alternates(fit: Residuals) -> bool:
    """Whether an inexact fit's forces, which explain most of the rates, swing within four frames.

    Their second difference is then over twice their own size.
    """
    forces, links = fit.rates - fit.raw, fit.rows.links
    bends = np.diff(forces, 2) * (links[1:-1] & links[2:])
    explain = np.sum(fit.raw**2) < np.sum(forces**2) < np.sum(bends**2) / 4
    return bool(explain and fit.share_left > NOTHING_LEFT)


def check_close_calls(count: int) -> list[Diagnostic]:
    text = (
        f"The edge or its type is a close call for {count:,} of the pairs: slightly different "
        "data could change it, and weaker edges may be missing. More data would settle it."
    )
    return [Diagnostic("close-call", text)] * bool(count)


def check_types(state: State, n_types: int | None, max_types: int) -> Iterator[Diagnostic]:
    found = state.best.n_types
    if state.objective.known.numbers_types or not (found or n_types):
        return
    counts = np.bincount(state.best.structure.types.ravel())[1:]
    inexact = state.objective.approximate or state.design.factors is not None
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
