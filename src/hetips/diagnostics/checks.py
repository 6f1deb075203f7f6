"""The checks on every fit, whatever its search. Each warns in words that a user can act on."""

from collections.abc import Iterator

import numpy as np

from hetips.core.support.arrays import Floats
from hetips.data.verdict import Diagnostic
from hetips.diagnostics.assessment import Assessment
from hetips.diagnostics.causes import read_causes
from hetips.diagnostics.error_table import ErrorTable
from hetips.regression.noise import roughness
from hetips.regression.scores import LITTLE_LEFT

# Held-out errors, and an agent's errors, are too large at these multiples of the usual variance.
_WORSE_HELD_OUT, _FAR_WORSE = 4.0, 25.0


def check_fit(fit: Assessment) -> list[Diagnostic]:
    checks = _patterns, _nothing_found, _amount_of_data, _share_explained, _worst_agents
    return [warning for check in checks for warning in check(fit)]


def _patterns(fit: Assessment) -> Iterator[Diagnostic]:
    return read_causes(ErrorTable.of(fit), fit.labels, fit.correlation, fit.one_run_fits)


def _nothing_found(fit: Assessment) -> Iterator[Diagnostic]:
    if not fit.residuals.rates.any():
        verb = "moves" if fit.residuals.rows.order == 1 else "accelerates"
        yield Diagnostic(
            "motionless", f"No agent {verb}, so the data say nothing about the kernels."
        )
    if fit.found:
        return
    instead = "The agents may move independently, or by rules that are not pair forces."
    if fit.residuals.shared:
        instead = (
            "They move together through motion that all of them share, frame by frame, such as a "
            "stimulus, a gust or a shaking camera."
        )
    elif fit.shares[0] > LITTLE_LEFT:
        instead = "Their surroundings and their own motion account for what the agents do."
    missed = f" An edge of strength under about {fit.detectable:.2g} could have been missed."
    text = f"{fit.nothing} more of the motion than chance would. {instead}"
    yield Diagnostic("nothing", text + missed * bool(fit.detectable > 0))


def _amount_of_data(fit: Assessment) -> Iterator[Diagnostic]:
    independent, held_out = fit.n_equations / fit.correlation, fit.held_out
    ratio = held_out.variance * fit.freedom / max(fit.residuals.total, 1e-200)
    if independent < fit.needed:
        yield Diagnostic(
            "too-few",
            f"There is too little data: about {independent:.0f} independent equations, where "
            f"{fit.needed:.0f} or more are needed. What was found may be wrong, and more may be "
            "missing. Add runs from different starting positions, or longer ones.",
        )
    elif ratio > _WORSE_HELD_OUT and held_out.r2 < 1 - LITTLE_LEFT:
        yield Diagnostic(
            "held-out",
            f"The fit does not carry over to held-out steps: its squared error there is "
            f"{ratio:.0f} times as large. There may be too little data, or the behaviour may "
            "change during the recording.",
        )


def _share_explained(fit: Assessment) -> Iterator[Diagnostic]:
    r2, robust_r2 = fit.held_out.r2, fit.held_out.robust_r2
    little = f"The model explains little of the motion (held-out R² = {r2:.2f})"
    if r2 < fit.least_r2 < robust_r2 / 2:
        yield Diagnostic(
            "outliers",
            f"{little}, because a few steps or agents carry most of the error: look for tracking "
            f"errors. With those weighed down, as in the fit, R² is {robust_r2:.2f}.",
        )
    elif r2 < fit.least_r2 and fit.found:
        yield Diagnostic(
            "weak", f"{little}. The rest is noise, or follows rules that are not pair forces."
        )


def _worst_agents(fit: Assessment) -> Iterator[Diagnostic]:
    rows = fit.residuals.rows

    def far_worse(weights: Floats | float) -> Floats:
        """Each agent's mean square error if that is far above the median, and else 0."""
        variances, motion = (rows.means(v * weights) for v in (fit.squares, fit.residuals.motion))
        seen = rows.n_steps >= min(rows.n_steps.max(), 1)
        far = variances > _FAR_WORSE * np.median(variances[seen])
        return variances * far * (variances > LITTLE_LEFT * motion)

    if not (fit.found and (variances := far_worse(1.0)).any()):
        return
    # Steps that the frames do not resolve are expected to fit badly.
    resolved = 1 / roughness(fit.residuals, by_agent=True)
    if len(worst := np.flatnonzero(variances * far_worse(resolved))):
        names = ", ".join(fit.labels[k] for k in worst[np.argsort(-variances[worst])][:5])
        yield Diagnostic(
            "outliers",
            f"The model fits {len(worst)} of the agents far worse than the rest (worst: {names}). "
            "The forces on them are doubtful: look for tracking errors, collisions or other "
            "behaviour.",
        )
