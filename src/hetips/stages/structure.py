"""What the stages pass to one another. Coefficients are in whitened coordinates."""

from dataclasses import dataclass

from hetips.arrays import Floats, Ints
from hetips.model.system import embed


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


NOTHING_KNOWN = Known()
