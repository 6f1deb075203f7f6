"""Table 3: the predator-prey errors before and after post-processing, beside the paper's."""

import pandas as pd

from reproduction.claims import resampling
from reproduction.claims.measures import GROUPS
from reproduction.files import Data

_ERRORS = {
    "z_error": "Z",
    "type_error": "Type",
    "graph_error": "Graph",
    **{f"kernel_{q}_error": f"φ{subscript}" for q, subscript in enumerate("₁₂₃₄", start=1)},
    "trajectory_error": "Trajectory",
}


def build(trials: pd.DataFrame, variants: pd.DataFrame, claims: pd.DataFrame) -> pd.DataFrame:
    """The paper's values come from the claims ``table3_COLUMN``, so that they are typed once."""
    paper = claims.set_index(claims["id"].str.removeprefix("table3_"))["paper"]
    data = {"predator_prey": trials, "predator_prey_variants": variants}
    sources = {
        "Paper": pd.to_numeric(paper, errors="coerce"),
        "Configured seed": trials.iloc[0].astype(float),
        **_summary(data, "predator_prey", f"Median of {len(trials)} seeds", ""),
        **_summary(data, "no_ridge", "No ridges, median", "No ridges, "),
        **_summary(data, "literal_sigma", "Printed σ, median", "Printed σ, "),
    }
    rows = [
        {"Stage": stage, "Source": source}
        | {title: values.get(prefix + column) for column, title in _ERRORS.items()}
        | {"Exact": values.get("exact")}
        for prefix, stage in (("", "Factorization"), ("final_", "Post-processing"))
        for source, values in sources.items()
    ]
    return pd.DataFrame(rows)


def _summary(data: Data, group: str, title: str, prefix: str) -> dict[str, pd.Series]:
    """Medians and the ends of their intervals, as the ledger has them."""
    ours = pd.DataFrame(GROUPS[group](resampling.all_repeats(data)), index=[0]).iloc[0]
    draws = GROUPS[group](resampling.resampled_repeats(data))
    resampled = pd.DataFrame(draws, index=range(resampling.N_RESAMPLES), dtype=float)
    ends = pd.DataFrame(
        {name: resampling.interval(ours[name], resampled[name]) for name in ours.index}
    )
    return {title: ours, f"{prefix}95% from": ends.iloc[0], f"{prefix}95% to": ends.iloc[1]}
