"""What is wrong with a recording, read from the patterns in its table of errors."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from hetips.data.doubts import Doubt, some
from hetips.posing.errors import ErrorTable
from hetips.posing.inertia import NOTHING_LEFT

# Errors last if their directions agree this much over the next frames, by so many standard errors.
_LASTING, _CLEAR = 0.03, 5.0
# They last in some agents only if, in a quarter, they do under this share as much as in the worst.
_SPARED = 0.1
# Among very many agents, this share can seem to by chance.
_FEW = 0.03
# A filter leaves no errors that last as inertia's do.
_INERTIAL = 0.75
_DISTORTED, _DIFFUSIVE = 0.15, 0.8
_UNEQUAL_RUNS = 2.0
_SYSTEMATIC_STEPS = 3.0

_RUNS_REMEDY = (
    "Check that each name means the same agent in all runs, and that all have one unit and time "
    "step."
)
_SMOOTHED_REMEDY = (
    "Fit the positions as they were measured, since the fit finds its own filter. Smoothing "
    "spreads each agent's noise over time, where it can pass for an answer to others."
)


def read_causes(
    table: ErrorTable,
    labels: list[str],
    correlation: float,
    one_run_fits: Callable[[], bool] | None = None,
) -> Iterator[Doubt]:
    """``one_run_fits`` says whether a run alone leaves no lasting errors, if runs share a graph."""
    agents, runs, spectrum = table.by("agent"), table.by("run"), table.spectrum
    if not agents["share"].max() > NOTHING_LEFT:
        return
    agents["lasts"], runs["lasts"] = (
        (each["lasting"] > _LASTING) & (each["clarity"] > _CLEAR) & (each["share"] > NOTHING_LEFT)
        for each in (agents, runs)
    )
    usual, noisy = agents["lasting"].median(), agents["share"].median() > NOTHING_LEFT
    worst = agents[agents["lasts"]].sort_values("lasting", ascending=False)
    named = some("agent", (labels[k] for k in worst.index)) if len(worst) else ""
    one_graph = one_run_fits is not None
    spared = agents["lasting"].quantile(0.25) < _SPARED * agents["lasting"].max()
    widespread = agents["lasts"].mean() > 0.5 and not spared

    if noisy and spectrum and spectrum.distortion > _DISTORTED:
        finding = "The tracks seem smoothed or resampled: they lack the jitter of raw positions."
        yield Doubt("smoothed", f"{finding} {_SMOOTHED_REMEDY}")
    elif widespread and table.order == 1 and not (spectrum and spectrum.diffusion > _DIFFUSIVE):
        yield Doubt(
            "order",
            "Velocities carry over from frame to frame, as when agents have inertia. Try order=2 "
            "(--order 2), in which forces set accelerations.",
        )
        if usual < _INERTIAL:
            finding = "They carry over only briefly, which smoothing would cause too."
            yield Doubt("smoothed", f"{finding} {_SMOOTHED_REMEDY}")
    elif finding := _how_runs_differ(table, runs, widespread, one_run_fits):
        own_graphs = ' If the graph itself differs, pass epochs="runs" (--epochs runs).'
        yield Doubt("runs-differ", f"{finding} {_RUNS_REMEDY}{own_graphs * one_graph}")
        if widespread:
            yield _doubt_hidden(named, one_graph)
    elif len(worst) > _FEW * len(agents) and (spared or table.order == 1):
        yield _doubt_hidden(named, one_graph)
    if widespread and correlation > _SYSTEMATIC_STEPS:
        yield Doubt(
            "approximate",
            f"The errors are systematic (correlated over about {correlation:.0f} steps), so the "
            "model only approximates the motion. Read it as a prediction, and not as the cause.",
        )


def _how_runs_differ(
    table: ErrorTable, runs: pd.DataFrame, widespread: bool, one_run_fits: Callable[[], bool] | None
) -> str:
    if len(runs) < 2:
        return ""
    sizes, lasts = runs["size"], runs["lasts"]
    if lasts.any() and (ratio := sizes.max() / sizes.min()) > _UNEQUAL_RUNS:
        odd = some("run", 1 + sizes.index[sizes > sizes.max() / np.sqrt(ratio)])
        return f"The errors are up to {ratio:.1f} times as large in {odd} as in the rest."
    if one_run_fits is None:
        return ""
    # With inertia, any behaviour that is no pair force leaves lasting errors too.
    if widespread and (table.order == 1 or one_run_fits()):
        worst = some("run", 1 + runs["lasting"].sort_values(ascending=False).index)
        return f"No one graph fits all the runs. From the worst, these are {worst}."
    if not lasts.any() and (discord := table.discord()).sum() > _CLEAR * np.sqrt(len(discord)):
        worst = some("run", 1 + discord.sort_values(ascending=False).index)
        return f"Agents answer other sources in different runs. From the worst, these are {worst}."
    return ""


def _doubt_hidden(named: str, one_graph: bool) -> Doubt:
    changing = ' If it is their partners that change, pass epochs="auto" (--epochs auto).'
    return Doubt(
        "hidden",
        f"Something that was not tracked seems to move {named}: their errors last for many frames. "
        "The forces found on them may only stand in for it. Track whatever else acts on them."
        + changing
        * one_graph,
    )
