"""Tables without a header: which of the first two columns is the agent, and which the frame?"""

import numpy as np
import pandas as pd

from hetips.core.support.arrays import Floats
from hetips.data.phrases import column_options
from hetips.readers.notes import Notes
from hetips.readers.tables.table import Table


def find_order(table: Table, chosen: dict[str, str | None], notes: Notes) -> dict[str, str]:
    """The order in which the rows make continuous tracks, if only one does."""
    cells = table.cells.head(100_000).dropna(axis=1, how="all").dropna(how="all")
    order, clear, third = likely_order(cells)
    if table.format == "PeTrack":
        order, clear = {"agent": "1", "frame": "2", "x": "3", "y": "4"}, True
    elif clear and third and "z" not in chosen:
        raise table.error(
            "there is no header, and the last column moves as a third coordinate would. If it is "
            f"one, use {column_options(order | {'z': '5'})}; if not, {column_options(order)}."
        )
    if not clear:
        raise table.error(
            "there is no header, so no column is known to give the agent. Add a header such as "
            f"agent,frame,x,y, or give the columns' numbers, as in {column_options(order)}."
        )
    swapped = dict(zip(list(order)[1::-1], "12", strict=True))
    notes.add(
        f"The table has no header. Its columns were read as {', '.join(order)}, "
        "which makes continuous tracks, and the rest left out. For another order give "
        f"their numbers, as in {column_options(swapped | {'x': '3', 'y': '4'})}.",
        serious=True,
    )
    return order


def likely_order(cells: pd.DataFrame) -> tuple[dict[str, str], bool, bool]:
    """The best guess, whether it is clear, and whether a fifth and last column may be a z."""
    numeric = cells.select_dtypes("number")
    axes = [
        c
        for c in numeric.columns.to_numpy()
        if c > 1 and (numeric[c].nunique() > 1 or cells.shape[1] < 5)
    ][:2]
    first, second = (cells.iloc[:, n % cells.shape[1]] for n in (0, 1))
    points = cells[axes].to_numpy(dtype=float)
    moves = _usual_move(first, second, points), _usual_move(second, first, points)
    roles = ["agent", "frame"] if moves[0] <= moves[1] else ["frame", "agent"]
    order = {role: str(c + 1) for role, c in zip([*roles, "x", "y"], [0, 1, *axes], strict=False)}
    counted = list(numeric)[:2] == [0, 1] and not (numeric[[0, 1]] % 1).any(axis=None)
    # Tables that begin with the frame and go on for long hold boxes, or x, z and y.
    plain = axes == [2, 3] and counted and (roles[0] == "agent" or cells.shape[1] <= 5)
    keys = (first, second) if roles[0] == "agent" else (second, first)
    last = numeric[[4]].to_numpy(dtype=float) if list(numeric)[-1:] == [4] else 0 * points
    return order, plain and min(moves) < max(moves) / 2, _usual_move(*keys, last) > min(moves) / 10


def _usual_move(names: pd.Series, frames: pd.Series, points: Floats) -> float:
    agents = pd.factorize(names)[0]
    order = np.lexsort((pd.to_numeric(frames, errors="coerce"), agents))
    own = np.diff(agents[order]) == 0
    moves = np.linalg.norm(np.diff(points[order], axis=0), axis=1)[own]
    moves = moves[np.isfinite(moves)]
    return float(np.median(moves)) if moves.size else np.inf
