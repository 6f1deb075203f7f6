"""Labels that mean "in no track", and would otherwise be one more agent."""

import numpy as np

from hetips.core.support.arrays import Floats, Ints

# TrackMate's mark is ø. The wrong code page turns it into another lone symbol among numbers.
_NEVER_NAMES = {"ø", "untracked", "unassigned"}
_NO_NUMBER = {"none", "null", "nan", "na", "n/a", "#n/a", "<na>", "-", "?", "unknown"}


def find_marks(labels: list[str]) -> set[int]:
    """The labels that may be such marks."""
    doubtful = _NEVER_NAMES | _NO_NUMBER | {"-1"}
    marks = {number for number, label in enumerate(labels) if label.lower() in doubtful}
    words = [number for number, label in enumerate(labels) if not label.isdigit()]
    lone_symbol = len(words) == 1 and len(labels) > 2 and not labels[words[0]].isascii()
    return marks.union(words) if lone_symbol else marks


def without_marks(
    agents: Ints, labels: list[str], marks: set[int], moments: Ints, positions: Floats
) -> tuple[Ints, list[str]]:
    """Agents and labels, with agent -1 for the rows that are in no track.

    "NA" can be someone's initials, and -1 the ball: such a label stays if it behaves like a track.
    """
    numbered = all(label.isdigit() for n, label in enumerate(labels) if n not in marks)
    # So many rows show how a track behaves.
    order = np.lexsort((moments, agents))
    marked = np.isin(agents[order], list(marks))
    order = np.r_[order[marked][:100_000], order[~marked][:100_000]]
    own = np.diff(agents[order]) == 0
    lengths = np.linalg.norm(np.diff(positions[order, :2], axis=0), axis=1)
    own_lengths = own & np.isfinite(lengths)
    others = lengths[own_lengths & ~np.isin(agents[order][1:], list(marks))]
    leap = 5 * np.quantile(others, 0.9) if others.any() else np.inf

    kept = np.ones(len(labels), dtype=bool)
    for mark in marks:
        word, steps = labels[mark].lower(), own_lengths & (agents[order][1:] == mark)
        twice = np.any(np.diff(moments[order])[steps] == 0)
        is_track = steps.any() and not twice and np.median(lengths[steps]) < leap
        kept[mark] = is_track and word not in _NEVER_NAMES and not (numbered and word in _NO_NUMBER)
    renumbered = np.r_[np.where(kept, np.cumsum(kept) - 1, -1), -1]
    return renumbered[agents], [label for label, keep in zip(labels, kept, strict=True) if keep]
