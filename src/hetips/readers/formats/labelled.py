"""Datasets in the layout of the ``movement`` package, read without it and without xarray."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from hetips.core.support.arrays import Floats
from hetips.core.support.exceptions import InputError
from hetips.readers.arrays.axes import ORDER, axis_name
from hetips.readers.arrays.grids import Grid
from hetips.readers.notes import listing, option
from hetips.readers.recording import Pace
from hetips.readers.tables.names import tidy_unit

# An array, and the names of its dimensions.
Named = tuple[Floats, list[str]]


def xarray_grid(source: str, data: Any, variable: str | None) -> Grid:
    """From a Dataset with a variable "position", or from that DataArray itself."""
    arrays = getattr(data, "data_vars", {variable or "position": data})
    if (variable or "position") not in arrays:
        raise InputError(
            f"{source}: no variable {variable or 'position'!r}. It holds {listing(arrays)}; use "
            f"{option('variable', 'NAME')}."
        )
    position, confidence = (
        None if array is None else (np.asarray(array), list(map(str, array.dims)))
        for array in (arrays[variable or "position"], arrays.get("confidence"))
    )
    assert position is not None
    coords = {dim: np.asarray(data.coords[dim]) for dim in position[1] if dim in data.coords}
    return movement_grid(source, position, confidence, coords, data.attrs)


def movement_grid(
    source: str,
    position: Named,
    confidence: Named | None,
    coords: Mapping[str, Floats],
    attrs: Mapping[str, Any],
) -> Grid:
    """Dimensions are time, space, individuals and perhaps keypoints, in any order."""
    array, dims = position
    axes = list(map(axis_name, dims))
    if not {"frame", "coord"} <= set(axes) <= set(ORDER):
        raise InputError(
            f"{source}: its dimensions are {listing(dims)}. Rename them to time, space, "
            "individuals and, for body parts, keypoints."
        )
    labels = {axis_name(dim): values for dim, values in coords.items()}
    if "coord" in labels and set(map(str, labels["coord"])) <= set("xyz"):
        array = np.take(array, np.argsort(labels["coord"]), axis=axes.index("coord"))
    scores, scored = None, [dim for dim in dims if axis_name(dim) != "coord"]
    if confidence and sorted(confidence[1]) == sorted(scored):
        scores = confidence[0].transpose([confidence[1].index(dim) for dim in scored])

    stamps, unit = labels.get("frame"), tidy_unit(str(attrs.get("time_unit", "")))
    if stamps is not None and stamps.dtype.kind in "mM":
        stamps, unit = (stamps - stamps.min()) / np.timedelta64(1, "s"), "s"
    stamps = None if stamps is None else stamps.astype(float)
    counted = unit == "frame" or (not unit and stamps is not None and np.all(np.diff(stamps) == 1))
    rate = float(attrs.get("fps") or 0)
    return Grid(
        source,
        "movement dataset",
        array,
        ",".join(axes),
        agents=list(map(str, labels.get("agent", []))),
        parts=list(map(str, labels.get("part", []))),
        scores=scores,
        frames=stamps if counted else None,
        times=None if counted else stamps,
        time_unit=unit,
        pace=Pace(1 / rate) if rate > 0 else None,
    )
