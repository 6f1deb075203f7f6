"""Checking results against ``reference/``, and accepting them as the new reference."""

import json
import re
import shutil
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from reproduction.claims.findings import in_brief
from reproduction.figures import drawn
from reproduction.files import staged, write_text
from reproduction.regression import drawings
from reproduction.regression.numbers import compare_numbers
from reproduction.tables import build_table
from reproduction.tables.formats import as_markdown

Catalogue = Mapping[str, Mapping[str, Any]]

_SUMMARY = re.compile(r"(<!-- make accept writes this -->\n).*?(<!-- end -->)", re.DOTALL)


@dataclass(frozen=True)
class Results:
    """A results folder and its reference, with figures and tables by name and data by path."""

    folder: Path
    reference: Path
    figures: Catalogue
    tables: Catalogue
    data: Sequence[str]

    def picture(self, name: str) -> str:
        return f"figures/{name}.png" if name in self.figures else f"tables/{name}.md"

    def outline(self, name: str, source: Path) -> drawings.Outline:
        """The figure as today's code draws it from the data in ``source``."""
        entry = self.figures[name]
        with drawn(entry["module"], [source / path for path in entry["inputs"]]) as figure:
            return drawings.outline(figure)

    def table(self, name: str, source: Path) -> str:
        entry = self.tables[name]
        return as_markdown(build_table(entry["module"], [source / p for p in entry["inputs"]]))


def check(results: Results) -> list[str]:
    """Every complaint, each naming its figure or table, with pictures left in ``check/``.

    Numbers and drawing are judged apart. The numbers get tolerances. The drawing needs none,
    because it is redrawn from the reference's numbers.
    """
    shutil.rmtree(results.folder / "check", ignore_errors=True)
    moved = {path: _check_data(results, path) for path in results.data}
    complaints, catalogue = [], {**results.figures, **results.tables}
    for name, entry in catalogue.items():
        found = [text for path in entry["inputs"] for text in moved.get(path, [])]
        found += _check_presentation(results, name)
        if found:
            picture = results.picture(name)
            figure = drawings.side_by_side(results.reference / picture, results.folder / picture)
            with staged(results.folder / "check" / f"{name}.png") as scratch:
                figure.savefig(scratch)
        complaints += [f"{name}: {text}" for text in found]
    shown = {path for entry in catalogue.values() for path in entry["inputs"]}
    complaints += [text for path in results.data if path not in shown for text in moved[path]]
    return [*complaints, *_check_retired(results), *_check_claims(results)]


def _check_data(results: Results, path: str) -> list[str]:
    if not (results.reference / path).exists():
        return [f"{path} has no reference"]
    frames = pd.read_csv(results.reference / path), pd.read_csv(results.folder / path)
    return [f"{path}: {text}" for text in compare_numbers(*frames)]


def _check_presentation(results: Results, name: str) -> list[str]:
    reference, picture = results.reference, results.picture(name)
    if not (reference / picture).exists():
        return [f"{picture} has no reference"]
    try:
        if name in results.tables:
            same = results.table(name, reference) == (reference / picture).read_text("utf-8")
            return [] if same else ["the same numbers now give another table"]
        recorded = json.loads((reference / "outlines" / f"{name}.json").read_text("utf-8"))
        changes = drawings.compare_outlines(recorded, results.outline(name, reference))
    except (KeyError, FileNotFoundError) as error:
        return [f"the reference lacks something that it now needs: {error}"]
    return changes + drawings.compare_ink(reference / picture, results.folder / picture)


def _check_retired(results: Results) -> Iterator[str]:
    made = {*results.data, *map(results.picture, [*results.figures, *results.tables])}
    for pattern in ("data/*.csv", "figures/*.png", "tables/*.md"):
        for path in sorted(results.reference.glob(pattern)):
            if (name := path.relative_to(results.reference).as_posix()) not in made:
                yield f"{name} is no longer made"


def _check_claims(results: Results) -> Iterator[str]:
    if not (results.reference / "claims.csv").exists():
        yield "claims.csv has no reference"
        return
    ledgers = [
        pd.read_csv(folder / "claims.csv", index_col="id")
        for folder in (results.reference, results.folder)
    ]
    for column in ("verdict", "finding"):
        old, new = (dict(ledger.get(column, {})) for ledger in ledgers)
        for claim in old | new:
            if old.get(claim) != new.get(claim):
                yield f"claim {claim}: {old.get(claim, 'absent')} became {new.get(claim, 'absent')}"


def accept(results: Results) -> None:
    """Make the current results the reference. The old one stays until the new one is whole."""
    draft = results.folder / ".partial.reference"
    shutil.rmtree(draft, ignore_errors=True)
    pictures = map(results.picture, [*results.figures, *results.tables])
    findings = "claims.csv", "findings.md", "findings.json"
    for path in (*results.data, *pictures, *findings, "provenance.json"):
        (draft / path).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(results.folder / path, draft / path)
    for name in results.figures:
        entries = results.outline(name, draft).items()
        lines = ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries)
        write_text(draft / "outlines" / f"{name}.json", f"{{\n{lines}\n}}\n")
    write_text(draft / "claims.md", as_markdown(pd.read_csv(draft / "claims.csv", dtype=str)))
    shutil.rmtree(results.reference, ignore_errors=True)
    draft.rename(results.reference)


def update_summary(readme: Path, reference: Path) -> None:
    """Rewrite the README's marked lines with the reference's findings and run time."""
    provenance = json.loads((reference / "provenance.json").read_text("utf-8"))
    findings = in_brief(json.loads((reference / "findings.json").read_text("utf-8")))
    run = f"The reference run took {provenance['Run time']}, on {provenance['Hardware']}."
    summary = f"{findings}\n{run}\n"
    text = readme.read_text("utf-8")
    write_text(readme, _SUMMARY.sub(lambda found: found[1] + summary + found[2], text))
