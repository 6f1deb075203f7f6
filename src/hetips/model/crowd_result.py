"""What a crowd's fit leaves behind, and all that a saved model holds."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hetips.core.support.arrays import Floats, Ints
from hetips.data.diagnostics import Diagnostics
from hetips.model.crowd import Law
from hetips.model.own import OwnMotion

# An agent is labelled when one species is at least this probable.
SURE = 0.9


@dataclass(frozen=True, eq=False)
class CrowdResult:
    """Species are in their final order throughout.

    Attributes
    ----------
    covariance : (S, S, parts, K, K) array
        Of each kernel's coefficients.
    species, probability : (N,) and (N, S) arrays
    names : list of str
        What each species was called in the given labels, or else its number.
    n_steps : (N,) int array
        Each agent's usable steps.
    speeds : (S,) array
        The median, over each species' agents, of the root mean square speed from frame to frame.
    distance_quantiles : (S, S, 101) array
        Percentiles of the distances seen within the reach; NaN for species that never meet.
    """

    law: Law
    covariance: Floats
    species: Ints
    probability: Floats
    names: list[str]
    n_steps: Ints
    speeds: Floats
    distance_quantiles: Floats
    agents: list[str]
    dt: float
    diagnostics: Diagnostics

    @property
    def order(self) -> int:
        return int(self.law.coef.shape[2])

    @property
    def dimension(self) -> int:
        return len(self.law.own.arena.centre)

    @property
    def has_forces(self) -> bool:
        return bool(self.law.coef.any())

    @property
    def box(self) -> Floats | None:
        return self.law.box

    @property
    def own(self) -> OwnMotion:
        return self.law.own

    def kernels(self, r: ArrayLike, part: int = 0) -> Floats:
        """The pulls (..., S, S) at distances, or as ``part`` 1 the alignments."""
        return self.law.kernels(r, part) if part < self.order else np.zeros_like(self.kernels(r))

    def standard_errors(self, r: ArrayLike, part: int = 0) -> Floats:
        """(..., S, S). Past the reach they keep their last value: such a force would be missed."""
        if part >= self.order:
            return self.kernels(r, part)
        rows = self.law.basis(r)
        variances = np.einsum(
            "...k,abkl,...l->...ab", rows, self.covariance[:, :, part], rows, optimize=True
        )
        return np.sqrt(np.maximum(variances, 0))
