"""What a method hands over to be assessed."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from hetips.core.sensing.problem import Sensing
from hetips.core.structure import Structure
from hetips.core.support.arrays import Floats, Ints, Mask
from hetips.data.verdict import Diagnostic
from hetips.diagnostics.chance import Chance
from hetips.diagnostics.heldout import HeldOut
from hetips.regression.design import Design
from hetips.regression.residuals import Residuals


@dataclass(frozen=True)
class Solution:
    """A fit to all agents, as far as doubts and diagnostics are read from it.

    Attributes
    ----------
    edges : (N, N) mask
        The pairs that have an edge, in any epoch.
    residuals
        Without any weights that the method added to even out the noise.
    variance, correlation
        The variance of a weighted equation's noise, and steps per independent observation.
    doubts
        Reasons for doubt that only the method knows.
    blind : (n, 2) array
        Candidate pairs of which the data say nothing.
    unclassified : (N, N, K) array or None
        Z, when the types could not be found.
    one_run_fits
        As in ``read_causes``.
    """

    design: Design
    edges: Mask
    residuals: Residuals
    n_parameters: float
    variance: float
    correlation: float
    held_out: HeldOut
    warnings: tuple[Diagnostic, ...]
    chance: Chance
    scores: dict[int, float] = field(default_factory=dict)
    blind: Ints = field(default_factory=lambda: np.zeros((0, 2), dtype=int))
    unclassified: Floats | None = None
    one_run_fits: Callable[[], bool] | None = None


@dataclass(frozen=True)
class Estimate:
    """One graph in whitened coordinates, with errors as ``standard_errors`` returns them."""

    structure: Structure
    graph_se: Floats
    coef_cov: Floats


def find_blind(sensing: Sensing) -> Ints:
    blind = np.zeros(sensing.candidates.shape, dtype=bool)
    for block in sensing.blocks:
        blind[block.pairs] = np.einsum("askk->as", block.own_grams) == 0
    return np.argwhere(blind & sensing.candidates)
