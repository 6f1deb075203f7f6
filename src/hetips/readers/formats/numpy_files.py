"""The variables of ``.npy`` and ``.npz`` files. Nothing is ever unpickled."""

import zipfile
from functools import partial
from pathlib import Path
from typing import IO

import numpy as np

from hetips.core.support.arrays import Floats
from hetips.readers.arrays.variables import Variable, Variables
from hetips.readers.options import check_bytes


def find_variables(path: Path) -> Variables:
    if not zipfile.is_zipfile(path):
        with path.open("rb") as file:
            return {"array": Variable(_shape(file), partial(np.load, path, allow_pickle=False))}
    with zipfile.ZipFile(path) as archive:
        members = [name for name in archive.namelist() if name.endswith(".npy")]
        return {
            name[:-4]: Variable(_shape(archive.open(name)), partial(_load_member, path, name))
            for name in members
        }


def _shape(file: IO[bytes]) -> tuple[int, ...]:
    if np.lib.format.read_magic(file) == (1, 0):
        return np.lib.format.read_array_header_1_0(file)[0]
    return np.lib.format.read_array_header_2_0(file)[0]


def _load_member(path: Path, name: str) -> Floats:
    with zipfile.ZipFile(path) as archive:
        check_bytes(str(path), archive.getinfo(name).file_size)
        return np.lib.format.read_array(archive.open(name), allow_pickle=False)
