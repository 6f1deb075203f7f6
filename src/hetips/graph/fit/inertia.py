"""Whether tracks that were fitted with inertia have none."""

from dataclasses import replace

import numpy as np

from hetips.core.structure import NOTHING_KNOWN
from hetips.graph.fit.loop import GraphFit
from hetips.graph.fit.pilots import choose_pilots
from hetips.graph.fit.state import State
from hetips.graph.search.method import Search
from hetips.graph.search.objective import APPROXIMATE
from hetips.posing.residuals import correlation_steps
from hetips.posing.steps import Steps


def shows_inertia(state: State) -> bool:
    """Whether a fit of second order is beyond doubt: accelerations last, and its errors do not."""
    sensor, steps = state.view.sensor, state.view.sensor.steps
    agents = range(min(steps.n_agents, 8))
    lasting = correlation_steps(
        np.array([sensor.weigh(a, steps.observed(a)) for a in agents]), steps.run
    )
    return steps.headings is not None or state.view.correlation <= APPROXIMATE < lasting / 2


def doubt_inertia(fit: GraphFit, steps: Steps) -> tuple[str, ...]:
    """A warning, if a rough fit to these first differences is already sound.

    Inertia always shows in such a fit, as errors that last from one step to the next.
    """
    search = Search(None, fit.search.max_types, np.random.default_rng(0))
    rough = replace(fit, basis=None, known=NOTHING_KNOWN, own_motion=True, search=search)
    pilots = choose_pilots(steps, NOTHING_KNOWN)
    if not rough.is_sound(rough.first_view(steps, pilots), pilots):
        return ()
    return (
        "The tracks show no inertia: a model in which positions set velocities leaves no lasting "
        "errors. Fit them with order=1 (--order 1).",
    )
