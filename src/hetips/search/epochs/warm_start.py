"""Kernels, and how to pose the equations, from the ordinary fit of a few epochs side by side.

An agent in an epoch is one more agent, whose candidate sources are those of its own epoch.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.linalg import block_diag

from hetips.core.structure import Known
from hetips.core.support.arrays import Floats, Ints
from hetips.regression.steps import Steps
from hetips.search.epochs.layout import Layout
from hetips.search.epochs.unresolved import first_factors, measure_roughness, revise_unresolved
from hetips.search.graph.knots import revise_knots, revise_power
from hetips.search.graph.method import GraphFit, Revision
from hetips.search.graph.noise import revise_weights
from hetips.search.graph.rates import revise_stencil
from hetips.search.graph.shared import revise_shared
from hetips.search.graph.state import Problem, State

# Pilot epochs are added, within these bounds on their agents, until they have so many equations.
_AGENTS, _EQUATIONS = (80, 300), 8000
# Where so many steps are rough, knots must remove this share of the error.
_OFTEN, _WORTH_KNOTS = 0.2, 0.2


def choose_epochs(steps: Steps, layout: Layout) -> Ints:
    each = steps.n_components * np.median(layout.lengths[layout.lengths > 0])
    return layout.spread(int(np.ceil(np.clip(_EQUATIONS / each, *_AGENTS) / steps.n_agents)))


def warm_start(fit: GraphFit, problem: Problem, layout: Layout, epochs: Ints) -> State:
    """The ordinary fit of these epochs, with edges one way and weights free."""
    steps = side_by_side(problem.design.steps, [layout.span(epoch) for epoch in epochs])
    parts = [layout.known(problem.known, epoch) for epoch in epochs]
    graph, types = (
        None
        if getattr(problem.known, name) is None
        else block_diag(*(getattr(k, name) for k in parts))
        for name in ("graph", "types")
    )
    problem = replace(problem, known=Known(graph, types, problem.known.coef)).with_design(
        steps=steps
    )
    problem = problem.with_design(factors=first_factors(problem.design))
    # Epochs side by side have no steps in common, and are too short for the finest fits.
    left_out = revise_shared, revise_power, revise_stencil
    revisions = [each for each in fit.revisions(problem.design) if each not in left_out]
    replaced: dict[Revision, Revision] = {revise_weights: revise_unresolved, revise_knots: _Knots()}
    return fit.run(problem, [replaced.get(r, r) for r in revisions])


class _Knots:
    """Refines the knots, until they only chase steps that the frames do not resolve."""

    spent = False

    def __call__(self, state: State) -> State:
        trial = state if self.spent else revise_knots(state)
        rough = np.mean(measure_roughness(state.problem.design) > 1) > _OFTEN
        if rough and trial.loose.residual > (1 - _WORTH_KNOTS) * state.loose.residual:
            self.spent = self.spent or trial is not state
            return state
        return trial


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

    blanks = {"positions": np.nan, "rates": np.nan, "velocities": np.nan, "headings": 0.0}
    arrays: dict[str, Any] = {
        name: gather(values, blank)
        for name, blank in blanks.items()
        if (values := getattr(steps, name)) is not None
    }
    # Groups share one clock, so a group marks a break in its own by leaving out a step.
    unbroken = steps.continues.copy()
    unbroken[[span[0] for span in spans]] = True
    return replace(
        steps,
        **arrays,
        weights=gather(steps.weights * unbroken[:, None], 0.0),
        durations=np.full(length, np.median(steps.durations)),
        run=np.zeros(length, dtype=int),
        frame=np.arange(length),
        continues=np.arange(length) > 0,
        n_groups=len(spans),
    )
