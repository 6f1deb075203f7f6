"""The checks on every fit, whatever its search. Each warns in words that a user can act on."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.special import chdtri

from hetips.core.support.arrays import Floats, Mask
from hetips.data.verdict import Diagnostic
from hetips.diagnostics.assessment import Assessment
from hetips.diagnostics.causes import read_causes
from hetips.diagnostics.error_table import ErrorTable
from hetips.diagnostics.heldout import WORSE_HELD_OUT
from hetips.regression.noise import roughness
from hetips.regression.scores import APPROXIMATE, FAR_WORSE, LITTLE_LEFT, NOTHING_LEFT, SYSTEMATIC

# An agent's errors have heavy tails at this multiple of the variance that their median implies.
_HEAVY = 2.0
# With under this share of the equations that are needed, fits are wrong more often than right.
_FAR_TOO_FEW = 0.6


def check_fit(fit: Assessment) -> list[Diagnostic]:
    checks = _patterns, _nothing_found, _amount_of_data, _share_explained, _worst_agents
    return [warning for check in checks for warning in check(fit)]


def _patterns(fit: Assessment) -> Iterator[Diagnostic]:
    judged, is_weak = fit.judged, fit.found and fit.held_out.filtered_r2 < fit.least_r2
    correlation = fit.correlation if judged is fit.residuals else judged.correlation
    table = ErrorTable.of(judged, fit.towards)
    lasting = correlation > (APPROXIMATE if is_weak else SYSTEMATIC)
    if lasting and np.sum(table.errors**2) > LITTLE_LEFT * table.motion.sum():
        yield Diagnostic(
            "approximate",
            f"The errors are systematic (correlated over about {correlation:.0f} steps), so the "
            "model only approximates the motion. Read it as a prediction, and not as the cause.",
        )
    for warning in read_causes(table, fit.labels, fit.one_run_fits):
        # Where no forces were found, none can stand in for something else.
        if fit.found or warning.cause != "hidden":
            yield warning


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
    # Errors that last say nothing of the amount of data, if they are negligible.
    matter = fit.judged.total > NOTHING_LEFT**2 * fit.judged.total_motion
    correlation = fit.correlation if matter else 1
    independent, held_out = fit.n_equations / correlation, fit.held_out
    ratio = held_out.variance * fit.freedom / max(fit.residuals.total, 1e-200)
    if independent < fit.needed:
        too = bool(independent < _FAR_TOO_FEW * fit.needed)
        yield Diagnostic(
            "too-few" if too else "close-call",
            f"There is {'too ' * too}little data: about {independent:.0f} independent equations, "
            f"where {fit.needed:.0f} or more are needed. What was found may be wrong, and more may "
            "be missing. Add runs from different starting positions, or longer ones.",
        )
    elif ratio > WORSE_HELD_OUT and held_out.filtered_r2 < 1 - LITTLE_LEFT:
        yield Diagnostic(
            "held-out",
            f"The fit does not carry over to held-out steps: its squared error there is "
            f"{ratio:.0f} times as large. There may be too little data, or the behaviour may "
            "change during the recording.",
        )


def _share_explained(fit: Assessment) -> Iterator[Diagnostic]:
    r2, robust_r2 = fit.held_out.filtered_r2, fit.held_out.robust_r2
    little = "The model explains little of the motion"
    if r2 < fit.least_r2 < robust_r2 / 2 and _heavy_tailed(fit).any():
        yield Diagnostic(
            "outliers",
            f"{little}, because a few steps carry most of the error: look for tracking errors. "
            f"With those weighed down, as in the fit, it explains {robust_r2:.0%}.",
        )
    elif max(r2, robust_r2) < fit.least_r2 and fit.found:
        yield Diagnostic(
            "weak", f"{little}. The rest is noise, or follows rules that are not pair forces."
        )


def _heavy_tailed(fit: Assessment) -> Mask:
    """The agents (N,) whose mean square error is far above what their typical one implies."""
    rows, squares = fit.residuals.rows, fit.squares * (fit.judged.factors > 0)
    typical = rows.quantiles(squares, 0.5) / chdtri(len(fit.own), 0.5) * len(fit.own)
    return rows.means(squares) > _HEAVY * typical


def _worst_agents(fit: Assessment) -> Iterator[Diagnostic]:
    rows, squares = fit.residuals.rows, fit.squares * (fit.judged.factors > 0)

    def far_worse(weights: Floats | float) -> Floats:
        """Each agent's mean square error if that is far above the median, and else 0."""
        variances, motion = (rows.means(v * weights) for v in (squares, fit.residuals.motion))
        far = variances > FAR_WORSE * np.median(variances[variances > 0])
        return variances * far * (variances > LITTLE_LEFT * motion)

    if not (fit.found and squares.any() and (variances := far_worse(1.0)).any()):
        return
    # Steps that the frames do not resolve are expected to fit badly.
    resolved = 1 / roughness(fit.residuals, by_agent=True)
    if not len(worst := np.flatnonzero(variances * far_worse(resolved))):
        return
    names = ", ".join(fit.labels[k] for k in worst[np.argsort(-variances[worst])][:5])
    only = replace(fit.residuals, factors=fit.residuals.factors * np.isin(rows.agent, worst))
    if _heavy_tailed(fit)[worst].any() or only.correlation > APPROXIMATE:
        yield Diagnostic(
            "outliers",
            f"The model fits {len(worst)} of the agents far worse than the rest (worst: {names}). "
            "The forces on them are doubtful: look for tracking errors, collisions or other "
            "behaviour.",
        )
    else:
        yield Diagnostic(
            "uneven",
            f"Noise is far larger in {len(worst)} of the agents than in the rest (most: {names}). "
            "The fit allows for that, but a weak force on them is harder to find.",
        )
