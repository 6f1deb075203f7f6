"""When the rows of Z can be told apart: Section 4.3."""

from dataclasses import dataclass

import numpy as np

from hetips.core.clustering import separation
from hetips.core.structure import Structure
from hetips.core.support.exceptions import InputError
from hetips.core.thresholds import Thresholds

Interval = tuple[float, float]


@dataclass(frozen=True)
class Separability:
    """z_min, the shortest non-zero row of Z, and θ_min, the least angle between kernels."""

    z_min: float
    theta_min: float

    @classmethod
    def of(cls, truth: Structure) -> "Separability":
        """The constants of a true system, over the types that it uses."""
        edges = truth.types > 0
        if not edges.any():
            raise InputError("A system with no edges has no z_min or θ_min.")
        active = truth.coef[:, np.unique(truth.types[edges]) - 1]
        z_min = np.linalg.norm(truth.embedding[edges], axis=1).min()
        return cls(float(z_min), min(separation(active), np.pi))

    @property
    def epsilon_0(self) -> float:
        """The Z error below which Propositions 4.6 and 4.7 both apply.

        This solves πε/(z_min − ε) = θ_min/2. The paper prints 2π for the denominator, which is
        too generous.
        """
        return self.z_min * min(self.theta_min / (2 * np.pi + self.theta_min), 0.5)

    def blur(self, epsilon: float) -> float:
        """The widest angle that a Z error of ``epsilon`` can open within one type."""
        return np.pi * epsilon / (self.z_min - epsilon) if epsilon < self.z_min else np.inf

    def z0_range(self, epsilon: float) -> Interval:
        """The z₀ that recover the support (Proposition 4.6). Empty if its ends cross."""
        return epsilon, self.z_min - epsilon

    def spread_range(self, epsilon: float) -> Interval:
        """The admissible Θ₀ (Proposition 4.7)."""
        return self.blur(epsilon), self.theta_min - self.blur(epsilon)

    def separation_range(self, epsilon: float, max_spread: float) -> Interval:
        """The admissible θ₀, once Θ₀ is chosen."""
        return max_spread + self.blur(epsilon), self.theta_min

    def thresholds(self, epsilon: float = 0.0) -> Thresholds:
        """The middle of each admissible range."""
        if not 0 <= epsilon < self.epsilon_0:
            raise InputError(f"No thresholds are admissible unless 0 ≤ ε < {self.epsilon_0:.3g}.")
        max_spread = sum(self.spread_range(epsilon)) / 2
        min_separation = sum(self.separation_range(epsilon, max_spread)) / 2
        return Thresholds(sum(self.z0_range(epsilon)) / 2, min_separation, max_spread)
