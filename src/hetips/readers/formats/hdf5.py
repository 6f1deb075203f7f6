"""HDF5 files: SLEAP's analysis, idtracker.ai, pandas, netCDF-4, MATLAB 7.3 and plain arrays."""

import json
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from hetips.core.support.arrays import Floats
from hetips.core.support.exceptions import InputError
from hetips.readers.arrays.axes import axis_name
from hetips.readers.arrays.grids import Grid, read_grid
from hetips.readers.arrays.variables import Store, Variable, Variables
from hetips.readers.formats import labelled, pandas_store
from hetips.readers.libraries import explained, require
from hetips.readers.notes import Notes
from hetips.readers.options import Options, check_shape
from hetips.readers.recording import Pace, Recording
from hetips.readers.tables.names import tidy_unit
from hetips.readers.tables.table import from_dataframe
from hetips.readers.tables.tracks import read_recordings
from hetips.readers.tables.values import tidy_label

_DEEPEST = 6


def read_hdf5(path: Path, options: Options, notes: Notes) -> list[Recording]:
    source, h5py = str(path), require(path, "h5py")
    with explained(source, "an HDF5 file"):
        file = h5py.File(path, "r")
    with file:
        with explained(source, "an HDF5 file of a known layout"):
            members = _members(file)
            if {"frames", "instances", "videos_json"} <= members.keys():
                raise InputError(
                    f"{source}: a SLEAP project. In SLEAP, choose File > Export Analysis HDF5."
                )
            netcdf = _is_netcdf(file, members)
            layouts = () if options.variable else (_sleap, _idtracker)
            grid = next(filter(None, (layout(source, file, members) for layout in layouts)), None)
            frame = (
                None if grid else pandas_store.find_frame(source, _stores(file), options.variable)
            )
            variables = {} if grid or netcdf or frame is not None else _variables(file, 0)
        if netcdf:
            return labelled.read_netcdf(path, "h5netcdf", options, notes)
        if grid:
            return read_grid(grid, options, notes)
        if frame is not None:
            return read_recordings(from_dataframe(frame, source), options, notes)
        kind = "MATLAB 7.3" if path.suffix.lower() == ".mat" else "HDF5"
        return Store(source, kind, variables, options, notes).read()


def _members(group: Any) -> dict[str, Any]:
    """A group's own members: links and data that lead to other files are not followed."""
    links = {name: type(group.get(name, getlink=True)).__name__ for name in group}
    members = {name: group[name] for name, link in links.items() if link == "HardLink"}
    return {
        name: member
        for name, member in members.items()
        if not (getattr(member, "external", None) or getattr(member, "is_virtual", False))
    }


def _stores(group: Any, depth: int = 0) -> dict[str, Any]:
    """The groups that pandas wrote, by their keys."""
    if "pandas_type" in group.attrs:
        return {group.name.strip("/"): group}
    inner = (
        each for each in _members(group).values() if hasattr(each, "keys") and depth < _DEEPEST
    )
    return {key: store for each in inner for key, store in _stores(each, depth + 1).items()}


def _is_netcdf(file: Any, members: dict[str, Any]) -> bool:
    """Whether the arrays name all their axes, with no link that xarray would follow elsewhere."""
    arrays = [each for each in members.values() if getattr(each, "ndim", 0) and not each.is_scale]
    named = [all(each.dims) for each in arrays if each.ndim > 1 or any(each.dims)]
    return any(named) and all(named) and len(members) == len(file)


def _array(source: str, dataset: Any) -> Floats:
    check_shape(source, dataset.shape)
    return np.asarray(dataset[()])


def _words(values: Any) -> list[str]:
    return list(map(tidy_label, np.ravel(values)))


def _sleap(source: str, file: Any, members: dict[str, Any]) -> Grid | None:
    """By SLEAP's analysis format: newer files name their axes. Older ones may be transposed."""
    if not {"tracks", "node_names"} <= members.keys():
        return None
    axes = ["track", "xy", "node", "frame"]
    if "dims" in members["tracks"].attrs:
        axes = json.loads(members["tracks"].attrs["dims"])
    elif not file.attrs.get("transpose", True):
        axes = ["frame", "node", "xy", "track"]
    return Grid(
        source,
        "SLEAP analysis",
        _array(source, members["tracks"]),
        ",".join(map(axis_name, axes)),
        agents=_words(_array(source, members["track_names"])) if "track_names" in members else [],
        parts=_words(_array(source, members["node_names"])),
        scores=_array(source, members["point_scores"]) if "point_scores" in members else None,
    )


def _idtracker(source: str, file: Any, members: dict[str, Any]) -> Grid | None:
    """By idtracker.ai's manual: the confidence is in the identity, and positions are in pixels."""
    marked = "frames_per_second" in file.attrs or "id_probabilities" in members
    if "trajectories" not in members or not marked:
        return None
    array = _array(source, members["trajectories"])
    scores = _array(source, members["id_probabilities"]) if "id_probabilities" in members else None
    stated = {**members, **file.attrs}
    rate = float(np.ravel(stated.get("frames_per_second", 0))[0])
    labels = stated.get("identities_labels", range(1, array.shape[1] + 1))
    return Grid(
        source,
        "idtracker.ai",
        array,
        "frame,agent,coord",
        agents=_words(labels),
        scores=None if scores is None else scores.reshape(array.shape[:2]),
        pace=Pace(1 / rate) if rate > 0 else None,
        length_unit="px",
    )


def _variables(group: Any, depth: int) -> Variables:
    variables: Variables = {}
    for name, value in group.attrs.items():
        if np.size(value) == 1 and not name.startswith(("MATLAB", "H5PATH", "_")):
            variables[name] = Variable.of(value)
    for name, member in _members(group).items():
        if not name.startswith("#"):
            variables |= _unpack(name, member, depth)
    return variables


def _unpack(name: str, member: Any, depth: int) -> Variables:
    """MATLAB stores its axes in reverse, its cells as references and its text as numbers."""
    if depth > _DEEPEST or {"MATLAB_empty", "MATLAB_object_decode"} & member.attrs.keys():
        return {}
    if not hasattr(member, "shape"):
        fields = _variables(member, depth + 1)
        lists = {n: v for n, v in fields.items() if isinstance(v, list)}
        if lists and len(lists) == len(fields) > 1 and not any(m.attrs for m in member.values()):
            items = zip(*lists.values(), strict=True)  # A struct array, stored field by field.
            return {name: [{n: v for part in item for n, v in part.items()} for item in items]}
        return {f"{name}.{field}": variable for field, variable in fields.items()}
    kind = _words(member.attrs.get("MATLAB_class", ""))[0]
    if "ref" in (member.dtype.metadata or {}):
        check_shape(member.file.filename, member.shape)
        cells = [member.file[reference] for reference in member[()].ravel()]
        return {name: [_unpack(name, cell, depth + 1) for cell in cells]}
    if kind == "char" and member.size < 100:
        return {name: Variable((), lambda: np.array("".join(map(chr, member[()].ravel()))))}
    if kind:
        return {name: Variable(member.shape[::-1], lambda: member[()].T)}
    unit = member.attrs.get("units", member.attrs.get("unit"))
    unit = tidy_unit(tidy_label(unit)) if isinstance(unit, str | bytes) else ""
    return {name: Variable(member.shape or (), partial(_unpacked, member), unit)}


def _unpacked(dataset: Any) -> Floats:
    """Other writers borrow netCDF's attributes for packed numbers."""
    values, stated = dataset[()], dataset.attrs
    if gaps := [stated[name] for name in ("_FillValue", "missing_value") if name in stated]:
        values = np.where(np.isin(values, np.hstack(gaps)), np.nan, values)
    if {"scale_factor", "add_offset"} & stated.keys():
        values = values * np.float64(stated.get("scale_factor", 1)) + stated.get("add_offset", 0)
    return np.asarray(values)
