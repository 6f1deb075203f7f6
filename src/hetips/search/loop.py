"""The loop in which every search has its regression revised, as the residuals ask."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from hetips.core.support.arrays import Floats
from hetips.core.support.workers import Workers
from hetips.regression.residuals import Residuals
from hetips.regression.scores import MAX_ROUNDS

Fit = TypeVar("Fit")
# A revision returns a better fit, or the very same object if it has nothing to change.
Revision = Callable[[Fit], Fit]


def revise(
    fit: Fit,
    revisions: Sequence[Revision[Fit]],
    workers: Workers,
    n_rounds: int = MAX_ROUNDS,
    restless: Counter[Revision[Fit]] | None = None,
    has_ended: Callable[[Fit], bool] = lambda fit: False,
) -> Fit:
    """Repeat each revision until it rests, and go round until all in a row have had nothing to do.

    One may never rest, such as the forecast between two tracks of one agent. ``restless`` counts,
    across calls, how often each has used all its turns. After twice, it is left out.
    ``has_ended`` is asked after each round.
    """
    idle, restless = 0, Counter() if restless is None else restless
    for number, revision in [*enumerate(revisions)] * n_rounds:
        idle += 1
        for _ in range(MAX_ROUNDS if restless[revision] < 2 else 0):
            workers.report("revising the model", number, len(revisions))
            if (revised := revision(fit)) is fit:
                break
            fit, idle = revised, 1
        else:
            restless[revision] += 1
        if idle == len(revisions) or (number == len(revisions) - 1 and has_ended(fit)):
            break
    return fit


@dataclass(frozen=True)
class Rough:
    """The ``residuals`` and ``own`` motion of a fit as it starts, or once it is ``revised``.

    A ``pliable`` one has a graph for each of many short epochs, and so imitates much. A
    ``saturated`` one has so many parameters for its smooth tracks that it would fit at any order.
    """

    residuals: Residuals
    own: Floats | float = 0.0
    revised: bool = False
    pliable: bool = False
    saturated: bool = False


# Says whether a fit is so far behind the other order that it should be given up.
Behind = Callable[[Rough], bool]


@dataclass
class GivenUp(Exception):
    """Ends such a fit."""

    rough: Rough
