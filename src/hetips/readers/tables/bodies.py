"""From the points that a tracker gives for a body to one position."""

from collections.abc import Iterable
from itertools import compress

import numpy as np
import pandas as pd

from hetips.core.support.arrays import Floats, Ints, Mask
from hetips.core.support.exceptions import InputError
from hetips.data.phrases import column_option, listing, option
from hetips.readers.lost import at_code
from hetips.readers.notes import Notes

_DOUBTFUL = 0.5
# To wait for a part that is seen this much less than the best would lose most of the frames.
_RARE = 0.2


def check_bodypart(source: str, parts: Iterable[str], bodypart: str) -> None:
    if bodypart not in parts:
        known = f"Its parts are {listing(parts, 30)}" if any(parts) else "It has no parts"
        raise InputError(
            f"{source}: there is no body part {bodypart!r}. {known}; change or leave out "
            f"{option('bodypart', bodypart)}."
        )


def confident(
    source: str, points: Floats, scores: Floats | None, least: float | None, notes: Notes
) -> Floats:
    """Points (..., d), with gaps where their scores (...) are under ``least``."""
    if scores is None:
        if least is not None:
            raise InputError(
                f"{source}: there are no confidences. Leave out {option('min_confidence', least)} "
                f"or, in a table, name their column with {column_option('confidence')}."
            )
        return points
    if least is None:
        if np.mean((scores < _DOUBTFUL) & np.isfinite(points[..., 0])) > 0.02:
            notes.add(
                "The tracker has little confidence in some points, which were used all the same; "
                f"{option('min_confidence', _DOUBTFUL)} makes gaps of them."
            )
        return points
    notes.add(f"Points with a confidence under {least:g} were made gaps.")
    return np.where((scores < least)[..., None], np.nan, points)


def without_infinite(points: Floats, notes: Notes) -> Floats:
    """A point that is infinite in x and y alike is TRex's mark, and others', for no data."""
    marked = np.isinf(points[..., :2]).all(axis=-1) & (points.shape[-1] > 1)
    if not marked.any():
        return points
    notes.add("Positions at infinity (inf), a tracker's mark for no data, were made gaps.")
    return np.where(marked[..., None], np.nan, points)


def centroids(points: Floats, parts: list[str], agents: Ints, notes: Notes) -> Floats:
    """For points (rows, parts, d), the mean of the parts that each row's agent has.

    A row that lacks one of them is a gap: the mean of the rest would shift, and pass for motion.
    """
    if len(parts) == 1:
        return points[:, 0]
    points = _without_coded_parts(points, notes)
    seen: Mask = np.isfinite(points[..., :2].sum(axis=-1))
    sightings = pd.DataFrame(seen).groupby(agents).transform("sum").to_numpy()
    expected = sightings > _RARE * sightings.max(axis=1, keepdims=True)
    if (rare := (seen & ~expected).any(axis=0)).any():
        notes.add(f"Left out where they are seldom seen: {listing(compress(parts, rare))}.")
    notes.add(f"Positions are the centroids of the body parts {listing(sorted(parts))}.")
    partial = seen.any(axis=1) & (expected & ~seen).any(axis=1)
    if partial.any():
        notes.add(
            "A frame that lacks one of an agent's body parts is a gap for that agent. To follow "
            f"one part instead, use {option('bodypart', parts[seen.sum(axis=0).argmax()])}.",
            serious=bool(partial.mean() > 0.1),
        )
    with np.errstate(invalid="ignore"):
        return points.sum(axis=1, where=expected[..., None]) / expected.sum(axis=1)[:, None]


def _without_coded_parts(points: Floats, notes: Notes) -> Floats:
    """A hidden part at (0, 0), far from the rest of its body, would drag the centroid there."""
    coded = at_code(points)
    if not coded.any() or coded.all():
        return points
    real = np.where(coded[..., None], np.nan, points)[..., :2]
    size = np.nanmax(np.fmax.reduce(real, axis=1) - np.fmin.reduce(real, axis=1))
    away = np.abs(points[..., :2] - np.fmin.reduce(real, axis=1)[:, None]).max(axis=-1)
    lost = coded & (away > 2 * size) & (size > 0)
    if lost.any():
        notes.add("Body parts at a code such as (0, 0), far from their body, were made gaps.")
    return np.where(lost[..., None], np.nan, points)
