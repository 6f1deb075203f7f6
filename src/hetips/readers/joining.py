"""Join sources that hold one agent, one team or one frame each into runs."""

import re
from collections import Counter
from dataclasses import replace
from itertools import pairwise
from pathlib import PurePath

import numpy as np
import pandas as pd

from hetips.core.support.arrays import Floats
from hetips.core.support.exceptions import InputError
from hetips.data.phrases import column_option, count, listing
from hetips.readers.notes import Notes
from hetips.readers.recording import Recording
from hetips.readers.runs import check_alike, mean_box
from hetips.readers.tables.values import natural_order


def join_frames(recordings: list[Recording], notes: Notes) -> list[Recording]:
    """One recording for each folder and trial if every source is a single frame."""
    if all(len(r.labels) < 2 for r in recordings) or any(np.ptp(r.stamps) for r in recordings):
        return recordings
    check_alike(recordings)
    runs: dict[tuple[str, str], list[Recording]] = {}
    for each in _on_one_calendar(recordings, notes):
        runs.setdefault((_container(each.source), each.trial), []).append(each)
    if max(map(len, runs.values())) > 1:
        notes.add(
            f"The sources hold one frame each, and were joined into {count(len(runs), 'run')}."
        )
    return [_merge(_numbered(parts), notes) for parts in runs.values()]


def _numbered(parts: list[Recording]) -> list[Recording]:
    """Frames that do not say when they are go by the last number in their files' names."""
    numbers = [re.findall(r"\d+", _stem(part.source)) for part in parts]
    if len({part.stamps[0] for part in parts}) > 1 or not all(numbers):
        return parts
    return [
        replace(part, frames=np.full(len(part.rows), float(found[-1])), times=None)
        for part, found in zip(parts, numbers, strict=True)
    ]


def join_agents(recordings: list[Recording], notes: Notes) -> list[Recording]:
    """One recording for each trial if every source has one agent, and otherwise no change."""
    sources = {each.source for each in recordings}
    if len(sources) < 2 or any(len(each.labels) > 1 for each in recordings):
        for each in recordings:
            if each.labels == [""]:
                raise each.error(
                    "it holds one agent, without a name. Pass it with a file for each of the "
                    f"others or, if a column tells agents apart, use {column_option('agent')}."
                )
        return recordings
    check_alike(recordings)
    if all(r.apart for r in recordings) and len({r.trial for r in recordings}) == len(recordings):
        raise InputError(
            f"{listing(sorted(sources))} are separate trials, of one subject each, who cannot have "
            "met. Pass the files of all the subjects that shared a trial and an arena."
        )
    recordings = _named(_on_one_calendar(recordings, notes), notes)
    if len({each.trial for each in recordings}) == len(recordings):
        # Loggers number their own sessions, and a run of one agent would be of no use.
        recordings = [replace(each, trial="") for each in recordings]
    trials = sorted({each.trial for each in recordings}, key=natural_order)
    joined = [_merge([r for r in recordings if r.trial == trial], notes) for trial in trials]
    clock = "frame numbers" if recordings[0].times is None else "times"
    notes.add(
        f"The {len(sources):,} sources hold one agent each. They were taken to be recorded "
        f"together, and joined by their {clock} into {count(len(joined), 'run')}."
    )
    return [replace(each, joined=True) for each in joined]


def join_teams(recordings: list[Recording], notes: Notes) -> list[Recording]:
    """Metrica has a file for each team. Those of one game have the very same track of the ball."""
    games: dict[bytes | int, list[Recording]] = {}
    for number, each in enumerate(recordings):
        is_team = notes.layouts.get(each.source, [""])[0] == "Metrica"
        is_ball = np.array([is_team and label == "Ball" for label in each.labels])[each.agents]
        ball = np.c_[each.stamps[is_ball], each.positions[is_ball]]
        teams = games.setdefault(ball.tobytes() if is_ball.any() else number, [])
        if teams and len(shared := set(each.labels) & set(teams[0].labels)) > 1:
            raise each.error(
                f"{teams[0].source} has the same ball, and both name {listing(sorted(shared))}. "
                "Pass each team once, and give its players names of their own."
            )
        teams.append(each.take(~is_ball) if teams else each)
    if len(games) < len(recordings):
        notes.add("Files with the same track of the ball were joined, as teams of one game.")
    return [_merge(_on_one_calendar(t, notes), notes) if t[1:] else t[0] for t in games.values()]


def _on_one_calendar(recordings: list[Recording], notes: Notes) -> list[Recording]:
    """The same kinds of stamps for all, with times counted from one origin."""
    for stamp in ("frames", "times"):
        if any(getattr(each, stamp) is None for each in recordings):
            recordings = [replace(each, **{stamp: None}) for each in recordings]  # type: ignore[arg-type]
    calendars = [each.calendar for each in recordings if each.calendar]
    dated = {bool(each.calendar and each.calendar.origin) for each in recordings}
    if recordings[0].frames is None and (recordings[0].times is None or len(dated) > 1):
        raise InputError(
            f"{listing(each.source for each in recordings)} belong together, but do not tell "
            "time in the same way. Give them all frame numbers, or all times of one kind."
        )
    if len(calendars) < len(recordings) or recordings[0].times is None:
        return recordings
    if len({calendar.zoned for calendar in calendars}) > 1:
        notes.add(
            "Only some sources name a time zone; the others were taken to be in UTC. If they are "
            "not, write their times like 2024-01-31T13:05:00+01:00.",
            serious=True,
        )
    origin = min(calendar.origin for calendar in calendars)
    return [
        replace(each, times=np.asarray(each.times) + (calendar.origin - origin))
        for each, calendar in zip(recordings, calendars, strict=True)
    ]


def _named(recordings: list[Recording], notes: Notes) -> list[Recording]:
    """Agents keep their own names, or take their files'. One name twice at once is two trials."""
    if len({each.labels[0] for each in recordings}) == 1 and recordings[0].labels[0]:
        notes.add(
            f"Every source calls its agent {recordings[0].labels[0]!r}. They were taken to be "
            "different agents, and named after their files.",
            serious=True,
        )
        recordings = [_renamed(each, "") for each in recordings]
    stems = {each.source: _stem(each.source) for each in recordings}
    if len(set(stems.values())) == 1:
        stems = {source: PurePath(source).parent.name or source for source in stems}
    recordings = [_renamed(each, each.labels[0] or stems[each.source]) for each in recordings]
    if _clash(recordings):
        folders = [f"{_container(each.source)} {each.trial}" for each in recordings]
        if min(Counter(folders).values()) > 1:
            recordings = [replace(r, trial=f) for r, f in zip(recordings, folders, strict=True)]
    if clash := _clash(recordings):
        raise InputError(
            f"{clash[0].source} and {clash[1].source} both hold agent {clash[0].labels[0]!r} at "
            "the same time. If they are different runs, give each run's files their own folder."
        )
    return recordings


def _container(source: str) -> str:
    """A file's folder; the file itself for a sheet or a cell."""
    return source[: source.rindex("[")] if source.endswith("]") else str(PurePath(source).parent)


def _stem(source: str) -> str:
    """A file's name without its endings; the name in brackets for a sheet or a cell."""
    if source.endswith("]"):
        return source[source.rindex("[") + 1 : -1]
    path = PurePath(source)
    return PurePath(path.stem).stem if path.suffix in (".gz", ".bz2", ".xz") else path.stem


def _renamed(recording: Recording, label: str) -> Recording:
    kinds = {label: recording.kinds[recording.labels[0]]} if recording.kinds else {}
    return replace(recording, labels=[label], kinds=kinds)


def _moments(recording: Recording) -> Floats:
    timed = recording.times is not None and not np.isnan(recording.times).any()
    return np.asarray(recording.times) if timed else recording.stamps


def _clash(recordings: list[Recording]) -> tuple[Recording, Recording] | None:
    """Two sources that give one agent's place at the same time."""
    ordered = sorted(recordings, key=lambda each: (each.trial, each.labels, _moments(each).min()))
    for first, second in pairwise(ordered):
        same = (first.trial, first.labels) == (second.trial, second.labels)
        if same and _moments(second).min() <= _moments(first).max():
            return first, second
    return None


def _merge(parts: list[Recording], notes: Notes) -> Recording:
    labels = sorted({label for part in parts for label in part.labels}, key=natural_order)
    index, starts = pd.Index(labels), np.cumsum([0, *(len(part.rows) for part in parts)])
    places, boxes = [(p.place, p.rows, p.source) for p in parts], [part.box for part in parts]

    def place(entry: int) -> str:
        number = int(np.searchsorted(starts, entry, side="right")) - 1
        where, rows, source = places[number]
        return f"{where(int(rows[entry - starts[number]]))} of {source}"

    def stacked(name: str) -> Floats | None:
        columns = [getattr(part, name) for part in parts]
        return None if columns[0] is None else np.concatenate(columns)

    return replace(
        parts[0],
        source=f"{parts[0].source} and {len(parts) - 1:,} more",
        labels=labels,
        agents=np.concatenate([index.get_indexer(pd.Index(p.labels))[p.agents] for p in parts]),
        positions=np.concatenate([part.positions for part in parts]),
        rows=np.arange(starts[-1]),
        place=place,
        frames=stacked("frames"),
        times=stacked("times"),
        length_unit=max(part.length_unit for part in parts),
        kinds={label: kind for part in parts for label, kind in part.kinds.items()},
        box=None if any(box is None for box in boxes) else mean_box(np.array(boxes), notes),
    )
