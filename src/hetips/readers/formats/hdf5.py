"""HDF5 files: SLEAP's analysis, idtracker.ai, DeepLabCut, movement, MATLAB 7.3 and plain arrays."""

import json
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from hetips.core.support.arrays import Floats
from hetips.core.support.exceptions import InputError
from hetips.readers.arrays.axes import axis_name
from hetips.readers.arrays.grids import Grid, read_grid
from hetips.readers.arrays.variables import Store, Variable, Variables, explained
from hetips.readers.formats import labelled, pandas_store
from hetips.readers.formats.packages import require
from hetips.readers.notes import Notes
from hetips.readers.options import Options, check_shape
from hetips.readers.recording import Pace, Recording
from hetips.readers.tables.table import from_dataframe
from hetips.readers.tables.tracks import read_recordings

_DEEPEST = 6


def read_hdf5(path: Path, options: Options, notes: Notes) -> list[Recording]:
    source, h5py = str(path), require("h5py", path)
    with explained(source, "an HDF5 file"):
        file = h5py.File(path, "r")
    with file:
        with explained(source, "an HDF5 file of a known layout"):
            members = _members(file)
            _refuse_projects(source, members)
            layouts = () if options.variable else (_sleap, _idtracker, _movement)
            grid = next(filter(None, (layout(source, file, members) for layout in layouts)), None)
            frame = None if grid else pandas_store.find_frame(source, members, options.variable)
            variables = {} if grid or frame is not None else _variables(file, 0)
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


def _refuse_projects(source: str, members: dict[str, Any]) -> None:
    if {"frames", "instances", "videos_json"} <= members.keys():
        raise InputError(
            f"{source}: a SLEAP project. In SLEAP, choose File > Export Analysis HDF5."
        )


def _array(source: str, dataset: Any) -> Floats:
    check_shape(source, dataset.shape)
    return np.asarray(dataset[()])


def _words(values: Any) -> list[str]:
    return [
        v.decode(errors="replace") if isinstance(v, bytes) else str(v) for v in np.ravel(values)
    ]


def _sleap(source: str, file: Any, members: dict[str, Any]) -> Grid | None:
    """Newer files name their axes. Older ones are in MATLAB's order, unless they say not."""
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
    """Its confidence is in the identity, and its positions are in pixels whatever the scale."""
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


def _movement(source: str, file: Any, members: dict[str, Any]) -> Grid | None:
    """A dataset saved as netCDF, which attaches a scale to each axis."""
    if not {"position", "time", "space"} <= members.keys():
        return None

    def with_dims(dataset: Any) -> tuple[Floats, list[str]]:
        return _array(source, dataset), [dim[0].name.strip("/") for dim in dataset.dims]

    position = with_dims(members["position"])
    confidence = with_dims(members["confidence"]) if "confidence" in members else None
    coords = {dim: _array(source, members[dim]) for dim in position[1]}
    coords |= {dim: np.array(_words(c)) for dim, c in coords.items() if c.dtype.kind in "OS"}
    attrs = {name: _words(value)[0] for name, value in file.attrs.items() if np.size(value) == 1}
    return labelled.movement_grid(source, position, confidence, coords, attrs)


def _variables(group: Any, depth: int) -> Variables:
    variables: Variables = {}
    for name, value in group.attrs.items():
        if np.size(value) == 1 and not name.startswith(("MATLAB", "H5PATH", "_")):
            variables[name] = Variable((), partial(np.asarray, value))
    for name, member in _members(group).items():
        if not name.startswith("#"):
            variables |= _unpack(name, member, depth)
    return variables


def _unpack(name: str, member: Any, depth: int) -> Variables:
    """MATLAB stores its axes in reverse, its cells as references and its text as numbers."""
    if depth > _DEEPEST or "MATLAB_empty" in member.attrs:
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
    return {name: Variable(member.shape or (), lambda: member[()])}
