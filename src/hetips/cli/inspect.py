"""``hetips inspect``: show what is read from tracking files, and fit nothing."""

import argparse
from pathlib import Path
from typing import Any

from hetips.cli.console import Console
from hetips.cli.flags import add_reading, given
from hetips.lazy import lasting_imports


def add_to(commands: Any) -> None:
    parser = commands.add_parser(
        "inspect",
        help="show what is read from tracking files",
        usage="%(prog)s FILE... [--out PATH] [options]",
        description="Print the format, agents, frames, gaps and doubts, and the next command.",
        allow_abbrev=False,
    )
    parser.set_defaults(action=run)
    parser.add_argument(
        "--out", type=Path, metavar="PATH", help="draw the tracks: a .png, .pdf, .svg or folder"
    )
    add_reading(parser)


def run(options: argparse.Namespace, console: Console) -> str:
    with lasting_imports():
        from hetips.report.inspection import inspect_files

    return inspect_files(options.files, given(options, "reading"), options.out)
