"""Learn who influences whom, and how, from the trajectories of interacting agents."""

from typing import TYPE_CHECKING, Any

from hetips.lazy import find

if TYPE_CHECKING:
    from hetips.core.bases import BSplineBasis, FourierBasis, FunctionBasis
    from hetips.core.simulation import simulate
    from hetips.core.support.exceptions import InputError
    from hetips.core.systems import System
    from hetips.data.diagnostics import ReliabilityWarning
    from hetips.data.trajectories import Trajectories
    from hetips.learners.interaction import InteractionLearner
    from hetips.learners.loading import load
    from hetips.learners.scoring import forecast_score
    from hetips.learners.species import SpeciesLearner
    from hetips.readers import read_observations, read_trajectories

__version__ = "0.1.0"

__all__ = [
    "BSplineBasis",
    "FourierBasis",
    "FunctionBasis",
    "InputError",
    "InteractionLearner",
    "ReliabilityWarning",
    "SpeciesLearner",
    "System",
    "Trajectories",
    "forecast_score",
    "load",
    "read_observations",
    "read_trajectories",
    "simulate",
]

# Names load on first use, so that `hetips --help` does not wait for scikit-learn.
_HOMES = {
    "BSplineBasis": "core.bases",
    "FourierBasis": "core.bases",
    "FunctionBasis": "core.bases",
    "InputError": "core.support.exceptions",
    "InteractionLearner": "learners.interaction",
    "ReliabilityWarning": "data.diagnostics",
    "SpeciesLearner": "learners.species",
    "System": "core.systems",
    "Trajectories": "data.trajectories",
    "forecast_score": "learners.scoring",
    "load": "learners.loading",
    "read_observations": "readers",
    "read_trajectories": "readers",
    "simulate": "core.simulation",
}


def __getattr__(name: str) -> Any:
    return find(__name__, _HOMES, name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
