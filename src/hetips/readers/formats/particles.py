"""The frames of a particle simulation as a long table, and its binary files."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hetips.core.support.arrays import Floats
from hetips.data.phrases import option
from hetips.readers.libraries import explained, require
from hetips.readers.notes import Notes
from hetips.readers.options import Options, check_shape
from hetips.readers.runs import mean_box
from hetips.readers.tables.table import Table, from_dataframe

# CHARMM's unit of time, in ps.
_AKMA = 0.04888821
_SYMBOLS = {"angstrom": "Å", "nanometer": "nm", "picosecond": "ps", "femtosecond": "fs"}


class Snapshot(NamedTuple):
    """A frame of ``size`` particles. The rows of ``edges`` span its box from the ``origin``."""

    size: int
    step: float
    time: float
    edges: Floats
    periodic: ArrayLike
    origin: ArrayLike = (0, 0, 0)
    length_unit: str = ""
    time_unit: str = ""


def with_frames(table: Table, snapshots: list[Snapshot], options: Options, notes: Notes) -> Table:
    """The particles' rows with their ids, steps, times and box. A constant stamp is none."""
    sizes, steps, times, edges, periodic, *_ = map(np.array, zip(*snapshots, strict=True))
    stated = {"frame": steps, "time": times}.items()
    stamps = {n: s for n, s in stated if np.isfinite(s).all() and (len(s) == 1 or np.ptp(s))}
    stamps = stamps or {"frame": np.arange(len(sizes))}
    columns = {name: np.repeat(each, sizes) for name, each in stamps.items()}
    if "id" not in table.names:
        kinds = pd.factorize(table.cells[0])[0] * (table.names[0] == "species")
        if np.ptp(sizes) or np.ptp(kinds.reshape(len(sizes), -1), axis=0).any():
            raise table.error(
                "the particles change from frame to frame, so their order does not tell them "
                "apart. Write extended XYZ with a column id."
            )
        columns["id"] = np.tile(np.arange(sizes[0]) + (table.format != "GSD"), len(sizes))
    table = table.with_columns(columns)
    table.columns = {"agent": "id", **{axis: axis for axis in "xyz" if axis in table.names}}
    by_name = dict.fromkeys("xyz", snapshots[0].length_unit) | {"time": snapshots[0].time_unit}
    table.units = {column: by_name.get(name, "") for column, name in enumerate(table.names)}
    periodic = periodic & edges.any(axis=2)
    if options.box is not None or not periodic.any():
        return table
    if np.abs(edges * (1 - np.eye(3)))[periodic].max() > 1e-6 * np.abs(edges).max():
        raise table.error(
            "its periodic box is tilted, and only a rectangular one can be fitted. If no particle "
            f"reaches across it, give a far larger one, as in {option('box', 10**6)}."
        )
    box = mean_box(np.where(periodic, np.abs(np.einsum("faa->fa", edges)), np.inf), notes)
    along = ", ".join(
        f"{a} ({side:g})" for a, side in zip("xyz", box, strict=True) if side < np.inf
    )
    notes.add(f"The file's box is periodic along {along}.")
    return replace(table, box=box)


def read_gsd(path: Path, options: Options, notes: Notes) -> Table:
    """By the HOOMD schema in gsd's manual: particles are in the order of their tags."""
    hoomd, frames = require(path, "gsd.hoomd"), []
    with explained(path, "a GSD file of HOOMD"), hoomd.open(str(path)) as file:
        check_shape(str(path), (len(file), file[0].particles.N, 3))
        for frame in file:
            (*sides, xy, xz, yz), atoms = frame.configuration.box, frame.particles
            edges = np.array([[1, 0, 0], [xy, 1, 0], [xz, yz, 1]]) * np.c_[sides]
            edges[frame.configuration.dimensions :] = 0
            kinds = np.array(atoms.types, dtype=object)[atoms.typeid]
            frames.append((kinds, atoms.position, frame.configuration.step, np.nan, edges))
        return with_frames(*_stacked(path, "GSD", frames), options, notes)


def read_molecular(path: Path, format: str, options: Options, notes: Notes) -> Table:
    """chemfiles gives Å and ps, but leaves a DCD's time as its writer put it."""
    chemfiles, frames, kinds = require(path, "chemfiles"), [], np.array([])
    with (
        explained(path, f"a {format} file", chemfiles.ChemfilesError),
        chemfiles.Trajectory(str(path), "r", format) as file,
    ):
        for frame in file:
            stated = {name: frame[name] for name in frame.list_properties()}
            if len(kinds) != len(frame.positions):
                check_shape(str(path), (file.nsteps, *frame.positions.shape))
                kinds = np.array([atom.name for atom in frame.atoms], dtype=object)
            if stated.get("has_positions", True):
                when = np.nan, _time(format, stated)
                frames.append((kinds, frame.positions.copy(), *when, frame.cell.matrix.T))
        units = ("", "") if "LAMMPS" in stated.get("title", "") else ("Å", "ps")
        return with_frames(*_stacked(path, format, frames, *units), options, notes)


def _time(format: str, stated: dict[str, Any]) -> Any:
    time, title = stated.get("time", np.nan), stated.get("title", stated.get("name", ""))
    if format != "DCD":
        return np.float32(titled[1] if (titled := re.search(r"\bt= *([\d.]+)", title)) else time)
    # LAMMPS keeps its own units. VMD's plugin, which many programs use, writes a step of 1.
    return time * (1 if "LAMMPS" in title else np.nan if "DCD plugin" in title else _AKMA)


def read_amber(source: str, data: Any, options: Options, notes: Notes) -> Table:
    """From a dataset by AMBER's convention for netCDF, whose times chemfiles leaves out."""
    positions = data["coordinates"].values
    times, sides, angles = (
        data[name].values if name in data else np.full(len(positions), otherwise)
        for name, otherwise in (("time", np.nan), ("cell_lengths", 0), ("cell_angles", 90))
    )
    # It is enough to know whether the box is tilted.
    edges = [
        (np.eye(3) + np.abs(a - 90).max()) * np.reshape(s, (-1, 1))
        for s, a in zip(sides, angles, strict=True)
    ]
    kinds = np.full(positions.shape[1], "", dtype=object)
    frames = [(kinds, p, np.nan, *rest) for p, *rest in zip(positions, times, edges, strict=True)]
    usual = {"coordinates": "angstrom", "time": "picosecond"}
    stated = (data[n].attrs.get("units", unit) if n in data else "" for n, unit in usual.items())
    units = (_SYMBOLS.get(unit, unit) for unit in stated)
    return with_frames(*_stacked(source, "AMBER", frames, *units), options, notes)


def _stacked(
    path: object, format: str, frames: list[Any], *units: str
) -> tuple[Table, list[Snapshot]]:
    """From each frame's kinds, positions, step, time and edges."""
    kinds, positions, *_ = zip(*frames, strict=True)
    cells = pd.DataFrame(np.concatenate(positions), columns=list("xyz"))
    cells.insert(0, "type", np.concatenate(kinds))
    # Where there is no box, a unit cube is written in its place.
    boxed = (
        not np.allclose(np.diag(frames[0][-1])[:2], 1) or np.ptp(positions[0], axis=0).max() <= 1
    )
    snapshots = [
        Snapshot(len(each), step, time, edges, [boxed] * 3, 0, *units)
        for each, _, step, time, edges in frames
    ]
    return replace(from_dataframe(cells, str(path)), format=format), snapshots
