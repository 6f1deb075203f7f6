"""``hetips simulate``: an example file to try."""

import argparse
from pathlib import Path
from typing import Any

from hetips.cli.console import Console
from hetips.cli.flags import whole


def add_to(commands: Any) -> None:
    parser = commands.add_parser("simulate", help="write an example file to try")
    parser.set_defaults(action=run)
    parser.add_argument("system", choices=["predator-prey", "flock"])
    parser.add_argument("--out", required=True, type=Path, metavar="FILE", help="CSV to write")
    parser.add_argument("--seed", type=whole(0), default=0, metavar="N", help="(default: 0)")


def run(options: argparse.Namespace, console: Console) -> str:
    from hetips.report.example import write_example

    write_example(options.system, options.out, options.seed)
    return f"Wrote {options.out}. Next: hetips fit {options.out} --out result"
