"""``hetips fit``: from tracking files to a folder of results."""

import argparse
from typing import Any

from hetips.cli.console import Console
from hetips.cli.flags import Flags, add_fitting, given, whole
from hetips.lazy import lasting_imports


def _epochs(text: str) -> str | int:
    if text in ("runs", "auto"):
        return text
    if not text.isdecimal() or int(text) < 2:
        raise argparse.ArgumentTypeError("give runs, auto, or a number of frames, 2 or more")
    return int(text)


FIT_FLAGS: Flags = {
    "--types": dict(
        dest="n_types", type=whole(1), metavar="Q", help="number of kernels (default: found)"
    ),
    "--order": dict(
        type=lambda text: int(text) if text.isdecimal() else text,
        choices=["auto", 1, 2],
        help="1: forces set velocities; 2: accelerations (default: found)",
    ),
    "--no-own-motion": dict(
        dest="own_motion",
        action="store_const",
        const=False,
        help="fit pair forces alone, with no drift, trap, flow or friction",
    ),
    "--epochs": dict(
        type=_epochs,
        metavar="runs|auto|N",
        help="let the graph change: with each run, where the data show it, or every N frames",
    ),
    "--symmetric": dict(
        action="store_const", const=True, help="two agents share their edge and its type"
    ),
    "--method": dict(
        choices=["joint", "three_stage"], help="joint (default), or the paper's three_stage"
    ),
    "--window": dict(
        type=whole(1), metavar="N", help="frames to average before differencing (default: found)"
    ),
    "--seed": dict(dest="random_state", type=whole(0), metavar="N", help="seed (default: 0)"),
    "--jobs": dict(dest="n_jobs", type=whole(1), metavar="N", help="cores to use (default: all)"),
}


def add_to(commands: Any) -> None:
    parser = commands.add_parser(
        "fit",
        help="fit tracking files and write a report",
        description="Write edges.csv, kernels.csv, summary.json, model.npz and report.html.",
        allow_abbrev=False,
    )
    parser.set_defaults(action=run)
    add_fitting(parser, FIT_FLAGS)


def run(options: argparse.Namespace, console: Console) -> str:
    with lasting_imports():
        import hetips.report.html  # noqa: F401  (Matplotlib is a quarter of the imports)
        from hetips.report import fit_files
        from hetips.report.graph import in_words
        from hetips.report.summary import as_text

    fitting = given(options, "fitting") | {"progress": console.show}
    summary = fit_files(options.files, options.out, given(options, "reading"), fitting)
    return f"{as_text(summary, *in_words(summary))}\nReport: {options.out / 'report.html'}"
