"""The variables of MATLAB files before version 7.3, which is HDF5."""

import struct
import zlib
from functools import partial
from pathlib import Path

import numpy as np
from scipy.io import loadmat, whosmat

from hetips.core.support.arrays import Floats
from hetips.core.support.exceptions import InputError
from hetips.readers.arrays.variables import Variable, Variables
from hetips.readers.options import check_bytes

_HEADER_BYTES = 128
_COMPRESSED = 15


def find_variables(path: Path) -> Variables:
    """Plain arrays stay in the file until they are wanted. Structs and cells must be opened."""
    try:
        contents = whosmat(path)
    except TypeError:  # SciPy cannot size an object.
        contents = [("", (), "opaque")]
    variables: Variables = {}
    for name, shape, kind in contents:
        if kind in ("struct", "cell"):
            check_bytes(str(path), _unpacked_size(path))
            variables |= _unpack(name, _load(path, name))
        elif kind != "opaque" and not name.startswith("__"):
            variables[name] = Variable(shape, partial(_load, path, name))
    if not variables and any(kind == "opaque" for *_, kind in contents):
        raise InputError(
            f"{path}: holds a MATLAB table or other object, which only MATLAB can open. Write it "
            "as CSV with writetable, or save its columns with save -struct."
        )
    return variables


def _load(path: Path, name: str) -> Floats:
    return np.asarray(loadmat(path, variable_names=[name])[name])


def _unpack(name: str, value: Floats) -> Variables:
    if value.dtype.names:
        items = [_fields(item) for item in value.ravel("F")]
        return {f"{name}.{n}": v for n, v in items[0].items()} if len(items) == 1 else {name: items}
    if value.dtype != object:
        return {name: Variable(value.shape, partial(np.asarray, value))}
    cells = [np.asarray(cell) for cell in value.ravel("F")]
    if all(cell.dtype.kind == "U" or not cell.size for cell in cells):
        words = np.array(["".join(map(str, cell.ravel())) for cell in cells])
        return {name: Variable(words.shape, partial(np.asarray, words))}
    return {name: [_unpack(name, cell) for cell in cells if cell.size]}


def _fields(record: np.void) -> Variables:
    unpacked = [_unpack(name, np.asarray(record[name])) for name in record.dtype.names or ()]
    return {name: variable for fields in unpacked for name, variable in fields.items()}


def _unpacked_size(path: Path) -> int:
    """Each variable opens with a tag of its type and size, and so does what it unpacks to."""
    total = 0
    with path.open("rb") as file:
        tag = struct.Struct("<II" if file.read(_HEADER_BYTES).endswith(b"IM") else ">II")
        while len(head := file.read(tag.size)) == tag.size:
            kind, size = tag.unpack(head)
            end = file.tell() + size
            if kind == _COMPRESSED:
                size = tag.unpack(zlib.decompressobj().decompress(file.read(1024), tag.size))[1]
            total += size
            file.seek(end)
    return total
