"""Cells under a header, from a file or a DataFrame, that know where they came from."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from hetips.core.support.arrays import Floats, Ints, Mask
from hetips.core.support.exceptions import InputError
from hetips.data.phrases import count
from hetips.readers.notes import Notes
from hetips.readers.recording import Pace
from hetips.readers.tables.names import split_unit


@dataclass
class Table:
    """Rows of data. ``cells`` has numbered columns, and line numbers for its index.

    ``preamble`` is the text before the data, and ``above`` the cells of the rows above the header.
    A table with no header has the names "1", "2", ...

    The rest is what a named ``format`` tells: its ``columns`` by role, the time between frames, the
    periodic box (infinite between walls), the names of the trial and of a table's only agent, and
    the agent and body part that each owner of coordinates stands for.
    """

    source: str
    names: list[str]
    cells: pd.DataFrame
    above: list[list[str]] = field(default_factory=list)
    units: dict[int, str] = field(default_factory=dict)
    preamble: str = ""
    separator: str | None = None
    decimal: str = "."
    has_header: bool = True
    format: str = ""
    columns: dict[str, str | None] = field(default_factory=dict)
    pace: Pace | None = None
    box: Floats | None = None
    trial: str = ""
    subject: str = ""
    grouping: dict[str, tuple[str, str]] = field(default_factory=dict)

    def with_columns(self, columns: dict[str, Floats]) -> "Table":
        """The table with more columns at its end."""
        cells = self.cells.copy(deep=False)
        for column in columns.values():
            cells[cells.shape[1]] = column
        return replace(self, names=[*self.names, *columns], cells=cells)

    def without(self, rows: Mask, reason: str, notes: Notes) -> "Table":
        if rows.any():
            notes.add(f"Left out {count(int(rows.sum()), 'row')} {reason}.")
        return replace(self, cells=self.cells[~rows]) if rows.any() else self

    def distinct(self, columns: list[int]) -> tuple["Table", Ints]:
        """The first row with each value of these columns, and which of them each row is like.

        Text is slow to parse, and mostly repeats.
        """
        kinds = self.cells.groupby(columns, dropna=False, sort=False, observed=True).ngroup()
        firsts = np.diff(kinds.cummax(), prepend=-1) > 0
        return replace(self, cells=self.cells.loc[firsts, columns]), kinds.to_numpy()

    def unit(self, column: int) -> str:
        return split_unit(self.names[column])[1] or self.units.get(column, "")

    @property
    def place(self) -> Callable[[int], str]:
        """Where the user finds the row at a position. It does not keep the cells in memory."""
        word, index = "line" if self.separator else "row", self.cells.index
        return lambda row: f"{word} {index[row]}"

    def error(self, message: str, row: int | None = None) -> InputError:
        where = self.source if row is None else f"{self.source}, {self.place(row)}"
        return InputError(f"{where}: {message}")


def from_dataframe(frame: pd.DataFrame, source: str) -> Table:
    """Named index levels count as columns, and the upper levels of columns as rows above."""
    if isinstance(frame.columns, pd.MultiIndex):
        *above, names = (
            [str(frame.columns.names[level]), *map(str, frame.columns.get_level_values(level))]
            for level in range(frame.columns.nlevels)
        )
        cells = frame.set_axis(frame.index.get_level_values(-1)).reset_index()
    else:
        if frame.index.dtype.kind in "mM" and not frame.index.name:
            frame = frame.rename_axis(index="timestamp")
        levels = [name for name in frame.index.names if name and name not in frame.columns]
        cells = frame.reset_index(level=levels) if levels else frame
        above, names = [], [str(name) for name in cells.columns]
    cells = cells.set_axis(range(cells.shape[1]), axis=1).reset_index(drop=True)
    return Table(source, names, cells, above)
