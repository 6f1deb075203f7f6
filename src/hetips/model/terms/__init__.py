"""The terms that a rate is the sum of. Each serves the fit and the fitted model alike.

To add a pair term, subclass ``PairTerm`` in a file here, and list an instance in ``PAIR_TERMS``.
It may import ``core``.
"""

from typing import Any

from hetips.model.terms import heading, own
from hetips.model.terms.pair import Alignment, PairTerm, Pull

# The terms of every kernel, at the orders that they apply to. The pull comes first.
PAIR_TERMS: list[PairTerm] = [
    Pull(),
    Alignment(),
]


def pair_terms(order: int, radial: bool = True) -> tuple[PairTerm, ...]:
    """The terms of a kernel. A basis that is not ``radial`` has its own directions."""
    return tuple(term for term in PAIR_TERMS if term.order <= order) if radial else (Pull(),)


def term_named(name: str) -> Any:
    """The term of this class. Saved models name their terms so."""
    terms: list[Any] = [*PAIR_TERMS, *heading.TERMS, own.Propulsion(), own.Field()]
    return {type(term).__name__: term for term in terms}[name]
