"""The written verdict, with its numbers filled in from a run and its words held to the ledger."""

import re
from collections.abc import Iterator, Mapping
from string import Formatter
from types import SimpleNamespace
from typing import Any

import pandas as pd

Entry = Mapping[str, Any]
Verdict = dict[str, Any]

_SECTIONS = "conclusion", "results", "errata", "questions", "checks"
_ORIGINS = {
    "paper": "statements of the paper, on our systems",
    "ours": "checks of our own",
}
_WITHHELD = "Not summarised"


def fill_verdict(written: Entry, ledger: pd.DataFrame, quantities: Mapping[str, Any]) -> Verdict:
    """Each section's entries as plain text, and the ``counts`` of findings by origin.

    Where an entry's claims have other findings than it ``expects``, the bare findings replace its
    words. All of those are listed as ``unexpected``.
    """
    claims = ledger.set_index("id")
    stale = [text for name in _SECTIONS for e in written[name] for text in _unexpected(e, claims)]
    values = dict(quantities) | {
        "ours": SimpleNamespace(**{str(name): _Measured(row) for name, row in claims.iterrows()}),
        "paper": SimpleNamespace(**{str(name): _stated(x) for name, x in claims["paper"].items()}),
    }
    verdict: Verdict = {
        name: [_fill(e, claims, values) for e in written[name]] for name in _SECTIONS
    }
    if any(entry["withheld"] for entry in verdict["conclusion"]):
        # What is left of a conclusion would mislead.
        verdict["conclusion"] = [
            {
                "text": "This run has other findings than those for which the conclusion was "
                "written. The rows below say which."
            }
        ]
    return verdict | {"counts": " ".join(_counts(ledger)), "unexpected": [*dict.fromkeys(stale)]}


def _unexpected(entry: Entry, claims: pd.DataFrame) -> Iterator[str]:
    for findings, names in entry.get("expects", {}).items():
        for name in names:
            found = claims["finding"].get(name, "absent")
            if found not in findings.split(" or ") and (findings != "any" or found == "absent"):
                yield f"The claim {name} has the finding “{found}”, not “{findings}”."


def _fill(entry: Entry, claims: pd.DataFrame, values: Mapping[str, Any]) -> dict[str, Any]:
    stale = " ".join(_unexpected(entry, claims))
    filled: dict[str, Any] = {
        key: _Prose().format(text, **values) for key, text in entry.items() if isinstance(text, str)
    }
    if stale:
        finding = "No sentence was written for what this run gives."
        filled |= {"ours": stale, "label": _WITHHELD, "finding": finding, "effect": stale}
    names = [name for names in entry.get("expects", {}).values() for name in names]
    return filled | {"claims": names, "shows": entry.get("shows", []), "withheld": bool(stale)}


def _counts(ledger: pd.DataFrame) -> Iterator[str]:
    for origin, whose in _ORIGINS.items():
        findings = ledger.loc[ledger["origin"] == origin, "finding"]
        each = ", ".join(f"{finding} {n}" for finding, n in findings.value_counts().items())
        yield f"Findings on {len(findings)} {whose}: {each}."


def _stated(value: Any) -> Any:
    number = pd.to_numeric(value, errors="coerce")
    return value if pd.isna(number) else float(number)


class _Measured:
    """Our value. With a format it stands alone, and without one it has its interval."""

    def __init__(self, row: pd.Series) -> None:
        self.row = row

    def __format__(self, spec: str) -> str:
        ours, low, high = (
            _Prose().format_field(float(self.row[end]), spec or ".2f")
            for end in ("ours", "low", "high")
        )
        bounded = self.row["low"] < self.row["high"]
        return f"{ours} [{low}, {high}]" if bounded and not spec else ours


class _Prose(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, float) and pd.isna(value):
            return "(not measured)"
        return re.sub("^-", "−", format(value, format_spec or "g" * isinstance(value, float)))
