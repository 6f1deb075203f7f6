"""The fit with epochs or symmetry from end to end: cut the runs, find kernels, choose graphs."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hetips.core.structure import NOTHING_KNOWN
from hetips.core.support.arrays import Ints
from hetips.data.trajectories import Trajectories
from hetips.diagnostics.epochs import conclude
from hetips.diagnostics.joint import check_types
from hetips.model.graph_result import FitResult
from hetips.regression.steps import Steps
from hetips.search.epochs.changes import ChangeSearch
from hetips.search.epochs.layout import Layout, as_one, lay_out, seat_agents
from hetips.search.epochs.loop import EpochFit, Options
from hetips.search.epochs.rows import with_kernels
from hetips.search.epochs.warm_start import choose_epochs, side_by_side, warm_start
from hetips.search.epochs.weights import Prior
from hetips.search.graph.method import GraphFit
from hetips.search.graph.state import State

# Before any change is known, a run is cut into at most so many pieces of at least so many frames.
_PIECES, _PIECE_FRAMES = 8, 60
_MOST_ROUNDS = 4
_POOR = 0.05

# The fit of the pilots, and that of all epochs.
Solved = tuple[State, EpochFit]


def fit_tied(
    fit: GraphFit,
    data: Trajectories,
    difference: Callable[..., Steps],
    order: int,
    epochs: str | int | None,
    symmetric: bool,
) -> FitResult:
    """``difference`` makes steps of some ``order``. The last three are the estimator's."""
    seated, members = (data, np.zeros(0, dtype=int)) if epochs is None else seat_agents(data)
    steps, n_frames = difference(seated, order=order), np.array([len(run) for run in data.runs])
    first = fit.first_problem(steps, NOTHING_KNOWN, symmetric)

    options = Options(symmetric, epochs == "auto", fit.search.n_types is not None, fit.own_motion)

    def solve(layout: Layout) -> Solved:
        subset = choose_epochs(steps, layout)
        found = warm_start(fit, first, layout, subset)
        return found, EpochFit.after(found, first, layout, subset, options).settle()

    def cut_at(cuts: list[Ints]) -> Layout:
        return lay_out(steps, n_frames, members, cuts)

    if epochs is None:
        found, tied = solve(as_one(steps, n_frames))
    elif epochs == "auto":
        pieces = np.clip(n_frames // _PIECE_FRAMES, 1, _PIECES)
        cuts = [np.arange(1, k) * n // k for n, k in zip(n_frames, pieces, strict=True)]
        found, tied = _follow_changes(solve(cut_at(cuts)), solve, cut_at)
    else:
        # A run's last frame starts no step, so it cannot start an epoch.
        every = n_frames.max() if isinstance(epochs, str) else epochs
        found, tied = solve(cut_at([np.arange(every, n - 1, every) for n in n_frames]))
    # What the pilots said of the number of types no longer holds if some were merged since.
    scores = found.scores if found.best.n_types == tied.coef.shape[1] else {}
    warnings = tuple(check_types(found, fit.search.n_types, fit.search.max_types)) if scores else ()
    # Short, smooth epochs fit a first order too, given a home for each agent. So inertia is
    # doubted only where it leaves much unexplained.
    if found.best.residual > _POOR * found.objective.sensing.energy:
        warnings = fit.check_order(found, lambda: _of_subset(tied, difference(seated))) + warnings
    result = conclude(tied, data, seated.agents, scores, warnings)
    return replace(result, timeline=None) if epochs is None else result


def _of_subset(fit: EpochFit, steps: Steps) -> Steps:
    return side_by_side(steps, [fit.layout.over(steps).span(epoch) for epoch in fit.subset])


def _follow_changes(
    first: Solved, solve: Callable[[Layout], Solved], cut_at: Callable[[list[Ints]], Layout]
) -> Solved:
    """Look for changes with the kernels held and for kernels with the changes held, in turn."""
    tried = [first]
    for _ in range(_MOST_ROUNDS):
        tied = tried[-1][1]
        layout = cut_at(_find_changes(tied))
        if _are_alike(layout, tied.layout):
            moved = not np.array_equal(layout.bounds, tied.layout.bounds)
            tied.layout = layout
            return tried[-1][0], tied.settle() if moved else tied
        tried.append(solve(layout))
    # Changes that come and go with the kernels are not to be trusted.
    return min(tried[:-3:-1], key=lambda solved: len(solved[1].layout))


def _find_changes(fit: EpochFit) -> list[Ints]:
    """For each run, the frames at which its graph changes under the present kernels."""
    n_runs = int(fit.layout.run[-1]) + 1
    steps, cuts = fit.problem.design.steps, [np.zeros(0, dtype=int)] * n_runs
    if not fit.coef.size:
        return cuts
    design = with_kernels(fit.problem.design, fit.coef)
    for epochs in fit.by_run():
        run, bounds = fit.layout.run[epochs[0]], fit.layout.bounds
        design.workers.report("looking for changes", run, n_runs)
        # An epoch that still holds a change looks noisier than it is.
        usual = sorted((fit.graphs[epoch] for epoch in epochs), key=lambda graph: graph.variance)
        search = ChangeSearch(design, usual[(len(usual) - 1) // 2], Prior.flat(fit.prior.means))
        cuts[run] = steps.frame[search.run(int(bounds[epochs[0]]), int(bounds[epochs[-1] + 1]))]
    return cuts


def _are_alike(new: Layout, old: Layout) -> bool:
    """Whether changes have only moved, and too little for the kernels to be sought again."""
    if not np.array_equal(new.run, old.run) or not np.array_equal(new.lengths > 0, old.lengths > 0):
        return False
    return bool(np.all(np.abs(new.lengths - old.lengths) <= 0.05 * old.lengths))
