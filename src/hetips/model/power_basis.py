"""A basis for kernels that span decades: splines in log r, times a power of r."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from hetips.core.bases import CubicTable, PlacedSplineBasis
from hetips.core.support.arrays import Floats

# Pieces of the table that are 1% long put its error below 1e-8, for powers down to -3.
_PIECE = 0.01


@dataclass(frozen=True)
class PowerSplineBasis(PlacedSplineBasis):
    """Cubic B-splines in log r, times (r / ``reach``) ** ``power``.

    The smoothest kernels are then power laws, where for plain splines they are straight lines.
    """

    power: float = 0.0
    reach: float = 1.0

    def stretch(self, r: ArrayLike) -> Floats:
        return np.log(r)

    def __call__(self, r: ArrayLike) -> Floats:
        r = np.clip(np.asarray(r, dtype=float), self.breaks[0], self.breaks[-1])
        return self.splines(np.log(r)) * (r[..., None] / self.reach) ** self.power

    @cached_property
    def table(self) -> CubicTable:
        pieces = [
            np.geomspace(low, high, 4 + int(np.log(high / low) / _PIECE), endpoint=False)
            for low, high in pairwise(self.breaks)
        ]
        r = np.concatenate([*pieces, self.breaks[-1:]])
        values, scales = self(r), (r[:, None] / self.reach) ** self.power
        slopes = (self.power * values + scales * self.splines(np.log(r), 1)) / r[:, None]
        return CubicTable.through(r, values, slopes, self.outside)
