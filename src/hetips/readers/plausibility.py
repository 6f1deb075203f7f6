"""The check after any reader: do these positions look like tracks?"""

from itertools import islice
from unicodedata import normalize

import numpy as np
from scipy.spatial import KDTree

from hetips.core.support.exceptions import InputError
from hetips.data.checks import check_rounding
from hetips.data.observations import Observations
from hetips.readers import jumps, lost
from hetips.readers.notes import Notes, column_option, listing

_FRAMES_TRIED = 40
_DENSE = 8
# Below this share of the steps, leaps are single jumps, and are reported as such.
_COMMON = 0.1


def check_plausible(data: Observations, notes: Notes) -> None:
    """Tracks move, are continuous in time, keep their identities, and are each there once."""
    if len(data.steps) < len(data.run) / 10:
        notes.add(
            "Hardly any agent is seen in two frames in a row, so the names may count detections "
            f"and not tracks. Link the detections first, or use {column_option('agent')}.",
            serious=True,
        )
    elif not data.lengths.any():
        if not np.ptp(data.positions, axis=0).any():
            point = ", ".join(f"{value:g}" for value in data.positions[0])
            raise InputError(
                f"Every position is ({point}), so these are not the coordinates. Name the right "
                f"columns with {column_option('x')}, and likewise y."
            )
        notes.add("Nothing moves. Check that the right columns were read.", serious=True)
    elif _is_transposed(data):
        notes.add(
            "Positions change far less from one agent to the next than from one frame to the next, "
            "as if the two were swapped. Check which column, or axis, is the agent.",
            serious=True,
        )
    elif _share_of_leaps(data) > _COMMON:
        notes.add(
            "Identities jump all the time: from frame to frame, names pass from one agent to "
            "another. If the agents are numbered afresh in each frame, name the column "
            f"that lasts with {column_option('agent')}. Otherwise check which column or axis is "
            "the time, and that the frames are close enough to show the motion.",
            serious=True,
        )
    if np.bincount(data.moment).max() < 2:
        notes.add(
            "No two agents are ever seen at once. If each has its own file, check that their "
            "clocks and time zones agree.",
            serious=True,
        )
    if respelt := _respelt(data):
        notes.add(
            f"{listing(respelt)} are never seen at once, and were read as different agents. If "
            "they are one, spell its name in one way.",
            serious=True,
        )
    if rounding := check_rounding(data):
        notes.add(rounding[0].text, serious=True)
    catching_up = np.False_ if rounding else lost.report_held(data, notes)
    jumps.report_jumps(data, jumps.find_jumps(data) & ~catching_up, notes)
    if _has_copied_runs(data):
        notes.add("Some runs are copies of others, which overstates the evidence.", serious=True)


def _is_transposed(data: Observations) -> bool:
    """Whether the agents of a frame, in order, make a finer path than the tracks do.

    A tight flock is as near to any member as to the next, and a queue moves by less than its gaps.
    """
    frame = data.positions[data.moment == np.bincount(data.moment).argmax()]
    if len(frame) < 6:
        return False
    to_next, across = (
        np.median(np.linalg.norm(frame[lag:] - frame[:-lag], axis=1))
        for lag in (1, len(frame) // 2)
    )
    move = np.median(data.lengths[:100_000])
    return bool(2.5 * to_next < across and 5 * to_next < move)


def _share_of_leaps(data: Observations) -> float:
    """Steps that do not continue the one before, and end where another agent just was."""
    shared = np.flatnonzero(np.bincount(data.moment))
    leaps = []
    for moment in shared[:: 1 + len(shared) // _FRAMES_TRIED]:
        rows = np.flatnonzero(data.moment == moment)
        steps = np.searchsorted(data.steps, rows).clip(1, len(data.steps) - 1)
        steps = steps[(data.steps[steps] == rows) & (data.steps[steps - 1] == rows - 1)]
        everyone = data.positions[rows]
        moves, length = data.moves_at(steps), data.lengths[steps]
        erratic = np.linalg.norm(moves - data.moves_at(steps - 1), axis=1) > length / 2
        start, tree = data.positions[data.steps[steps]], KDTree(everyone)
        lands, by_chance = (tree.query(start + way * moves)[0] < length / 4 for way in (1, -1))
        # In a dense crowd, a step in the opposite direction would end near someone as well.
        leaps.append(erratic * (lands.astype(float) - by_chance * (len(everyone) > _DENSE)))
    return float(np.concatenate(leaps).sum() / max(sum(map(len, leaps)), 1))


def _respelt(data: Observations) -> list[str]:
    """Names that differ only in case, width or a closing stop, and take turns."""
    spellings: dict[str, list[int]] = {}
    for agent, name in enumerate(data.agents):
        spellings.setdefault(normalize("NFKC", name).casefold().rstrip("."), []).append(agent)
    for agents in islice((each for each in spellings.values() if each[1:]), _FRAMES_TRIED):
        if np.bincount(data.moment[np.isin(data.agent, agents)]).max() < 2:
            return [data.agents[agent] for agent in agents]
    return []


def _has_copied_runs(data: Observations) -> bool:
    runs = np.split(data.positions, np.flatnonzero(np.diff(data.run)) + 1)
    return len({run[:: 1 + len(run) // 256].tobytes() for run in runs}) < len(runs)
