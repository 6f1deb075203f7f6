"""The variables of ``.npy`` and ``.npz`` files. Nothing is ever unpickled."""

import zipfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import IO

import numpy as np

from hetips.readers.arrays.variables import Variable, Variables
from hetips.readers.options import check_bytes


def find_variables(path: Path, name: str) -> Variables:
    """``name`` is for a lone array."""
    if not zipfile.is_zipfile(path):
        return {name: _variable(path, lambda: path.open("rb"), path.stat().st_size)}
    archive = zipfile.ZipFile(path)
    members = [each for each in archive.infolist() if each.filename.endswith(".npy")]
    return {
        m.filename[:-4]: _variable(path, partial(archive.open, m), m.file_size) for m in members
    }


def _variable(path: Path, opened: Callable[[], IO[bytes]], size: int) -> Variable:
    def load() -> np.ndarray:
        check_bytes(str(path), size)
        with opened() as file:
            return np.lib.format.read_array(file, allow_pickle=False)

    with opened() as file:
        first = np.lib.format.read_magic(file) == (1, 0)
        read = np.lib.format.read_array_header_1_0 if first else np.lib.format.read_array_header_2_0
        return Variable(read(file)[0], load)
