"""What a fit found, as plain values for ``summary.json`` and as sentences."""

from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from hetips import __version__
from hetips.estimator import InteractionLearner
from hetips.readers.notes import count
from hetips.report.tables import kernel_table
from hetips.trajectories import Trajectories

Summary = dict[str, Any]


def summarise(
    model: InteractionLearner, data: Trajectories, files: list[str], doubts: list[str]
) -> Summary:
    """``doubts`` are the notes of the reading that are serious."""
    diagnostics, kernels = model.diagnostics_, kernel_table(model)
    warnings = list(dict.fromkeys([*doubts, *diagnostics.warnings]))
    return {
        "hetips": __version__,
        "files": files,
        "method": model.method,
        "n_agents": len(data.agents),
        "n_runs": len(data.runs),
        "n_steps": int(diagnostics.n_steps),
        "n_skipped": int(diagnostics.n_skipped),
        "dt": data.dt,
        "time_unit": data.time_unit,
        "length_unit": data.length_unit,
        "window": int(diagnostics.window),
        "n_edges": int(np.count_nonzero(model.types_)),
        "n_types": model.n_types_,
        "types": [
            {
                "type": number,
                "n_edges": int(np.sum(model.types_ == number)),
                "effect": _effect(kernels[kernels["type"] == number]),
            }
            for number in range(1, model.n_types_ + 1)
        ],
        "heldout_r2": _finite(diagnostics.heldout_r2),
        "noise": _finite(diagnostics.noise),
        "scores": {str(q): _finite(score) for q, score in sorted(diagnostics.scores.items())},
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
    found += f", and {len(summary['roles'])} roles." if len(summary["roles"]) > 1 else "."
    share = summary["heldout_r2"]
    if share is None:
        quality = "There is too little motion to test the model on held-out steps."
    else:
        explained = f"{min(share, 0.999):.1%}" if share > 0 else "none"
        quality = f"The model explains {explained} of the motion in held-out steps."
    return [read, found if summary["n_edges"] else "Found no edges.", quality]


def as_text(summary: Summary) -> str:
    """The summary for a terminal."""
    read, found, quality = overview(summary)
    types = [
        f"  type {kind['type']}, {count(kind['n_edges'], 'edge')}: {kind['effect']}"
        for kind in summary["types"]
    ]
    notes = [f"Note: {note}" for note in summary["notes"]]
    if summary["warnings"]:
        notes.append("Read the warnings before relying on this result.")
    return "\n".join([read, found, *types, quality, *notes])


def _finite(value: float) -> float | None:
    """JSON has no NaN."""
    return float(value) if np.isfinite(value) else None


def _roles(model: InteractionLearner) -> list[list[str]]:
    if model.roles_ is None:
        return []
    agents = np.array(model.agents_, dtype=object)
    return [list(agents[model.roles_ == role]) for role in range(model.roles_.max() + 1)]


def _effect(kernel: pd.DataFrame) -> str:
    """Where a kernel clearly attracts or repels, over the distances that its plot shows."""
    if kernel.empty:
        return "depends on direction"
    shown = kernel[kernel["percentile"].between(1, 99)]
    clear = shown[shown["value"].abs() > 2 * shown["value_se"]]
    rows = zip(clear["value"] > 0, clear["distance"], strict=True)
    phrases = []
    for attracts, stretch in groupby(rows, key=lambda row: row[0]):
        distances = [f"{float(f'{distance:.3g}'):g}" for _, distance in stretch]
        if len(distances) > 2:
            verb = "attracts" if attracts else "repels"
            phrases.append(f"{verb} at distances {distances[0]} to {distances[-1]}")
    if len(phrases) > 3:
        return "attracts and repels by turns"
    return ", ".join(phrases) or "not clearly different from zero"
