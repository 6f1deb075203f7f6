"""A basis for kernels that repeat with the distance, such as those between phases."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from hetips.core.bases import Basis, CubicTable
from hetips.core.support.arrays import Floats

_HARMONICS = 3


@dataclass(frozen=True)
class WaveBasis(Basis):
    """A constant, and the sines and cosines of the first harmonics of a ``period``."""

    period: float
    n_functions = 2 * _HARMONICS + 1

    def __call__(self, r: ArrayLike, derivative: int = 0) -> Floats:
        k = np.arange(1, self.n_functions + 1)
        frequencies, phases = k // 2 * 2 * np.pi / self.period, (k % 2 + derivative) * np.pi / 2
        return frequencies**derivative * np.sin(np.multiply.outer(r, frequencies) + phases)

    @cached_property
    def table(self) -> CubicTable:
        breaks = np.linspace(0, self.period, 256 * _HARMONICS + 1)
        return CubicTable.through(breaks, self(breaks), self(breaks, 1), "periodic")
