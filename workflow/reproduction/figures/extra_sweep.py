"""Any sweep: its errors against the setting that varies most, one curve for each other case."""

import pandas as pd
from matplotlib.figure import Figure

from reproduction.figures import marks, style
from reproduction.statistics import varied

_ERRORS = {"z_error": "$Z$", "trajectory_error": "Trajectory", "kernel_error": "Kernel"}
_ON_KNOWN_GRAPHS = {
    "three_stage": "Algorithm 6, given $Q$",
    "three_stage_search": "Algorithm 7, given thresholds",
}


def draw(trials: pd.DataFrame) -> Figure:
    x, *others = varied(trials)
    cases = trials.groupby(["graph", "method", *others], sort=False)
    figure, (axes,) = style.panels(1, len(_ERRORS) + 1, 1.9 + 0.2 * cases.ngroups, sharex=True)
    for number, (case, own) in enumerate(cases):
        sizes = (
            f"${style.SYMBOLS[name]} = {value:g}$"
            for name, value in zip(others, case[2:], strict=True)
        )
        method = style.METHODS[str(case[1])].label
        if case[0] in ("complete", "averaged"):
            method = _ON_KNOWN_GRAPHS.get(str(case[1]), method)
        label = "; ".join([method, f"{case[0]} graph", *sizes])
        look = style.numbered(number + 1, label)
        marks.curve(axes[0], own, x, "exact", look)
        for ax, column in zip(axes[1:], _ERRORS, strict=True):
            # Methods with no separate stages report only their final errors.
            marks.curve(
                ax, own, x, column if own[column].notna().any() else f"final_{column}", look
            )
    for ax in axes[1:]:
        style.error_axis(ax)
    for ax in axes:
        style.size_axis(ax, x, n_ticks=6)
    axes[0].set(ylim=(-0.06, 1.06), ylabel="Share")
    style.name_panels(axes, ["Exact recovery", *(f"{name} error" for name in _ERRORS.values())])
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center")
    return figure
