"""The tables of DeepLabCut and SLEAP."""

import re
from dataclasses import replace

import pandas as pd

from hetips.readers.notes import Notes
from hetips.readers.options import Options
from hetips.readers.tables.names import split_unit
from hetips.readers.tables.table import Table
from hetips.readers.tables.values import tidy_label


def deeplabcut(table: Table, options: Options, notes: Notes) -> Table | None:
    """The rows above the header name each column's body part and, in most projects, its animal."""
    above = {row[0].lower(): row for row in table.above if len(row) >= len(table.names)}
    if table.names[0].lower() != "coords" or "bodyparts" not in above:
        return None
    animals = [tidy_label(name) for name in above.get("individuals", [""] * len(table.names))]
    names, grouping = [""] * len(table.names), {}
    for column, name in enumerate(table.names[1:], start=1):
        if name and animals[column] != "single":
            animal, part = animals[column], tidy_label(above["bodyparts"][column])
            owner = f"{animal}/{part}" if animal else part
            axis, unit = split_unit(name)
            names[column], grouping[owner] = f"{owner}.{axis}", (animal, part)
            table.units.setdefault(column, unit)
    if "single" in animals:
        notes.add("DeepLabCut's 'single' holds landmarks, not an animal, and was left out.")
    # Labelled frames are indexed by folder, video and image: the last of them counts.
    names[next((column for column, name in enumerate(names) if name), 1) - 1] = "frame"
    if not any(animals):
        return replace(table, format="DeepLabCut", names=names)
    return replace(table, format="DeepLabCut", names=names, grouping=grouping)


def sleap(table: Table, options: Options, notes: Notes) -> Table | None:
    """A row for each instance or point; or for each frame, whose slots hold any track."""
    if "frame_idx" not in table.names:
        return None
    slots = [m[1] for name in table.names if (m := re.fullmatch(r"(inst\d+\.)track", name))]
    if not slots:
        known = "track" in table.names and any("score" in name for name in table.names)
        return replace(table, format="SLEAP") if known else None
    named = table.cells.iloc[:, : len(table.names)].set_axis(table.names, axis=1)
    shared = named[[name for name in table.names if not name.startswith(tuple(slots))]]
    instances = [named.filter(regex=f"^{re.escape(slot)}") for slot in slots]
    rows = pd.concat(
        pd.concat([shared, cells.rename(columns=lambda name: name.partition(".")[2])], axis=1)
        for cells in instances
    )
    rows = rows[rows.filter(like=".x").notna().any(axis=1).to_numpy()]
    cells = rows.set_axis(range(rows.shape[1]), axis=1)
    return replace(table, format="SLEAP", names=list(rows.columns), cells=cells)
