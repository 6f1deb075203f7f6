"""The MATLAB files of Ctrax and JAABA, as long tables.

By "Preparing Data for JAABA" for the ``trx``, and JAABA's cleanup_ctrax_data.m for Ctrax's own.
"""

import numpy as np
import pandas as pd

from hetips.core.support.arrays import Floats

Fields = dict[str, Floats]

TRX, CTRAX = {"x", "firstframe"}, {"ntargets", "identity", "x_pos", "y_pos"}
FIELDS = {*TRX, *CTRAX, "y", "z", "id", "timestamps", "dt"}
# The years 2000 to 2050, in serial days.
_DAYS = 730_486, 749_114


def from_ctrax(movie: Fields) -> pd.DataFrame:
    """All frames' targets in one list, and the number in each frame."""
    frames = np.arange(len(movie["ntargets"])).repeat(movie["ntargets"].astype(int))
    columns = {"id": movie["identity"], "frame": frames, "x": movie["x_pos"], "y": movie["y_pos"]}
    return _timed(pd.DataFrame(columns), dict(enumerate(movie.get("timestamps", []))), {})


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
    return _timed(pd.concat(tracks, ignore_index=True), stamps, steps)


def _timed(table: pd.DataFrame, stamps: dict[int, float], steps: dict[int, float]) -> pd.DataFrame:
    """With the frames' ``stamps`` if they make one clock, and else with the ``steps`` to each."""
    frames = np.unique(table["frame"])
    seconds, between = (pd.Series(each, dtype=float).reindex(frames) for each in (stamps, steps))
    # JAABA asks for MATLAB's serial days, but Ctrax passes on the camera's seconds.
    if _DAYS[0] < seconds.min() < _DAYS[1]:
        seconds *= 86_400
    if not (seconds.diff()[1:] > 0).all():
        usual = between[between > 0].median() * pd.Series(np.diff(frames, prepend=0), frames)
        seconds = between.where(between > 0, usual).cumsum()
    return table.assign(**{"time (s)": table["frame"].map(seconds)})
