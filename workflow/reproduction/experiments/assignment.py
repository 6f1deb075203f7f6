"""Figure 1: the assignment matrices of Example 2.1."""

import numpy as np
import pandas as pd

from hetips.core.systems import assignment_matrices
from reproduction.experiments.trials import Settings
from reproduction.files import Data


def run(settings: Settings) -> Data:
    types = np.array(settings["types"])
    pairs = np.nonzero(~np.eye(len(types), dtype=bool))
    one_hot = assignment_matrices(types, types.max()).reshape(-1, types.max())
    columns = {f"is_type_{q}": column for q, column in enumerate(one_hot.T, start=1)}
    index = {"target": pairs[0] + 1, "source": pairs[1] + 1, "type": types[pairs]}
    return {"assignment": pd.DataFrame(index | columns)}
