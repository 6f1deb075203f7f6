"""Whether names stay with their agents: tracks are linked, continuous, and each there once."""

from itertools import islice
from unicodedata import normalize

import numpy as np
from scipy.spatial import KDTree

from hetips.data.observations import Observations
from hetips.data.phrases import column_option, listing
from hetips.data.verdict import Diagnostic

_FRAMES_TRIED = 40
# Below this share of the steps, leaps are single jumps, and are reported as such.
_COMMON = 0.1


def check_identities(data: Observations, may_leap: bool = False) -> list[Diagnostic]:
    texts, moving = [], data.lengths.any()
    if len(data.steps) < len(data.run) / 10:
        texts.append(
            "Hardly any agent is seen in two frames in a row, so the names may count detections "
            f"and not tracks. Link the detections first, or use {column_option('agent')}."
        )
    elif moving and _is_transposed(data):
        texts.append(
            "Positions change far less from one agent to the next than from one frame to the next, "
            "as if the two were swapped. Check which column, or axis, is the agent."
        )
    elif moving and not may_leap and _share_of_leaps(data) > _COMMON:
        texts.append(
            "Identities jump all the time: from frame to frame, names pass from one agent to "
            "another. If the agents are numbered afresh in each frame, name the column "
            f"that lasts with {column_option('agent')}. Otherwise check which column or axis is "
            "the time, and that the frames are close enough to show the motion."
        )
    if np.bincount(data.moment).max() < 2:
        texts.append(
            "No two agents are ever seen at once. If each has its own file, check that their "
            "clocks and time zones agree."
        )
    if respelt := _respelt(data):
        texts.append(
            f"{listing(respelt)} are never seen at once, and were read as different agents. If "
            "they are one, spell its name in one way."
        )
    if _has_copied_runs(data):
        texts.append("Some runs are copies of others, which overstates the evidence.")
    return [Diagnostic("reading", text) for text in texts]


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
        moves, length = data.moves_at(steps), data.lengths[steps]
        erratic = np.linalg.norm(moves - data.moves_at(steps - 1), axis=1) > length / 2
        ends = data.positions[data.steps[steps]] + moves
        was = KDTree(data.positions[rows]).query(ends)[0]
        # Among agents that overlap, a step ends as often where another one is now.
        now = KDTree(ends).query(ends, k=2)[0][:, 1]
        leaps.append(erratic * np.sign(now - was) * (np.minimum(was, now) < length / 4))
    return float(np.concatenate(leaps).sum() / max(sum(map(len, leaps)), 1))


def _respelt(data: Observations) -> list[str]:
    """Names that differ only in case, width or a closing stop, and take turns."""
    spellings: dict[str, list[int]] = {}
    for agent, name in enumerate(data.agents):
        spellings.setdefault(normalize("NFKC", str(name)).casefold().rstrip("."), []).append(agent)
    for agents in islice((each for each in spellings.values() if each[1:]), _FRAMES_TRIED):
        if np.bincount(data.moment[np.isin(data.agent, agents)]).max() < 2:
            return [data.agents[agent] for agent in agents]
    return []


def _has_copied_runs(data: Observations) -> bool:
    runs = np.split(data.positions, np.flatnonzero(np.diff(data.run)) + 1)
    return len({run[:: 1 + len(run) // 256].tobytes() for run in runs}) < len(runs)
