"""The text of particle simulations. The libraries that read it drop a box's walls, or the steps."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice
from typing import Any

import numpy as np

from hetips.core.support.exceptions import InputError
from hetips.data.phrases import option
from hetips.readers.arrays.variables import doubt_box
from hetips.readers.formats.particles import Snapshot, with_frames
from hetips.readers.notes import Notes
from hetips.readers.options import Options
from hetips.readers.tables import values
from hetips.readers.tables.cells import parse
from hetips.readers.tables.decoding import Lines
from hetips.readers.tables.table import Table

# A snapshot with the names of its columns, and its lines.
Frames = Iterator[tuple[Snapshot, list[str], list[tuple[int, str]]]]

_SETTING = re.compile(r"""(\w+)"?\s*[=:]\s*("[^"]*"|'[^']*'|\{[^}]*\}|\[[^=]*\]|[^\s,]+)""")
_WITH_UNIT = re.compile(r"\b(?i:time) *[=:] *(\d+\.?\d*(?:[eE][-+]?\d+)?) ?([fpnμm]?s)\b(?! *[=:])")
_LAMMPS_UNITS = {
    "real": ("Å", "fs"),
    "metal": ("Å", "ps"),
    "si": ("m", "s"),
    "cgs": ("cm", "s"),
    "electron": ("bohr", "fs"),
    "micro": ("μm", "μs"),
    "nano": ("nm", "ns"),
}


def is_xyz(lines: Lines) -> bool:
    """A count, a comment, and atoms with three numbers or more, up to the next count."""
    rest = (line for _, line in lines)
    count, _, atom, *_ = *islice(rest, 3), "", "", ""
    if not count.strip().isdecimal() or sum(map(values.is_number, atom.split(None, 9))) < 3:
        return False
    return 0 < int(count) < 10**8 and len(next(islice(rest, int(count) - 1, None), "").split()) < 2


def read_lammps(source: str, lines: Lines, options: Options, notes: Notes) -> Table:
    """By "dump" and "Howto triclinic" in LAMMPS's manual.

    Each axis may be plain (x), unwrapped (xu), or a share of the box's edge (xs, xsu).
    """
    table, snapshots = _table(source, "LAMMPS dump", _lammps_frames(source, lines, notes))
    if "id" not in table.names:
        raise table.error(
            "a LAMMPS dump needs each atom's id. Write it with: dump 1 all custom 100 tracks.dump "
            "id type x y z"
        )
    found = [[a + e for e in ("", "u", "s", "su") if a + e in table.names] for a in "xyz"]
    columns = {axis: table.names.index(each[0]) for axis, each in enumerate(found) if each}
    shares = {a: values.numbers(table, c) for a, c in columns.items() if "s" in found[a][0]}
    sizes, _, _, edges, _, origins, *_ = map(np.array, zip(*snapshots, strict=True))
    for axis, column in columns.items():
        table.names[column] = "xyz"[axis]
        if axis in shares:
            if np.delete(edges[:, list(columns)], list(shares), axis=1)[..., axis].any():
                raise table.error("its box is tilted, and only some axes are scaled. Dump x y z.")
            along = (np.repeat(edges[:, a, axis], sizes) * shares[a] for a in shares)
            table.cells[column] = sum(along, np.repeat(origins[:, axis], sizes))
    return with_frames(table, snapshots, options, notes)


def _lammps_frames(source: str, lines: Lines, notes: Notes) -> Frames:
    stated = {"TIME": ["nan"], "UNITS": [""]}
    lines = (each for each in lines if each[1].strip())
    box = np.zeros((3, 3)), [False] * 3, [0] * 3
    for number, line in lines:
        try:
            mark, item, *words = line.split()
            if mark == "ITEM:" and item not in (*stated, "TIMESTEP", "NUMBER", "BOX", "ATOMS"):
                raise InputError(
                    f"{source}, line {number}: {line[:40]!r} is unknown. Use dump custom."
                )
            size = int(stated["NUMBER"][0]) if item == "ATOMS" else 3 if item == "BOX" else 1
            if mark != "ITEM:" or len(body := list(islice(lines, size))) < size:
                raise IndexError
            if item == "BOX":
                box = _lammps_box(words, [text.split() for _, text in body], notes)
            elif item == "ATOMS":
                step, time = (float(stated[name][0]) for name in ("TIMESTEP", "TIME"))
                units = _LAMMPS_UNITS.get(stated["UNITS"][0], ("", ""))
                yield Snapshot(size, step, time, *box, *units), words, body
            else:
                stated[item] = body[0][1].split()
        except (ValueError, LookupError) as error:
            raise error if isinstance(error, InputError) else _cut_short(source, number) from None


def _lammps_box(words: list[str], rows: list[list[str]], notes: Notes) -> tuple[Any, Any, Any]:
    """Edges, periodic flags and origin. A tilted box has the bounds of what encloses it."""
    bounds, flags = np.array(rows, dtype=float), [w for w in words if re.fullmatch("[pfsm]{2}", w)]
    if len(flags) < 3:
        advice = f"If it is, give its sides, as in {option('box', 10)}."
        notes.add(f"The dump does not say whether its box is periodic. {advice}", serious=True)
    periodic = [flag == "pp" for flag in flags] if len(flags) == 3 else [False] * 3
    if "abc" in words:
        return bounds[:, :3], periodic, bounds[:, 3]
    xy, xz, yz = bounds[:, 2] if "xy" in words else (0, 0, 0)
    low = bounds[:, 0] - [min(0, xy, xz, xy + xz), min(0, yz), 0]
    x, y, z = bounds[:, 1] - [max(0, xy, xz, xy + xz), max(0, yz), 0] - low
    return np.array([[x, 0, 0], [xy, y, 0], [xz, yz, z]]), periodic, low


def read_xyz(source: str, lines: Lines, options: Options, notes: Notes) -> Table:
    """By libAtoms' specification of extended XYZ, with the steps that LAMMPS and CP2K write."""
    table, snapshots = _table(source, "XYZ", _xyz_frames(source, lines, options, notes))
    if table.names[0] == "type" and table.cells[0].dtype == float and (table.cells[0] % 1).any():
        notes.add("The rows name no species, and were read as x, y, z.")
        table = replace(table, names=list("xyz"), cells=table.cells.iloc[:, :3])
    return with_frames(table, snapshots, options, notes)


def _xyz_frames(source: str, lines: Lines, options: Options, notes: Notes) -> Frames:
    names: list[str] = []
    for number, count in (each for each in lines if each[1].strip()):
        try:
            (_, comment), *atoms = islice(lines, 1 + int(count))
            first = atoms[0][1].split()[0]
            if not atoms[int(count) - 1][1].strip():
                raise IndexError
            stated = {
                name.lower(): re.findall(r"""[^][{}"',\s]+""", value) or [""]
                for name, value in _SETTING.findall(comment)
            }
            edges = np.array(stated.get("lattice", [0] * 9), dtype=float)
            edges = np.diag(edges) if len(edges) == 3 else edges.reshape(3, 3)
            periodic = np.resize([flag[0] in "Tt1" for flag in stated.get("pbc", "T")], 3)
            step = _first(stated, "step", "timestep", "i", "frame")
            usual = f"{'type' if values.is_number(first) else 'species'}:S:1:pos:R:3"
            if "properties" in stated or not names:
                names = _xyz_names(stated.get("properties", [usual])[0])
        except (ValueError, IndexError):
            raise _cut_short(source, number) from None
        timed = _WITH_UNIT.search(comment)
        time, unit = (float(timed[1]), timed[2]) if timed else (_first(stated, "time"), "")
        if "CELL(" in comment:
            doubt_box(["CELL"], options, notes)
        yield Snapshot(len(atoms), step, time, edges, periodic, time_unit=unit), names, atoms


def _first(stated: dict[str, list[str]], *names: str) -> float:
    words = (stated[name][0] for name in names if name in stated)
    return next((float(word) for word in words if values.is_number(word)), np.nan)


def _xyz_names(properties: str) -> list[str]:
    """From triples of name, type and number of columns."""
    fields, names = properties.lower().split(":"), []
    for name, width in zip(fields[::3], map(int, fields[2::3]), strict=True):
        name = "atomic number" if name == "z" else name
        numbered = [name] if width == 1 else [f"{name}{n}" for n in range(min(width, 1000))]
        names += ["x", "y", "z"][:width] if name in ("pos", "positions") else numbered
    return names


def _cut_short(source: str, line: int) -> InputError:
    return InputError(
        f"{source}, line {line}: the frame that this line belongs to is cut short or damaged. "
        "Delete that frame, or write the file again."
    )


def _table(source: str, format: str, frames: Frames) -> tuple[Table, list[Snapshot]]:
    if (first := next(frames, None)) is None:
        raise _cut_short(source, 1)
    names, snapshots = first[1], []

    def atoms() -> Lines:
        for snapshot, own_names, lines in chain([first], frames):
            if own_names != names:
                raise InputError(f"{source}: the columns change between frames. Split it there.")
            snapshots.append(snapshot)
            yield from lines

    kinds = [column for column, name in enumerate(names) if name in ("species", "element")]
    cells = parse(source, atoms(), " ", len(names), kinds, strict=False)
    return Table(source, names, cells, separator=" ", format=format), snapshots
