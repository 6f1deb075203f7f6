"""A crowd's fit as tables, a summary and a page."""

from functools import partial

import numpy as np
import pandas as pd

from hetips import __version__, plots
from hetips.data.observations import Observations
from hetips.learners.species import SpeciesLearner
from hetips.readers.notes import count
from hetips.report.html import fill, picture
from hetips.report.summary import Summary, effect, finite, quality
from hetips.species.result import SURE


def species_table(model: SpeciesLearner) -> pd.DataFrame:
    """One row for each agent. ``probability`` is that of its likeliest species."""
    each = {f"probability_{k}": column for k, column in enumerate(model.species_probability_.T)}
    return pd.DataFrame(
        {
            "agent": model.agents_,
            "species": model.species_,
            "name": np.array([*model.species_names_, ""], dtype=object)[model.species_],
            "probability": model.species_probability_.max(axis=1),
            "n_steps": model.result_.n_steps,
            **each,
        }
    )


def kernel_table(model: SpeciesLearner) -> pd.DataFrame:
    """Each kernel at each percentile of the distances seen between its two species."""
    quantiles = model.result_.distance_quantiles
    target, source, percentile = seen = np.nonzero(np.isfinite(quantiles))
    r = quantiles[seen]
    curves = {"value": model.kernels, "value_se": model.kernel_se}
    if model.result_.order == 2:
        curves |= {"alignment": model.alignment, "alignment_se": model.alignment_se}
    values = {name: curve(r)[np.arange(len(r)), target, source] for name, curve in curves.items()}
    return pd.DataFrame(
        {"source": source, "target": target, "percentile": percentile, "distance": r, **values}
    )


def summarise(
    model: SpeciesLearner, data: Observations, files: list[str], doubts: list[str]
) -> Summary:
    """``doubts`` are the notes of the reading that are serious."""
    diagnostics, result = model.diagnostics_, model.result_
    warnings = list(dict.fromkeys([*doubts, *diagnostics.warnings]))
    return {
        "hetips": __version__,
        "files": files,
        "order": result.order,
        "n_agents": len(data.agents),
        "n_runs": len(data.n_frames),
        "n_steps": diagnostics.n_steps,
        "dt": data.dt,
        "time_unit": data.time_unit,
        "length_unit": data.length_unit,
        "window": int(diagnostics.window),
        "n_species": model.n_species_,
        "n_unlabelled": int(np.sum(model.species_ < 0)),
        "species": [
            {
                "species": number,
                "name": name,
                "n_agents": int(np.sum(model.species_ == number)),
                "speed": finite(result.speeds[number]),
            }
            for number, name in enumerate(model.species_names_)
        ],
        "reach": model.reach_,
        "kernels": [
            {"source": int(kernel["source"].iloc[0]), "target": int(kernel["target"].iloc[0])}
            | {"effect": effect(kernel)}
            for _, kernel in kernel_table(model).groupby(["target", "source"])
            if model.reach_
        ],
        "heldout_r2": finite(diagnostics.heldout_r2),
        "own_share": finite(diagnostics.own_share),
        "pair_share": finite(diagnostics.pair_share),
        "noise": finite(diagnostics.noise),
        "scores": {str(number): finite(score) for number, score in diagnostics.scores.items()},
        "warnings": warnings,
        "notes": [note for note in data.notes if note not in warnings],
    }


def overview(summary: Summary) -> list[str]:
    """What was read, what was found and how well it predicts."""
    step = f"{summary['dt']:.4g} {summary['time_unit']}".strip()
    read = (
        f"{count(summary['n_agents'], 'agent')}, {count(summary['n_runs'], 'run')}, "
        f"{count(summary['n_steps'], 'usable step')}; time step {step}."
    )
    reach = f"{summary['reach']:.3g} {summary['length_unit']}".strip()
    forces = f"forces that reach {reach}" if summary["reach"] else "no forces"
    shares = (
        f"Of the fitted motion, own motion explains {summary['own_share']:.1%} and the "
        f"neighbours {summary['pair_share']:.1%}."
    )
    found = f"Found {summary['n_species']} species, and {forces}."
    return [read, found, quality(summary["heldout_r2"]), shares]


def as_text(summary: Summary) -> str:
    """The summary for a terminal."""
    read, found, *fit = overview(summary)
    names = [kind["name"] for kind in summary["species"]]
    lines = [f"  species {s['name']}: {count(s['n_agents'], 'agent')}" for s in summary["species"]]
    if summary["n_unlabelled"]:
        lines.append(f"  cannot tell: {count(summary['n_unlabelled'], 'agent')}")
    lines += [
        f"  {names[kernel['source']]} on {names[kernel['target']]}: {kernel['effect']}"
        for kernel in summary["kernels"]
    ]
    notes = [f"Note: {note}" for note in summary["notes"]]
    if summary["warnings"]:
        notes.append("Read the warnings before relying on this result.")
    return "\n".join([read, found, *lines, *fit, *notes])


def render(model: SpeciesLearner, data: Observations, summary: Summary) -> str:
    """The page for a fitted crowd."""
    side, table = 1.9 * model.n_species_, partial(plots.plot_species_kernels, model, data)
    size = max(side + 1.2, 5.5), max(0.8 * side + 0.8, 3.4)
    figures = {
        "tracks": picture(partial(plots.plot_tracks, data), (7.5, 4.2)),
        "species": picture(partial(plots.plot_species, model, data), (7.5, 5.0)),
        "kernels": picture(table, size),
        "evidence": picture(partial(plots.plot_evidence, model), (4.6, 3.4)),
    }
    if summary["order"] == 2:
        figures["alignment"] = picture(partial(table, alignment=True), size)
    return fill(
        "species.html",
        summary,
        overview=overview(summary),
        rate="acceleration" if summary["order"] == 2 else "velocity",
        sure=f"{SURE:.0%}",
        figures=figures,
    )
