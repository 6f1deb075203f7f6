"""Which axis of an array is which."""

import re

import numpy as np

from hetips.arrays import Floats
from hetips.readers.notes import Notes, option

_ORDER = ["run", "frame", "agent", "coord"]
_SYNONYMS = {"time": "frame", "xy": "coord", "xyz": "coord", "coordinate": "coord"}


def to_standard_order(source: str, array: Floats, axes: str | None, notes: Notes) -> Floats:
    """The array as (runs, frames, N, d). Without ``axes``, it must plainly be in that order."""
    if axes is None:
        names = _ORDER[-array.ndim :]
        if not _is_plainly_standard(array):
            example = ",".join(names) if array.ndim > 2 else "frame,agent"
            raise ValueError(
                f"{source}: the axis order of an array of shape {array.shape} is ambiguous. Which "
                f"axis is which? List them in their order, as in {option('axes', example)}."
            )
        notes.add(f"The array's axes were read as {', '.join(names)}.")
    else:
        words = [word.removesuffix("s") for word in re.findall(r"\w+", str(axes).lower())]
        names = [_SYNONYMS.get(word, word) for word in words]
    named = set(names)
    if not (len(names) == len(named) == array.ndim and {"frame", "agent"} <= named <= {*_ORDER}):
        raise ValueError(
            f"{source}: axes must name each axis of shape {array.shape} once, as frame, agent "
            f"and, where there is one, run and coord; got {axes!r}."
        )
    names = names + [name for name in _ORDER if name not in names]
    array = np.expand_dims(array, tuple(range(array.ndim, 4)))
    array = array.transpose([names.index(name) for name in _ORDER])
    _, n_frames, _, dimension = array.shape
    if n_frames < 2 or dimension > 3 or not array.size:
        raise ValueError(
            f"{source}: (runs, frames, agents, coordinates) came out as {array.shape}, but it "
            "takes two frames or more and one to three coordinates. Check the order of the axes."
        )
    return array


def _is_plainly_standard(array: Floats) -> bool:
    """Only the last axis can be the coordinates, and time runs where it should.

    Positions change less from one frame to the next than from one agent or run to the next.
    """
    if array.ndim not in (3, 4) or not array.size:
        return False
    n_frames, n_agents, dimension = array.shape[-3:]
    if dimension > 3 or n_frames < 2 or (2 <= n_agents <= 3 and dimension > 1):
        return False
    *others, along_frames, along_agents = (_usual_change(array, a) for a in range(array.ndim - 1))
    elsewhere = min([*others, along_agents])
    return along_frames <= elsewhere * (1.25 if n_frames > n_agents else 0.5)


def _usual_change(array: Floats, axis: int) -> float:
    corner = array[(slice(200),) * array.ndim]
    changes = np.linalg.norm(np.diff(corner, axis=axis), axis=-1)
    changes = changes[changes > 0]
    return float(np.median(changes)) if changes.size else np.inf
