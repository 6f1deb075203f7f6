"""Fit many systems on fresh seeds, and print how often the answer and its verdict are right."""

import argparse
import re
import sys
import time
from collections.abc import Sequence
from pathlib import Path

import pandas as pd
from joblib import Parallel, delayed

from benchmarks.scorecard import summary
from benchmarks.scorecard.fits import fit_once
from benchmarks.scorecard.systems import SYSTEMS
from benchmarks.tables import print_table

# No test and no other benchmark uses seeds this high.
FIRST_SEED = 100_000


def run(systems: Sequence[str], seeds: Sequence[int], n_jobs: int) -> pd.DataFrame:
    tasks = [delayed(fit_once)(system, seed) for system in systems for seed in seeds]
    rows = []
    for row in Parallel(n_jobs, return_as="generator", batch_size=1)(tasks):
        rows.append(row)
        if row["seed"] == seeds[-1]:
            print(f"{len(rows)} of {len(tasks)} fits: {row['system']}", file=sys.stderr)
    return pd.DataFrame(rows)


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.scorecard", description=__doc__)
    parser.add_argument("--filter", default="", help="a regular expression for systems' names")
    parser.add_argument("--offset", type=int, default=0, help="added to every seed")
    parser.add_argument("--seeds", type=int, default=3, help="fits of each system")
    parser.add_argument("--jobs", type=int, default=-1, help="fits at a time; default one a core")
    parser.add_argument("--out", type=Path, help="default results/scorecard/DATE-TIME.csv")
    parser.add_argument(
        "--compare", nargs=2, type=Path, metavar="CSV", help="fit nothing, and compare two runs"
    )
    options = parser.parse_args(arguments)
    try:
        if options.compare:
            runs = (pd.read_csv(path, keep_default_na=False) for path in options.compare)
            print_table("What changed", summary.changes(*runs))
            return
        systems = [name for name in SYSTEMS if re.search(options.filter, name, re.IGNORECASE)]
    except (OSError, ValueError, re.error) as error:
        parser.error(str(error))
    if not systems:
        parser.error(f"--filter matches none of: {'; '.join(SYSTEMS)}")
    if options.seeds < 1 or options.offset < 0:
        parser.error("--seeds must be at least 1, and --offset at least 0")
    out = options.out or Path(time.strftime("results/scorecard/%Y%m%d-%H%M%S.csv"))
    out.parent.mkdir(parents=True, exist_ok=True)
    seeds = range(first := FIRST_SEED + options.offset, first + options.seeds)
    fits = run(systems, seeds, options.jobs)
    print_table(f"Seeds {seeds[0]} to {seeds[-1]}", summary.scores(fits))
    print_table("By verdict", summary.calibration(fits))
    fits.to_csv(draft := out.with_name(f".partial.{out.name}"), index=False)
    print(f"\nEvery fit is in {draft.replace(out)}.")


if __name__ == "__main__":
    main()
