"""Which axis of an array is which."""

import re

import numpy as np
import pandas as pd

from hetips.core.support.arrays import Floats
from hetips.core.support.exceptions import InputError
from hetips.data.phrases import column_options, option
from hetips.readers.notes import Notes
from hetips.readers.tables.headerless import likely_order

ORDER = ["run", "frame", "agent", "part", "coord"]
_SYNONYMS = {
    **dict.fromkeys(("xy", "xyz", "coordinate", "space"), "coord"),
    **dict.fromkeys(("node", "keypoint", "bodypart"), "part"),
    **dict.fromkeys(("track", "individual", "particle", "id"), "agent"),
    "time": "frame",
}


def axis_name(word: str) -> str:
    word = word.lower().removesuffix("s")
    return _SYNONYMS.get(word, word)


def find_axes(source: str, array: Floats, notes: Notes, stacked: bool = False) -> str:
    """The order of the axes, if it is plainly the standard one, and otherwise a question.

    A ``stacked`` array was put together from x and y, so its last axis is not in doubt.
    """
    names = ["run", "frame", "agent", "coord"][-array.ndim :]
    if not _is_plainly_standard(array, stacked):
        shape = array.shape[:-1] if stacked else array.shape
        raise InputError(
            f"{source}: the axis order of an array of shape {shape} is ambiguous. Which axis is "
            f"which? List them in their order, as in {_suggestion(array, stacked)}."
        )
    notes.add(f"The array's axes were read as {', '.join(names)}.")
    if array.ndim == 4 and 3 * _usual_change(array, 2) < _usual_change(array, 0) < np.inf:
        notes.add(
            "The agents of a run keep close together, far from those of other runs. If they are "
            f"the parts of one body, use {option('axes', 'agent,frame,part,coord')}.",
            serious=True,
        )
    return ",".join(names)


def to_standard_order(source: str, array: Floats, axes: str) -> Floats:
    """The array with the axes of ``ORDER``. "agent+xy" is one axis that runs x1, y1, x2, ..."""
    words = [word.split("+") for word in re.findall(r"[\w+]+", axes.lower())]
    names = [axis_name(word) for pair in words for word in pair]
    named = set(names)
    fits = len(words) == array.ndim and len(names) == len(named) and named <= {*ORDER}
    shape: list[int] = []
    for pair, length in zip(words, array.shape, strict=False):
        width = sum(len(word) for word in pair if word in ("xy", "xyz"))
        if len(pair) == 1:
            shape.append(length)
        elif len(pair) == 2 and width and not length % width:
            shape += [width if word in ("xy", "xyz") else length // width for word in pair]
    if not fits or len(shape) != len(names) or "frame" not in named:
        raise InputError(
            f"{source}: axes must name each axis of shape {array.shape} once, as frame and, "
            f"where there is one, agent, coord, part and run; got {axes!r}."
        )
    names += [name for name in ORDER if name not in names]
    array = array.reshape(shape + [1] * (len(ORDER) - len(shape)))
    array = array.transpose([names.index(name) for name in ORDER])
    if array.shape[1] < 2 or array.shape[-1] > 3 or not array.size:
        raise InputError(
            f"{source}: (runs, frames, agents, parts, coordinates) came out as {array.shape}, but "
            "it takes two frames or more and one to three coordinates. Check the order of the axes."
        )
    return array


def _is_plainly_standard(array: Floats, stacked: bool) -> bool:
    """Only the last axis can be the coordinates, and time runs where it should.

    Positions change less from one frame to the next than from one agent or run to the next.
    """
    if array.ndim not in (3, 4) or not array.size:
        return False
    n_frames, n_agents, dimension = array.shape[-3:]
    if dimension > 3 or n_frames < 2 or (2 <= n_agents <= 3 and dimension > 1 and not stacked):
        return False
    *others, along_frames, along_agents = (_usual_change(array, a) for a in range(array.ndim - 1))
    elsewhere = min([*others, along_agents])
    return along_frames <= elsewhere * (1.25 if n_frames > n_agents else 0.5)


def _usual_change(array: Floats, axis: int) -> float:
    corner = array[(slice(200 if array.ndim < 5 else 40),) * array.ndim]
    changes = np.linalg.norm(np.diff(corner, axis=axis), axis=-1)
    changes = changes[changes > 0]
    return float(np.median(changes)) if changes.size else np.inf


def _suggestion(array: Floats, stacked: bool) -> str:
    """The order that the data favour, as an option."""
    short = [axis for axis, length in enumerate(array.shape) if length <= 3]
    if array.ndim == 2 and array.size:
        return _flat_suggestion(array)
    if not (short and array.size and 3 <= array.ndim <= 5):
        return option("axes", "frame,agent,coord")
    coord = array.ndim - 1
    if not stacked:
        coord = min(reversed(short), key=lambda axis: (array.shape[axis] == 1, array.shape[axis]))
    rest = np.moveaxis(array, coord, -1)
    changes = {axis: _usual_change(rest, axis) for axis in range(rest.ndim - 1)}
    frame = min(changes, key=lambda axis: changes[axis] / np.sqrt(rest.shape[axis]))
    others = [axis for axis in changes if axis != frame]
    names = {frame: "frame"}
    closest, *wider = sorted(others, key=changes.__getitem__)
    if len(wider) == 2 or (wider and (frame == 0 or 3 * changes[closest] < changes[wider[0]])):
        names[closest] = "run" if closest == 0 and len(wider) == 1 else "part"
    unnamed = [axis for axis in others if axis not in names]
    names |= dict(zip(reversed(unnamed), ("agent", "run"), strict=False))
    order = [names[axis] for axis in sorted(names)]
    if not stacked:
        order.insert(coord, "coord")
    return option("axes", ",".join(order))


def _flat_suggestion(array: Floats) -> str:
    along, across = (_usual_change(array[..., None], axis) for axis in (0, 1))
    width = array.shape[along <= across]

    def spelt(columns: str) -> str:
        return option("axes", f"frame,{columns}" if along <= across else f"{columns},frame")

    choices = [f"{spelt('agent')} for agents along a line"]
    if point := "xy" if width % 2 == 0 else "xyz" if width % 3 == 0 else "":
        choices[:0] = [
            f"{spelt(f'agent+{point}')} for x1, y1, ..., x2, y2, ...",
            f"{spelt(f'{point}+agent')} for x1, x2, ..., y1, y2, ...",
        ]
    if 4 <= array.shape[1] < len(array):
        roles = column_options(likely_order(pd.DataFrame(array))[0])
        choices.append(f"or, if each row is one position, number its columns: {roles}")
    return "; ".join(choices)
