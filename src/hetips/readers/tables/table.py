"""Cells under a header, from a file or a DataFrame, that know where they came from."""

from dataclasses import dataclass, field, replace

import pandas as pd

from hetips.core.support.arrays import Floats
from hetips.core.support.exceptions import InputError
from hetips.readers.recording import Pace
from hetips.readers.tables.names import split_unit


@dataclass
class Table:
    """Rows of data. ``cells`` has numbered columns, and line numbers for its index.

    ``preamble`` is the text before the data, and ``above`` the cells of the rows above the header.
    A table with no header has the names "1", "2", ...

    The rest is what a named ``format`` tells: its ``columns`` by role, the time between frames, the
    periodic box, the names of the run and of a table's only agent, and the agent and body part
    that each owner of coordinates stands for.
    """

    source: str
    names: list[str]
    cells: pd.DataFrame
    above: list[list[str]] = field(default_factory=list)
    units: dict[int, str] = field(default_factory=dict)
    preamble: str = ""
    separator: str | None = None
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
        cells = self.cells.iloc[:, : len(self.names)].copy()
        for column in columns.values():
            cells[cells.shape[1]] = column
        return replace(self, names=[*self.names, *columns], cells=cells)

    def unit(self, column: int) -> str:
        return split_unit(self.names[column])[1] or self.units.get(column, "")

    def place(self, row: int) -> str:
        """Where the user finds the row at a position."""
        return f"{'line' if self.separator else 'row'} {self.cells.index[row]}"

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
        levels = [name for name in frame.index.names if name and name not in frame.columns]
        cells = frame.reset_index(level=levels) if levels else frame
        above, names = [], [str(name) for name in cells.columns]
    cells = cells.set_axis(range(cells.shape[1]), axis=1).reset_index(drop=True)
    return Table(source, names, cells, above)
