"""From the claims and the data to claims.csv."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from reproduction.claims import resampling
from reproduction.claims.criteria import Criterion, Finding
from reproduction.claims.measures import GROUPS
from reproduction.files import Data

Claim = Mapping[str, Any]

COLUMNS = [
    *("id", "where", "claim", "paper", "ours", "criterion", "verdict", "note", "spread"),
    *("finding", "tested", "low", "high", "origin"),
]


def build_ledger(claims: Sequence[Claim], data: Data) -> pd.DataFrame:
    """A row for each claim, with ``COLUMNS``."""
    judged, values = {claim["measure"].split(".")[0] for claim in claims}, quantities(data)
    n_repeats = max(frame["repeat"].max() + 1 for frame in data.values() if "repeat" in frame)
    alone = _measure(judged, resampling.each_repeat(data), n_repeats)
    resampled = _measure(judged, resampling.resampled_repeats(data), resampling.N_RESAMPLES)
    rows = []
    for claim in claims:
        group, name = claim["measure"].split(".")
        ours = float(getattr(values[group], name))
        row = _judge(claim, ours, *resampling.interval(ours, resampled[group][name]))
        row |= {"note": row["note"].format(**values), "spread": _spread(alone[group][name])}
        rows.append(row)
    return pd.DataFrame(rows)[COLUMNS]


def quantities(data: Data) -> dict[str, Any]:
    """Each group's quantities over all repeats, as attributes."""
    whole = _measure(GROUPS, resampling.all_repeats(data), 1)
    return {name: next(frame.itertuples()) for name, frame in whole.items()}


def _measure(
    groups: Iterable[str], draws: resampling.Draws, n_draws: int
) -> dict[str, pd.DataFrame]:
    """Each group's quantities, with a row for each draw and NaN where one cannot be measured."""
    return {name: pd.DataFrame(GROUPS[name](draws), index=range(n_draws)) for name in groups}


def _judge(claim: Claim, ours: float, low: float, high: float) -> dict[str, Any]:
    criterion = Criterion.of(claim["criterion"], claim.get("around", claim["paper"]))
    finding = criterion.finding(low, high, claim.get("findings", {}))
    # A value that meets its criterion has nothing to explain, unless it meets it by chance.
    possibly_met = Finding.AGREES, Finding.NO_WORSE, Finding.INCONCLUSIVE
    missed = not criterion.holds(ours) or finding not in possibly_met
    cause = claim.get("cause", "No cause has been established.") if missed else ""
    notes = [cause, claim.get("note", "")]
    if "hindsight" in claim:
        notes.append(f"Chosen after seeing results: {claim['hindsight']}")
    if np.isnan(ours):
        notes = ["These settings give nothing to measure."]
    return {key: claim[key] for key in ("id", "where", "claim", "paper")} | {
        "ours": _rounded(ours),
        "criterion": criterion.words,
        "verdict": "reproduced" if criterion.holds(ours) else "differs",
        "note": " ".join(filter(None, notes)),
        "finding": str(finding),
        "tested": " ".join(text.strip() for text in claim["tested"]),
        "low": _rounded(low),
        "high": _rounded(high),
        "origin": claim.get("origin", "paper"),
    }


def _rounded(value: float) -> float:
    """An unbounded end is left empty."""
    return float(f"{value:.3g}") if np.isfinite(value) else np.nan


def _spread(values: pd.Series) -> str:
    """The 10% to 90% range; nothing for a value that does not vary."""
    return (
        f"{values.quantile(0.1):.3g} to {values.quantile(0.9):.3g}" if values.nunique() > 1 else ""
    )
