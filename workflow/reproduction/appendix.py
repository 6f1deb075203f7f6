"""The appendix: gathers the results as JSON, for a Typst template to set as text."""

import json
import shutil
from collections.abc import Iterator, Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd
import typst

from reproduction.files import staged
from reproduction.markdown import sections
from reproduction.tables.formats import as_cells

Entries = Mapping[str, Mapping[str, Any]]


def write_appendix(
    pdf: str,
    template: Path,
    results: Path,
    *,
    figures: Entries,
    tables: Entries,
    config: Mapping[str, Any],
    departures: Path,
    about: Mapping[str, Any],
) -> None:
    """``about`` describes the workflow itself, and goes to the template as it is."""
    claims = pd.read_csv(results / "claims.csv", dtype=str, keep_default_na=False)
    content = {
        **about,
        "verdict": json.loads((results / "findings.json").read_text("utf-8")),
        "claims": claims.to_dict("records"),
        "figures": [{"name": name, **entry} for name, entry in figures.items()],
        "tables": [
            {"name": name, "cells": _cells(results / "tables" / f"{name}.csv"), **entry}
            for name, entry in tables.items()
        ],
        "settings": list(_settings(config)),
        "departures": list(sections(departures.read_text("utf-8"))),
        "provenance": json.loads((results / "provenance.json").read_text("utf-8")),
    }
    # Typst reads only below its root folder, which the template and the results do not share.
    with TemporaryDirectory() as folder, staged(pdf) as scratch:
        root = Path(folder)
        for name in figures:
            shutil.copy(results / "figures" / f"{name}.pdf", root)
        (root / "content.json").write_text(json.dumps(content), "utf-8")
        shutil.copytree(template.parent, root, dirs_exist_ok=True)
        source = str(root / template.name)
        scratch.write_bytes(typst.compile(source, root=folder, ignore_system_fonts=True))


def _cells(path: Path) -> list[list[str]]:
    return as_cells(pd.read_csv(path))


def _settings(config: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    """A row for each section of the config: its dotted name, and its plain values."""
    nested = {key: value for key, value in config.items() if isinstance(value, Mapping)}
    plain = [f"{key}: {value}" for key, value in config.items() if key not in nested]
    if plain:
        yield prefix.rstrip(".") or "(top level)", "; ".join(plain).replace("'", "")
    for key, section in nested.items():
        yield from _settings(section, f"{prefix}{key}.")
