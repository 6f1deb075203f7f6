"""Reasons not to trust a fit, in words that a user can act on."""

from collections.abc import Iterator

import numpy as np

from hetips.graph.assess.crowding import CROWD_REMEDY, is_crowd
from hetips.graph.assess.solution import Solution
from hetips.graph.assess.surroundings import centre_is_ambiguous, shared_could_be_a_force

_EQUATIONS_PER_PARAMETER = 3
# A missing edge needs evidence too: about this many edges an agent must have been findable.
_FINDABLE_DEGREE = 10
_LITTLE_R2 = 0.3
_WORSE_HELD_OUT = 4.0
_FAR_WORSE = 25.0
_SYSTEMATIC_STEPS, _SYSTEMATIC_R2 = 3.0, 0.99


def find_doubts(solution: Solution, labels: list[str]) -> Iterator[str]:
    steps, held_out, counts = solution.sensor.steps, solution.held_out, solution.sensor.n_equations
    yield from solution.doubts
    empty = not solution.edges.any() and solution.unclassified is None
    if empty:
        yield (
            "No interactions were found: no edge explains more of the motion than chance would. "
            + (
                "They move together through motion that all of them share, frame by frame, such "
                "as a stimulus, a gust or a shaking camera."
                if steps.shared
                else "Their surroundings and their own motion account for what the agents do."
                if solution.sensor.own
                else "The agents may move independently, or by rules that are not pair forces."
            )
        )
    if is_crowd(solution, held_out.r2 < _LITTLE_R2):
        yield f"A graph of named pairs may not suit these {steps.n_agents:,} agents. {CROWD_REMEDY}"
    if shared_could_be_a_force(solution):
        yield (
            "The motion that all agents share cannot be told from a force common to all: a pull "
            "towards one agent or the group's centre, or matching its velocity, would fit as well. "
            "If nothing outside moves them, pass own_motion=False (--no-own-motion)."
        )
    elif centre_is_ambiguous(solution):
        yield (
            "The surroundings and the other agents cannot be told apart: a trap, and a pull "
            "towards the group's centre, fit about equally well. Add runs that start in "
            "different places. If there is no trap, pass own_motion=False (--no-own-motion)."
        )

    if not solution.residuals.energies[:, 0].any():
        verb = "moves" if steps.order == 1 else "accelerates"
        yield f"No agent {verb}, so the data say nothing about the kernels."

    independent = counts.sum() / solution.correlation
    findable = min(steps.n_agents - 1, _FINDABLE_DEGREE) * steps.n_agents
    needed = _EQUATIONS_PER_PARAMETER * max(solution.n_parameters, findable, 1)
    if independent < needed:
        yield (
            f"There is too little data: about {independent:.0f} independent equations, where "
            f"{needed:.0f} or more are needed. Edges and types may be wrong or missing. Add runs "
            "from different starting positions, or longer ones."
        )
    elif held_out.variance > _WORSE_HELD_OUT * solution.variance and held_out.r2 < _SYSTEMATIC_R2:
        yield (
            "The fit does not carry over to held-out steps: its squared error there is "
            f"{held_out.variance / solution.variance:.0f} times as large. There may be too little "
            "data, or the behaviour may change during the recording."
        )
    if held_out.r2 < _LITTLE_R2 < held_out.robust_r2 / 2:
        yield (
            f"The model explains little of the motion (held-out R² = {held_out.r2:.2f}), because a "
            "few steps or agents carry most of the error: look for tracking errors. With those "
            f"weighed down, as in the fit, R² is {held_out.robust_r2:.2f}."
        )
    elif held_out.r2 < _LITTLE_R2 and not empty:
        yield (
            f"The model explains little of the motion (held-out R² = {held_out.r2:.2f}). "
            "The rest is noise, or follows rules that are not pair forces."
        )
    systematic = solution.correlation > _SYSTEMATIC_STEPS and held_out.r2 < _SYSTEMATIC_R2
    if systematic and steps.order == 1:
        yield (
            "What is left unexplained lasts for many frames, as when agents have inertia. "
            "Try order=2 (--order 2), in which forces set accelerations."
        )
    if systematic and not empty:
        yield (
            f"The errors are systematic (correlated over about {solution.correlation:.0f} steps), "
            "so the model only approximates the motion. Read edges as predictive, not as causal."
        )

    errors = solution.residuals.squares.sum(axis=1)
    variances = errors / np.maximum(counts, 1)
    unexplained = errors > (1 - _SYSTEMATIC_R2) * solution.residuals.energies[:, 0]
    outliers = np.flatnonzero(unexplained & (variances > _FAR_WORSE * np.median(variances)))
    if len(outliers) and not empty:
        names = ", ".join(labels[k] for k in outliers[np.argsort(-variances[outliers])][:5])
        yield (
            f"The model fits {len(outliers)} of the agents far worse than the rest "
            f"(worst: {names}). "
            "Their edges are doubtful: look for tracking errors, collisions or other behaviour."
        )

    if len(pairs := solution.blind):
        yield (
            f"Nothing can be learned about {len(pairs)} ordered pairs, such as "
            f"{labels[pairs[0, 0]]} and {labels[pairs[0, 1]]}: they were never seen together, in "
            "a usable step, at a positive distance within the range of the basis. "
            "They are reported as no edge."
        )
