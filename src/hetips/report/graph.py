"""What is said and drawn of a graph fit, beyond what every fit has."""

from functools import partial

import numpy as np

from hetips import plots
from hetips.data.phrases import count
from hetips.data.trajectories import Trajectories
from hetips.learners.interaction import InteractionLearner
from hetips.report.summary import Findings, Plots, Summary, describe_own_motion, effect
from hetips.report.tables import edge_table, kernel_table

TABLES = "edges.csv", "kernels.csv"
_MOST_EDGES_LISTED = 200


def describe(model: InteractionLearner, data: Trajectories) -> Findings:
    kernels, edges = kernel_table(model), edge_table(model)
    keys = {
        "method": model.method,
        "symmetric": bool(model.symmetric),
        "n_edges": len(edges),
        "n_types": model.n_types_,
        "types": [
            {
                "type": number,
                "n_edges": int(np.sum(edges["type"] == number)),
                "effect": effect(kernels[kernels["type"] == number], model.diagnostics_.following),
            }
            for number in range(1, model.n_types_ + 1)
        ],
        "period": getattr(model.basis_, "period", None),
        "equal_weights": list(model.diagnostics_.equal_weights),
        "epochs": [{"run": e.run, "start": e.start, "stop": e.stop} for e in model.epochs_],
        "roles": _roles(model),
        "own_motion": describe_own_motion(model.result_.dynamics.own, "agent"),
    }
    crowded = len(model.agents_) > 30
    strongest = edges.nlargest(_MOST_EDGES_LISTED, "strength").to_dict("records")
    details = {"crowded": crowded, "edges": strongest}
    return Findings(keys, (edges, kernels), "graph.html", _plots(model, data, crowded), details)


def in_words(summary: Summary) -> list[str]:
    """What was found, and then a line for each type."""
    found = f"Found {count(summary['n_edges'], 'edge')} of {count(summary['n_types'], 'type')}"
    if summary["epochs"]:
        found += f", counted over {count(len(summary['epochs']), 'epoch')}."
    else:
        found += f", and {len(summary['roles'])} roles." if len(summary["roles"]) > 1 else "."
    if summary["alike"]:
        found += " All pairs interact alike, by one law."
    if summary["period"]:
        found += (
            f" The kernels repeat every {summary['period']:.4g} in distance; one period is shown."
        )
    if summary["symmetric"]:
        found += " A pair counts once for each direction."
    types = [
        f"type {kind['type']}, {count(kind['n_edges'], 'edge')}: {kind['effect']}"
        + "; all weights are equal" * (kind["type"] in summary["equal_weights"])
        for kind in summary["types"]
    ]
    return [found if summary["n_edges"] else "Found no edges.", *types]


def _plots(model: InteractionLearner, data: Trajectories, crowded: bool) -> Plots:
    changes, square = len(model.epochs_) > 1, (7.5, 7.5) if crowded else (4.6, 4.8)
    figures: Plots = {
        "tracks": (partial(plots.plot_tracks, data), (7.5, 4.2)),
        "evidence": (partial(plots.plot_evidence, model), (4.6, 3.8)),
        "kernels": (partial(plots.plot_kernels, model, data), (7.5, 3.6)),
        "motion": (partial(plots.plot_motion, model, data), (4.6, 3.8)),
    }
    # The agents of many runs together would make a large, nearly empty drawing.
    if not (crowded and changes):
        figures["network"] = partial(plots.plot_network, model), square
        figures["types"] = partial(plots.plot_types, model), square
    if changes:
        figures["timeline"] = partial(plots.plot_timeline, model), (7.5, 6.5)
        figures["counts"] = partial(plots.plot_edge_counts, model), (7.5, 2.6)
    if model.result_.order == 2:
        figures["kernels"] = partial(plots.plot_kernels, model, data), (4.8, 3.6)
        figures["alignment"] = partial(plots.plot_alignment, model, data), (4.8, 3.6)
    if model.result_.dynamics.has_field:
        figures["field"] = partial(plots.plot_surroundings, model, data), (7.5, 4.6)
    if model.result_.stimulus is not None:
        figures["shared"] = partial(plots.plot_shared, model, data), (7.5, 2.8)
    return figures


def _roles(model: InteractionLearner) -> list[list[str]]:
    if model.roles_ is None:
        return []
    agents = np.array(model.agents_, dtype=object)
    return [list(agents[model.roles_ == role]) for role in range(model.roles_.max() + 1)]
