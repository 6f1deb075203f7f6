"""A first file to try."""

from pathlib import Path

import numpy as np
import pandas as pd

from hetips.model.examples import predator_prey
from hetips.model.system import simulate
from hetips.report.folder import staged

_RUNS, _STEPS, _DT = 20, 20, 0.1
_AGENTS = [f"predator{n}" for n in range(1, 7)] + [f"prey{n}" for n in range(1, 5)]


def write_predator_prey(path: Path, seed: int) -> None:
    """Tracks of the paper's predator-prey experiment (Section 5.1), as a long table."""
    rng = np.random.default_rng(seed)
    system = predator_prey(rng)
    starts = rng.uniform(0, 4, (_RUNS, len(_AGENTS), 2))
    runs = simulate(
        system, starts, _STEPS, _DT, sigma=np.sqrt(2e-3), observation_noise=1e-3, random_state=rng
    )
    times = [_DT * frame for frame in range(_STEPS + 1)]
    rows = pd.MultiIndex.from_product(
        [range(1, _RUNS + 1), times, _AGENTS], names=["run", "time", "agent"]
    )
    table = pd.DataFrame(runs.reshape(-1, 2), rows, ["x", "y"]).reset_index()
    content = table.round(6).to_csv(index=False, lineterminator="\n").encode()
    if path.is_file() and path.stat().st_size and path.read_bytes() != content:
        raise ValueError(f"{path} already holds other data. Remove it, or give another --out.")
    with staged(path.parent) as draft:
        (draft / path.name).write_bytes(content)
