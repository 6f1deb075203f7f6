"""More on Table 3: the medians' intervals, and the same fits with no ridges or the printed σ."""

import pandas as pd

from reproduction.claims import resampling
from reproduction.claims.measures import GROUPS
from reproduction.files import Data
from reproduction.tables.table3_predator_prey import STAGES, errors


def build(trials: pd.DataFrame, variants: pd.DataFrame) -> pd.DataFrame:
    data = {"predator_prey": trials, "predator_prey_variants": variants}
    sources = {
        "Figure 4's fit": trials.iloc[0].astype(float),
        **_summary(data, "predator_prey", "As in Table 3"),
        **_summary(data, "no_ridge", "No ridges"),
        **_summary(data, "literal_sigma", "Printed σ"),
    }
    rows = [
        {"Stage": stage, "Source": source} | errors(values, stage) | {"Exact": values["exact"]}
        for stage in STAGES
        for source, values in sources.items()
    ]
    return pd.DataFrame(rows)


def _summary(data: Data, group: str, title: str) -> dict[str, pd.Series]:
    """Medians and the ends of their intervals, as the ledger has them."""
    ours = pd.DataFrame(GROUPS[group](resampling.all_repeats(data)), index=[0]).iloc[0]
    draws = GROUPS[group](resampling.resampled_repeats(data))
    resampled = pd.DataFrame(draws, index=range(resampling.N_RESAMPLES), dtype=float)
    ends = pd.DataFrame(
        {name: resampling.interval(ours[name], resampled[name]) for name in ours.index}
    )
    values = {"median": ours, "95% from": ends.iloc[0], "95% to": ends.iloc[1]}
    return {f"{title}, {name}": row for name, row in values.items()}
