"""Kernels and the regression for all epochs, from the ordinary fit of a few side by side.

An agent in an epoch is one more agent there, whose candidate sources are those of its own epoch.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.linalg import block_diag

from hetips.core.structure import Known
from hetips.core.support.arrays import Floats, Ints
from hetips.regression.steps import Steps
from hetips.search.epochs.layout import Layout
from hetips.search.graph.method import GraphFit
from hetips.search.graph.state import Problem, State

# Epochs are added, within these bounds on their agents, until they have so many equations.
_AGENTS, _EQUATIONS = (80, 300), 8000


def choose_epochs(steps: Steps, layout: Layout) -> Ints:
    each = steps.n_components * np.median(layout.lengths[layout.lengths > 0])
    return layout.spread(int(np.ceil(np.clip(_EQUATIONS / each, *_AGENTS) / steps.n_agents)))


def warm_start(fit: GraphFit, problem: Problem, layout: Layout, epochs: Ints) -> State:
    """The ordinary fit of these epochs, with edges one way and weights free."""
    steps = side_by_side(problem.design.steps, [layout.span(epoch) for epoch in epochs])
    parts = [layout.known(problem.known, epoch) for epoch in epochs]
    blocks = [each.graph for each in parts], [each.types for each in parts]
    graph, types = (None if each[0] is None else block_diag(*each) for each in blocks)
    design = replace(problem.design, steps=steps, factors=None)
    known = Known(graph, types, problem.known.coef)
    return fit.run(replace(problem, design=design, known=known).started())


def side_by_side(steps: Steps, spans: list[Ints]) -> Steps:
    """Each span of steps as a group of agents. They all start together; the shorter end early."""
    if len(spans) == 1:
        return steps.take(spans[0])
    length = max(map(len, spans))

    def gather(values: Floats, blank: float) -> Floats:
        gathered = np.full((length, len(spans), *values.shape[1:]), blank)
        for group, span in enumerate(spans):
            gathered[: len(span), group] = values[span]
        return gathered.reshape(length, -1, *values.shape[2:])

    blanks = {name: np.nan for name in ("positions", "rates", "velocities")}
    arrays: dict[str, Any] = {
        n: gather(each, blanks.get(n, 0.0)) for n, each in steps.arrays(least_ndim=2).items()
    }
    # Groups share one clock, so a group marks a break in its own by leaving out a step.
    unbroken = steps.continues.copy()
    unbroken[[span[0] for span in spans]] = True
    arrays["weights"] = gather(steps.weights * unbroken[:, None], 0.0)
    return replace(
        steps,
        **arrays,
        durations=np.full(length, np.median(steps.durations)),
        run=np.zeros(length, dtype=int),
        frame=np.arange(length),
        continues=np.arange(length) > 0,
        n_groups=len(spans),
    )
