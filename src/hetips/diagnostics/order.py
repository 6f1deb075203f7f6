"""Whether tracks that were fitted with inertia have none.

Inertia always shows in a fit of first order, as errors that last from one step to the next. Each
engine makes that rough fit in its own way, and it is judged here.
"""

from collections.abc import Callable

from hetips.core.support.arrays import Floats, Ints
from hetips.data.verdict import Diagnostic
from hetips.regression.residuals import correlation_steps
from hetips.regression.scores import APPROXIMATE

# Errors correlated over fewer steps than this count as independent.
_BRIEF = 1.2
# A share of the motion too small to ask for another kind of model.
NOTHING_LEFT = 1e-3


def is_adequate(correlation: float, unexplained: float) -> bool:
    """Whether a fit leaves no lasting errors, or hardly any share of the motion at all."""
    return correlation < _BRIEF or unexplained < NOTHING_LEFT


def check_inertia(
    accelerations: Floats, run: Ints, correlation: float, first_order_will_do: Callable[[], bool]
) -> tuple[Diagnostic, ...]:
    """A warning or none, for a fit to ``accelerations`` whose errors have this ``correlation``."""
    # Where accelerations last and their errors do not, the rough fit can be spared.
    beyond_doubt = correlation <= APPROXIMATE < correlation_steps(accelerations, run) / 2
    if beyond_doubt or not first_order_will_do():
        return ()
    text = (
        "The tracks show no inertia: a model in which positions set velocities leaves no lasting "
        "errors. Fit them with order=1 (--order 1)."
    )
    return (Diagnostic("order", text),)
