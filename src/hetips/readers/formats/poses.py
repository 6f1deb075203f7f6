"""The tables of DeepLabCut and SLEAP."""

import re
from dataclasses import replace

import pandas as pd

from hetips.readers.notes import Notes
from hetips.readers.options import Options
from hetips.readers.tables.names import find_column, find_roles, split_unit
from hetips.readers.tables.table import Table
from hetips.readers.tables.values import labels, tidy_label


def deeplabcut(table: Table, options: Options, notes: Notes) -> Table | None:
    """As sleap-io documents it: rows above the header name each column's body part and animal."""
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
    """By sleap-io's CSV: a row for each instance or point, or for each frame, with slots."""
    if find_column(table.names, "frame_idx") is None:
        return None
    slots = [m[1] for name in table.names if (m := re.fullmatch(r"(?i)(inst\d+\.)track", name))]
    if slots:
        named = table.cells.set_axis(table.names, axis=1)
        shared = named[[name for name in table.names if not name.startswith(tuple(slots))]]
        instances = [named.filter(regex=f"^{re.escape(slot)}") for slot in slots]
        rows = pd.concat(
            pd.concat([shared, cells.rename(columns=lambda name: name.partition(".")[2])], axis=1)
            for cells in instances
        )
        rows = rows[rows.filter(regex=r"(?i)\.x$").notna().any(axis=1).to_numpy()]
        table = replace(
            table, names=list(rows.columns), cells=rows.set_axis(range(rows.shape[1]), axis=1)
        )
    chosen: dict[str, str | None] = {}
    if find_column(table.names, "video_path") is not None:
        chosen["run"] = "video_path"
    track, roles = find_column(table.names, "track"), find_roles(table.names, chosen)
    if track is None or not (slots or any("score" in name.lower() for name in table.names)):
        return None
    if (score := find_column(table.names, "instance score" if not slots else "score")) is not None:
        # An instance that a person has corrected has no score, and its prediction stays beside it.
        keys = [labels(table, c)[0] for c in (track, roles["frame"], roles.get("run", track))]
        corrected = table.cells[score].isna()
        replaced = ~corrected.to_numpy() & (
            corrected.groupby(keys).transform("max").to_numpy() == 1
        )
        table = table.without(replaced, "that a correction replaces", notes)
    return replace(table, format="SLEAP", columns=chosen)
