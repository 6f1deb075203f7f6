"""The ``hetips`` command, with a module for each of its commands.

It may import any other part, but only when a command runs, so that ``--help`` is instant.
"""

import argparse
import io
import sys
import traceback
import warnings
from collections.abc import Sequence

from hetips import __version__
from hetips.cli import fit, inspect, simulate, species
from hetips.cli.console import Console
from hetips.core.support.exceptions import InputError

_COMMANDS = (inspect, fit, species, simulate)
_OUR_FAULT, _BAD_INPUT, _INTERRUPTED = 1, 2, 130


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status."""
    options = _parser().parse_args(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    console = Console()
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: console.warn(str(message))
            outcome = options.action(options, console)
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        console.say(f"error: {where}{error.strerror or error}.")
    except InputError as error:
        console.say(f"error: {error}")
    except MemoryError:
        console.say("error: out of memory. Fit fewer agents or a shorter recording.")
    except KeyboardInterrupt:
        console.say("interrupted; nothing was written.")
        return _INTERRUPTED
    except Exception as error:
        console.clear()
        traceback.print_exc()
        console.say(
            f"internal error: {type(error).__name__}: {error}. The fault is ours, not your "
            "input's. Please report it, with the lines above."
        )
        return _OUR_FAULT
    else:
        console.conclude(outcome)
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
    for command in _COMMANDS:
        command.add_to(commands)
    return parser
