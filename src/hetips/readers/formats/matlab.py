"""The variables of MATLAB files before version 7.3, which is HDF5. SciPy decodes them."""

import struct
import zlib
from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import loadmat

from hetips.core.support.exceptions import InputError
from hetips.readers.arrays.variables import Variable, Variables
from hetips.readers.notes import Notes
from hetips.readers.options import check_bytes

_HEADER_BYTES = 128
_COMPRESSED = 15


def find_variables(path: Path, notes: Notes) -> Variables:
    check_bytes(str(path), _unpacked_size(path))
    contents = {name: value for name, value in loadmat(path).items() if not name.startswith("__")}
    objects: list[str] = []
    variables = _fields(contents, objects)
    if objects:
        message = (
            f"{', '.join(dict.fromkeys(objects))}, which only MATLAB can open, and was left out. "
            "If it is needed, save it as plain numbers, or write a table as CSV with writetable."
        )
        if not variables:
            raise InputError(f"{path}: {message}")
        notes.add(message, serious=True)
    return variables


def _fields(fields: dict[str, Any], objects: list[str]) -> Variables:
    return {n: v for field in fields.items() for n, v in _unpack(*field, objects).items()}


def _unpack(name: str, value: Any, objects: list[str]) -> Variables:
    """What cannot be unpacked is added to ``objects``."""
    if type(value).__name__ == "MatlabOpaque":
        own_name, _, kind = (part.decode() for part in value.item()[:3])
        objects.append(f"{own_name or name!r} is a {kind}")
        return {}
    if not isinstance(value, np.ndarray):
        return {}
    if names := value.dtype.names:
        items = [_fields({n: item[n] for n in names}, objects) for item in value.ravel("F")]
        return {f"{name}.{n}": v for n, v in items[0].items()} if len(items) == 1 else {name: items}
    if value.dtype != object:
        return {name: Variable.of(value)}
    cells = [cell for cell in value.ravel("F") if isinstance(cell, np.ndarray)]
    if all(cell.dtype.kind == "U" or not cell.size for cell in cells):
        return {name: Variable.of(["".join(map(str, cell.ravel())) for cell in cells])}
    return {name: [_unpack(name, cell, objects) for cell in cells if cell.size]}


def _unpacked_size(path: Path) -> int:
    """Each variable opens with a tag of its type and size, and so does what it unpacks to."""
    total = 0
    with path.open("rb") as file:
        header = file.read(_HEADER_BYTES)
        tag = struct.Struct("<II" if header.endswith(b"IM") else ">II")
        while header.endswith((b"IM", b"MI")) and len(head := file.read(tag.size)) == tag.size:
            kind, size = tag.unpack(head)
            end = file.tell() + size
            if kind == _COMPRESSED:
                size = tag.unpack(zlib.decompressobj().decompress(file.read(1024), tag.size))[1]
            total += size
            file.seek(end)
    return total
