"""Two positions for one agent in one frame: what that means, and what to do about it."""

import numpy as np
import pandas as pd

from hetips.core.support.arrays import Mask
from hetips.data.phrases import column_option, count, option
from hetips.readers.notes import Notes
from hetips.readers.options import Options
from hetips.readers.recording import Recording


def without_duplicates(recording: Recording, options: Options, notes: Notes) -> Recording:
    """Refuse duplicates or, on request, keep one of equal rows and none of unequal ones."""
    keys = pd.factorize(recording.stamps)[0] * len(recording.labels) + recording.agents
    if np.diff(np.sort(keys)).all():
        return recording
    # A row without a position, such as another sensor's, rivals none that has one.
    seen = np.isfinite(recording.positions).any(axis=1)
    if (spare := ~seen & (np.isin(keys, keys[seen]) | pd.Index(keys).duplicated())).any():
        return without_duplicates(recording.take(~spare), options, notes)
    copies = pd.DataFrame(recording.positions).assign(key=keys).duplicated().to_numpy()
    rivals = np.zeros(len(keys), dtype=bool)
    rivals[~copies] = pd.Index(keys[~copies]).duplicated(keep=False)
    if options.drop_duplicates:
        dropped = int(np.sum(copies | rivals))
        notes.add(
            f"Left out {count(dropped, 'duplicate position')}: of equal ones one "
            "was kept, and unequal ones became a gap."
        )
        return recording.take(~copies & ~rivals)
    second = int(pd.Index(keys).duplicated().argmax())
    first = int(np.argmax(keys == keys[second]))
    raise recording.error(
        f"duplicate position: agent {recording.labels[recording.agents[first]]!r} already has "
        f"this frame, on {recording.where(first)}. {_remedy(recording, rivals)}",
        second,
    )


def _remedy(recording: Recording, rivals: Mask) -> str:
    drop = option("drop_duplicates", True)
    if not rivals.any():
        return f"The rows are equal; {drop} keeps one of each."
    seen_alone = np.isin(recording.agents[rivals], recording.agents[~rivals]).all()
    if seen_alone and rivals.mean() < 0.9:
        return (
            "The track splits or merges, as when a cell divides, or a stray detection has its "
            f"name. Give each branch a name of its own, or make those frames gaps with {drop}."
        )
    return (
        f"If the table holds several runs, name their column with {column_option('run')}; if it "
        f"has a row for each body part, with {column_option('part')}; if another column tells "
        f"the agents apart, with {column_option('agent')}. Otherwise {drop} makes such frames gaps."
    )
