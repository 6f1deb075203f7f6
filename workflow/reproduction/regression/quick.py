"""The quick check: a slice of every experiment, and every drawing, against the reference.

A trial's seed depends only on its settings and its repeat. So a few trials, run alone at the
paper's sizes, must give the rows that they have in the whole run.
"""

from collections.abc import Mapping
from importlib import import_module

from joblib import Parallel, delayed

from reproduction.experiments.sweep import run_share
from reproduction.experiments.trials import Settings
from reproduction.files import write_csv
from reproduction.regression.numbers import compare_slice
from reproduction.regression.reference import Results, attribute, check_data, check_drawing

# The settings that an experiment runs through, if they are lists.
_GRIDS = "n_agents", "n_functions", "n_runs", "viscosity", "observation_noise", "theta_min", "z_min"


def sliced(settings: Settings) -> Settings:
    """The first repeat, at the first and last value of every grid.

    Some experiments take a grid's first value as their base, or simulate its last and use a part.
    Keeping both ends leaves their trials as they were.
    """
    cut = {key: sliced(value) for key, value in settings.items() if isinstance(value, Mapping)}
    ends = {
        key: [*dict.fromkeys([grid[0], grid[-1]])]
        for key in _GRIDS
        if isinstance(grid := settings.get(key), list)
    }
    return {**settings, **cut, **ends} | ({"repeats": 1} if "repeats" in settings else {})


def write_slice(results: Results, name: str, settings: Settings, is_sweep: bool) -> None:
    if is_sweep:
        data = {name: run_share(name, sliced(settings))}
    else:
        data = import_module(f"reproduction.experiments.{name}").run(sliced(settings))
    for key, frame in data.items():
        write_csv(results.folder / "data" / f"{key}.csv", frame)


def check_quick(
    results: Results,
    experiments: Mapping[str, Settings],
    sweeps: Mapping[str, Settings],
    n_jobs: int = 1,
) -> list[str]:
    """Every complaint, as from ``check``. Slices and pictures go into ``results.folder``."""
    slices = [
        delayed(write_slice)(results, name, settings, name in sweeps)
        for name, settings in {**experiments, **sweeps}.items()
    ]
    drawings = [delayed(check_drawing)(results, name, save=True) for name in results.exhibits]
    changed = Parallel(n_jobs, batch_size=1)([*slices, *drawings])[len(slices) :]
    moved = {path: check_data(results, path, compare_slice) for path in results.data}
    return attribute(results, moved, changed)
