"""``hetips species``: from a crowd's tracks to its species and the forces between them."""

import argparse
from typing import Any

from hetips.cli.console import Console
from hetips.cli.fit import FIT_FLAGS
from hetips.cli.flags import Flags, add_fitting, given, whole
from hetips.lazy import lasting_imports

SPECIES_FLAGS: Flags = {
    "--species": dict(
        dest="n_species", type=whole(1), metavar="S", help="number of species (default: found)"
    ),
    "--species-column": dict(
        metavar="NAME", help="column of known species; an empty cell or -1 is unknown"
    ),
    "--reach": dict(type=float, metavar="R", help="distance at which forces end (default: found)"),
    **{flag: FIT_FLAGS[flag] for flag in ("--order", "--no-own-motion", "--seed", "--jobs")},
}


def add_to(commands: Any) -> None:
    parser = commands.add_parser(
        "species",
        help="find the species in a crowd, and the forces between them",
        description="Write species.csv, kernels.csv, summary.json, model.npz and report.html. "
        "Every position is used, whoever else is missing from its frame.",
        allow_abbrev=False,
    )
    parser.set_defaults(action=run)
    add_fitting(parser, SPECIES_FLAGS)


def run(options: argparse.Namespace, console: Console) -> str:
    with lasting_imports():
        import hetips.report.html  # noqa: F401  (Matplotlib is a quarter of the imports)
        from hetips.report import fit_species_files
        from hetips.report.species import in_words
        from hetips.report.summary import as_text

    fitting = given(options, "fitting") | {"progress": console.show}
    reading = given(options, "reading") | {"species_column": fitting.pop("species_column", None)}
    summary = fit_species_files(options.files, options.out, reading, fitting)
    return f"{as_text(summary, *in_words(summary))}\nReport: {options.out / 'report.html'}"
