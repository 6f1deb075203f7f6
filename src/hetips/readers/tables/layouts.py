"""Which columns of a table hold what."""

from dataclasses import dataclass, field

import numpy as np

from hetips.core.support.arrays import Floats
from hetips.core.support.exceptions import InputError
from hetips.data.phrases import column_option, column_options, listing, option
from hetips.readers.lost import at_code
from hetips.readers.notes import Notes
from hetips.readers.options import Options
from hetips.readers.tables import parts, values
from hetips.readers.tables.bodies import check_bodypart
from hetips.readers.tables.headerless import find_order
from hetips.readers.tables.names import find_roles, is_geographic
from hetips.readers.tables.owners import Axes, find_owners, find_scores
from hetips.readers.tables.table import Table

Bodies = dict[str, dict[str, Axes]]


@dataclass
class Layout:
    """``bodies[agent][part][axis]`` is a column. The agent is "" unless the table is wide.

    ``scores`` gives the column of a point's confidence by the column of its x.
    """

    roles: dict[str, int]
    bodies: Bodies
    scores: dict[int, int] = field(default_factory=dict)
    geographic: bool = False

    @property
    def points(self) -> list[Axes]:
        return [axes for body in self.bodies.values() for axes in body.values()]

    @property
    def when(self) -> list[int]:
        """The columns that together tell the moment of a row."""
        return _when(self.roles)


def find_layout(table: Table, options: Options, notes: Notes) -> Layout:
    """Recognise a long table, a wide one, or one of a single agent."""
    claimed = set(filter(None, options.columns.values()))
    chosen = {r: n for r, n in table.columns.items() if n not in claimed} | dict(options.columns)
    if not table.has_header and not any(chosen.get(role) for role in chosen.keys() - {"z"}):
        chosen = find_order(table, chosen, notes) | chosen
    roles = find_roles(table.names, chosen)
    for role, name in options.columns.items():
        if name and role not in roles:
            raise table.error(f"no column is named {name!r}. It has {listing(table.names, 20)}.")
    in_degrees = "lon" in roles or "lat" in roles
    roles = {{"lon": "x", "lat": "y"}.get(role, role): column for role, column in roles.items()}
    owners = find_owners(table, roles, options.bodypart, notes)
    if not owners:
        raise _missing(table, "x", "the x coordinate")
    _settle_roles(table, roles, owners, options)
    layout = Layout(
        roles, _bodies(table, roles, owners, options, notes), find_scores(table, owners)
    )
    if options.bodypart and "part" not in roles:
        for agent, body in layout.bodies.items():
            check_bodypart(table.source, body, options.bodypart)
            layout.bodies[agent] = {options.bodypart: body[options.bodypart]}
    _settle_axes(table, layout, chosen, notes)
    for body in layout.bodies.values():
        _check_one_system(table, body, wide=len(layout.bodies) > 1)
    layout.geographic = len(layout.points[0]) > 1 and (in_degrees or _in_degrees(table, layout))
    return layout


def _when(roles: dict[str, int]) -> list[int]:
    return [roles[role] for role in ("run", "frame", "date", "time") if role in roles]


def _repeats(table: Table, columns: list[int]) -> bool:
    return bool(columns) and bool(table.cells[columns].dropna().duplicated().any())


def _settle_roles(
    table: Table, roles: dict[str, int], owners: dict[str, Axes], options: Options
) -> None:
    """Drop the roles that a column's name suggested and its content does not bear out."""
    if "time" not in roles and "date" in roles:
        roles["time"] = roles.pop("date")
    if "agent" in roles and "agent" not in options.columns:
        # Beside x1, y1, x2, y2 a "label" is no agent, nor is the "id" of each fix of one logger.
        numbered = all(map(str.isdigit, owners))
        counts_rows = options.several and table.cells[roles["agent"]].is_unique
        if (numbered or counts_rows) and not _repeats(table, _when(roles)):
            del roles["agent"]
    if "part" in roles and "part" not in options.columns:
        who = [roles["agent"]] if "agent" in roles else []
        if "" not in owners or not _when(roles) or not _repeats(table, who + _when(roles)):
            del roles["part"]
    if not roles.keys() & {"frame", "time"}:
        if "agent" in roles and not (options.several and table.cells[roles["agent"]].nunique() < 2):
            raise _missing(table, "frame", "the frame or the time")
        if not table.names[0]:
            roles["frame"] = 0  # The index that pandas and R write.


def _bodies(
    table: Table, roles: dict[str, int], owners: dict[str, Axes], options: Options, notes: Notes
) -> Bodies:
    """Owners of coordinates are body parts beside an agent column, and agents without one."""
    plain = "" in owners and options.bodypart not in owners
    one_body = {"": {"": owners[""]} if plain else owners}
    if plain and (rivals := [owner for owner in owners if parts.is_system([owner])]):
        notes.add(
            "The plain x and y were used. For the other coordinates in the table, use "
            f"{_choice(table, owners[rivals[0]])}."
        )
    if "agent" in roles:
        return one_body
    frames = _when(roles) + ([roles["part"]] if "part" in roles else [])
    if "" in owners or len(owners) == 1:
        if not options.several or _repeats(table, frames):
            also = " If the file holds one agent, pass it with the files of the others."
            raise _missing(table, "agent", "which agent a row belongs to", also)
        return one_body
    if _repeats(table, frames) and table.cells[frames].duplicated().mean() > 0.25:
        also = f" If the frames repeat because there are several runs, use {column_option('run')}."
        raise _missing(table, "agent", "which agent a row belongs to", also)
    grouping = table.grouping or _grouping(table, owners, options, notes)
    grouped: Bodies = {}
    for owner, axes in owners.items():
        agent, part = grouping.get(owner, (owner, ""))
        grouped.setdefault(agent, {})[part] = axes
    if list(grouped) == [""] and not options.several:
        raise table.error(
            f"{listing(owners)} look like points of one animal. Pass it with a file for each of "
            f"the others or, if each point is an agent, use {column_option('part', None)}."
        )
    return grouped


def _grouping(
    table: Table, owners: dict[str, Axes], options: Options, notes: Notes
) -> parts.Grouping:
    if not options.columns.get("part", True):
        return {}
    points = {owner: _sample(table, axes) for owner, axes in owners.items()}
    if found := parts.find_grouping(points, options.bodypart):
        grouping, certain = found
        agents = dict.fromkeys(agent for agent, _ in grouping.values())
        notes.add(
            f"Columns such as {next(iter(owners))!r} were read as body parts of the agents "
            f"{listing(agents)}. If each is an agent, use {column_option('part', None)}.",
            serious=not certain,
        )
        return grouping
    return {owner: ("", owner) for owner in owners} if parts.is_one_agent(list(owners)) else {}


def _sample(table: Table, axes: Axes) -> Floats:
    stride = 1 + len(table.cells) // 1000
    columns = [values.numbers(table, axes[a], finite=False)[::stride] for a in sorted(axes)]
    sample = np.column_stack(columns)
    return np.where(np.isfinite(sample) & ~at_code(sample)[:, None], sample, np.nan)


def _check_one_system(table: Table, body: dict[str, Axes], wide: bool) -> None:
    """Only the parts of a body may be averaged: not pixels with metres, nor raw with smoothed."""
    names = list(body)
    if len(names) < 2 or table.format:
        return
    units = {table.unit(axes["x"]) for axes in body.values()}
    if not parts.is_system(names) and len(units) == 1:
        scored = len(find_scores(table, body)) == len(body)
        if scored or parts.are_one_body({name: _sample(table, body[name]) for name in names}):
            return
    choices = [
        option("bodypart", name) if wide else _choice(table, axes)
        for name, axes in list(body.items())[:4]
    ]
    raise table.error(
        f"there are several sets of coordinates, {listing(names)}, that do not look like parts of "
        f"one body. Which is the position? Choose with {' or '.join(choices)}."
    )


def _choice(table: Table, axes: Axes) -> str:
    return column_options({axis: table.names[column] for axis, column in axes.items()})


def _settle_axes(table: Table, layout: Layout, chosen: dict[str, str | None], notes: Notes) -> None:
    unwanted = [axis for axis in "yz" if not chosen.get(axis, True)]
    if len({"z" in axes for axes in layout.points}) > 1:
        notes.add("Only some agents have a z, so it was left out and all move in a plane.")
        unwanted.append("z")
    for axes in layout.points:
        for axis in unwanted:
            axes.pop(axis, None)
    last = max(axis for axes in layout.points for axis in (*axes, "x"))
    for axes in layout.points:
        for axis in "xyz"[: "xyz".index(last) + 1]:
            if axis not in axes:
                partners = listing(table.names[column] for column in axes.values())
                raise _missing(table, axis, f"the {axis} that goes with {partners}")
    if last == "x" and "y" not in chosen:
        notes.add(
            "No column gives y, so the motion is taken to be along a line. If there is a y, name "
            f"it with {column_option('y')}.",
            serious=True,
        )


def _in_degrees(table: Table, layout: Layout) -> bool:
    """Whether x and y are longitude and latitude. Named the other way round, they change places."""
    first = layout.points[0]
    names = [is_geographic(table.names[first[axis]]) for axis in "xy"]
    if names == ["y", "x"]:
        first["x"], first["y"] = first["y"], first["x"]
    return all(names) or table.unit(first["x"]).lower() in ("°", "deg", "degree", "degrees")


def _missing(table: Table, role: str, meaning: str, also: str = "") -> InputError:
    if not table.has_header:
        return table.error(
            f"there is no header, so no column is known to give {meaning}. Add a header such as "
            f"agent,frame,x,y, or give each column's number, as in {column_option(role, '1')}."
        )
    return table.error(
        f"no column gives {meaning}. The header has {listing(table.names, 20)}; "
        f"name the right one with {column_option(role)}.{also}"
    )
