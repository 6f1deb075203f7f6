"""From tracking files to a folder of results: what ``hetips fit`` and ``hetips species`` do.

It may import everything but ``cli``.
"""

import json
import warnings
from collections.abc import Callable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from hetips.data.observations import Observations
from hetips.data.trajectories import Trajectories
from hetips.readers import read_observations, read_trajectories
from hetips.report import folder

__all__ = ["fit_files", "fit_species_files"]

Files = str | PathLike[str] | Sequence[str | PathLike[str]]
Data = TypeVar("Data", Trajectories, Observations)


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
    from hetips.report import page, tables
    from hetips.report.summary import summarise

    folder.check_writable(Path(out))
    model = InteractionLearner(**fit_options or {})
    reader = read_trajectories if model.epochs is None else _read_casts
    data, names, doubts = _read(reader, files, read_options or {})
    model.fit(data)
    summary = summarise(model, data, names, doubts)
    sheets = {"edges.csv": tables.edge_table(model), "kernels.csv": tables.kernel_table(model)}
    _write(Path(out), sheets, summary, model.save, page.render(model, data, summary))
    return summary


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
    from hetips.report.species import kernel_table, render, species_table, summarise

    folder.check_writable(Path(out))
    data, names, doubts = _read(read_observations, files, read_options or {})
    model = SpeciesLearner(**fit_options or {}).fit(data)
    summary = summarise(model, data, names, doubts)
    sheets = {"species.csv": species_table(model), "kernels.csv": kernel_table(model)}
    _write(Path(out), sheets, summary, model.save, render(model, data, summary))
    return summary


def _read(
    reader: Callable[..., Data], files: Files, options: Mapping[str, Any]
) -> tuple[Data, list[str], list[str]]:
    """The data, the files' names, and the serious notes, which are still issued as warnings."""
    paths = [Path(file) for file in ([files] if isinstance(files, str | PathLike) else files)]
    with warnings.catch_warnings(record=True, action="always") as caught:
        data = reader(paths, **options)
    for warning in caught or []:
        warnings.warn(warning.message, stacklevel=3)
    issued = {str(warning.message) for warning in caught or []}
    return data, [path.name for path in paths], [note for note in data.notes if note in issued]


def _write(
    out: Path,
    sheets: Mapping[str, pd.DataFrame],
    summary: dict[str, Any],
    save: Callable[[Path], None],
    page: str,
) -> None:
    from hetips.report.tables import write_csv

    with folder.staged(out) as draft:
        for name, sheet in sheets.items():
            write_csv(sheet, draft / name)
        (draft / "summary.json").write_text(json.dumps(summary, indent=2) + "\n", "utf-8")
        save(draft / "model.npz")
        (draft / "report.html").write_text(page, "utf-8", "replace")


def _read_casts(paths: list[Path], **options: Any) -> Trajectories:
    """Runs with graphs of their own may have agents of their own; the others are absent then."""
    if "missing" not in options:
        with warnings.catch_warnings(action="ignore"):
            tracks = read_observations(paths, **options)
        n_tracks = len(tracks.same_track) + 1 - tracks.same_track.sum()
        if n_tracks < len(tracks.n_frames) * len(tracks.agents):
            options["missing"] = "absent"
    return read_trajectories(paths, **options)
