"""Which reader a source goes to. A file is known by how it begins, and then by its name."""

import re
from os import PathLike
from pathlib import Path

import pandas as pd

from hetips.core.support.exceptions import InputError
from hetips.readers.arrays.grids import read_grid
from hetips.readers.arrays.variables import Store, explained
from hetips.readers.formats import hdf5, labelled, markup, numpy_files, simulations, spreadsheets
from hetips.readers.notes import Notes
from hetips.readers.options import Options, check_bytes
from hetips.readers.recording import Recording
from hetips.readers.tables.decoding import read_lines
from hetips.readers.tables.table import Table, from_dataframe
from hetips.readers.tables.text import read_table
from hetips.readers.tables.tracks import read_recordings

_HDF5 = b"\x89HDF\r\n\x1a\n"
_MATLAB_HEADER = 512
_JSON = re.compile(r'\s*(\{\s*"|\[\s*[\[{])')
_CONVERT = "Convert it to XYZ, as with OVITO or with `ase convert FILE tracks.xyz`."
_ROUTES = {
    ".xls": "an old Excel workbook. Save it as .xlsx or CSV.",
    ".ods": "an OpenDocument spreadsheet. Save it as .xlsx or CSV.",
    ".parquet": "a Parquet table. Load it with pandas.read_parquet, and save it with to_csv.",
    ".feather": "a Feather table. Load it with pandas.read_feather, and save it with to_csv.",
    ".nwb": "an NWB file. Load it with the movement package, and pass the dataset in Python.",
    ".zip": "an archive. Unpack it, and pass the files in it.",
    **dict.fromkeys((".rds", ".rdata"), "R data. Save the table with write.csv."),
    **dict.fromkeys((".pkl", ".pickle"), "a pickle, which could run code. Save it as CSV."),
    **dict.fromkeys((".dcd", ".xtc", ".trr", ".gsd", ".traj"), f"a binary trajectory. {_CONVERT}"),
    **dict.fromkeys((".gro", ".pdb"), f"a molecular trajectory. {_CONVERT}"),
}


def is_xarray(source: object) -> bool:
    return hasattr(type(source), "dims") and hasattr(source, "coords")


def read_source(source: object, number: int, options: Options, notes: Notes) -> list[Recording]:
    """The recordings in one source, which is the ``number``-th in its list."""
    name = type(source).__name__ + (f"[{number}]" if options.several else "")
    if isinstance(source, pd.DataFrame):
        return read_recordings(from_dataframe(source, name), options, notes)
    if is_xarray(source):
        return read_grid(labelled.xarray_grid(name, source, options.variable), options, notes)
    if not isinstance(source, str | PathLike):
        raise InputError(
            f"Expected a path, a DataFrame or an xarray dataset, got {type(source).__name__}. "
            "An array of positions goes straight to InteractionLearner.fit."
        )
    return _read_file(Path(source).expanduser(), options, notes)


def _read_file(path: Path, options: Options, notes: Notes) -> list[Recording]:
    check_bytes(str(path), path.stat().st_size)
    suffix, start = path.suffix.lower(), b""
    if path.is_file():  # A pipe can be read only once.
        with path.open("rb") as file:
            start = file.read(_MATLAB_HEADER + len(_HDF5))
    if suffix in _ROUTES and (b"\0" in start or suffix != ".xls"):  # Labs name text .xls too.
        raise InputError(f"{path}: {_ROUTES[suffix]}")
    if start.startswith(_HDF5) or start[_MATLAB_HEADER:] == _HDF5 or suffix in (".h5", ".hdf5"):
        return hdf5.read_hdf5(path, options, notes)
    if suffix in (".xlsx", ".xlsm"):
        return spreadsheets.read_workbook(path, options, notes)
    if suffix in (".npy", ".npz", ".mat"):
        return _open_arrays(path, options, notes).read()
    return read_recordings(_read_text(path, options, notes), options, notes)


def _open_arrays(path: Path, options: Options, notes: Notes) -> Store:
    with explained(str(path), f"a {path.suffix} file"):
        if path.suffix.lower() == ".mat":
            from hetips.readers.formats import matlab  # SciPy's readers are slow to import.

            return Store(str(path), "MATLAB", matlab.find_variables(path), options, notes)
        variables = numpy_files.find_variables(path)
    if path.suffix.lower() == ".npy" and options.variable:
        variables = {options.variable: next(iter(variables.values()))}
    return Store(str(path), "NumPy", variables, options, notes)


def _read_text(path: Path, options: Options, notes: Notes) -> Table:
    source, lines = str(path), read_lines(path, options.encoding, notes)
    if markup.is_xml(lines):
        return markup.read_xml(source, lines)
    if simulations.is_lammps(lines):
        return simulations.read_lammps(source, lines, options, notes)
    if simulations.is_xyz(lines):
        return simulations.read_xyz(source, lines, options, notes)
    if _JSON.match("".join(line[:50] for line in lines[:5])):
        raise InputError(
            f"{source}: JSON has no fixed layout for tracks. Make a table of it with a row for "
            "each position, as with pandas.json_normalize, and save that with to_csv."
        )
    return read_table(source, lines, options, notes)
