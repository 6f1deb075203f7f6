"""The report's plots. Each draws on ``ax``, or on a new figure, and returns the axes.

It may import ``learners`` and what lies below it.
"""

from typing import TYPE_CHECKING, Any

from hetips.lazy import find

if TYPE_CHECKING:
    from hetips.plots.epochs import plot_edge_counts, plot_timeline
    from hetips.plots.fit import plot_alignment, plot_evidence, plot_kernels, plot_motion
    from hetips.plots.pairs import plot_network, plot_types
    from hetips.plots.species import plot_species, plot_species_kernels
    from hetips.plots.surroundings import plot_shared, plot_surroundings
    from hetips.plots.tracks import plot_tracks

__all__ = [
    "plot_alignment",
    "plot_edge_counts",
    "plot_evidence",
    "plot_kernels",
    "plot_motion",
    "plot_network",
    "plot_shared",
    "plot_species",
    "plot_species_kernels",
    "plot_surroundings",
    "plot_timeline",
    "plot_tracks",
    "plot_types",
]

# Plots load on first use, so that drawing tracks does not wait for the estimator.
_HOMES = {
    "plot_alignment": "fit",
    "plot_edge_counts": "epochs",
    "plot_evidence": "fit",
    "plot_kernels": "fit",
    "plot_motion": "fit",
    "plot_network": "pairs",
    "plot_shared": "surroundings",
    "plot_species": "species",
    "plot_species_kernels": "species",
    "plot_surroundings": "surroundings",
    "plot_timeline": "epochs",
    "plot_tracks": "tracks",
    "plot_types": "pairs",
}


def __getattr__(name: str) -> Any:
    return find(__name__, _HOMES, name)


def __dir__() -> list[str]:
    return __all__
