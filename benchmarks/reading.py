"""The memory and time that a reading takes, each in a new process with 4 GB of address space."""

import gzip
import json
import subprocess
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import openpyxl
import pandas as pd

_PROGRAM = """
import json, re, resource, sys, time, warnings
resource.setrlimit(resource.RLIMIT_AS, (4 * 10**9,) * 2)
from hetips import InputError, read_trajectories
warnings.simplefilter("ignore")
def peak():
    return int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) * 1024
before, start = peak(), time.perf_counter()
try:
    outcome = "{:,} frames of {:,} agents".format(*read_trajectories(sys.argv[1]).runs[0].shape)
except InputError as error:
    outcome = "refused: " + str(error).split(": ", 1)[1].split(". ")[0]
except MemoryError:
    outcome = "out of memory"
print(json.dumps([outcome, before, peak(), time.perf_counter() - start]))
"""


def _walks(n_agents: int, n_frames: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Frame numbers and positions without end, so many frames at a time."""
    rng, first = np.random.default_rng(0), 0
    places = rng.uniform(100, 900, (1, n_agents, 2))
    while True:
        places = places[-1] + rng.normal(0, 0.3, (n_frames, n_agents, 2)).cumsum(axis=0)
        yield first + np.arange(n_frames), places.round(3)
        first += n_frames


def _long(frames: np.ndarray, places: np.ndarray) -> pd.DataFrame:
    x, y = places.reshape(-1, 2).T
    names = np.tile([f"fish{k}" for k in range(places.shape[1])], len(frames))
    return pd.DataFrame({"agent": names, "frame": frames.repeat(places.shape[1]), "x": x, "y": y})


def _dated(frames: np.ndarray, places: np.ndarray) -> pd.DataFrame:
    table = _long(frames, places)
    return table.assign(time=pd.Timestamp("2024-05-01") + table.pop("frame") * pd.Timedelta("40ms"))


def _terse(frames: np.ndarray, places: np.ndarray) -> pd.DataFrame:
    """Short rows that have all that costs memory later: lost agents, and a code for them."""
    table = _long(frames, places.round(1))
    table.loc[::997, ["x", "y"]] = 0
    return table.assign(agent=table["agent"].str.removeprefix("fish"))


def _wide(frames: np.ndarray, places: np.ndarray) -> pd.DataFrame:
    names = [f"{axis}{k}" for k in range(places.shape[1]) for axis in "xy"]
    return pd.DataFrame(places.reshape(len(frames), -1), columns=names).assign(frame=frames)


def table(
    path: Path, megabytes: int, layout: Callable[..., pd.DataFrame] = _long, n_agents: int = 20
) -> None:
    with path.open("w") as file:
        for frames, places in _walks(n_agents, 100_000 // n_agents):
            file.write(layout(frames, places).to_csv(index=False, header=not frames[0]))
            if file.tell() >= megabytes * 10**6:
                break


def workbook(path: Path, stray: str) -> None:
    book, rows = openpyxl.Workbook(), _long(*next(_walks(20, 1000)))
    for row in [list(rows), *rows.itertuples(index=False)]:
        book.worksheets[0].append(row)
    book.worksheets[0][stray] = "see notes"
    book.save(path)


def repeated(path: Path, piece: bytes, megabytes: int) -> None:
    path.write_bytes(gzip.compress(piece * (10**7 // len(piece))) * (megabytes // 10))


CASES: dict[str, tuple[str, Callable[[Path], None]]] = {
    "Long table": ("a.csv", partial(table, megabytes=60)),
    "Long table, ten times as long": ("a.csv", partial(table, megabytes=600)),
    "Long table with dates": ("a.csv", partial(table, megabytes=60, layout=_dated)),
    "Long table of short rows, with gaps": ("a.csv", partial(table, megabytes=60, layout=_terse)),
    "Wide table": ("a.csv", partial(table, megabytes=60, layout=_wide)),
    "Wide table, ten times as long": ("a.csv", partial(table, megabytes=600, layout=_wide)),
    "Wide table of 49,999 columns": (
        "a.csv",
        partial(table, megabytes=60, layout=_wide, n_agents=24_999),
    ),
    "Workbook, stray cell at XFD5": ("a.xlsx", partial(workbook, stray="XFD5")),
    "Workbook, stray cell at C1048576": ("a.xlsx", partial(workbook, stray="C1048576")),
    "gzip of 500 MB of blank lines": ("a.gz", partial(repeated, piece=b"\n", megabytes=500)),
    "gzip of 500 MB in one line": ("a.gz", partial(repeated, piece=b"1,", megabytes=500)),
    "gzip of 2.1 GB": ("a.gz", partial(repeated, piece=b"1.5," * 20 + b"\n", megabytes=2100)),
}


def memory() -> Iterator[dict[str, str]]:
    """It reads its peak from /proc, and so runs on Linux only."""
    for case, (name, write) in CASES.items():
        with TemporaryDirectory() as folder:
            write(path := Path(folder) / name)
            printed = subprocess.check_output([sys.executable, "-c", _PROGRAM, path])
            (outcome, before, peak, seconds), size = json.loads(printed), path.stat().st_size
        ratios = f"{(peak - before) / size:.1f}; {peak / size:.1f}" * (name == "a.csv")
        yield {
            "File": case,
            "MB": f"{size / 1e6:.3g}",
            "Outcome": outcome,
            "Peak MB": f"{peak / 1e6:,.0f}",
            "Times the file, without and with Python's own": ratios,
            "Seconds": f"{seconds:.1f}",
        }
