"""Array type names and small operations shared by every layer."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[Any]
Ints = NDArray[Any]
Mask = NDArray[Any]

_PIECE = 2**16


def wrap(displacements: Floats, box: Floats | None) -> Floats:
    """The shortest form of each displacement in a periodic box."""
    return displacements if box is None else displacements - box * np.round(displacements / box)


def pieces(length: int) -> Iterator[slice]:
    """Slices that cover a long array, so that its temporaries stay small."""
    return (slice(start, min(start + _PIECE, length)) for start in range(0, length, _PIECE))
