"""The text output of particle simulations, LAMMPS dumps and XYZ, as long tables with a box."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from hetips.core.support.arrays import Floats
from hetips.core.support.exceptions import InputError
from hetips.readers.notes import Notes
from hetips.readers.options import Options
from hetips.readers.tables import values
from hetips.readers.tables.table import Table

_SETTING = re.compile(r'(\w+)\s*[=:]\s*(?:"([^"]*)"|([^\s,]+))')


@dataclass(frozen=True)
class _Snapshot:
    """One frame. ``lines`` are its atoms' places in the file, and ``cell`` its three edges."""

    lines: range
    frame: float
    time: float
    cell: Floats
    periodic: list[bool]


def is_lammps(lines: list[str]) -> bool:
    return next(filter(str.strip, lines), "").lstrip().startswith("ITEM:")


def is_xyz(lines: list[str]) -> bool:
    """A count, a comment, and atoms with three numbers or more, up to the next count."""
    start = next((n for n, line in enumerate(lines) if line.strip()), 0)
    count, _, atom, *_ = *lines[start : start + 3], "", "", ""
    if not count.strip().isdecimal() or sum(map(values.is_number, atom.split())) < 3:
        return False
    following = lines[start + 2 + int(count) : start + 3 + int(count)]
    return len("".join(following).split()) < 2


def read_lammps(source: str, lines: list[str], options: Options, notes: Notes) -> Table:
    """Positions may be plain (x), unwrapped (xu), or shares of the box (xs, xsu)."""
    items = [number for number, line in enumerate(lines) if line.lstrip().startswith("ITEM:")]
    headers = {tuple(lines[n].split()[2:]) for n in items if "ATOMS" in lines[n].split()[:2]}
    if len(headers) != 1 or "id" not in next(iter(headers)):
        raise InputError(
            f"{source}: a LAMMPS dump needs the same columns in every frame, with each atom's id. "
            "Write it with: dump 1 all custom 100 tracks.dump id type x y z"
        )
    names, snapshots = list(headers.pop()), list(_lammps_snapshots(source, lines, items))
    table = _table(source, "LAMMPS dump", names, lines, snapshots)
    ending = next((ending for ending in ("", "u", "s", "su") if f"x{ending}" in names), "")
    axes = [axis for axis in "xyz" if axis + ending in names]
    points = np.array([values.numbers(table, names.index(axis + ending)) for axis in axes])
    if "s" in ending:
        sides = [np.diag(snapshot.cell)[: len(axes)] for snapshot in snapshots]
        points = points * np.repeat(sides, [len(each.lines) for each in snapshots], axis=0).T
    if ending:
        table = table.with_columns(dict(zip(axes, points, strict=True)))
    table.columns |= {"agent": "id"} | {axis: axis for axis in axes}
    return _with_box(table, snapshots, points, options, notes)


def _lammps_snapshots(source: str, lines: list[str], items: list[int]) -> Iterator[_Snapshot]:
    stated: dict[str, Floats] = {"TIME": np.array([np.nan]), "BOX": np.zeros(6)}
    periodic = [False] * 3
    for start, stop in zip(items, [*items[1:], len(lines)], strict=True):
        try:
            _, item, *words = lines[start].split()
            if item == "ATOMS":
                atoms = range(start + 1, start + 1 + int(stated["NUMBER"][0]))
                if sum(map(bool, map(str.strip, lines[start + 1 : stop]))) != len(atoms):
                    raise IndexError
                bounds = stated["BOX"].reshape(3, -1)
                cell = np.diag(bounds[:, 1] - bounds[:, 0])
                cell[1, 0] = np.abs(bounds[:, 2:]).sum()  # Any tilt at all.
                yield _Snapshot(atoms, stated["TIMESTEP"][0], stated["TIME"][0], cell, periodic)
            elif item != "UNITS":
                stated[item] = np.array(" ".join(lines[start + 1 : stop]).split(), dtype=float)
                periodic = [word == "pp" for word in words[-3:]] if item == "BOX" else periodic
        except (ValueError, KeyError, IndexError):
            raise _cut_short(source, start) from None


def read_xyz(source: str, lines: list[str], options: Options, notes: Notes) -> Table:
    """Extended XYZ names its columns, box and time in each frame's comment."""
    snapshots: list[_Snapshot] = []
    start, names = 0, ["species", "x", "y", "z"]
    while start < len(lines):
        if not lines[start].strip():
            start += 1
            continue
        try:
            atoms = range(start + 2, start + 2 + int(lines[start]))
            if not atoms or not lines[atoms[-1]].strip():
                raise IndexError
            stated = {k.lower(): a or b for k, a, b in _SETTING.findall(lines[start + 1])}
            cell = np.array(stated.get("lattice", "0 " * 9).split(), dtype=float).reshape(3, 3)
            flags = stated.get("pbc", "T T T").upper().split()
            time = float(stated["time"]) if values.is_number(stated.get("time", "")) else np.nan
            names = _xyz_names(stated["properties"]) if "properties" in stated else names
        except (ValueError, IndexError):
            raise _cut_short(source, start) from None
        periodic = [flag[0] in "T1" and bool(cell.any()) for flag in flags]
        snapshots.append(_Snapshot(atoms, len(snapshots), time, cell, periodic))
        start = atoms.stop
    table = _table(source, "XYZ", names, lines, snapshots)
    if "id" not in names:
        if len({len(snapshot.lines) for snapshot in snapshots}) > 1:
            raise table.error(
                "the number of atoms changes, so their order does not tell them apart. Write "
                "extended XYZ with a column id."
            )
        order = np.tile(np.arange(len(snapshots[0].lines)), len(snapshots))
        table = table.with_columns({"id": order + 1})
    table.columns |= {"agent": "id", "x": "x", "y": "y", "z": "z"}
    points = np.array([values.numbers(table, names.index(axis)) for axis in "xyz" if axis in names])
    return _with_box(table, snapshots, points, options, notes)


def _xyz_names(properties: str) -> list[str]:
    """From triples of name, type and number of columns."""
    fields, names = properties.split(":"), []
    for name, width in zip(fields[::3], map(int, fields[2::3]), strict=True):
        numbered = [name] if width == 1 else [f"{name}{n}" for n in range(min(width, 1000))]
        names += ["x", "y", "z"][:width] if name == "pos" else numbered
    return names


def _cut_short(source: str, start: int) -> InputError:
    return InputError(
        f"{source}, line {start + 1}: the frame that this line belongs to is cut short or damaged. "
        "Delete that frame, or write the file again."
    )


def _table(
    source: str, format: str, names: list[str], lines: list[str], snapshots: list[_Snapshot]
) -> Table:
    numbers = [number for snapshot in snapshots for number in snapshot.lines]
    rows = [lines[number].split()[: len(names)] for number in numbers]
    cells = pd.DataFrame(rows, index=np.array(numbers, dtype=int) + 1)
    cells = cells.reindex(columns=range(len(names)))
    for column, name in enumerate(names):
        converted = pd.to_numeric(cells[column], errors="coerce")
        if name != "id" and converted.notna().all():
            cells[column] = converted
    sizes = [len(snapshot.lines) for snapshot in snapshots]
    stamps = {"frame": np.repeat([snapshot.frame for snapshot in snapshots], sizes)}
    if np.isfinite(times := [snapshot.time for snapshot in snapshots]).all():
        stamps["time"] = np.repeat(times, sizes)
    return Table(source, names, cells, separator=" ", format=format).with_columns(stamps)


def _with_box(
    table: Table, snapshots: list[_Snapshot], points: Floats, options: Options, notes: Notes
) -> Table:
    periodic = np.array(snapshots[0].periodic[: len(points)])
    if options.box is not None or not periodic.any() or not len(points):
        return table
    cells = np.array([snapshot.cell for snapshot in snapshots])
    if np.abs(cells * (1 - np.eye(3))).max() > 1e-9 * np.abs(cells).max():
        raise table.error("its periodic box is tilted. Only a rectangular box can be fitted.")
    sides = np.diagonal(cells, axis1=1, axis2=2)[:, : len(points)]
    if np.any(np.ptp(sides, axis=0)[periodic] > 1e-3 * sides.mean(axis=0)[periodic]):
        notes.add("The periodic box changes in size; its mean was used.", serious=True)
    # No displacement is shorter the other way round a side of three times the extent.
    box = np.where(periodic, sides.mean(axis=0), 3 * np.ptp(points, axis=1) + 1)
    along = ", ".join(f"{'xyz'[axis]} ({box[axis]:g})" for axis in np.flatnonzero(periodic))
    notes.add(f"The file's box is periodic along {along}.")
    return replace(table, box=box)
