"""The penalty of an edge, where errors are correlated and the null shows it to be too low."""

from dataclasses import replace

import numpy as np

from hetips.regression.scores import LITTLE_LEFT, SYSTEMATIC
from hetips.regression.surrogates import measure_null
from hetips.search.graph.saturation import HALF, saturation
from hetips.search.graph.state import Problem, State, is_given

# Where each agent has fewer independent rates and residuals than these, a search can fit any tracks
# to each other.
_FEW_RATES, _FEW_ERRORS = 20, 150
# It can with more of them too, if it has this many parameters for each.
_PLIABLE = 0.5
# A fit that leaves only this share of the motion is exact, and is judged by its parameters instead.
_EXACT = 1e-5
# By the null's count of equations, a fit must gain this share of its structure's penalty.
_EARNED = 0.5
# The null is itself measured to within about this factor.
_MARGIN = 1.5


def penalise_by_null(state: State) -> Problem | None:
    """The problem with a higher noise variance, if surrogates explain more than it allows for."""
    objective, best = state.objective, state.best
    if is_given(objective.known) or not (objective.approximate and best.n_types):
        return None
    design, found, energy = state.problem.design, best.structure, objective.sensing.energy
    null = measure_null(design, state.agents, found)
    bare = measure_null(design, state.agents, replace(found, types=0 * found.types))
    if null is None or bare is None or len(bare.left) != len(null.left):
        return None
    # Surrogates say nothing of single edges where the prior tells the sources apart.
    variance = null.gains.mean() if objective.exchangeable else 0.0
    # An overfitted model leaves small residuals that seem independent. So its gain is counted in
    # the independent equations that the null finds with no edges.
    earned = len(state.agents) * np.mean(bare.n_independent * np.log(bare.left / null.left))
    few = np.median([bare.n_independent, null.n_independent], axis=1) < (_FEW_RATES, _FEW_ERRORS)
    pliable = best.n_parameters > _PLIABLE * len(state.agents) * np.median(bare.n_independent)
    suspect = few.all() or (pliable and objective.correlation > SYSTEMATIC)
    if suspect and earned < _EARNED * best.cost and not _is_beyond_chance(state):
        variance = bare.gains.mean()
    higher = variance > _MARGIN * best.variance
    return replace(state.problem, least_variance=variance / energy) if higher else None


def _is_beyond_chance(state: State) -> bool:
    """Whether the fit is exact, or close with far fewer parameters than its tracks have numbers.

    The null would condemn it where runs repeat one course, and surrogates are nearly copies.
    """
    left = state.best.residual / state.objective.sensing.energy
    return left < _EXACT or (left < LITTLE_LEFT and saturation(state) < HALF / 2)
