"""What was read from tracking files, before anything is fitted: what ``hetips inspect`` shows."""

import shlex
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from hetips.data.checks.jumps import find_jumps
from hetips.data.checks.shape import check_formation
from hetips.data.observations import Observations
from hetips.data.phrases import count, listing
from hetips.readers import gaps
from hetips.readers.notes import Notes
from hetips.readers.options import MAX_POSITIONS, Options
from hetips.readers.pipeline import read
from hetips.report.folder import check_writable, staged

_PICTURES = (".png", ".pdf", ".svg")
_MOST_SOURCES = 5
# Beyond these numbers of agents, lasting or passing, there are too many pairs for a graph.
_MOST_LASTING, _MOST_PASSING = 1000, 30


def inspect_files(files: Sequence[str], reading: Mapping[str, Any], out: Path | None) -> str:
    """The account of a reading, for a terminal. With ``out``, the tracks are drawn too."""
    data, notes = read(files, Options(**reading))
    crowd = _is_crowd(data)
    if not crowd:
        gaps.report_losses(data, notes)
    for warning in check_formation(data):
        notes.add(warning.text, serious=True)
    facts = [*_layouts(notes), *_facts(data)]
    for serious, title in ((False, "Note"), (True, "Warning")):
        facts += [(title, note) for note, kind in notes.is_serious.items() if kind == serious]
    if out is not None:
        facts.append(("Picture", str(_draw(data, out, files))))
    facts.append(("Next", _next_command(files, reading, data, crowd)))
    return "\n".join(f"{f'{title}:':<11}{fact}" for title, fact in facts)


def _is_crowd(data: Observations) -> bool:
    passing = np.median(gaps.coverage(data)) < 0.5
    too_large = data.n_frames.sum() * len(data.agents) > MAX_POSITIONS
    return bool(too_large or len(data.agents) > (_MOST_PASSING if passing else _MOST_LASTING))


def _layouts(notes: Notes) -> list[tuple[str, str]]:
    """Each different layout once, with the sources that have it."""
    sources: dict[tuple[str, str], list[str]] = {}
    for source, (kind, roles) in notes.layouts.items():
        taken = "; ".join(f"{role} = {name}" for role, name in roles.items())
        sources.setdefault((kind, taken), []).append(Path(source).name)
    return [
        fact
        for (kind, taken), names in list(sources.items())[:_MOST_SOURCES]
        for fact in (("Format", f"{kind}, in {listing(names, 3)}"), ("Columns", taken))
    ]


def _facts(data: Observations) -> list[tuple[str, str]]:
    n_frames, n_runs = int(data.n_frames.sum()), len(data.n_frames)
    step = f"{data.dt:.6g} {data.time_unit}".strip() + ("" if data.times is None else ", uneven")
    ends = zip("xyz", data.positions.min(axis=0), data.positions.max(axis=0), strict=False)
    extent = ", ".join(f"{axis} from {low:.6g} to {high:.6g}" for axis, low, high in ends)
    if data.box is not None:
        extent += f"; periodic box {' by '.join(f'{side:g}' for side in data.box)}"
    possible = n_frames * len(data.agents)
    lacking, lost = possible - len(data.run), "none"
    if lacking:
        lost = (
            f"{lacking:,} of {possible:,} positions ({lacking / possible:.1%}); "
            f"{gaps.complete_steps(data):,} of {n_frames - n_runs:,} steps have every agent; "
            f"the median agent has {np.median(np.bincount(data.agent)):,.0f} frames"
        )
    jumps = int(find_jumps(data).sum())
    return [
        ("Agents", f"{len(data.agents):,}: {listing(data.agents)}"),
        ("Frames", f"{n_frames:,} in {count(n_runs, 'run')}"),
        ("Time step", step),
        ("Units", f"length {data.length_unit or 'unknown'}, time {data.time_unit or 'unknown'}"),
        ("Extent", extent),
        ("Gaps", lost),
        ("Jumps", f"{jumps:,}" if jumps else "none"),
    ]


def _next_command(
    files: Sequence[str], reading: Mapping[str, Any], data: Observations, crowd: bool
) -> str:
    """With the reading options that were given, and those that save most of the steps."""
    options = dict(reading)
    if not crowd and "missing" not in options and gaps.is_mostly_lost(data):
        options["missing"] = "absent"
    words = ["hetips", "species" if crowd else "fit", *files]
    for role, name in options.pop("columns", {}).items():
        words += ["--column", f"{role}={name or ''}"]
    for name, value in options.items():
        words.append(f"--{name.replace('_', '-')}")
        if value is not True:
            words.append(",".join(map(str, value)) if isinstance(value, list) else str(value))
    return shlex.join([*words, "--out", "result"])


def _draw(data: Observations, out: Path, files: Sequence[str]) -> Path:
    """Into ``out`` if it is named like a picture, and otherwise into tracks.png in that folder."""
    import matplotlib.style  # Only here: it takes longer to load than most files do.
    from matplotlib.figure import Figure

    from hetips.plots.tracks import plot_presence, plot_tracks

    path = out if out.suffix.lower() in _PICTURES else out / "tracks.png"
    check_writable(path.parent, [path.name], map(Path, files))
    with matplotlib.style.context("default"), staged(path.parent) as draft:
        figure = Figure((8, 9), layout="constrained")
        above, below = figure.subplots(2, height_ratios=(2, 1))
        plot_tracks(data, above)
        plot_presence(data, below)
        figure.savefig(draft / path.name, dpi=150)
    return path
