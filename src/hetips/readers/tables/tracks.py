"""The one path from a table of any layout to its recordings."""

from dataclasses import replace

import pandas as pd

from hetips.data.phrases import listing
from hetips.readers.formats.dialects import recognise
from hetips.readers.notes import Notes
from hetips.readers.options import Options
from hetips.readers.recording import Recording, groups
from hetips.readers.tables import values
from hetips.readers.tables.layouts import Layout, find_layout
from hetips.readers.tables.moments import read_stamps
from hetips.readers.tables.names import find_column
from hetips.readers.tables.positions import length_unit, read_positions
from hetips.readers.tables.table import Table


def read_recordings(table: Table, options: Options, notes: Notes) -> list[Recording]:
    """The runs in a table, in the order of their names."""
    table = recognise(table, options, notes)
    layout = find_layout(table, options, notes)
    _note_columns(table, layout, notes)
    rows, agents, labels, positions = read_positions(table, layout, options, notes)
    stamps = read_stamps(table, layout.roles, options, notes).at(rows)
    whole = Recording(
        table.source,
        labels,
        agents,
        positions,
        rows,
        table.place,
        **stamps._asdict(),
        pace=table.pace,
        length_unit=length_unit(table, layout),
        box=table.box,
        trial=table.trial,
        apart=bool(table.trial.strip()),
    )
    if options.species_column:
        whole = replace(whole, kinds=_kinds(table, whole, options.species_column))

    run, trials = values.labels(table, layout.roles["run"]) if "run" in layout.roles else (rows, [])
    if not trials:  # An empty column divides nothing.
        return [whole.take(whole.placed())]
    placed = whole.placed(run[rows] < 0)
    whole, run = whole.take(placed), run[rows][placed]
    return [replace(whole.take(entries), trial=trials[run[entries[0]]]) for entries in groups(run)]


def _note_columns(table: Table, layout: Layout, notes: Notes) -> None:
    """Say which columns were taken for what, unless their names already do."""
    columns = layout.roles | (layout.points[0] if len(layout.points) == 1 else {})
    taken = {role: repr(table.names[column]) for role, column in columns.items()}
    taken.pop("confidence", None)
    surprising = [
        f"{role} from {name}"
        for role, name in taken.items()
        if not name[1:].lower().startswith((role, "coords"))
    ]
    if surprising and table.has_header:
        notes.add(f"Read {', '.join(surprising)}.")
    if len(layout.points) > 1:
        for axis in layout.points[0]:
            taken[axis] = listing((table.names[axes[axis]] for axes in layout.points), 3)
    shape = "long" if "agent" in layout.roles else "wide" if len(layout.bodies) > 1 else "one-agent"
    notes.layouts[table.source] = table.format or f"{shape} table", taken


def _kinds(table: Table, recording: Recording, name: str) -> dict[str, str]:
    """Each agent's most frequent value in a column, since a classifier may waver."""
    column = find_column(table.names, name)
    if column is None:
        raise table.error(f"no column is named {name!r}. It has {listing(table.names, 20)}.")
    codes, names = values.labels(table, column)
    pairs = pd.DataFrame({"agent": recording.agents, "kind": codes[recording.rows]})
    usual = pairs[pairs["kind"] >= 0].value_counts().reset_index().drop_duplicates("agent")
    return {recording.labels[agent]: names[kind] for agent, kind, _ in usual.to_numpy()}
