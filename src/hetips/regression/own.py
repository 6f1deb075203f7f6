"""Which terms of own motion the data ask for, judged from their products with the residual."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.linalg import solve_triangular

from hetips.core.equations import regularize
from hetips.core.support.arrays import Floats
from hetips.model.terms.own import OwnMotion, Terms
from hetips.regression.scores import COEFFICIENT_PENALTY, DECISIVE

# A field has at most this degree, and no more functions than that degree has in a plane.
MOST_DEGREE = 10
# Degrees are offered a few at a time, since most data need none. Symmetric walls skip every other.
_LOOK_AHEAD = 3
# The least ridge on common terms. Errors under 100 times this share of the residual count as equal.
_RIDGE = 1e-8

# For offered terms and each set of private ones, the Gram matrix of the terms' regressors and the
# residual, with those private terms and the pair terms' coefficients eliminated.
Products = Callable[[Terms, list[Terms]], Sequence[Floats]]


@dataclass(frozen=True)
class Choice:
    """Own terms, the sum of squares that they leave, and their penalty.

    ``shift`` is the sum of squares that separates the common coefficients from those in use. It
    is infinite if the terms are others than those in use.
    """

    own: OwnMotion
    residual: float
    cost: float
    shift: float


def offer(own: OwnMotion, order: int) -> Terms:
    """The terms worth trying next."""
    degree = min(max(own.shared.degree, 0) + _LOOK_AHEAD, MOST_DEGREE)
    while 2 * own.arena.n_functions(degree) > (MOST_DEGREE + 1) * (MOST_DEGREE + 2) and degree > 1:
        degree -= 1
    return Terms(degree, own.arena.speed_term.levels(len(own.arena.centre))[-1] * (order == 2))


def choose_own(
    own: OwnMotion,
    terms: Terms,
    products: Products,
    n_owners: int,
    n_independent: float,
    floor: float = 1e-200,
    least: Terms = Terms(),  # noqa: B008  (it is frozen)
    curved: bool = False,
) -> Choice:
    """The common and private terms among ``terms`` that score best, in place of ``own``.

    ``n_owners`` agents or species have private terms, which include the ``least``. The score is
    that of ``n_independent`` equations, in which sums of squares below ``floor`` count as equal.
    A private field is at most linear, or quadratic if it may be ``curved``. That one is meant to
    follow any smooth track, and so may have up to a coefficient for each equation.
    """
    arena, best, lowest = own.arena, Choice(own, np.inf, 0.0, 0.0), np.inf
    # A periodic box has no place that could be an agent's home.
    degree = 0 if arena.periodic else 1 + curved
    degrees = range(least.degree, min(degree, terms.degree) + 1)
    speeds = [n for n in arena.speed_term.levels(len(arena.centre)) if n <= terms.n_speeds]
    levels = product(arena.field_term.private_levels, arena.speed_term.private_levels)
    privates = [
        Terms(degree, count)
        for degree, count in levels
        if degree in degrees and count in speeds and count >= least.n_speeds
    ]
    privates = privates if n_owners else [Terms()]
    matrices, present = products(terms, privates), own.shared_among(terms)
    ridges = [field_ridge(matrix[:-1, :-1]) for matrix in matrices]
    floor += 100 * _RIDGE * max(matrices[0][-1, -1], 0)
    for k, n_speeds in product(range(len(privates)), speeds):
        private, matrix, ridge = privates[k], matrices[k], max(ridges[k], ridges[0])
        # The equations that a coefficient needs. Turning of its own lets an agent follow any arc.
        needs = 1 if curved else 20 if arena.turns(private) else 3
        columns = arena.within(Terms(terms.degree, n_speeds), terms)
        columns = np.setdiff1d(columns, arena.within(private, terms))
        # The degrees are nested, so one Cholesky factor gives the gain of each.
        root = np.linalg.cholesky(regularize(matrix[np.ix_(columns, columns)], ridge))
        gains = solve_triangular(root, matrix[columns, -1], lower=True)
        for degree in range(-1, terms.degree + 1):
            shared = Terms(degree, n_speeds)
            places = arena.within(shared, terms)
            count = int(np.count_nonzero(columns < terms.n_speeds + len(places) - n_speeds))
            n_coefficients = count + n_owners * arena.size(private)
            upper = root[:count, :count].T
            found = solve_triangular(upper, gains[:count], check_finite=False)
            # The ridge's own share is no error, or else common terms could never be exact.
            residual = max(
                matrix[-1, -1] - gains[:count] @ gains[:count] - ridge * found @ found, 0
            )
            cost = _penalty(n_coefficients, shared, private)
            # The terms in use win a tie, so that the choice does not go back and forth.
            same = (shared, private) == (own.shared, own.private)
            score = n_independent * np.log(residual + floor) + cost - COEFFICIENT_PENALTY * same
            if score < lowest and needs * n_coefficients <= n_independent:
                coef = np.zeros(len(present))
                coef[columns[:count]] = found
                shift = np.sum((upper @ (coef - present)[columns[:count]]) ** 2) if same else np.inf
                chosen = OwnMotion(arena, shared, coef[places], private)
                best, lowest = Choice(chosen, residual, cost, float(shift)), score
    return best


def own_penalty(own: OwnMotion | None, n_owners: int) -> float:
    """What these terms add to the score."""
    if own is None:
        return 0.0
    return _penalty(own.n_coefficients(n_owners), own.shared, own.private)


def _penalty(n_coefficients: int, *sets: Terms) -> float:
    """For each coefficient, and for each kind of term: field or speed, common or private."""
    n_kinds = sum((each.degree >= 0) + (each.n_speeds > 0) for each in sets)
    return COEFFICIENT_PENALTY * n_coefficients + DECISIVE * n_kinds


def field_ridge(products: Floats) -> float:
    """A ridge that keeps a field tame where its functions are all but dependent, as on a thin path.

    It also outweighs whatever rounding has made negative.
    """
    if not len(products):
        return 0.0
    return float(_RIDGE * np.diag(products).max() - 2 * min(np.linalg.eigvalsh(products)[0], 0))
