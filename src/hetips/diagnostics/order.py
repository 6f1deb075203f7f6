"""Whether tracks that were fitted with inertia have none.

Inertia always shows in a fit of first order, as errors that are correlated from step to step.
Each search makes that rough fit in its own way, and it is judged here.
"""

from collections.abc import Callable

from hetips.data.verdict import Diagnostic
from hetips.regression.residuals import Residuals
from hetips.regression.scores import APPROXIMATE, NOTHING_LEFT


def check_order(fit: Residuals, first_order_will_do: Callable[[], bool]) -> list[Diagnostic]:
    """A warning or none, for a fit that leaves these residuals."""
    # The rough fit is skipped if the residual of order 2 is negligible already, or if the
    # accelerations are correlated in time and the residuals are not, which only inertia explains.
    if fit.rows.order == 1 or fit.share_left < NOTHING_LEFT:
        return []
    of_rates = fit.rows.correlation(fit.filtered(fit.rates) * fit.factors)
    if fit.correlation <= APPROXIMATE < of_rates / 2 or not first_order_will_do():
        return []
    text = (
        "The tracks show no inertia: a model in which positions set velocities leaves no lasting "
        "errors. Fit them with order=1 (--order 1)."
    )
    return [Diagnostic("order", text)]
