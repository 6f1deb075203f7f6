"""The choice of the order: fit the first, and the second only if the first does not stand."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hetips.data.verdict import Diagnostic
from hetips.diagnostics.assessment import Assessment
from hetips.diagnostics.order import (
    first_order_stands,
    inertia_gains,
    is_final,
    only_smooths,
    shows_inertia,
)
from hetips.model.crowd_result import CrowdResult
from hetips.model.graph_result import FitResult
from hetips.regression.scores import DECISIVE
from hetips.search.loop import Behind, GivenUp, Rough


@dataclass(frozen=True)
class Attempt:
    """A fit to be made at one order.

    One of second order may be ``tested`` against a rough fit of the first. Any is given up if
    its own rough fit ``is_behind``.
    """

    order: int
    tested: bool = False
    is_behind: Behind | None = None


@dataclass(frozen=True)
class Fitted:
    """A fit at one order, with the warnings on the frames that it left out."""

    result: FitResult | CrowdResult
    assessment: Assessment
    idle: list[Diagnostic]

    @property
    def penalty(self) -> float:
        """That of the Bayesian information criterion."""
        own = self.result.dynamics.own
        count = self.assessment.n_parameters
        count += own.n_coefficients(len(own.private_coef)) if own else 0
        return float(count * np.log(self.assessment.n_equations + 1))


def fit_either_order(fit: Callable[[Attempt], Fitted], dt: float) -> Fitted:
    """The fit at the order that suits tracks whose frames are ``dt`` apart."""

    second = None
    try:
        first = fit(Attempt(1, is_behind=shows_inertia))
    except GivenUp as given_up:
        if second := _second_order(fit, rough := given_up.rough, dt):
            final = is_final(rough, second.assessment, second.result.diagnostics)
            if final and inertia_gains(rough.residuals, second.assessment.residuals, dt) > DECISIVE:
                return second
        first = fit(Attempt(1))
    curved = (own := first.result.dynamics.own) and own.private.degree > 1
    if first_order_stands(first.assessment, first.result.diagnostics.causes, bool(curved)):
        return first
    rough, second = (
        Rough(first.assessment.residuals, first.assessment.own),
        second or fit(Attempt(2)),
    )
    if only_smooths(rough, second.assessment.residuals):
        return first
    gain = inertia_gains(rough.residuals, second.assessment.residuals, dt)
    return second if gain + first.penalty - second.penalty > DECISIVE else first


def _second_order(fit: Callable[[Attempt], Fitted], first: Rough, dt: float) -> Fitted | None:
    """None if its start is behind that of the ``first`` order, which was then only unfinished."""

    def is_behind(rough: Rough) -> bool:
        if first.saturated:
            return rough.saturated
        starts = not (rough.revised or first.revised)
        return starts and inertia_gains(first.residuals, rough.residuals, dt) < -DECISIVE

    try:
        return fit(Attempt(2, is_behind=is_behind))
    except GivenUp:
        return None
