"""Print the benchmarks as Markdown tables: ``python -m benchmarks [PART ...]``."""

import argparse
import os
import platform
from collections.abc import Callable, Iterable
from importlib import import_module
from pathlib import Path

from benchmarks import accuracy, cliffs, doubts, epochs, orbits, reading, recordings, species, speed
from benchmarks.tables import print_table

_DEFAULT = "fits", "orders", "simulation", "arithmetic", "peer"


def main() -> None:
    parts: dict[str, Callable[[], Iterable[dict[str, str]]]] = {
        "fits": lambda: speed.fits(largest=not options.quick),
        "seeds": lambda: speed.seeds(options.repeats),
        "orders": speed.orders,
        "simulation": speed.simulation,
        "arithmetic": speed.arithmetic,
        "peer": lambda: import_module("benchmarks.peer").compare(),
        "underdamped": lambda: import_module("benchmarks.underdamped_peer").compare(),
        "recovery": lambda: accuracy.recovery(options.repeats),
        "runs_needed": lambda: accuracy.runs_needed(options.repeats),
        "errors": lambda: accuracy.predator_prey_errors(options.repeats),
        "coverage": lambda: accuracy.coverage(options.repeats),
        "motion": lambda: accuracy.motion(options.repeats),
        "friction": lambda: accuracy.friction(options.repeats),
        "shared": lambda: accuracy.shared(options.repeats),
        "platoons": lambda: accuracy.platoons(options.repeats),
        "planets": orbits.planets,
        "stars": lambda: orbits.stars(options.repeats),
        "leaders": lambda: recordings.leaders(options.recordings),
        "causes": lambda: doubts.causes(options.repeats),
        "chance": lambda: doubts.chance(options.repeats),
        "splines": lambda: doubts.splines(options.repeats),
        "strangers": lambda: doubts.real_strangers(options.recordings, options.repeats, False),
        "partners": lambda: doubts.real_strangers(options.recordings, options.repeats, True),
        "species": lambda: species.accuracy(options.repeats),
        "liquid": lambda: species.liquid(options.repeats),
        "crowds": species.scaling,
        "cliffs": lambda: cliffs.graphs(options.repeats),
        "mixtures": lambda: cliffs.mixtures(options.repeats),
        "relational": lambda: epochs.relational(options.repeats),
        "changes": lambda: epochs.changes(options.repeats),
        "runs": epochs.many_runs,
        "reading": reading.memory,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(parts)}; default the first five")
    parser.add_argument("--quick", action="store_true", help="leave out N=1024")
    parser.add_argument("--repeats", type=int, default=20, help="seeds for each accuracy figure")
    parser.add_argument(
        "--recordings",
        type=Path,
        default=Path("recordings"),
        help="the folder with ring/, cars/ and formats/, for leaders, strangers and partners",
    )
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores")
    for name in options.parts or _DEFAULT:
        print_table(name, parts[name]())


if __name__ == "__main__":
    main()
