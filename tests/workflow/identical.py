"""Whether two folders of results hold the same data to the last digit, timings aside."""

import sys
from pathlib import Path

import pandas as pd

from reproduction.regression.numbers import is_timing


def assert_identical_data(first, second, names=None):
    names = names or sorted(path.name for path in (first / "data").iterdir())
    assert names
    assert names == sorted(path.name for path in (second / "data").iterdir())
    for name in names:
        frames = (
            pd.read_csv(folder / "data" / name, dtype=str, usecols=lambda c: not is_timing(c))
            for folder in (first, second)
        )
        pd.testing.assert_frame_equal(*frames, obj=name)
    return names


if __name__ == "__main__":
    compared = assert_identical_data(*map(Path, sys.argv[1:]))
    print(f"All {len(compared)} data files are identical, timings aside.")
