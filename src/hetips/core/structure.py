"""What the stages pass to one another. Coefficients are in whitened coordinates."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hetips.core.support.arrays import Floats, Ints, Mask
from hetips.core.systems import embed


@dataclass(frozen=True)
class Structure:
    """A graph (N, N), its types (N, N; 0 is no edge) and their kernels (K, Q)."""

    graph: Floats
    types: Ints
    coef: Floats

    @property
    def n_types(self) -> int:
        return int(self.coef.shape[1])

    @property
    def embedding(self) -> Floats:
        """Z, (N, N, K)."""
        return embed(self.graph, self.types, self.coef)


@dataclass(frozen=True)
class Known:
    """The parts of a system that the user supplies (Section 3.4); None where unknown.

    With ``types`` or ``coef`` given, results keep their numbering of the types.
    """

    graph: Floats | None = None
    types: Ints | None = None
    coef: Floats | None = None

    @cached_property
    def support(self) -> Mask | None:
        """The edges, if they are known. Types for every pair leave them to be found."""
        if self.graph is not None:
            return self.graph > 0
        if self.types is None or np.count_nonzero(self.types) == self.types.size - len(self.types):
            return None
        return self.types > 0

    @property
    def numbers_types(self) -> bool:
        """Whether the number and order of the types are the user's."""
        return self.types is not None or self.coef is not None

    def reordered(self, order: Ints) -> "Known":
        graph, types = (
            m if m is None else m[np.ix_(order, order)] for m in (self.graph, self.types)
        )
        return Known(graph, types, self.coef)

    def whitened(self, from_basis: Floats) -> "Known":
        return self if self.coef is None else replace(self, coef=from_basis @ self.coef)


NOTHING_KNOWN = Known()
