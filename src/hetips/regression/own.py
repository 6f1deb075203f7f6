"""Which terms of own motion the data ask for, judged from their products with the residual."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.linalg import solve_triangular

from hetips.core.equations import regularize
from hetips.core.support.arrays import Floats
from hetips.model.own import OwnMotion, Terms
from hetips.regression.scores import DECISIVE

# Noise gains one unit of score a coefficient. At this price for each, and a decisive one for each
# kind of term (field or speed, shared or private), it seldom buys any.
_COEFFICIENT_COST = 4.0
# A field has at most this degree, and no more functions than that has in a plane.
_MOST_DEGREE, _MOST_FUNCTIONS = 10, 66
# Degrees are offered a few at a time, since most data need none. Symmetric walls skip every other.
_LOOK_AHEAD = 3


@dataclass(frozen=True)
class Choice:
    """Own terms, the sum of squares that they leave, and their price.

    ``shift`` is the sum of squares that separates the shared coefficients from those in use.
    """

    own: OwnMotion
    residual: float
    cost: float
    shift: float


def offer(own: OwnMotion, order: int) -> tuple[Terms, list[Terms]]:
    """The terms worth trying next, and the sets among them that could be private."""
    arena, degree = own.arena, min(max(own.shared.degree, 0) + _LOOK_AHEAD, _MOST_DEGREE)
    while arena.n_functions(degree) > _MOST_FUNCTIONS and degree > 1:
        degree -= 1
    # A box has no place to call home.
    degrees, speeds = (-1, 0) if arena.periodic else (-1, 0, 1), (0, 1, 3) if order == 2 else (0,)
    terms = Terms(degree, len(arena.speed_powers) * (order == 2))
    if arena.lane:
        # Each driver has a speed and a gap of its own, which further edges would make up for.
        return terms, [own.private]
    return terms, [Terms(*choice) for choice in product(degrees, speeds)]


def choose_terms(
    own: OwnMotion,
    terms: Terms,
    products: Mapping[Terms, Floats],
    n_agents: int,
    n_independent: float,
    floor: float,
) -> Choice:
    """The best shared and private terms, in place of ``own``.

    ``products`` are those of the offered ``terms`` and the residual, for each private set that was
    eliminated from them. Sums of squares below ``floor`` are not told apart.
    """
    arena, best, least = own.arena, Choice(OwnMotion(own.arena), np.inf, 0.0, 0.0), np.inf
    present = np.zeros(terms.size(arena))
    present[own.shared.within(terms, arena)] = own.shared_coef
    ridge = max(field_ridge(matrix[:-1, :-1]) for matrix in products.values())
    for (private, matrix), n_speeds in product(products.items(), range(terms.n_speeds + 1)):
        columns = Terms(terms.degree, n_speeds).within(terms, arena)
        columns = np.setdiff1d(columns, private.within(terms, arena))
        root = np.linalg.cholesky(regularize(matrix[np.ix_(columns, columns)], ridge))
        gains = solve_triangular(root, matrix[columns, -1], lower=True)
        for degree in range(-1, terms.degree + 1):
            shared = Terms(degree, n_speeds)
            places = shared.within(terms, arena)
            count = int(np.isin(columns, places).sum())
            n_coefficients = count + n_agents * private.size(arena)
            residual = max(matrix[-1, -1] - gains[:count] @ gains[:count], 0)
            n_kinds = sum((each.degree >= 0) + (each.n_speeds > 0) for each in (shared, private))
            cost = _COEFFICIENT_COST * n_coefficients + DECISIVE * n_kinds
            score = n_independent * np.log(residual + floor) + cost
            # The terms in use win a tie, so that the choice does not go back and forth.
            score -= _COEFFICIENT_COST * ((shared, private) == (own.shared, own.private))
            if score < least and 3 * n_coefficients <= n_independent:
                coef, upper = np.zeros(len(present)), root[:count, :count].T
                coef[columns[:count]] = solve_triangular(upper, gains[:count])
                shift = np.sum((upper @ (coef - present)[columns[:count]]) ** 2)
                chosen = OwnMotion(arena, shared, coef[places], private)
                best, least = Choice(chosen, residual, cost, float(shift)), score
    return best


def field_ridge(products: Floats) -> float:
    """Enough to keep a field tame where its functions are all but dependent, as on a thin path.

    It also outweighs whatever rounding has made negative.
    """
    if not len(products):
        return 0.0
    return float(1e-8 * np.diag(products).max() - 2 * min(np.linalg.eigvalsh(products)[0], 0))
