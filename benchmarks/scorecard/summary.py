"""Fits to tables: one run's scores, or what changed between two runs."""

from collections.abc import Iterator

import pandas as pd
from scipy.stats import fisher_exact

Row = dict[str, str]

_COUNTED = "Exact", "Wrong, good verdict", "Exact, “Do not rely”"
_ALL = "All"


def tally(fits: pd.DataFrame) -> pd.DataFrame:
    """Counts and means for each system, then for each group of systems, then for all."""
    exact, verdict = fits["exact"], fits["verdict"]
    counted = exact, fits["wrong"] & (verdict == "good"), exact & (verdict == "unreliable")
    fits = fits.assign(**dict(zip(_COUNTED, counted, strict=True)), errors=verdict == "error")
    totals = _ALL + " of " + fits["system"].str.partition(":")[0], _ALL
    stacked = pd.concat([fits, *(fits.assign(system=name, told="") for name in totals)])
    return stacked.groupby("system", sort=False).agg(
        fits=("seed", "size"),
        told=("told", "first"),
        share_missed=("share_missed", "mean"),
        seconds=("seconds", "median"),
        order_found=("order_found", "mean"),
        **{name: (name, "sum") for name in (*_COUNTED, "errors")},
    )


def scores(fits: pd.DataFrame) -> Iterator[Row]:
    for system, row in tally(fits).iterrows():
        yield {
            "System": f"{system} ({row['errors']} raised)" if row["errors"] else str(system),
            "Told": row["told"],
            "Fits": str(row["fits"]),
            **{name: f"{row[name] / row['fits']:.0%}" for name in _COUNTED},
            "Order found": f"{row['order_found']:.0%}",
            "Pairs or labels missed": f"{row['share_missed']:.1%}",
            "Median CPU s": f"{row['seconds']:.1f}",
        }


def calibration(fits: pd.DataFrame) -> Iterator[Row]:
    """For each verdict, how often the answer is right."""
    for verdict, some in fits.groupby("verdict"):
        yield {
            "Verdict": str(verdict),
            "Fits": str(len(some)),
            "Exact": f"{some['exact'].mean():.0%}",
            "Pairs or labels missed": f"{some['share_missed'].mean():.1%}",
        }


def changes(before: pd.DataFrame, after: pd.DataFrame) -> Iterator[Row]:
    """Over the systems that both runs have: each whose shares moved, and the totals.

    The p-value is the least of Fisher's exact tests on the three counts. It treats the runs as
    independent, so it understates a change between runs on the same seeds.
    """
    shared = set(before["system"]) & set(after["system"])
    if not shared:
        raise ValueError("The two runs have no system in common.")
    old, new = (tally(fits[fits["system"].isin(shared)]) for fits in (before, after))
    for system in old.index:
        sides = old.loc[system], new.loc[system]
        was, now = ([side[name] / side["fits"] for name in _COUNTED] for side in sides)
        slower = sides[1]["seconds"] / sides[0]["seconds"]
        if was != now or not 0.5 < slower < 2 or system == _ALL:
            tables = ([[s[name], s["fits"] - s[name]] for s in sides] for name in _COUNTED)
            yield {
                "System": system,
                **{
                    name: " → ".join(f"{side[name]}/{side['fits']}" for side in sides)
                    for name in _COUNTED
                },
                "p": f"{min(fisher_exact(table).pvalue for table in tables):.2g}",
                "Time": f"× {slower:.2f}",
            }
