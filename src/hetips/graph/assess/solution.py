"""What a method hands over to be assessed."""

from dataclasses import dataclass, field

from hetips.core.sensing.problem import Sensing
from hetips.core.structure import Known, Structure
from hetips.core.support.arrays import Floats
from hetips.posing.heldout import HeldOut
from hetips.posing.own import OwnMotion
from hetips.posing.residuals import Residuals
from hetips.posing.sensor import Sensor


@dataclass(frozen=True)
class Solution:
    """A fitted structure in whitened coordinates, with the regression that it solves.

    Attributes
    ----------
    sensing, sensor
        What the search worked on; and the sensor whose coordinates ``structure`` is in.
    residuals
        Without any weights that the method added to even out the noise.
    variance, correlation
        The variance of a weighted equation's noise, and steps per independent observation.
    graph_se, coef_cov
        As ``standard_errors`` returns them.
    unclassified : (N, N, K) array or None
        Z, when the types could not be found.
    doubts
        Reasons for doubt that only the method knows.
    """

    sensing: Sensing
    sensor: Sensor
    structure: Structure
    known: Known
    residuals: Residuals
    n_parameters: float
    variance: float
    correlation: float
    graph_se: Floats
    coef_cov: Floats
    held_out: HeldOut
    turning: OwnMotion | None = None
    unclassified: Floats | None = None
    scores: dict[int, float] = field(default_factory=dict)
    doubts: tuple[str, ...] = ()
