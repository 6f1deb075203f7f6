"""Checking results against ``reference/``, and accepting them as the new reference."""

import json
import re
import shutil
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from joblib import Parallel, delayed

from reproduction.claims.findings import in_brief
from reproduction.figures import drawn
from reproduction.files import staged, write_text
from reproduction.regression import drawings
from reproduction.regression.numbers import compare_numbers
from reproduction.tables import build_table
from reproduction.tables.formats import as_markdown

Catalogue = Mapping[str, Mapping[str, Any]]
Complaints = Mapping[str, Sequence[str]]
Comparison = Callable[[pd.DataFrame, pd.DataFrame], list[str]]

_SUMMARY = re.compile(r"(<!-- make accept writes this -->\n).*?(<!-- end -->)", re.DOTALL)


@dataclass(frozen=True)
class Results:
    """A results folder and its reference, with figures and tables by name and data by path."""

    folder: Path
    reference: Path
    figures: Catalogue
    tables: Catalogue
    data: Sequence[str]

    @classmethod
    def of(cls, folder: str, params: Any) -> "Results":
        """From a rule's ``params``. A run in another directory has the project's reference."""
        reference = Path(folder, "reference")
        if not reference.exists():
            reference = params.root / reference
        return cls(Path(folder), reference, params.figures, params.tables, params.data)

    @property
    def exhibits(self) -> Catalogue:
        return {**self.figures, **self.tables}

    def picture(self, name: str) -> str:
        return f"figures/{name}.png" if name in self.figures else f"tables/{name}.md"

    def outline(self, name: str, source: Path, save: bool = False) -> drawings.Outline:
        """The figure as today's code draws it from the data in ``source``.

        With ``save``, that drawing becomes the folder's picture.
        """
        entry = self.figures[name]
        with drawn(entry["module"], [source / path for path in entry["inputs"]]) as figure:
            outline = drawings.outline(figure)
            if save:
                with staged(self.folder / self.picture(name)) as scratch:
                    figure.savefig(scratch)
        return outline

    def table(self, name: str, source: Path) -> str:
        entry = self.tables[name]
        return as_markdown(build_table(entry["module"], [source / p for p in entry["inputs"]]))


def check(results: Results, n_jobs: int = 1) -> list[str]:
    """Every complaint, each naming its figure or table, with pictures left in ``check/``.

    Numbers and drawing are judged apart. The numbers get tolerances. The drawing needs none,
    because it is redrawn from the reference's numbers.
    """
    moved = {path: check_data(results, path) for path in results.data}
    changed = Parallel(n_jobs)(delayed(check_drawing)(results, name) for name in results.exhibits)
    return [*attribute(results, moved, changed), *_check_claims(results)]


def attribute(results: Results, moved: Complaints, changed: Sequence[list[str]]) -> list[str]:
    """Complaints on each data file and each exhibit's drawing, under the exhibit concerned."""
    shutil.rmtree(results.folder / "check", ignore_errors=True)
    complaints = []
    for (name, entry), redrawn in zip(results.exhibits.items(), changed, strict=True):
        found = [text for path in entry["inputs"] for text in moved.get(path, [])] + redrawn
        if found:
            picture = results.picture(name)
            figure = drawings.side_by_side(results.reference / picture, results.folder / picture)
            with staged(results.folder / "check" / f"{name}.png") as scratch:
                figure.savefig(scratch)
        complaints += [f"{name}: {text}" for text in found]
    shown = {path for entry in results.exhibits.values() for path in entry["inputs"]}
    complaints += [text for path in results.data if path not in shown for text in moved[path]]
    return [*complaints, *_check_retired(results)]


def conclude(complaints: Sequence[str], results: Results, checked: str) -> None:
    """Fail with the complaints, or say what was ``checked``."""
    if complaints:
        advice = "If the change is meant, run `make accept`."
        sys.exit("\n".join([*complaints, f"Pictures are in {results.folder / 'check'}. {advice}"]))
    print(f"{checked} agree with {results.reference}.")


def stale_sentences(results: Results) -> list[str]:
    unexpected = json.loads((results.folder / "findings.json").read_text("utf-8"))["unexpected"]
    return [f"config/verdict.yaml no longer matches the results. {text}" for text in unexpected]


def check_data(results: Results, path: str, compare: Comparison = compare_numbers) -> list[str]:
    if not (results.reference / path).exists():
        return [f"{path} has no reference"]
    frames = pd.read_csv(results.reference / path), pd.read_csv(results.folder / path)
    return [f"{path}: {text}" for text in compare(*frames)]


def check_drawing(results: Results, name: str, save: bool = False) -> list[str]:
    """A figure or table, redrawn from the reference's numbers, and with ``save`` kept."""
    reference, picture = results.reference, results.picture(name)
    if not (reference / picture).exists():
        return [f"{picture} has no reference"]
    try:
        if name in results.tables:
            table = results.table(name, reference)
            if save:
                write_text(results.folder / picture, table)
            same = table == (reference / picture).read_text("utf-8")
            return [] if same else ["the same numbers now give another table"]
        recorded = json.loads((reference / "outlines" / f"{name}.json").read_text("utf-8"))
        changes = drawings.compare_outlines(recorded, results.outline(name, reference, save))
    except (KeyError, FileNotFoundError) as error:
        return [f"the reference lacks something that it now needs: {error}"]
    return changes + drawings.compare_ink(reference / picture, results.folder / picture)


def _check_retired(results: Results) -> Iterator[str]:
    made = {*results.data, *map(results.picture, results.exhibits)}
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
    pictures = map(results.picture, results.exhibits)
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
