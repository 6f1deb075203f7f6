"""From tracking files to a folder of results: what ``hetips fit`` and ``hetips species`` do.

It may import everything but ``cli``.
"""

import json
import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from os import PathLike
from pathlib import Path
from types import ModuleType
from typing import Any

from hetips.data.checks.wild import without_wild
from hetips.data.trajectories import Trajectories
from hetips.readers import read_observations, read_trajectories
from hetips.report import folder

__all__ = ["fit_files", "fit_species_files"]

Files = str | PathLike[str] | Sequence[str | PathLike[str]]


def fit_files(
    files: Files,
    out: str | PathLike[str],
    read_options: Mapping[str, Any] | None = None,
    fit_options: Mapping[str, Any] | None = None,
) -> dict[str, Any]:
    """Read ``files``, fit them, and write the results into the folder ``out``.

    ``read_options`` are arguments of ``read_trajectories``, and ``fit_options`` of
    ``InteractionLearner``. The folder gets edges.csv, kernels.csv, summary.json, model.npz and
    report.html, or on any failure stays as it was. Returns the content of summary.json.
    """
    # Imported here, so that `hetips inspect` does not wait for scikit-learn and Numba.
    from hetips.learners.interaction import InteractionLearner
    from hetips.report import graph

    model = InteractionLearner(**fit_options or {})
    reader = read_trajectories if model.epochs is None else _read_casts
    return _fit_files(files, Path(out), partial(reader, **read_options or {}), model, graph)


def fit_species_files(
    files: Files,
    out: str | PathLike[str],
    read_options: Mapping[str, Any] | None = None,
    fit_options: Mapping[str, Any] | None = None,
) -> dict[str, Any]:
    """Like ``fit_files``, with ``read_observations`` and ``SpeciesLearner``.

    The folder gets species.csv in place of edges.csv.
    """
    from hetips.learners.species import SpeciesLearner
    from hetips.report import species

    read = partial(read_observations, **read_options or {})
    return _fit_files(files, Path(out), read, SpeciesLearner(**fit_options or {}), species)


def _fit_files(
    files: Files, out: Path, read: Callable[[list[Path]], Any], model: Any, kind: ModuleType
) -> dict[str, Any]:
    """``kind`` is the module that names, describes and words the findings of such a model."""
    from hetips.report.html import render
    from hetips.report.summary import summarise
    from hetips.report.tables import write_csv

    paths = [Path(file) for file in ([files] if isinstance(files, str | PathLike) else files)]
    folder.check_writable(out, (*kind.TABLES, "summary.json", "model.npz", "report.html"), paths)
    with warnings.catch_warnings(record=True, action="always") as caught:
        data = read(paths)
    for warning in caught or []:
        warnings.warn(warning.message, stacklevel=3)
    issued = {str(warning.message) for warning in caught or []}
    serious = [note for note in data.notes if note in issued]

    findings = kind.describe(model.fit(data), without_wild(data)[0])
    summary = summarise(model, data, [path.name for path in paths], serious, findings)
    page = render(summary, findings, kind.in_words(summary)[0])
    with folder.staged(out, folder.left_over(out, paths)) as draft:
        for name, table in zip(kind.TABLES, findings.tables, strict=True):
            write_csv(table, draft / name)
        (draft / "summary.json").write_text(json.dumps(summary, indent=2) + "\n", "utf-8")
        model.save(draft / "model.npz")
        (draft / "report.html").write_text(page, "utf-8", "replace")
    return summary


def _read_casts(paths: list[Path], **options: Any) -> Trajectories:
    """Runs with graphs of their own may have agents of their own; the others are absent then."""
    if "missing" not in options:
        with warnings.catch_warnings(action="ignore"):
            tracks = read_observations(paths, **options)
        n_tracks = len(tracks.same_track) + 1 - tracks.same_track.sum()
        if n_tracks < len(tracks.n_frames) * len(tracks.agents):
            options["missing"] = "absent"
    return read_trajectories(paths, **options)
