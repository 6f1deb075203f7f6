"""xarray datasets and netCDF files, which xarray decodes by the CF conventions.

The layouts are that of the ``movement`` package, and CF's trajectories: a variable for each axis.
"""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from hetips.readers.arrays.axes import ORDER, axis_name
from hetips.readers.arrays.grids import Grid, read_grid
from hetips.readers.arrays.variables import Store, Variable, Variables
from hetips.readers.formats.particles import read_molecular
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


def read_netcdf(path: Path, engine: str, options: Options, notes: Notes) -> list[Recording]:
    xarray = require(path, "xarray", engine)
    unnamed = {"phony_dims": "sort"} if engine == "h5netcdf" else {}
    with (
        explained(path, "a netCDF file"),
        xarray.open_dataset(path, engine=engine, decode_cf=False, **unnamed) as file,
    ):
        if "AMBER" in str(file.attrs.get("Conventions")):
            return read_recordings(
                read_molecular(path, "Amber NetCDF", options, notes), options, notes
            )
        check_shape(str(path), (sum(each.size for each in file.variables.values()),))
        data = file.load()
    return read_dataset(str(path), data, options, notes)


def read_dataset(source: str, data: Any, options: Options, notes: Notes) -> list[Recording]:
    """From a Dataset, or from the DataArray of its positions."""
    wanted = options.variable or "position"
    data = data if hasattr(data, "data_vars") else data.to_dataset(name=wanted)
    with explained(source, "a dataset by the CF conventions"):
        data = require(source, "xarray").decode_cf(data, decode_timedelta=True)
        data = data.assign({n: _valid(v) for n, v in data.variables.items() if n not in data.dims})
        rate = float(data.attrs.get("fps") or 0)
    pace = Pace(1 / rate) if rate > 0 else None
    axes = [axis_name(str(dim)) for dim in data[wanted].dims] if wanted in data else []
    if {"frame", "coord"} <= set(axes) <= set(ORDER) and not options.axes:
        return read_grid(
            replace(_grid(source, data, data[wanted], axes), pace=pace), options, notes
        )
    x = next(
        (each for name, each in data.variables.items() if each.ndim and is_coordinate(str(name))),
        None,
    )
    names = [*map(str, data.variables), *map(str, data.dims)]
    if (
        x is not None
        and not (axes or options.axes)
        and "agent" in find_roles(names, options.columns)
    ):
        data = data.drop_dims(set(data.dims) - set(x.dims))
        table = from_dataframe(data.to_dataframe(), source)
        table.units = {column: _unit(data, name) for column, name in enumerate(table.names)}
        return read_recordings(replace(table, format="CF trajectories", pace=pace), options, notes)
    variables: Variables = {n: Variable.of(v) for n, v in data.attrs.items() if np.size(v) == 1}
    variables |= {str(n): Variable.of(v.values, _unit(data, n)) for n, v in data.variables.items()}
    return Store(source, "netCDF", variables, options, notes).read()


def _valid(variable: Any) -> Any:
    """xarray leaves the valid range to its users. It is stated in the packed numbers."""
    if variable.dtype.kind != "f" and not any(key.startswith("valid_") for key in variable.attrs):
        return variable
    stated = (
        {"valid_min": -_UNWRITTEN, "valid_max": _UNWRITTEN} | variable.attrs | variable.encoding
    )
    ends = np.array(stated.get("valid_range", [stated["valid_min"], stated["valid_max"]]), float)
    low, high = np.sort(ends * stated.get("scale_factor", 1) + stated.get("add_offset", 0))
    return variable.copy(data=np.where((variable < low) | (variable > high), np.nan, variable))


def _unit(data: Any, name: object) -> str:
    usual = data.attrs.get("time_unit", "") if name == "time" else ""
    return tidy_unit(str(data[name].attrs.get("units", usual)))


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
    clocks = [name for name, each in data.variables.items() if each.dims == (dims["frame"],)]
    return Grid(
        source,
        "movement dataset",
        position.values,
        ",".join(axes),
        agents=labels.get("agent", []),
        parts=labels.get("part", []),
        scores=scores.transpose(*scored).values
        if {*getattr(scores, "dims", ())} == {*scored}
        else None,
        stamps={with_unit(name, _unit(data, name)): data[name].values for name in clocks},
        length_unit=DEGREES
        if any(map(is_geographic, labels.get("coord", [])))
        else _unit(data, position.name),
    )
