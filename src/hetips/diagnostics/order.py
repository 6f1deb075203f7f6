"""Whether forces set velocities or accelerations.

Inertia shows in a fit of first order, as errors that last from step to step. A fit of second order
shows nothing, since it can imitate any smooth motion of first order. So the first is tried first.
"""

from collections.abc import Callable, Sequence

import numpy as np

from hetips.core.support.arrays import Floats
from hetips.data.diagnostics import Diagnostics
from hetips.data.verdict import Diagnostic
from hetips.diagnostics.assessment import Assessment
from hetips.diagnostics.causes import DIFFUSIVE, DISTORTED
from hetips.diagnostics.error_table import ErrorTable
from hetips.regression.residuals import Residuals
from hetips.regression.scores import APPROXIMATE, EXACT, LITTLE_LEFT, NOTHING_LEFT
from hetips.regression.shared import with_shared
from hetips.regression.smoothing import Smoothing, choose_smoothing, misfit
from hetips.search.loop import Rough

# A first order is clearly behind if it leaves this share of the changes in velocity.
_BEHIND = 0.25
# A minor share of the motion.
_MINOR = 0.125


def shows_inertia(rough: Rough) -> bool:
    """Whether a fit of first order is so far behind that the second should be tried first."""
    fit = rough.residuals
    if rough.saturated:
        return True
    if fit.are_white and not np.any(rough.own):
        return False
    strict = rough.revised or _is_by_field(fit, rough.own)
    bar = NOTHING_LEFT if strict else LITTLE_LEFT if rough.pliable else _BEHIND
    return _changes_left(fit) > bar and not _stands(fit, rough.own)


def is_final(rough: Rough, fit: Assessment, said: Diagnostics) -> bool:
    """Whether finishing a ``rough`` first order could not overturn this ``fit`` of the second."""
    second = fit.residuals
    # A close fit proves nothing if a rival fits as well, nor a lane without edges.
    doubtful = "ambiguous" in said.causes and not (second.are_white and fit.found)
    lacks_edges = (rough.saturated or said.following) and not fit.found
    if doubtful or lacks_edges or only_smooths(rough, second):
        return False
    exact = second.total < NOTHING_LEFT**2 * second.total_motion
    # A first order that is close already, leaders aside, may lack only its revisions.
    if not (exact or rough.revised or rough.pliable) and _left_by_pairs(rough) < LITTLE_LEFT:
        return False
    complete = second.correlation <= APPROXIMATE or exact
    # Tracks that the second order fits closely, and yet not exactly, may just be smooth.
    smooth = NOTHING_LEFT < second.share_left < LITTLE_LEFT
    behind = _changes_left(rough.residuals) > _BEHIND and not smooth
    return rough.revised or rough.pliable or complete or behind


def _left_by_pairs(rough: Rough) -> float:
    """The share that the pairs leave of a typical agent's motion, beyond its own and its drift."""
    fit, rows = rough.residuals, rough.residuals.rows
    moves = [each - rows.means(each)[rows.agent] * rows.used for each in fit.rates - rough.own]
    open_ = rows.totals(np.sum(fit.filtered(np.array(moves)) ** 2, axis=0))
    return float(np.median(rows.totals(fit.squares)[open_ > 0] / open_[open_ > 0]))


def only_smooths(first: Rough, second: Residuals) -> bool:
    """Whether the others' positions set the velocities, and inertia only imitates a filter."""
    fit = first.residuals
    open_ = np.sum(fit.filtered(fit.rates - first.own) ** 2)
    by_pairs = fit.shared is None and fit.squares.sum() < _MINOR * open_
    vague = second.share_left > 1 / 2 and not second.are_white
    return bool(by_pairs and vague and len(second.raw) == len(fit.raw))


def first_order_stands(fit: Assessment, causes: Sequence[str], curved: bool) -> bool:
    """Whether a finished fit of first order needs no comparison with the second."""
    # A ``curved`` field for each agent follows any smooth track, and so says nothing of the order.
    # Nor does a close fit that is mostly own motion, if another account matches it.
    matched = "ambiguous" in causes and fit.residuals.share_left < NOTHING_LEFT
    if curved or (matched and fit.shares[0] > 1 / 2):
        return _changes_left(fit.residuals) < EXACT
    # A leader's own course leaves errors that last, but says nothing of its followers' order.
    led = fit.judged is not fit.residuals and fit.shares[1] > 1 / 2
    if led and fit.judged.correlation <= APPROXIMATE:
        return True
    # Even noise in the positions is no proof, if errors last and the pairs explain next to nothing.
    idle = fit.shares[1] < _MINOR / 2 and _changes_left(fit.residuals) > _BEHIND
    excused = fit.residuals.are_white or "runs-differ" in causes
    return _stands(fit.residuals, fit.own) and (excused or not idle)


def _stands(fit: Residuals, own: Floats | float) -> bool:
    """Whether a first order leaves next to nothing, or else noise that needs no inertia."""
    by_field, left = _is_by_field(fit, own), _changes_left(fit)
    if left < EXACT or (not by_field and (left < NOTHING_LEFT or fit.are_white)):
        return True
    # Noise that moves the positions directly rules inertia out. It is white without a filter.
    if fit.are_white and not fit.smoothing:
        return True
    if spectrum := ErrorTable.of(fit).spectrum:
        return spectrum.diffusion > DIFFUSIVE and spectrum.distortion < DISTORTED
    return fit.are_white and not by_field


def _is_by_field(fit: Residuals, own: Floats | float) -> bool:
    """Whether the place explains more than the others do, as it would on any closed orbit."""
    if not np.any(own):
        return False
    # Changes are compared, since a steady drift says nothing of the order.
    parts = own, fit.rates - fit.raw - own
    field, pairs = (np.sum(np.diff(each, prepend=0) ** 2 * fit.rows.links) for each in parts)
    return bool(field > pairs)


def inertia_gains(first: Residuals, second: Residuals, dt: float) -> float:
    """By how much the second order's errors are likelier, in score; the frames are ``dt`` apart.

    Errors of the first order may carry over too, as they stand or as changes from step to step.
    So the second gains nothing from the mere smoothness of the tracks.
    """
    if len(second.raw) < len(first.raw):
        # Only agents with inertia follow a lane, but the paths of an exact flow look like one too.
        return np.inf if _changes_left(first) > NOTHING_LEFT else -np.inf
    errors, links = with_shared(first, None).raw, first.rows.links
    as_first = (
        _misfit(first, errors * links, 1),
        _misfit(first, np.diff(errors, prepend=0) * links, 2),
    )
    as_second = _misfit(second, dt * with_shared(second, None).raw, 2)
    count = len(errors) * second.rows.used.sum() / second.correlation
    return float(count * (min(as_first) - as_second))


def _misfit(fit: Residuals, errors: Floats, order: int) -> float:
    """Minus twice the log likelihood of one equation, with a scale for each agent."""
    squares = np.sum(errors**2, axis=0) * (fit.factors > 0)
    if not squares.any():
        return -np.inf
    values, links, scales = fit.rows.scaled_sample(errors, squares)
    smoothing = choose_smoothing(values, links, order, Smoothing())
    return float(misfit(smoothing, values, links) / values.size + np.log(scales).mean())


def _changes_left(fit: Residuals) -> float:
    """The share of a typical agent's squared changes of rate that a fit leaves."""
    rows, parts = fit.rows, (fit.values, fit.filtered(fit.rates))
    weights = rows.links * fit.factors**2
    left, whole = (rows.totals(np.sum(np.diff(p, prepend=0) ** 2, axis=0) * weights) for p in parts)
    return float(np.median(left[whole > 0] / whole[whole > 0])) if whole.any() else 0.0


def check_order(fit: Residuals, first_order_will_do: Callable[[], bool]) -> list[Diagnostic]:
    """A warning or none, for a fit that was told to have inertia and leaves these residuals."""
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
