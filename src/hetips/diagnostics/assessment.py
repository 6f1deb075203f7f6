"""What any search hands over to be checked, and the figures that follow from it."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from hetips.core.sensing.problem import spare_equations
from hetips.core.support.arrays import Floats, Ints, Mask
from hetips.data.diagnostics import Diagnostics
from hetips.diagnostics.heldout import HeldOut
from hetips.regression.residuals import Residuals
from hetips.regression.shared import with_shared


@dataclass(frozen=True)
class Assessment:
    """A fit to all agents, as far as checks and diagnostics are read from it.

    Attributes
    ----------
    own : (components, n) array
        The fitted own motion, in the rows of the ``residuals``.
    correlation : float
        Steps for each independent observation.
    found : bool
        Whether there are any pair forces.
    nothing : str
        How a warning begins that there are none.
    needed : float
        The independent equations without which the structure cannot be told.
    least_r2 : float
        The held-out share of the motion below which this kind of structure is in doubt.
    detectable : float
        The least strength of an edge that would have been found, if there is a null.
    towards : callable, optional
        For some rows, the directions (sources, components, rows) to a few other agents.
    one_run_fits : callable, optional
        Whether a run alone leaves independent errors, if all runs were given one graph.
    leaders : (N,) mask, optional
        The agents that act on others and answer to none. What moves them is their own affair.
    """

    residuals: Residuals
    own: Floats
    labels: list[str]
    n_equations: int
    n_parameters: float
    correlation: float
    held_out: HeldOut
    found: bool
    nothing: str
    needed: float
    least_r2: float
    scores: dict[int, float] = field(default_factory=dict)
    detectable: float = np.nan
    towards: Callable[[Ints], Floats] | None = None
    one_run_fits: Callable[[], bool] | None = None
    leaders: Mask | None = None

    @cached_property
    def judged(self) -> Residuals:
        """The residuals, with no weight on those of leaders."""
        fit = self.residuals
        if self.leaders is None or not self.leaders.any():
            return fit
        return replace(fit, factors=fit.factors * ~self.leaders[fit.rows.agent])

    @cached_property
    def squares(self) -> Floats:
        """The squared residuals (n,), without the rows that the fit skipped."""
        return self.residuals.squares * (self.residuals.factors > 0)

    @property
    def freedom(self) -> float:
        return spare_equations(self.n_equations, self.n_parameters)

    @cached_property
    def shares(self) -> tuple[float, float, float]:
        """The explained share of the squared motion, split between own, pair and shared motion.

        They can cancel in part, so the split follows their sums of squares.
        """
        fit, whole = self.residuals, with_shared(self.residuals, None)
        pairs = (fit.rates - self.own - fit.raw) * self.found
        parts = [np.sum(fit.filtered(p) ** 2) for p in (self.own, pairs, whole.rates - fit.rates)]
        if not sum(parts) * (observed := whole.motion.sum()):
            return 0.0, 0.0, 0.0
        own, pair, shared = max(1 - self.squares.sum() / observed, 0) * np.divide(parts, sum(parts))
        return float(own), float(pair), float(shared)

    def diagnostics(self, n_steps: int, n_skipped: int, evaluation_point: float) -> Diagnostics:
        """The figures for users, as yet without warnings."""
        return Diagnostics(
            heldout_r2=self.held_out.r2,
            noise=float(np.sqrt(self.squares.sum() / self.freedom)),
            correlation_steps=self.correlation,
            window=self.residuals.smoothing.memory,
            n_steps=n_steps,
            n_skipped=n_skipped,
            scores=self.scores,
            warnings=(),
            lead=evaluation_point,
            own_share=self.shares[0],
            pair_share=self.shares[1],
            shared_share=self.shares[2],
            detectable=self.detectable,
        )
