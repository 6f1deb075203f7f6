"""Tables without a header: which of the first two columns is the agent, and which the frame?"""

import numpy as np

from hetips.core.support.arrays import Floats
from hetips.readers.notes import Notes, column_options
from hetips.readers.tables.table import Table

_ORDERS = (
    {"agent": "1", "frame": "2", "x": "3", "y": "4"},
    {"frame": "1", "agent": "2", "x": "3", "y": "4"},
)


def find_order(table: Table, notes: Notes) -> dict[str, str]:
    """The order in which the rows make continuous tracks, if only one does."""
    first = table.cells.iloc[:100_000, :4].select_dtypes("number").dropna().to_numpy(dtype=float)
    if first.shape[1] == 4 and not (first[:, :2] % 1).any():
        lengths = [_usual_move(first[:, a], first[:, 1 - a], first[:, 2:]) for a in (0, 1)]
        best = 0 if table.format == "PeTrack" else int(np.argmin(lengths))
        # Tables that begin with the frame and go on for long hold boxes, or x, z and y.
        plain = best == 0 or table.cells.dropna(axis=1, how="all").shape[1] <= 5
        if table.format == "PeTrack" or (plain and lengths[best] < lengths[1 - best] / 2):
            notes.add(
                f"The table has no header. Its columns were read as {', '.join(_ORDERS[best])}, "
                "which makes continuous tracks, and the rest left out. For another order give "
                f"their numbers, as in {column_options(_ORDERS[1 - best])}.",
                serious=True,
            )
            return _ORDERS[best]
    raise table.error(
        "there is no header, so no column is known to give the agent. Add a header such as "
        f"agent,frame,x,y, or give the columns' numbers, as in {column_options(_ORDERS[1])}."
    )


def _usual_move(agents: Floats, frames: Floats, points: Floats) -> float:
    order = np.lexsort((frames, agents))
    own = np.diff(agents[order]) == 0
    moves = np.linalg.norm(np.diff(points[order], axis=0), axis=1)[own]
    return float(np.median(moves)) if moves.size else np.inf
