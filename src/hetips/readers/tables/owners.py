"""The coordinate columns of a table, by whose they are: ``nose_x`` is the x of owner "nose"."""

import re
from collections.abc import Callable

from hetips.core.support.exceptions import InputError
from hetips.data.phrases import column_options, listing
from hetips.readers.notes import Notes
from hetips.readers.tables import names, values
from hetips.readers.tables.table import Table

Axes = dict[str, int]

_SCORE = r"(?:score|likelihood|confidence|conf|probability|prob|p)"
_SCORE_NAME = re.compile(rf"(.+?)[_. -]+{_SCORE}|{_SCORE}[_. -]*(.+)", re.IGNORECASE)
_CENTRE = re.compile(r"cent(?:er|re|roid)", re.IGNORECASE)


def find_owners(
    table: Table, roles: dict[str, int], bodypart: str | None, notes: Notes
) -> dict[str, Axes]:
    """Each owner's columns by axis. Plain coordinates have the owner ""."""
    owners = _collect(table, roles, names.coordinate)
    if "x" not in owners.get("", {}) and not {"x", "y"} <= roles.keys():
        for recognise in (names.geographic_coordinate, names.spare_coordinate):
            others = _collect(table, roles, recognise)
            if any(len(axes) > 1 for axes in others.values()):
                height = owners.get("", {})
                owners = {owner: axes | height for owner, axes in others.items()}
                break
    if named := {axis: roles[axis] for axis in "xyz" if axis in roles}:
        return {"": owners.get("", {}) | named}
    # A lone "z_score" beside full pairs is no position.
    paired = any(len(axes) > 1 for axes in owners.values())
    found, owners = (
        owners,
        {
            owner: axes
            for owner, axes in owners.items()
            if ("x" in axes or paired)
            and (len(axes) > 1 or not paired or owner.isdigit() or not owner)
        },
    )
    lone = [c for o in found if o not in owners for axis, c in found[o].items() if axis != "z"]
    if lone and "agent" not in roles and "" not in owners:
        halves = listing(table.names[column] for column in lone)
        notes.add(f"Left out {halves}, with no other coordinate beside it.", serious=True)
    # "center.x" is the position itself, unless it is asked for or scored like any other part.
    centre = _CENTRE.search(table.names[owners[""].get("x", 0)]) if "" in owners else None
    if centre and (bodypart or (len(owners) > 1 and find_scores(table, {centre[0]: owners[""]}))):
        owners[centre[0]] = owners.pop("")
    return owners


def find_scores(table: Table, owners: dict[str, Axes]) -> dict[int, int]:
    """The column of each owner's confidence, by the column of its x."""
    matches = {column: _SCORE_NAME.fullmatch(name) for column, name in enumerate(table.names)}
    scores = {values.tidy_label(m[1] or m[2]): column for column, m in matches.items() if m}
    return {axes["x"]: scores[o] for o, axes in owners.items() if o in scores and "x" in axes}


def _collect(
    table: Table, roles: dict[str, int], recognise: Callable[[str], names.Coordinate | None]
) -> dict[str, Axes]:
    owners: dict[str, Axes] = {}
    for column, name in enumerate(table.names):
        found = recognise(name)
        if found is None or column in roles.values() or ("x" in roles and found.axis in roles):
            continue
        axes = owners.setdefault(values.tidy_label(found.owner), {})
        if found.axis in axes:
            raise _rivals(table, found, axes[found.axis], column, recognise)
        axes[found.axis] = column
    return owners


def _rivals(
    table: Table,
    found: names.Coordinate,
    first: int,
    second: int,
    recognise: Callable[[str], names.Coordinate | None],
) -> InputError:
    """Two columns for one coordinate, with a choice for each if their names allow it."""
    plain = [(c.axis, name) for name in table.names if (c := recognise(name)) and not c.owner]
    choice = ""
    if not found.owner and table.names[first] != table.names[second]:
        earliest, latest = dict(sorted(dict(plain[::-1]).items())), dict(plain)
        choice = f", or choose with {column_options(earliest)} or {column_options(latest)}"
    return table.error(
        f"columns {table.names[first]!r} and {table.names[second]!r} hold the same coordinate. "
        f"Remove one{choice}."
    )
