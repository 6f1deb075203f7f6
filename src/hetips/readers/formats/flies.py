"""The MATLAB files of Ctrax and JAABA, as long tables.

By "Preparing Data for JAABA" for the ``trx``, and JAABA's cleanup_ctrax_data.m for Ctrax's own.
"""

import numpy as np
import pandas as pd

from hetips.core.support.arrays import Floats

Fields = dict[str, Floats]

TRX, CTRAX = {"x", "firstframe"}, {"ntargets", "identity", "x_pos", "y_pos"}
FIELDS = {*TRX, *CTRAX, "y", "z", "id", "timestamps", "dt"}


def from_ctrax(movie: Fields) -> pd.DataFrame:
    """All frames' targets in one list, and the number in each frame."""
    frames = np.arange(len(movie["ntargets"])).repeat(movie["ntargets"].astype(int))
    columns = {"id": movie["identity"], "frame": frames, "x": movie["x_pos"], "y": movie["y_pos"]}
    return _timed(pd.DataFrame(columns), movie.get("timestamps", np.zeros(0)))


def from_trx(flies: list[Fields], movie: Fields) -> pd.DataFrame:
    """Each fly has its own first frame. Times may be its own, or those of the whole movie."""
    tracks, stamps = [], dict(enumerate(movie.get("timestamps", [])))
    steps: dict[int, float] = {}
    for number, fly in enumerate(flies, start=1):
        frames = fly["firstframe"][:1].astype(int) - 1 + np.arange(len(fly["x"]))
        columns = {axis: fly[axis] for axis in "xyz" if len(fly.get(axis, ())) == len(frames) > 0}
        name = [*fly.get("id", []), number][0]
        tracks.append(pd.DataFrame(columns | {"frame": frames, "id": name}))
        own = fly.get("timestamps", np.zeros(0))
        stamps.update(zip(frames, own, strict=True) if len(own) == len(frames) else enumerate(own))
        steps.update(zip(frames + 1, fly.get("dt", []), strict=False))
    table = pd.concat(tracks, ignore_index=True)
    times, between = (
        pd.Series(known, dtype=float).reindex(range(table["frame"].max() + 1))
        for known in (stamps, steps)
    )
    between = between.where(between > 0, between[between > 0].median())
    return _timed(table, times if times.count() else between.cumsum())


def _timed(table: pd.DataFrame, times: Floats | pd.Series) -> pd.DataFrame:
    seconds = pd.Series(times, dtype=float)
    # JAABA asks for MATLAB's serial days, but Ctrax passes on the camera's seconds.
    if 6e5 < seconds.median() < 8e5 and seconds.diff().median() < 1e-3:
        seconds = seconds * 86_400
    return table.assign(**{"time (s)": table["frame"].map(seconds)})
