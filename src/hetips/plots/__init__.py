"""The report's plots. Each draws a fitted model on ``ax``, or on a new figure, and returns it."""

from hetips.plots.fit import plot_evidence, plot_kernels, plot_motion
from hetips.plots.pairs import plot_network, plot_types

__all__ = ["plot_evidence", "plot_kernels", "plot_motion", "plot_network", "plot_types"]
