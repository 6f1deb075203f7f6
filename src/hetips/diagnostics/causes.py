"""What is wrong with a recording, read from the patterns in its table of errors."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from hetips.data.phrases import some
from hetips.data.verdict import Diagnostic
from hetips.diagnostics.error_table import ErrorTable
from hetips.regression.scores import NOTHING_LEFT

# Errors "last" if the mean cosine between those a few frames apart is over the first number, and
# over the second number of its standard errors.
_LASTING, _CLEAR = 0.03, 5.0
# Some agents are spared if, in a quarter of all, that cosine is under this share of the largest.
_SPARED = 0.1
# The same for half of the runs. It is higher, since a fit spreads one run's errors over the rest.
_SPARED_RUNS = 0.25
# Errors are brief if they fade to this share within twice the frames.
_BRIEF = 0.2
# Among very many agents, errors seem to last in this share by chance.
_FEW = 0.03
# Above this cosine the cause is inertia, since no usual smoothing gives so much.
_INERTIAL = 0.75
# Limits for the spectrum's misfit to raw noise, and for the share of noise that moves positions.
DISTORTED, DIFFUSIVE = 0.15, 0.8
# Runs differ if their typical errors do by this factor.
_UNEQUAL_RUNS = 2.0

_RUNS_REMEDY = (
    "Check that each name means the same agent in all runs, and that all have one unit and time "
    "step."
)
_OWN_GRAPHS = ' If the graph itself differs, pass epochs="runs" (--epochs runs).'
_CHANGING_GRAPH = ' If it is their partners that change, pass epochs="auto" (--epochs auto).'
_SMOOTHED_REMEDY = (
    "Fit the positions as they were measured, since the fit finds its own filter. Smoothing "
    "spreads each agent's noise over time, where it can pass for an answer to others."
)


def read_causes(
    table: ErrorTable, labels: list[str], one_run_fits: Callable[[], bool] | None = None
) -> Iterator[Diagnostic]:
    """``one_run_fits`` says whether a run alone leaves no lasting errors, if runs share a graph."""
    agents = table.by("agent")
    if not agents["share"].max() > NOTHING_LEFT:
        return
    lasts = _last(agents)
    widespread = len(lasts) > len(agents) / 2 and not _spares(agents, 0.25, _SPARED)
    if of_time := list(_about_time(table, agents, widespread)):
        yield from of_time
    elif noisier := _noisier_runs(table.by("run")):
        yield Diagnostic(
            "uneven",
            f"The positions are noisier in {noisier} than in the rest, and all get one filter. "
            "Standard errors are rough. To check the graph, fit the others alone.",
        )
    else:
        if finding := _how_runs_differ(table, len(lasts) > 0, widespread, one_run_fits):
            yield Diagnostic("runs-differ", finding + _OWN_GRAPHS * (one_run_fits is not None))
        # With inertia, any behaviour that is no pair force leaves lasting errors in all agents.
        if len(lasts) > _FEW * len(agents) and (finding or table.order == 1 or not widespread):
            changing = _CHANGING_GRAPH * (one_run_fits is not None)
            yield Diagnostic(
                "hidden",
                f"The errors of {some('agent', (labels[k] for k in lasts))} last for many frames, "
                "as when something that was not tracked moves them. The forces found on them may "
                f"only stand in for it. Track whatever else acts on them.{changing}",
            )


def _last(rows: pd.DataFrame) -> pd.Index:
    """The agents or runs whose errors last, from the worst."""
    clear = (rows["lasting"] > _LASTING) & (rows["clarity"] > _CLEAR)
    return rows[clear & (rows["share"] > NOTHING_LEFT)].sort_values("lasting").index[::-1]


def _spares(rows: pd.DataFrame, share: float, ratio: float) -> bool:
    return bool(rows["lasting"].quantile(share, "lower") < ratio * rows["lasting"].max())


def _about_time(table: ErrorTable, agents: pd.DataFrame, widespread: bool) -> Iterator[Diagnostic]:
    """Smoothing and inertia, which show in how all agents' errors go from frame to frame."""
    usual, spectrum = agents.median(), table.spectrum
    if usual["share"] > NOTHING_LEFT and spectrum and spectrum.distortion > DISTORTED:
        finding = "The tracks seem smoothed or resampled: they lack the jitter of raw positions."
        yield Diagnostic("smoothed", f"{finding} {_SMOOTHED_REMEDY}")
    elif widespread and table.order == 1:
        inertial = not (spectrum and spectrum.diffusion > DIFFUSIVE)
        if inertial:
            yield Diagnostic(
                "order",
                "Velocities carry over from frame to frame, as when agents have inertia. Try "
                "order=2 (--order 2), in which forces set accelerations.",
            )
        brief = usual["lingering"] < _BRIEF * usual["lasting"]
        if brief or (inertial and usual["lasting"] < _INERTIAL):
            finding = "Errors carry over for a few frames, as when tracks were smoothed."
            yield Diagnostic("smoothed", f"{finding} {_SMOOTHED_REMEDY}")


def _noisier_runs(runs: pd.DataFrame) -> str:
    """Those with the larger errors, if they jitter more than the filter expects."""
    jitter = runs.index[runs["clarity"] < -_CLEAR]
    noisier = runs["size"].idxmax() in jitter and len(_last(runs))
    return some("run", 1 + jitter) if noisier else ""


def _how_runs_differ(
    table: ErrorTable, lasting: bool, widespread: bool, one_run_fits: Callable[[], bool] | None
) -> str:
    runs = table.by("run")
    if len(runs) < 2:
        return ""
    lasts, sizes = _last(runs), runs["size"]
    ratio = sizes.max() / sizes.min()
    large = sizes.index[sizes > sizes.max() / np.sqrt(ratio)]
    if ratio > _UNEQUAL_RUNS and (lasting or len(lasts)):
        return f"Errors are up to {ratio:.1f} times as large in {_blame(large)}"
    if one_run_fits is None:
        return ""
    if len(lasts) and _spares(runs, 0.5, _SPARED_RUNS):
        worst = lasts[runs["lasting"][lasts] > runs["lasting"].max() / 2]
        return f"Errors last far longer in {_blame(worst)}"
    if widespread and (table.order == 1 or one_run_fits()):
        return f"Errors last in all runs, as when no one graph fits them all. {_RUNS_REMEDY}"
    if not len(lasts) and (discord := table.discord()).sum() > _CLEAR * np.sqrt(len(discord)):
        return f"Agents answer other sources in {_blame(discord.nlargest(1).index)}"
    return ""


def _blame(runs: pd.Index) -> str:
    named = some("run", 1 + runs)
    return f"{named} than in the rest. {_RUNS_REMEDY} Or else leave out {named}."
