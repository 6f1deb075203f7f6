"""What a crowd's fit leaves behind, and all that a saved model holds."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hetips.core.support.arrays import Floats, Ints
from hetips.data.diagnostics import Diagnostics
from hetips.model.crowd import CrowdDynamics
from hetips.model.terms.pair import select_curve
from hetips.model.terms.shared import Stimulus


@dataclass(frozen=True, eq=False)
class CrowdResult:
    """Species are in their final order throughout.

    Attributes
    ----------
    covariance : (S, S, terms, K, K) array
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

    dynamics: CrowdDynamics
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
    stimulus: Stimulus | None = None

    @property
    def order(self) -> int:
        return max(term.order for term in self.dynamics.terms)

    @property
    def dimension(self) -> int:
        return len(self.dynamics.own.arena.centre)

    @property
    def has_forces(self) -> bool:
        return bool(self.dynamics.coef.any())

    def kernels(self, r: ArrayLike, curve: str = "pull") -> Floats:
        return self.dynamics.kernels(r, curve)

    def standard_errors(self, r: ArrayLike, curve: str = "pull") -> Floats:
        """(..., S, S). Past the reach they keep their last value: such a force would be missed."""
        rows = self.dynamics.basis(r)
        covariance = select_curve(self.dynamics.terms, curve, np.moveaxis(self.covariance, 2, 0))
        variances = np.einsum("...k,abkl,...l->...ab", rows, covariance, rows, optimize=True)
        return np.sqrt(np.maximum(variances, 0))
