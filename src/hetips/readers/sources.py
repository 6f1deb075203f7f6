"""Which reader a source goes to. A file is known by how it begins, and then by its name."""

import re
from dataclasses import replace
from itertools import dropwhile, tee
from os import PathLike
from pathlib import Path

import pandas as pd

from hetips.core.support.exceptions import InputError
from hetips.readers.arrays.variables import Store
from hetips.readers.formats import (
    arrow,
    hdf5,
    labelled,
    markup,
    numpy_files,
    particles,
    simulations,
    spreadsheets,
)
from hetips.readers.libraries import explained
from hetips.readers.notes import Notes
from hetips.readers.options import Options, check_bytes
from hetips.readers.recording import Recording
from hetips.readers.tables.decoding import Lines, read_lines
from hetips.readers.tables.table import Table, from_dataframe
from hetips.readers.tables.text import read_table
from hetips.readers.tables.tracks import read_recordings

_HDF5 = b"\x89HDF\r\n\x1a\n"
_MATLAB_HEADER = 512
_JSON = re.compile(r'\{\s*("|$)|\[\s*([\[{]|$)')
_ROUTES = {
    ".xls": "an old Excel workbook. Save it as .xlsx or CSV.",
    ".ods": "an OpenDocument spreadsheet. Save it as .xlsx or CSV.",
    ".nwb": "an NWB file. Load it with the movement package, and pass the dataset in Python.",
    ".traj": "a trajectory of ASE. Convert it: ase convert FILE tracks.xyz",
    ".zip": "an archive. Unpack it, and pass the files in it.",
    **dict.fromkeys((".rds", ".rdata"), "R data. Save the table with write.csv."),
    **dict.fromkeys((".pkl", ".pickle"), "a pickle, which could run code. Save it as CSV."),
}


def is_xarray(source: object) -> bool:
    return hasattr(type(source), "dims") and hasattr(source, "coords")


def read_source(source: object, number: int, options: Options, notes: Notes) -> list[Recording]:
    """The recordings in one source, which is the ``number``-th in its list."""
    name = type(source).__name__ + (f"[{number}]" if options.several else "")
    if isinstance(source, pd.DataFrame):
        return read_recordings(from_dataframe(source, name), options, notes)
    if is_xarray(source):
        return labelled.read_dataset(name, source, options, notes)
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
    if start.startswith((b"CDF\1", b"CDF\2")):
        return labelled.read_netcdf(path, "scipy", options, notes)
    if suffix in (".xlsx", ".xlsm"):
        return spreadsheets.read_workbook(path, options, notes)
    if suffix in (".npy", ".npz", ".mat"):
        return _open_arrays(path, options, notes).read()
    if start.startswith((b"PAR1\x15", b"ARROW1\0")) or suffix in (".parquet", ".feather"):
        tables = [arrow.read_arrow(path, "feather" if start.startswith(b"ARROW1") else "parquet")]
    elif suffix == ".gsd":
        tables = [particles.read_gsd(path, options, notes)]
    elif suffix in (".dcd", ".xtc", ".trr", ".gro", ".pdb"):
        tables = [particles.read_molecular(path, suffix[1:].upper(), options, notes)]
    else:
        tables = _read_text(str(path), read_lines(path, options.encoding, notes), options, notes)
    options = replace(options, several=options.several or len(tables) > 1)
    return [each for table in tables for each in read_recordings(table, options, notes)]


def _open_arrays(path: Path, options: Options, notes: Notes) -> Store:
    with explained(path, f"a {path.suffix} file"):
        if path.suffix.lower() == ".mat":
            from hetips.readers.formats import matlab  # SciPy's readers are slow to import.

            return Store(str(path), "MATLAB", matlab.find_variables(path, notes), options, notes)
        variables = numpy_files.find_variables(path, options.variable or "array")
    return Store(str(path), "NumPy", variables, options, notes)


def _read_text(source: str, lines: Lines, options: Options, notes: Notes) -> list[Table]:
    lines, first, ahead = tee(dropwhile(lambda each: not each[1].strip(), lines), 3)
    start, is_xyz = next(first, (0, ""))[1][:100].strip(), simulations.is_xyz(ahead)
    del first, ahead  # Or they would keep every line that has been read.
    if start.startswith(markup.OPENINGS):
        return markup.read_xml(source, "\n".join(line for _, line in lines).strip())
    if _JSON.match(start):
        raise InputError(
            f"{source}: JSON has no fixed layout for tracks. Make a table of it with a row for "
            "each position, as with pandas.json_normalize, and save that with to_csv."
        )
    if start.startswith("ITEM:"):
        return [simulations.read_lammps(source, lines, options, notes)]
    return [(simulations.read_xyz if is_xyz else read_table)(source, lines, options, notes)]
