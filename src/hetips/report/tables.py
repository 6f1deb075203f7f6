"""A fitted model as tidy tables."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from hetips.learners.interaction import InteractionLearner
from hetips.learners.species import SpeciesLearner
from hetips.model.terms import pair_terms

# What a spreadsheet would run as a formula. A plain signed number is safe.
_FORMULA = re.compile(r"(?![-+]\d+(\.\d+)?\Z)\s*[=+\-@]")
_OF_EDGES = "type", "weight", "weight_se", "strength"


def edge_table(model: InteractionLearner) -> pd.DataFrame:
    """One row for each edge; the source acts on the target. Any epoch's frames come last."""
    agents, timeline = np.array(model.agents_, dtype=object), model.result_.timeline
    if timeline is None:
        source, target = np.nonzero(model.types_.T)
        matrices = model.types_, model.graph_, model.graph_se_, model.strength_
        values = dict(zip(_OF_EDGES, (m[target, source] for m in matrices), strict=True))
        return pd.DataFrame({"source": agents[source], "target": agents[target], **values})
    table = pd.DataFrame(
        {name: agents[getattr(timeline, name)] for name in ("source", "target")}
        | {name: getattr(timeline, name) for name in _OF_EDGES}
        | {name: getattr(timeline, name)[timeline.epoch] for name in ("run", "start", "stop")}
    )
    return table.iloc[np.lexsort([timeline.target, timeline.source, timeline.epoch])]


def species_table(model: SpeciesLearner) -> pd.DataFrame:
    """One row for each agent. ``probability`` is that of its likeliest species."""
    each = {f"probability_{k}": column for k, column in enumerate(model.species_probability_.T)}
    return pd.DataFrame(
        {
            "agent": model.agents_,
            "species": model.species_,
            "name": np.array([*model.species_names_, ""], dtype=object)[model.species_],
            "probability": model.species_probability_.max(axis=1),
            "n_steps": model.result_.n_steps,
            **each,
        }
    )


def kernel_table(model: InteractionLearner | SpeciesLearner) -> pd.DataFrame:
    """Each kernel at each percentile of the distances at which it was seen to act."""
    quantiles, crowd = model.result_.distance_quantiles, isinstance(model, SpeciesLearner)
    *kernel, percentile = seen = np.nonzero(np.isfinite(quantiles) & (crowd or model.basis_.radial))
    names = {"source": kernel[1], "target": kernel[0]} if crowd else {"type": kernel[0] + 1}
    r, own = quantiles[seen], (np.arange(len(percentile)), *kernel)
    # A fit of order 2 has the columns of an alignment, even if its basis leaves that zero.
    values, result = {}, model.result_
    for curve in (term.curve for term in pair_terms(result.order)):
        name = "value" if curve == "pull" else curve
        for column, function in ((name, result.kernels), (f"{name}_se", result.standard_errors)):
            values[column] = function(r, curve)[own] if len(r) else r
    return pd.DataFrame({**names, "percentile": percentile, "distance": r, **values})


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """An apostrophe before a name such as ``=1+1`` keeps it text in a spreadsheet."""
    names = {
        str(column): [f"'{name}" if _FORMULA.match(name) else name for name in table[column]]
        for column in table.select_dtypes(exclude=["number", "bool"])
    }
    table.assign(**names).to_csv(path, index=False, encoding="utf-8", lineterminator="\n")
