"""What a fit found, as plain values for ``summary.json`` and as sentences."""

from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from hetips import __version__
from hetips.data.trajectories import Trajectories
from hetips.learners.interaction import InteractionLearner
from hetips.posing.own import OwnMotion
from hetips.readers.notes import count
from hetips.report.tables import kernel_table

Summary = dict[str, Any]


def summarise(
    model: InteractionLearner, data: Trajectories, files: list[str], doubts: list[str]
) -> Summary:
    """``doubts`` are the notes of the reading that are serious."""
    diagnostics, kernels = model.diagnostics_, kernel_table(model)
    timeline = model.result_.timeline
    types = model.types_ if timeline is None else timeline.type
    warnings = list(dict.fromkeys([*doubts, *diagnostics.warnings]))
    return {
        "hetips": __version__,
        "files": files,
        "method": model.method,
        "order": model.result_.order,
        "symmetric": bool(model.symmetric),
        "n_agents": len(data.agents),
        "n_runs": len(data.runs),
        "n_steps": int(diagnostics.n_steps),
        "n_skipped": int(diagnostics.n_skipped),
        "dt": data.dt,
        "time_unit": data.time_unit,
        "length_unit": data.length_unit,
        "window": int(diagnostics.window),
        "n_edges": int(np.count_nonzero(types)),
        "n_types": model.n_types_,
        "types": [
            {
                "type": number,
                "n_edges": int(np.sum(types == number)),
                "effect": effect(kernels[kernels["type"] == number]),
            }
            for number in range(1, model.n_types_ + 1)
        ],
        "equal_weights": list(diagnostics.equal_weights),
        "epochs": [{"run": e.run, "start": e.start, "stop": e.stop} for e in model.epochs_],
        "heldout_r2": finite(diagnostics.heldout_r2),
        "own_motion": describe_own_motion(model.result_.own),
        "own_share": finite(diagnostics.own_share),
        "pair_share": finite(diagnostics.pair_share),
        "following": diagnostics.following,
        "noise": finite(diagnostics.noise),
        "scores": {str(q): finite(score) for q, score in sorted(diagnostics.scores.items())},
        "agents": data.agents,
        "roles": _roles(model),
        "warnings": warnings,
        "notes": [note for note in data.notes if note not in warnings],
    }


def overview(summary: Summary) -> list[str]:
    """What was read, what was found and how well it predicts: a sentence each."""
    step = f"{summary['dt']:.4g} {summary['time_unit']}".strip()
    smoothing = f", averaged over {summary['window']} frames" if summary["window"] > 1 else ""
    read = (
        f"{count(summary['n_agents'], 'agent')}, {count(summary['n_runs'], 'run')}, "
        f"{count(summary['n_steps'], 'usable step')}; time step {step}{smoothing}."
    )
    found = f"Found {count(summary['n_edges'], 'edge')} of {count(summary['n_types'], 'type')}"
    if summary["epochs"]:
        found += f", counted over {count(len(summary['epochs']), 'epoch')}."
    else:
        found += f", and {len(summary['roles'])} roles." if len(summary["roles"]) > 1 else "."
    if summary["symmetric"]:
        found += " A pair counts once for each direction."
    return [
        read,
        found if summary["n_edges"] else "Found no edges.",
        quality(summary["heldout_r2"]),
    ]


def quality(heldout_r2: float | None) -> str:
    if heldout_r2 is None:
        return "There is too little motion to test the model on held-out steps."
    explained = f"{min(heldout_r2, 0.999):.1%}" if heldout_r2 > 0 else "none"
    return f"The model explains {explained} of the motion in held-out steps."


def describe_own_motion(own: OwnMotion | None) -> list[str]:
    """The terms that were found, a phrase each."""
    if own is None:
        return []
    phrases = []
    for terms, whose in ((own.shared, "shared by all"), (own.private, "for each agent")):
        if terms.n_speeds:
            phrases.append(f"{'friction' if terms.n_speeds == 1 else 'a law of speed'} {whose}")
        if terms.degree >= 0:
            linear = terms.degree == 1 and not own.arena.periodic
            field = "a trap or linear flow" if linear else "a field that varies from place to place"
            phrases.append(f"{field if terms.degree else 'a steady drift'} {whose}")
    return phrases


def causes(summary: Summary) -> list[str]:
    """Sentences on what moves the agents besides pair forces, if anything does."""
    sentences = []
    if summary["following"]:
        sentences.append(
            "The agents follow: they heed those ahead, and answer by changing speed. Shares and "
            "strengths are of the change of speed."
        )
    if summary["own_motion"]:
        sentences.append(
            f"Own motion ({'; '.join(summary['own_motion'])}) explains {summary['own_share']:.0%} "
            f"of the fitted motion, and the other agents {summary['pair_share']:.0%}."
        )
    return sentences


def as_text(summary: Summary) -> str:
    """The summary for a terminal."""
    read, found, fit = overview(summary)
    types = [
        f"  type {kind['type']}, {count(kind['n_edges'], 'edge')}: {kind['effect']}"
        + "; all weights are equal" * (kind["type"] in summary["equal_weights"])
        for kind in summary["types"]
    ]
    notes = [f"Note: {note}" for note in summary["notes"]]
    if summary["warnings"]:
        notes.append("Read the warnings before relying on this result.")
    return "\n".join([read, found, *types, fit, *causes(summary), *notes])


def finite(value: float) -> float | None:
    """JSON has no NaN."""
    return float(value) if np.isfinite(value) else None


def _roles(model: InteractionLearner) -> list[list[str]]:
    if model.roles_ is None:
        return []
    agents = np.array(model.agents_, dtype=object)
    return [list(agents[model.roles_ == role]) for role in range(model.roles_.max() + 1)]


def effect(kernel: pd.DataFrame) -> str:
    """What a kernel clearly does, over the distances that its plot shows."""
    if kernel.empty:
        return "depends on direction"
    shown = kernel[kernel["percentile"].between(1, 99)]
    phrases = [_stretches(shown, "value", "attracts", "repels")]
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
