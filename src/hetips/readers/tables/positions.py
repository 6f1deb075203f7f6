"""From coordinate columns to one position for each agent in each row."""

from collections.abc import Iterable

import numpy as np

from hetips.core.support.arrays import Floats, Ints
from hetips.core.support.exceptions import InputError
from hetips.data.phrases import column_option, count, listing
from hetips.readers.notes import Notes
from hetips.readers.options import Options, check_shape
from hetips.readers.recording import DEGREES
from hetips.readers.tables import bodies, values
from hetips.readers.tables.layouts import Layout
from hetips.readers.tables.owners import Axes
from hetips.readers.tables.table import Table
from hetips.readers.tables.untracked import find_marks, without_marks


def read_positions(
    table: Table, layout: Layout, options: Options, notes: Notes
) -> tuple[Ints, Ints, list[str], Floats]:
    """Each observation's row and agent, the agents' labels, and the positions (observations, d)."""
    if "agent" in layout.roles:
        rows, agents, labels, positions = _long(table, layout, options, notes)
    else:
        labels, alone = list(layout.bodies), np.zeros(len(table.cells), dtype=np.int32)
        rows, first = _centroids(table, layout, labels[0], alone, options, notes)
        positions = np.tile(first, (len(labels), 1))
        for agent, track in zip(labels[1:], np.split(positions, len(labels))[1:], strict=True):
            track[:] = _centroids(table, layout, agent, alone, options, notes)[1]
        agents = np.arange(len(labels), dtype=np.int32).repeat(len(rows))
        rows = np.tile(rows, len(labels))
        labels = labels if len(labels) > 1 else [table.subject]
    if layout.geographic:
        if table.unit(layout.points[0]["x"]).lower() in ("rad", "radian", "radians"):
            positions[:, :2] = np.degrees(positions[:, :2])
        _check_degrees(table, rows, positions)
    for axis, column in zip("xy", positions.T, strict=False):
        # One subject among several may never have been found.
        if np.isnan(column).all() and not (options.several and len(labels) == 1):
            raise table.error(f"no row has a usable {axis}. Check the export.")
    return rows, agents, labels, _without_partial_z(positions, agents, notes)


def length_unit(table: Table, layout: Layout) -> str:
    """The unit that the coordinate columns share, or ""."""
    units = (table.unit(column) for axes in layout.points for column in axes.values())
    return DEGREES if layout.geographic else one_unit(table.source, units)


def one_unit(source: str, units: Iterable[str]) -> str:
    if len(named := sorted(set(units) - {""})) > 1:
        raise InputError(
            f"{source}: the coordinates are in different units, {listing(named)}. Convert them."
        )
    return "".join(named)


def _long(
    table: Table, layout: Layout, options: Options, notes: Notes
) -> tuple[Ints, Ints, list[str], Floats]:
    agents, labels = values.labels(table, layout.roles["agent"])
    rows, positions = _centroids(table, layout, "", agents, options, notes)
    agents = agents[rows]
    if marks := find_marks(labels):
        when = table.cells.groupby(layout.when, dropna=False).ngroup().to_numpy()
        agents, labels = without_marks(agents, labels, marks, when[rows], positions)
    if not labels:
        raise table.error(
            f"column {table.names[layout.roles['agent']]!r} names no agent. Link the "
            f"detections into tracks first, or choose a column with {column_option('agent')}."
        )
    if agents.min() >= 0:
        return rows, agents, labels, positions
    if (untracked := (agents < 0) & np.isfinite(positions).any(axis=1)).any():
        notes.add(
            f"Left out {count(untracked.sum(), 'row')} with no agent or marked as in no track, "
            f"the first on {table.place(int(rows[untracked.argmax()]))}.",
            serious=True,
        )
    return rows[agents >= 0], agents[agents >= 0], labels, positions[agents >= 0]


def _centroids(
    table: Table, layout: Layout, body: str, agents: Ints, options: Options, notes: Notes
) -> tuple[Ints, Floats]:
    """A row and a position for each sighting of a body."""
    parts = layout.bodies[body]
    each = [_point(table, layout, axes, options, notes) for axes in parts.values()]
    points = np.stack(each, axis=1) if each[1:] else each[0][:, None]
    rows, names = np.arange(len(points), dtype=np.int32), list(parts)
    if "part" in layout.roles:
        rows, names, points = _gather_parts(table, layout, points[:, 0], agents, options)
    return rows, bodies.centroids(points, names, agents[rows], notes)


def _point(table: Table, layout: Layout, axes: Axes, options: Options, notes: Notes) -> Floats:
    columns = [axes[axis] for axis in sorted(axes)]
    point = np.column_stack([values.numbers(table, column, finite=False) for column in columns])
    point = bodies.without_infinite(point, notes)
    for column, infinite in zip(columns, np.isinf(point).T, strict=True):
        values.refuse(table, column, infinite, values.NOT_FINITE)
    score = layout.scores.get(axes["x"], layout.roles.get("confidence"))
    if options.min_confidence is None and (score is None or table.cells[score].dtype.kind != "f"):
        return point
    scores = None if score is None else values.numbers(table, score)
    return bodies.confident(table.source, point, scores, options.min_confidence, notes)


def _gather_parts(
    table: Table, layout: Layout, points: Floats, agents: Ints, options: Options
) -> tuple[Ints, list[str], Floats]:
    """From a row for each body part: each body's first row, the parts, and (bodies, parts, d)."""
    parts, names = values.labels(table, layout.roles["part"])
    if options.bodypart:
        bodies.check_bodypart(table.source, names, options.bodypart)
        rows = np.flatnonzero(parts == names.index(options.bodypart))
        return rows, [options.bodypart], points[rows, None]
    # A second row for one part starts a second body, which is then reported as a duplicate.
    keys = table.cells[layout.when].assign(agent=agents)
    keys["again"] = keys.assign(part=parts).groupby([*keys, "part"], dropna=False).cumcount()
    body = keys.groupby(list(keys), dropna=False, sort=False).ngroup().to_numpy()
    shape = body.max() + 1, len(names), points.shape[1]
    check_shape(table.source, shape)
    gathered = np.full(shape, np.nan)
    gathered[body[parts >= 0], parts[parts >= 0]] = points[parts >= 0]
    return np.unique(body, return_index=True)[1], names, gathered


def _check_degrees(table: Table, rows: Ints, positions: Floats) -> None:
    beyond = (np.abs(positions[:, :2]) > [360, 90]).any(axis=1)
    beyond &= positions[:, 0] != positions[:, 1]  # A code for a lost fix is dealt with later.
    if beyond.any():
        raise table.error(
            "the longitude or latitude is out of range. Convert them to decimal degrees or, if "
            "they are lengths, rename the columns to x and y.",
            rows[beyond.argmax()],
        )


def _without_partial_z(positions: Floats, agents: Ints, notes: Notes) -> Floats:
    if positions.shape[1] < 3:
        return positions
    with_x, with_z = (np.unique(agents[np.isfinite(positions[:, axis])]) for axis in (0, 2))
    if np.isin(with_x, with_z).all():
        return positions
    if with_z.size:
        notes.add("Only some agents have a z, so it was left out and all move in a plane.")
    return positions[:, :2]
