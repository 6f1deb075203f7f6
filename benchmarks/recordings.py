"""Who follows whom in public recordings, where the one directly ahead is known."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from hetips import InteractionLearner, ReliabilityWarning, Trajectories, read_trajectories
from hetips.core.support.arrays import Floats

Recording = tuple[Trajectories, dict[int, int]]


def recordings(folder: Path) -> Iterator[tuple[str, Recording]]:
    """Each file in ``ring/`` and ``cars/``, with the leaders from the tables beside it."""
    tables = {
        path: pd.read_csv(path.with_name(f"leaders_{path.stem.split('_')[2]}.csv"), dtype=str)
        for path in sorted(folder.glob("ring/croma_*.txt"))
    }
    cars = pd.read_csv(folder / "cars" / "leaders.csv", dtype=str)
    tables |= {folder / "cars" / str(name): rows for name, rows in cars.groupby("file")}
    for path, table in tables.items():
        with warnings.catch_warnings(action="ignore", category=ReliabilityWarning):
            data = read_trajectories(path)
        places = {name: k for k, name in enumerate(data.agents)}
        pairs = zip(table["follower"], table["leader"], strict=True)
        yield path.parent.name, (data, {places[one]: places[other] for one, other in pairs})


def count_leaders(recording: Recording) -> dict[str, int]:
    data, leaders = recording
    with warnings.catch_warnings(action="ignore", category=ReliabilityWarning):
        model = InteractionLearner(order=2).fit(data)

    def right(merits: Floats) -> int:
        return sum(merits[i].argmax() == j and merits[i, j] > 0 for i, j in leaders.items())

    frames, moves = data.runs[0][:-10:10], np.diff(data.runs[0][::10], axis=0)
    gaps = frames[:, None] - frames[:, :, None]
    closeness = 1 / (np.linalg.norm(gaps, axis=-1) + np.diag(np.full(len(data.agents), np.inf)))
    ahead = np.einsum("tijd,tid->tij", gaps, moves) > 0
    return {
        "Followers": len(leaders),
        "Strongest edge": right(model.strength_),
        "Edges": int(np.count_nonzero(model.types_)),
        "Edges from the leader": sum(model.types_[i, j] > 0 for i, j in leaders.items()),
        "Nearest": right(np.nanmean(closeness, axis=0)),
        "Nearest ahead": right(np.nanmean(closeness * ahead, axis=0)),
    }


def losing_fixes(recording: Recording) -> Recording:
    """With about 3% of each agent's fixes lost, in gaps of 1 to 30 frames."""
    (data, leaders), rng = recording, np.random.default_rng(0)
    run = data.runs[0].copy()
    for frame, agent in np.argwhere(rng.random(run.shape[:2]) < 0.002):
        run[frame : frame + rng.integers(1, 31), agent] = np.nan
    return replace(data, runs=[run]), leaders


def leaders(folder: Path) -> Iterator[dict[str, str]]:
    whole = list(recordings(folder))
    holed = [(f"{name}, lost fixes", losing_fixes(one)) for name, one in whole]
    counts = pd.DataFrame({"Set": name, **count_leaders(one)} for name, one in whole + holed)
    for name, totals in counts.groupby("Set").sum().iterrows():
        precision = totals.pop("Edges from the leader") / totals["Edges"]
        yield {"Set": str(name), **totals.astype(str), "Precision": f"{precision:.0%}"}
