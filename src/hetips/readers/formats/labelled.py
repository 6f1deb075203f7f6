"""xarray datasets and netCDF files, which xarray decodes by the CF conventions.

The layouts are that of the ``movement`` package, and CF's trajectories: a variable for each axis.
"""

import re
from dataclasses import replace
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np

from hetips.readers.arrays.axes import ORDER, axis_name
from hetips.readers.arrays.grids import Grid, read_grid
from hetips.readers.arrays.variables import Store, Variable, Variables, doubt_box
from hetips.readers.formats.particles import read_amber
from hetips.readers.libraries import explained, require
from hetips.readers.notes import Notes
from hetips.readers.options import Options, check_shape
from hetips.readers.recording import DEGREES, Pace, Recording
from hetips.readers.tables.names import (
    find_roles,
    is_coordinate,
    is_geographic,
    tidy_unit,
    with_unit,
)
from hetips.readers.tables.table import from_dataframe
from hetips.readers.tables.tracks import read_recordings
from hetips.readers.tables.values import tidy_label

# netCDF leaves a little more than this where nothing was written.
_UNWRITTEN = 9.9e36
_DURATION = re.compile("days|hours|minutes|(milli|micro|nano)?seconds", re.IGNORECASE)


def read_netcdf(path: Path, engine: str, options: Options, notes: Notes) -> list[Recording]:
    xarray = require(path, "xarray", engine)
    how = {"decode_cf": False} | ({"phony_dims": "sort"} if engine == "h5netcdf" else {})
    with explained(path, "a netCDF file"), xarray.open_dataset(path, engine=engine, **how) as file:
        check_shape(str(path), (sum(each.size for each in file.variables.values()),))
        data = file.load()
    return read_dataset(str(path), data, options, notes)


def read_dataset(source: str, data: Any, options: Options, notes: Notes) -> list[Recording]:
    """From a Dataset, or from the DataArray of its positions."""
    if not hasattr(data, "data_vars"):
        data = data.to_dataset(name=options.variable or "position")
    with explained(source, "a dataset by the CF conventions"):
        data, rate = _decoded(require(source, "xarray"), data), float(data.attrs.get("fps") or 0)
        if "AMBER" in str(data.attrs.get("Conventions")):
            return read_recordings(read_amber(source, data, options, notes), options, notes)
    pace = Pace(1 / rate) if rate > 0 else None
    axes = {name: [axis_name(str(dim)) for dim in each.dims] for name, each in data.items()}
    grids = [name for name in axes if {"frame", "coord"} <= set(axes[name]) <= set(ORDER)]
    wanted = options.variable or (grids[0] if len(grids) == 1 else "position")
    if wanted in grids and not options.axes:
        doubt_box(map(str, axes), options, notes)
        grid = _grid(source, data, data[wanted], axes[wanted])
        return read_grid(replace(grid, pace=pace), options, notes)
    x = next((v for n, v in data.variables.items() if v.ndim and is_coordinate(str(n))), None)
    ids = data.reset_coords().filter_by_attrs(cf_role="trajectory_id")
    chosen: dict[str, str | None] = dict(zip(["agent"], ids, strict=False))
    roles = find_roles(list(map(str, [*data.variables, *data.dims])), {**chosen, **options.columns})
    if x is not None and "agent" in roles and not (wanted in axes or options.axes):
        table = from_dataframe(data.drop_dims(set(data.dims) - set(x.dims)).to_dataframe(), source)
        table.units = {column: _unit(data, name) for column, name in enumerate(table.names)}
        table = replace(table, format="CF trajectories", columns=chosen, pace=pace)
        return read_recordings(table, options, notes)
    variables: Variables = {n: Variable.of(v) for n, v in data.attrs.items() if np.size(v) == 1}
    variables |= {str(n): Variable.of(v.values, _unit(data, n)) for n, v in data.variables.items()}
    return Store(source, "netCDF", variables, options, notes).read()


def _decoded(xarray: Any, data: Any) -> Any:
    """Times keep their units, since xarray refuses a file for any one that it cannot convert."""
    data = xarray.decode_cf(data, decode_times=False, decode_timedelta=False)
    # In a ragged array, each observation is given what is known of its track.
    for each in data.variables.values():
        if samples := each.attrs.get("sample_dimension"):
            tracks = np.repeat(np.arange(each.size), each.values.astype(int))
            data = data.assign_coords({each.dims[0]: data[each.dims[0]]})
            data = data.isel({each.dims[0]: xarray.Variable(samples, tracks)})
        elif instances := each.attrs.get("instance_dimension"):
            data = data.isel({instances: each.astype(int)})
    return data.assign({n: _valid(v) for n, v in data.variables.items() if n not in data.dims})


def _valid(variable: Any) -> Any:
    """xarray leaves the valid range to its users. Whole numbers state it before unpacking."""
    if variable.dtype.kind != "f" and not any(key.startswith("valid_") for key in variable.attrs):
        return variable
    stated = variable.attrs | variable.encoding
    ends = stated.get("valid_min", -_UNWRITTEN), stated.get("valid_max", _UNWRITTEN)
    low, high = sorted(
        end * stated.get("scale_factor", 1) + stated.get("add_offset", 0)
        if isinstance(end, Integral)
        else end
        for end in stated.get("valid_range", ends)
    )
    invalid = (variable < low) | (variable > high)
    return variable.copy(data=np.where(invalid, np.nan, variable)) if invalid.any() else variable


def _unit(data: Any, name: object) -> str:
    usual = data.attrs.get("time_unit", "") if name == "time" else ""
    unit = str(data[name].attrs.get("units", ""))
    return f"{unit} since the start" if _DURATION.fullmatch(unit) else tidy_unit(unit or str(usual))


def _grid(source: str, data: Any, position: Any, axes: list[str]) -> Grid:
    dims = dict(zip(axes, position.dims, strict=True))
    labels = {
        axis: list(map(tidy_label, data[dim].values))
        for axis, dim in dims.items()
        if axis != "frame" and dim in data.coords
    }
    letters = [is_geographic(label) or label.lower() for label in labels.get("coord", [])]
    if letters and set(letters) <= set("xyz"):
        position = position.isel({dims["coord"]: np.argsort(letters)})
    scored, scores = [dim for dim in position.dims if dim != dims["coord"]], data.get("confidence")
    alike = scores is not None and set(scores.dims) == set(scored)
    on_globe = any(map(is_geographic, labels.get("coord", [])))
    clocks = [name for name, each in data.variables.items() if each.dims == (dims["frame"],)]
    return Grid(
        source,
        "movement dataset",
        position.values,
        ",".join(axes),
        agents=labels.get("agent", []),
        parts=labels.get("part", []),
        scores=scores.transpose(*scored).values if alike else None,
        stamps={with_unit(name, _unit(data, name)): data[name].values for name in clocks},
        length_unit=DEGREES if on_globe else _unit(data, position.name),
    )
