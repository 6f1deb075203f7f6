"""From coordinate columns to one position for each agent in each row."""

import numpy as np
import pandas as pd

from hetips.arrays import Floats, Ints, Mask
from hetips.readers import values
from hetips.readers.layouts import Axes, Layout
from hetips.readers.notes import Notes, column_option, count, listing, option
from hetips.readers.table import Table


def read_positions(
    table: Table, layout: Layout, notes: Notes
) -> tuple[Ints, Ints, list[str], Floats]:
    """Each observation's row and agent, the agents' labels, and the positions (observations, d)."""
    rows = np.arange(len(table.cells))
    if "agent" in layout.roles:
        agents, labels = values.labels(table, layout.roles["agent"])
        positions = _centroids(table, layout.bodies[""], agents, notes)
        if not labels:
            raise table.error(
                f"column {table.names[layout.roles['agent']]!r} names no agent. Link the "
                f"detections into tracks first, or choose a column with {column_option('agent')}."
            )
    else:
        labels = list(layout.bodies)
        one_agent = np.zeros(len(rows), dtype=int)
        bodies = [_centroids(table, parts, one_agent, notes) for parts in layout.bodies.values()]
        positions = np.concatenate(bodies)
        rows, agents = np.tile(rows, len(labels)), np.repeat(np.arange(len(labels)), len(rows))

    positions = _without_empty_z(table, positions)
    if (untracked := (agents < 0) & np.isfinite(positions).any(axis=1)).any():
        notes.add(
            f"Left out {count(untracked.sum(), 'row')} with no agent, the first on "
            f"{table.place(int(untracked.argmax()))}.",
            serious=True,
        )
    return rows[agents >= 0], agents[agents >= 0], labels, positions[agents >= 0]


def length_unit(table: Table, layout: Layout) -> str:
    """The unit that the coordinate columns share, or ""."""
    units = {table.unit(column) for axes in layout.points for column in axes.values()} - {""}
    if len(units) > 1:
        raise table.error(
            f"the coordinates are in different units, {listing(sorted(units))}. Convert them."
        )
    return max(units, default="")


def _centroids(table: Table, parts: dict[str, Axes], agents: Ints, notes: Notes) -> Floats:
    """The mean of the parts that each agent has.

    A row that lacks one of them is a gap: the mean of the rest would shift, and pass for motion.
    """
    points: Floats = np.array(
        [[values.numbers(table, axes[axis]) for axis in sorted(axes)] for axes in parts.values()]
    ).transpose(2, 0, 1)
    if len(parts) == 1:
        return points[:, 0]
    seen: Mask = np.isfinite(points[..., :2].sum(axis=-1))
    expected = pd.DataFrame(seen).groupby(agents).transform("any").to_numpy()
    notes.add(f"Positions are the centroids of the body parts {listing(sorted(parts))}.")
    if (seen.any(axis=1) & (seen != expected).any(axis=1)).any():
        best = list(parts)[seen.sum(axis=0).argmax()]
        notes.add(
            "A frame that lacks one of an agent's body parts is a gap for that agent. To follow "
            f"one part instead, use {option('bodypart', best)}."
        )
    with np.errstate(invalid="ignore"):
        return points.sum(axis=1, where=expected[..., None]) / expected.sum(axis=1)[:, None]


def _without_empty_z(table: Table, positions: Floats) -> Floats:
    empty = np.isnan(np.fmax.reduce(positions, initial=np.nan))
    if empty[:2].any():
        raise table.error(f"no row has a value for {'xy'[empty.argmax()]}. Check the export.")
    return positions[:, ~empty]
