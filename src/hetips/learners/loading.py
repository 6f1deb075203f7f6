"""From a saved model back to the estimator that wrote it."""

import os
from typing import Any

from hetips.core.bases import Basis
from hetips.learners.interaction import InteractionLearner
from hetips.learners.species import SpeciesLearner
from hetips.learners.species_storage import KIND, read_crowd
from hetips.learners.storage import opened, read_result


def load(path: str | os.PathLike[str], basis: Basis | None = None) -> Any:
    """Read a model that ``save`` wrote: an ``InteractionLearner`` or a ``SpeciesLearner``.

    A file holds no code, so a model fitted with a ``FunctionBasis`` needs that ``basis`` again.
    """
    with opened(path, basis) as saved:
        if saved.kind == KIND:
            crowd = SpeciesLearner(**saved.parameters)
            crowd.result_ = read_crowd(saved)
            return crowd
        model = InteractionLearner(**saved.parameters)
        model.result_ = read_result(saved)
    return model
