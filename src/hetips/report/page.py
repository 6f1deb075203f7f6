"""The report of a graph fit."""

from functools import partial

from hetips import plots
from hetips.data.trajectories import Trajectories
from hetips.learners.interaction import InteractionLearner
from hetips.report.html import fill, picture
from hetips.report.summary import Summary, causes, overview
from hetips.report.tables import edge_table

_MOST_EDGES_LISTED = 200


def render(model: InteractionLearner, data: Trajectories, summary: Summary) -> str:
    """The page for a fitted model."""
    crowded = summary["n_agents"] > 30
    square = (7.5, 7.5) if crowded else (4.6, 4.8)
    figures = {
        "tracks": picture(partial(plots.plot_tracks, data), (7.5, 4.2)),
        "kernels": picture(partial(plots.plot_kernels, model, data), (7.5, 3.6)),
        "motion": picture(partial(plots.plot_motion, model, data), (4.6, 3.8)),
        "evidence": picture(partial(plots.plot_evidence, model), (4.6, 3.8)),
    }
    # The agents of many runs together would make a large, nearly empty drawing.
    if not (crowded and len(summary["epochs"]) > 1):
        figures["network"] = picture(partial(plots.plot_network, model), square)
        figures["types"] = picture(partial(plots.plot_types, model), square)
    if len(summary["epochs"]) > 1:
        figures["timeline"] = picture(partial(plots.plot_timeline, model), (7.5, 6.5))
        figures["counts"] = picture(partial(plots.plot_edge_counts, model), (7.5, 2.6))
    if summary["order"] == 2:
        curves = {"kernels": plots.plot_kernels, "alignment": plots.plot_alignment}
        figures |= {n: picture(partial(p, model, data), (4.8, 3.6)) for n, p in curves.items()}
    if model.result_.has_field:
        figures["field"] = picture(partial(plots.plot_surroundings, model, data), (7.5, 4.6))
    return fill(
        "page.html",
        summary,
        overview=overview(summary),
        causes=causes(summary),
        rate="acceleration" if summary["order"] == 2 else "velocity",
        figures=figures,
        crowded=crowded,
        edges=edge_table(model).nlargest(_MOST_EDGES_LISTED, "strength").to_dict("records"),
    )
