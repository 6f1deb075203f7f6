"""What is said and drawn of a crowd's fit, beyond what every fit has."""

from functools import partial

import numpy as np

from hetips import plots
from hetips.data.observations import Observations
from hetips.data.phrases import count
from hetips.learners.species import SpeciesLearner
from hetips.regression.scores import SURE
from hetips.report.summary import Findings, Plots, Summary, describe_own_motion, effect, finite
from hetips.report.tables import kernel_table, species_table

TABLES = "species.csv", "kernels.csv"


def describe(model: SpeciesLearner, data: Observations) -> Findings:
    kernels = kernel_table(model)
    # A crowd always has some own terms, so they are a finding only if they explain 1% or so.
    moves_itself = round(model.diagnostics_.own_share, 2) > 0
    keys = {
        "method": "species",
        "n_species": model.n_species_,
        "n_unlabelled": int(np.sum(model.species_ < 0)),
        "species": [
            {
                "species": number,
                "name": name,
                "n_agents": int(np.sum(model.species_ == number)),
                "speed": finite(model.result_.speeds[number]),
            }
            for number, name in enumerate(model.species_names_)
        ],
        "reach": model.reach_,
        "kernels": [
            {"source": int(kernel["source"].iloc[0]), "target": int(kernel["target"].iloc[0])}
            | {"effect": effect(kernel)}
            for _, kernel in kernels.groupby(["target", "source"])
            if model.reach_
        ],
        "own_motion": describe_own_motion(
            model.result_.dynamics.own if moves_itself else None, "species"
        ),
    }
    side, table = 1.9 * model.n_species_, partial(plots.plot_species_kernels, model, data)
    size = max(side + 1.2, 5.5), max(0.8 * side + 0.8, 3.4)
    figures: Plots = {
        "tracks": (partial(plots.plot_tracks, data), (7.5, 4.2)),
        "evidence": (partial(plots.plot_evidence, model), (4.6, 3.8)),
        "species": (partial(plots.plot_species, model, data), (7.5, 5.0)),
        "kernels": (table, size),
    }
    if model.result_.order == 2:
        figures["alignment"] = partial(table, alignment=True), size
    if model.result_.stimulus is not None:
        figures["shared"] = partial(plots.plot_shared, model, data), (7.5, 2.8)
    tables = species_table(model), kernels
    return Findings(keys, tables, "species.html", figures, {"sure": f"{SURE:.0%}"})


def in_words(summary: Summary) -> list[str]:
    """What was found, and then a line for each species and each kernel."""
    reach = f"{summary['reach']:.3g} {summary['length_unit']}".strip()
    forces = f"forces that reach {reach}" if summary["reach"] else "no forces"
    names = [kind["name"] for kind in summary["species"]]
    lines = [f"species {s['name']}: {count(s['n_agents'], 'agent')}" for s in summary["species"]]
    if summary["n_unlabelled"]:
        lines.append(f"cannot tell: {count(summary['n_unlabelled'], 'agent')}")
    lines += [
        f"{names[kernel['source']]} on {names[kernel['target']]}: {kernel['effect']}"
        for kernel in summary["kernels"]
    ]
    return [f"Found {summary['n_species']} species, and {forces}.", *lines]
