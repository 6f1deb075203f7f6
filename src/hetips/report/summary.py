"""What a fit found, as plain values for ``summary.json`` and as sentences."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from hetips import __version__
from hetips.data.diagnostics import list_warnings
from hetips.data.observations import Observations
from hetips.data.phrases import count
from hetips.data.trajectories import Trajectories
from hetips.data.verdict import Diagnostic, ranked
from hetips.learners.base import Learner
from hetips.model.terms.own import Field, OwnMotion

Summary = dict[str, Any]
Plots = dict[str, tuple[Callable[..., object], tuple[float, float]]]


@dataclass(frozen=True)
class Findings:
    """All that the outputs of a graph and of a crowd differ in.

    Attributes
    ----------
    keys
        Its own keys of summary.json.
    tables
        In the order of its module's ``TABLES``.
    template, plots, details
        Its part of the page, each figure with its size, and whatever else the template uses.
    """

    keys: Summary
    tables: tuple[pd.DataFrame, ...]
    template: str
    plots: Plots
    details: dict[str, Any]


def summarise(
    model: Learner,
    data: Trajectories | Observations,
    files: list[str],
    serious: list[str],
    findings: Findings,
) -> Summary:
    """``serious`` are the notes of the reading that are serious."""
    diagnostics = model.diagnostics_
    of_reading = [
        Diagnostic("reading", text)
        for text in serious
        if text not in " ".join(diagnostics.warnings)
    ]
    whole = ranked([*of_reading, *list_warnings(diagnostics)])
    warnings, verdict = [each.text for each in whole], diagnostics.verdict
    if of_reading:
        verdict += " Check the warnings on how the files were read."
    return {
        "hetips": __version__,
        "files": files,
        "order": model.result_.order,
        "n_agents": len(data.agents),
        "n_runs": len(data.runs if isinstance(data, Trajectories) else data.n_frames),
        "n_steps": int(diagnostics.n_steps),
        "n_skipped": int(diagnostics.n_skipped),
        "dt": data.dt,
        "time_unit": data.time_unit,
        "length_unit": data.length_unit,
        "window": int(diagnostics.window),
        **findings.keys,
        "heldout_r2": finite(diagnostics.heldout_r2),
        "own_share": finite(diagnostics.own_share),
        "pair_share": finite(diagnostics.pair_share),
        "shared_share": finite(diagnostics.shared_share),
        "following": diagnostics.following,
        "noise": finite(diagnostics.noise),
        "scores": {str(q): finite(score) for q, score in sorted(diagnostics.scores.items())},
        "agents": data.agents,
        "verdict": verdict,
        "trust": diagnostics.trust,
        "alike": diagnostics.alike,
        "chance_edges": finite(diagnostics.chance_edges),
        "detectable": finite(diagnostics.detectable),
        "warnings": warnings,
        "causes": [each.cause for each in whole],
        "notes": [note for note in data.notes if note not in " ".join(warnings)],
    }


def overview(summary: Summary, found: str) -> list[str]:
    """What was read, what was ``found`` and how well it predicts: a sentence each."""
    step = f"{summary['dt']:.4g} {summary['time_unit']}".strip()
    smoothing = f", averaged over {summary['window']} frames" if summary["window"] > 1 else ""
    gaps = f" and {summary['n_skipped']:,} with gaps" if summary["n_skipped"] else ""
    read = (
        f"{count(summary['n_agents'], 'agent')}, {count(summary['n_runs'], 'run')}, "
        f"{count(summary['n_steps'], 'usable step')}{gaps}; time step {step}{smoothing}."
    )
    return [read, found, _quality(summary)]


def _quality(summary: Summary) -> str:
    if (heldout_r2 := summary["heldout_r2"]) is None:
        return "There is too little motion to test the model on held-out steps."
    explained = f"{min(heldout_r2, 0.999):.1%}" if heldout_r2 > 0 else "none"
    order, rate = summary["order"], "accelerations" if summary["order"] == 2 else "velocities"
    text = f"At order {order}, the model explains {explained} of the {rate} in held-out steps."
    jitter = summary["window"] > 1 and heldout_r2 < 0.5
    return text + " Noise in the positions keeps that share low." * jitter


def describe_own_motion(own: OwnMotion | None, private: str) -> list[str]:
    """The terms that were found, a phrase each. ``private`` says who has terms of their own."""
    if own is None:
        return []
    phrases = []
    for terms, whose in ((own.shared, "shared by all"), (own.private, f"for each {private}")):
        if terms.n_speeds:
            phrases.append(f"{'friction' if terms.n_speeds == 1 else 'a law of speed'} {whose}")
        if own.arena.turns(terms):
            phrases.append(f"a steady turning {whose}")
        if terms.degree >= 0:
            linear = (
                terms.degree == 1 and own.arena.field_term == Field() and not own.arena.periodic
            )
            field = "a trap or linear flow" if linear else "a field that varies from place to place"
            phrases.append(f"{field if terms.degree else 'a steady drift'} {whose}")
    return phrases


def other_motion(summary: Summary) -> list[str]:
    """Sentences on what moves the agents besides pair forces, if anything does."""
    sentences = []
    if summary["following"]:
        sentences.append(
            "The agents follow: they keep to a lane, and answer by changing speed. Shares and "
            "strengths are of the change of speed."
        )
    if summary["shared_share"]:
        sentences.append(
            "Motion that all agents share, frame by frame, explains "
            f"{summary['shared_share']:.0%} of the fitted motion: a stimulus, a gust, a shaking "
            "camera or a subtracted drift. Predictions leave it out."
        )
    if summary["own_motion"]:
        sentences.append(
            f"Own motion ({'; '.join(summary['own_motion'])}) explains {summary['own_share']:.0%} "
            f"of the fitted motion, and the other agents {summary['pair_share']:.0%}."
        )
    return sentences


def as_text(summary: Summary, found: str, *items: str) -> str:
    """The summary for a terminal, with the ``items`` of what was ``found``."""
    read, found, fit = overview(summary, found)
    return "\n".join(
        [
            summary["verdict"],
            *(f"  - {warning}" for warning in summary["warnings"]),
            read,
            found,
            *(f"  {item}" for item in items),
            fit,
            *against_chance(summary),
            *other_motion(summary),
            *(f"Note: {note}" for note in summary["notes"]),
        ]
    )


def against_chance(summary: Summary) -> list[str]:
    """A sentence on what the null showed, if there was one."""
    if (edges := summary["chance_edges"]) is None:
        return []
    return [
        "Tracks that cannot influence each other would give "
        f"{'under 0.1' if edges < 0.1 else f'about {edges:.1f}'} edges. An edge of strength "
        f"{summary['detectable']:.2g} or more would usually have been found."
    ]


def finite(value: float) -> float | None:
    """JSON has no NaN."""
    return float(value) if np.isfinite(value) else None


def effect(kernel: pd.DataFrame, following: bool = False) -> str:
    """What a kernel clearly does, over the distances that its plot shows."""
    if kernel.empty:
        return "depends on direction"
    shown = kernel[kernel["percentile"].between(1, 99)]
    # The level of a follower's pull means nothing, and so neither does its sign.
    phrases = [] if following else [_stretches(shown, "value", "attracts", "repels")]
    if "alignment" in shown:
        phrases.append(_stretches(shown, "alignment", "aligns", "steers apart"))
    return "; ".join(filter(None, phrases)) or "not clearly different from zero"


def _stretches(kernel: pd.DataFrame, column: str, positive: str, negative: str) -> str:
    clear = kernel[kernel[column].abs() > 2 * kernel[f"{column}_se"]]
    rows = zip(clear[column] > 0, clear["distance"], strict=True)
    phrases = []
    for above, stretch in groupby(rows, key=lambda row: row[0]):
        distances = [f"{float(f'{distance:.3g}'):g}" for _, distance in stretch]
        if len(distances) > 2:
            verb = positive if above else negative
            phrases.append(f"{verb} at distances {distances[0]} to {distances[-1]}")
    return f"{positive} and {negative} by turns" if len(phrases) > 3 else ", ".join(phrases)
