"""Table 3: the predator-prey errors before and after post-processing, beside the paper's."""

import pandas as pd

_ERRORS = {
    "z_error": "Z",
    "type_error": "Type",
    "graph_error": "Graph",
    **{f"kernel_{q}_error": f"φ{subscript}" for q, subscript in enumerate("₁₂₃₄", start=1)},
    "trajectory_error": "Trajectory",
}
STAGES = {"Factorization": "", "Post-processing": "final_"}


def build(trials: pd.DataFrame, claims: pd.DataFrame) -> pd.DataFrame:
    """The paper's values come from the claims ``table3_COLUMN``, so that they are typed once."""
    paper = claims.set_index(claims["id"].str.removeprefix("table3_"))["paper"]
    sources = {
        f"Ours, median of {len(trials)} fits": trials.median(numeric_only=True),
        "The paper's one fit": pd.to_numeric(paper, errors="coerce"),
    }
    rows = [
        {"Source": source, "Stage": stage} | errors(values, stage)
        for source, values in sources.items()
        for stage in STAGES
    ]
    return pd.DataFrame(rows)


def errors(values: pd.Series, stage: str) -> dict[str, float]:
    """One stage's errors, under the paper's headings."""
    return {title: values[STAGES[stage] + column] for column, title in _ERRORS.items()}
