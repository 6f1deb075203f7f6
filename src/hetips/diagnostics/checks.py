"""Reasons not to trust a fit, in words that a user can act on."""

from collections.abc import Iterator

import numpy as np

from hetips.data.verdict import Diagnostic
from hetips.diagnostics.ambiguity import centre_is_ambiguous, shared_could_be_a_force
from hetips.diagnostics.causes import read_causes
from hetips.diagnostics.crowding import CROWD_REMEDY, is_crowd
from hetips.diagnostics.graph_errors import tabulate
from hetips.diagnostics.solution import Solution

_EQUATIONS_PER_PARAMETER = 3
# A missing edge needs evidence too: about this many edges an agent must have been findable.
_FINDABLE_DEGREE = 10
_LITTLE_R2 = 0.3
_WORSE_HELD_OUT = 4.0
# A graph must have this many times the edges that chance gives.
_CLEAR_OF_CHANCE = 4.0
_FAR_WORSE = 25.0
_SYSTEMATIC_R2 = 0.99


def find_warnings(solution: Solution, labels: list[str]) -> Iterator[Diagnostic]:
    steps, held_out, counts = solution.design.steps, solution.held_out, solution.design.n_equations
    yield from solution.warnings
    yield from _about_chance(solution)
    if solution.unclassified is None:
        table = tabulate(solution.design, solution.residuals)
        yield from read_causes(table, labels, solution.correlation, solution.one_run_fits)
    empty = not solution.edges.any() and solution.unclassified is None
    if empty:
        limit = solution.chance.detectable
        missed = f" An edge of strength under about {limit:.2g} could have been missed."
        yield Diagnostic(
            "nothing",
            "No interactions were found: no edge explains more of the motion than chance would. "
            + (
                "They move together through motion that all of them share, frame by frame, such "
                "as a stimulus, a gust or a shaking camera."
                if steps.shared
                else "Their surroundings and their own motion account for what the agents do."
                if solution.design.own
                else "The agents may move independently, or by rules that are not pair forces."
            )
            + missed * bool(limit > 0),
        )
    if is_crowd(solution, held_out.r2 < _LITTLE_R2):
        yield Diagnostic(
            "crowd",
            f"A graph of named pairs may not suit these {steps.n_agents:,} agents. {CROWD_REMEDY}",
        )
    if shared_could_be_a_force(solution):
        yield Diagnostic(
            "ambiguous",
            "The motion that all agents share cannot be told from a force common to all: a pull "
            "towards one agent or the group's centre, or matching its velocity, would fit as well. "
            "If nothing outside moves them, pass own_motion=False (--no-own-motion).",
        )
    elif centre_is_ambiguous(solution):
        yield Diagnostic(
            "ambiguous",
            "The surroundings and the other agents cannot be told apart: a trap, and a pull "
            "towards the group's centre, fit about equally well. Add runs that start in "
            "different places. If there is no trap, pass own_motion=False (--no-own-motion).",
        )

    if not solution.residuals.energies[:, 0].any():
        verb = "moves" if steps.order == 1 else "accelerates"
        yield Diagnostic(
            "motionless", f"No agent {verb}, so the data say nothing about the kernels."
        )

    independent = counts.sum() / solution.correlation
    findable = min(steps.n_agents - 1, _FINDABLE_DEGREE) * steps.n_agents
    needed = _EQUATIONS_PER_PARAMETER * max(solution.n_parameters, findable, 1)
    if independent < needed:
        yield Diagnostic(
            "too-few",
            f"There is too little data: about {independent:.0f} independent equations, where "
            f"{needed:.0f} or more are needed. Edges and types may be wrong or missing. Add runs "
            "from different starting positions, or longer ones.",
        )
    elif held_out.variance > _WORSE_HELD_OUT * solution.variance and held_out.r2 < _SYSTEMATIC_R2:
        yield Diagnostic(
            "held-out",
            "The fit does not carry over to held-out steps: its squared error there is "
            f"{held_out.variance / solution.variance:.0f} times as large. There may be too little "
            "data, or the behaviour may change during the recording.",
        )
    if held_out.r2 < _LITTLE_R2 < held_out.robust_r2 / 2:
        yield Diagnostic(
            "outliers",
            f"The model explains little of the motion (held-out R² = {held_out.r2:.2f}), because a "
            "few steps or agents carry most of the error: look for tracking errors. With those "
            f"weighed down, as in the fit, R² is {held_out.robust_r2:.2f}.",
        )
    elif held_out.r2 < _LITTLE_R2 and not empty:
        yield Diagnostic(
            "weak",
            f"The model explains little of the motion (held-out R² = {held_out.r2:.2f}). "
            "The rest is noise, or follows rules that are not pair forces.",
        )
    errors = solution.residuals.squares.sum(axis=1)
    variances = errors / np.maximum(counts, 1)
    unexplained = errors > (1 - _SYSTEMATIC_R2) * solution.residuals.energies[:, 0]
    outliers = np.flatnonzero(unexplained & (variances > _FAR_WORSE * np.median(variances)))
    if len(outliers) and not empty:
        names = ", ".join(labels[k] for k in outliers[np.argsort(-variances[outliers])][:5])
        yield Diagnostic(
            "outliers",
            f"The model fits {len(outliers)} of the agents far worse than the rest "
            f"(worst: {names}). "
            "Their edges are doubtful: look for tracking errors, collisions or other behaviour.",
        )

    if len(pairs := solution.blind):
        yield Diagnostic(
            "unseen",
            f"Nothing can be learned about {len(pairs)} ordered pairs, such as "
            f"{labels[pairs[0, 0]]} and {labels[pairs[0, 1]]}: they were never seen together, in "
            "a usable step, at a positive distance within the range of the basis. "
            "They are reported as no edge.",
        )


def _about_chance(solution: Solution) -> Iterator[Diagnostic]:
    chance, n_edges = solution.chance, int(solution.edges.sum())
    if chance.sought and np.isnan(chance.edges):
        yield Diagnostic(
            "no-null",
            "There are too few steps to shift the tracks against each other, so how many edges "
            "chance would give is unknown. Add runs, or longer ones.",
        )
    elif 0 < n_edges < _CLEAR_OF_CHANCE * chance.edges:
        yield Diagnostic(
            "chance",
            f"Tracks that cannot influence each other would give about {chance.edges:.2g} edges, "
            f"against the {n_edges} found. Record for longer, or add runs.",
        )
