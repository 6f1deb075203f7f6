"""What a method hands over to be assessed."""

from collections.abc import Callable
from dataclasses import dataclass, field

from hetips.arrays import Floats, Ints
from hetips.sensing.problem import Sensing, Sensor
from hetips.sensing.residuals import Residuals
from hetips.sensing.steps import Steps
from hetips.stages.structure import Known, Structure

Refit = Callable[[Sensor, Ints], Structure]


@dataclass(frozen=True)
class Solution:
    """A fitted structure in whitened coordinates, with the regression that it solves.

    Attributes
    ----------
    steps, residuals
        Without any weights that the method added to even out the noise.
    variance, correlation
        The variance of a weighted equation's noise, and steps per independent observation.
    refit
        Fits the method's last stage to some agents of other data, for cross-validation.
    prior, sensitivity
        As ``standard_errors`` takes them.
    unclassified : (N, N, K) array or None
        Z, when the types could not be found.
    doubts
        Reasons for doubt that only the method knows.
    """

    sensing: Sensing
    steps: Steps
    structure: Structure
    known: Known
    residuals: Residuals
    n_parameters: float
    variance: float
    correlation: float
    refit: Refit | None
    prior: Floats | None = None
    sensitivity: Floats | None = None
    unclassified: Floats | None = None
    scores: dict[int, float] = field(default_factory=dict)
    doubts: tuple[str, ...] = ()
