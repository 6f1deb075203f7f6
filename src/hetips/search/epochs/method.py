"""The search with epochs or symmetry: cut the runs, find the kernels, and choose the graphs."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hetips.core.structure import NOTHING_KNOWN
from hetips.core.support.arrays import Ints
from hetips.regression.coordinates import with_kernels
from hetips.regression.noise import MOST_UNEVEN
from hetips.regression.steps import Steps
from hetips.search.epochs.changes import ChangeSearch
from hetips.search.epochs.layout import Layout, as_one, lay_out
from hetips.search.epochs.loop import EpochFit, Options
from hetips.search.epochs.warm_start import choose_epochs, warm_start
from hetips.search.epochs.weights import Prior
from hetips.search.graph.method import GraphFit
from hetips.search.graph.own import revise_shared
from hetips.search.graph.state import State

# Before any change is known, a run is cut into at most so many pieces of at least so many frames.
_PIECES, _PIECE_FRAMES = 8, 60
_MOST_ROUNDS = 4

# The warm start, and the fit of all epochs.
Solved = tuple[State, EpochFit]


def fit_tied(
    fit: GraphFit,
    steps: Steps,
    n_frames: Ints,
    members: Ints,
    epochs: str | int | None,
    symmetric: bool,
) -> Solved:
    """Each run has ``n_frames`` and ``members``, as ``seat_agents`` gives them."""
    first = fit.first_problem(steps, NOTHING_KNOWN, symmetric)
    if epochs is not None:
        first = replace(first, noise=replace(first.noise, most_uneven=MOST_UNEVEN))
    counted, shared = fit.search.n_types is not None, revise_shared in fit.revisions(first)
    options = Options(symmetric, epochs == "auto", counted, fit.own_motion, shared)

    def solve(layout: Layout) -> Solved:
        subset = choose_epochs(steps, layout)
        found = warm_start(fit, first, layout, subset)
        return found, EpochFit.after(found, first, layout, subset, options).settle()

    def cut_at(cuts: list[Ints]) -> Layout:
        return lay_out(steps, n_frames, members, cuts)

    if epochs is None:
        return solve(as_one(steps, n_frames))
    if epochs == "auto":
        pieces = np.clip(n_frames // _PIECE_FRAMES, 1, _PIECES)
        cuts = [np.arange(1, k) * n // k for n, k in zip(n_frames, pieces, strict=True)]
        return _follow_changes(solve(cut_at(cuts)), solve, cut_at)
    # A run's last frame starts no step, so it cannot start an epoch.
    every = n_frames.max() if isinstance(epochs, str) else epochs
    return solve(cut_at([np.arange(every, n - 1, every) for n in n_frames]))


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
    # The two searches have not agreed, so of their last answers, take that with fewer changes.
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
