"""A first file to try."""

from pathlib import Path

import numpy as np
import pandas as pd

from hetips.core.examples import predator_prey
from hetips.core.simulation import simulate
from hetips.core.support.arrays import Floats
from hetips.core.support.exceptions import InputError
from hetips.model.flock import flock, fly
from hetips.report.folder import staged

_DT = 0.1


def _hunt(rng: np.random.Generator) -> tuple[Floats, list[str]]:
    """The paper's predator-prey experiment (Section 5.1)."""
    system, starts = predator_prey(rng), rng.uniform(0, 4, (20, 10, 2))
    runs = simulate(
        system, starts, 20, _DT, sigma=np.sqrt(2e-3), observation_noise=1e-3, random_state=rng
    )
    return runs, [f"predator{n}" for n in range(1, 7)] + [f"prey{n}" for n in range(1, 5)]


def _flock(rng: np.random.Generator) -> tuple[Floats, list[str]]:
    runs = fly(flock(rng), n_runs=10, n_steps=60, dt=_DT, noise=1e-3, rng=rng)
    return runs, [f"bird{n + 1}" for n in range(runs.shape[2])]


def write_example(system: str, path: Path, seed: int) -> None:
    """Tracks of "predator-prey" or "flock", as a long table."""
    runs, agents = {"predator-prey": _hunt, "flock": _flock}[system](np.random.default_rng(seed))
    times = [_DT * frame for frame in range(runs.shape[1])]
    rows = pd.MultiIndex.from_product(
        [range(1, len(runs) + 1), times, agents], names=["run", "time", "agent"]
    )
    table = pd.DataFrame(runs.reshape(-1, 2), rows, ["x", "y"]).reset_index()
    content = table.round(6).to_csv(index=False, lineterminator="\n").encode()
    if path.is_file() and path.stat().st_size and path.read_bytes() != content:
        raise InputError(f"{path} already holds other data. Remove it, or give another --out.")
    with staged(path.parent) as draft:
        (draft / path.name).write_bytes(content)
