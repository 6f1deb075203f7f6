"""The ``hetips`` command. Each action imports what it needs, so that ``--help`` is instant."""

import argparse
import io
import sys
import time
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from hetips import __version__

_BAD_INPUT = 2
_INTERRUPTED = 130


def _column(text: str) -> tuple[str, str | None]:
    role, equals, name = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError("write it as ROLE=NAME, for example agent=fish_id")
    return role.strip().lower(), name or None


def _sides(text: str) -> list[float]:
    try:
        return [float(side) for side in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError("write one length, or several as in 10,20") from None


def _whole(least: int) -> Any:
    def whole_number(text: str) -> int:
        if not text.isdecimal() or int(text) < least:
            raise argparse.ArgumentTypeError(f"give a whole number, {least} or more")
        return int(text)

    return whole_number


# Each flag's destination is the Python argument that it sets; unset flags keep Python's defaults.
_READ_FLAGS: dict[str, dict[str, Any]] = {
    "--dt": dict(type=float, metavar="S", help="time between frames, in place of the file's own"),
    "--column": dict(
        dest="columns",
        type=_column,
        action="append",
        metavar="ROLE=NAME",
        help="name the column for agent, frame, time, run, x, y or z; repeat as needed",
    ),
    "--bodypart": dict(metavar="NAME", help="body part to follow (default: the centroid)"),
    "--encoding": dict(metavar="NAME", help="code page of a text file, such as cp1251"),
    "--variable": dict(metavar="NAME", help="array to read from an .npz or .mat file"),
    "--axes": dict(metavar="ORDER", help="an array's axis order, such as agent,frame,coord"),
    "--missing": dict(
        choices=["skip", "absent"],
        help="skip the steps that lack an agent (default), or use them without that agent",
    ),
    "--interpolate": dict(type=_whole(0), metavar="N", help="fill gaps of up to N frames"),
    "--min-coverage": dict(
        type=float, metavar="SHARE", help="keep agents seen in this share of frames, 0 to 1"
    ),
    "--box": dict(type=_sides, metavar="L[,L...]", help="side lengths of a periodic box"),
}
_FIT_FLAGS: dict[str, dict[str, Any]] = {
    "--types": dict(
        dest="n_types", type=_whole(1), metavar="Q", help="number of kernels (default: found)"
    ),
    "--method": dict(
        choices=["joint", "three_stage"], help="joint (default), or the paper's three_stage"
    ),
    "--window": dict(
        type=_whole(1), metavar="N", help="frames to average before differencing (default: found)"
    ),
    "--seed": dict(dest="random_state", type=_whole(0), metavar="N", help="seed (default: 0)"),
    "--jobs": dict(dest="n_jobs", type=_whole(1), metavar="N", help="cores to use (default: all)"),
}


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status."""
    options = _parser().parse_args(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    console = _Console()
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: console.say(f"warning: {message}")
            outcome = options.action(options, console)
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        console.say(f"error: {where}{error.strerror or error}.")
    except ValueError as error:
        console.say(f"error: {error}")
    except MemoryError:
        console.say("error: out of memory. Fit fewer agents or a shorter recording.")
    except KeyboardInterrupt:
        console.say("interrupted; nothing was written.")
        return _INTERRUPTED
    else:
        console.clear()
        print(outcome)
        return 0
    return _BAD_INPUT


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="hetips",
        description="Learn who influences whom, and how, from the tracks of interacting agents.",
        epilog="Try: hetips simulate predator-prey --out tracks.csv, "
        "then hetips fit tracks.csv --out result",
    )
    parser.add_argument("--version", action="version", version=f"hetips {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    fit = commands.add_parser(
        "fit",
        help="fit tracking files and write a report",
        usage="%(prog)s FILE... --out DIR [options]",
        description="Write edges.csv, kernels.csv, summary.json, model.npz and report.html.",
        allow_abbrev=False,
    )
    fit.set_defaults(action=_fit)
    fit.add_argument("files", nargs="+", metavar="FILE", help="text table, .npy, .npz or .mat")
    fit.add_argument("--out", required=True, type=Path, metavar="DIR", help="folder for results")
    for title, flags in (("reading", _READ_FLAGS), ("fitting", _FIT_FLAGS)):
        group = fit.add_argument_group(title)
        names = [group.add_argument(flag, **settings).dest for flag, settings in flags.items()]
        fit.set_defaults(**{title: names})

    simulate = commands.add_parser("simulate", help="write an example file to try")
    simulate.set_defaults(action=_simulate)
    simulate.add_argument("system", choices=["predator-prey"])
    simulate.add_argument("--out", required=True, type=Path, metavar="FILE", help="CSV to write")
    simulate.add_argument("--seed", type=_whole(0), default=0, metavar="N", help="(default: 0)")
    return parser


def _fit(options: argparse.Namespace, console: "_Console") -> str:
    from hetips.report import fit_files
    from hetips.report.summary import as_text

    given = {name: value for name, value in vars(options).items() if value is not None}
    given["columns"] = dict(given.get("columns", []))
    reading = {name: given[name] for name in options.reading if name in given}
    fitting = {name: given[name] for name in options.fitting if name in given}
    summary = fit_files(options.files, options.out, reading, fitting | {"progress": console.show})
    return f"{as_text(summary)}\nReport: {options.out / 'report.html'}"


def _simulate(options: argparse.Namespace, console: "_Console") -> str:
    from hetips.report.example import write_predator_prey

    write_predator_prey(options.out, options.seed)
    return f"Wrote {options.out}. Next: hetips fit {options.out} --out result"


class _Console:
    """Messages and progress on standard error. A quick fit shows no progress."""

    def __init__(self) -> None:
        self.live = sys.stderr.isatty()
        self.due = time.monotonic() + 5
        self.width = 0

    def show(self, stage: str, done: int, total: int) -> None:
        if time.monotonic() < self.due:
            return
        # A terminal rewrites one line often; a log gets a new line seldom.
        self.due = time.monotonic() + (0.2 if self.live else 10)
        self.clear()
        line = f"{stage}: {done} of {total}"
        print(line, end="" if self.live else "\n", file=sys.stderr, flush=True)
        self.width = len(line) * self.live

    def clear(self) -> None:
        if self.width:
            print("\r" + " " * self.width, end="\r", file=sys.stderr, flush=True)
        self.width = 0

    def say(self, message: str) -> None:
        self.clear()
        print(f"hetips: {message}", file=sys.stderr)
