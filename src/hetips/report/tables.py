"""A fitted model as tidy tables."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from hetips.data.timeline import Timeline
from hetips.learners.interaction import InteractionLearner

# What a spreadsheet would run as a formula. A plain signed number is safe.
_FORMULA = re.compile(r"(?![-+]\d+(\.\d+)?\Z)\s*[=+\-@]")


def edge_table(model: InteractionLearner) -> pd.DataFrame:
    """One row for each edge; the source acts on the target."""
    if model.result_.timeline is not None:
        return _timeline_table(model.result_.timeline, model.agents_)
    sources, targets = np.nonzero(model.types_.T)
    agents = np.array(model.agents_, dtype=object)
    return pd.DataFrame(
        {
            "source": agents[sources],
            "target": agents[targets],
            "type": model.types_[targets, sources],
            "weight": model.graph_[targets, sources],
            "weight_se": model.graph_se_[targets, sources],
            "strength": model.strength_[targets, sources],
        }
    )


def _timeline_table(timeline: Timeline, names: list[str]) -> pd.DataFrame:
    """One row for each edge in each epoch, with the epoch's run and frames after the rest."""
    agents = np.array(names, dtype=object)
    table = pd.DataFrame(
        {name: agents[getattr(timeline, name)] for name in ("source", "target")}
        | {name: getattr(timeline, name) for name in ("type", "weight", "weight_se", "strength")}
        | {name: getattr(timeline, name)[timeline.epoch] for name in ("run", "start", "stop")}
    )
    return table.iloc[np.lexsort([timeline.target, timeline.source, timeline.epoch])]


def kernel_table(model: InteractionLearner) -> pd.DataFrame:
    """Each kernel at each percentile of the distances seen along its edges."""
    quantiles = model.result_.distance_quantiles if model.basis_.radial else np.empty((0, 101))
    columns, percentiles = np.indices(quantiles.shape).reshape(2, -1)
    r = quantiles.ravel()
    own = np.arange(len(r)), columns
    curves = {"value": model.kernels, "value_se": model.kernel_se}
    if model.result_.order == 2:
        curves |= {"alignment": model.alignment, "alignment_se": model.alignment_se}
    values = {name: curve(r)[own] if len(r) else r for name, curve in curves.items()}
    return pd.DataFrame({"type": columns + 1, "percentile": percentiles, "distance": r, **values})


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """An apostrophe before a name such as ``=1+1`` keeps it text in a spreadsheet."""
    names = {
        str(column): [f"'{name}" if _FORMULA.match(name) else name for name in table[column]]
        for column in table.select_dtypes(exclude=["number", "bool"])
    }
    table.assign(**names).to_csv(path, index=False, encoding="utf-8", lineterminator="\n")
