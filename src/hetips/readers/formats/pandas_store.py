"""A DataFrame that pandas stored in HDF5, as DeepLabCut and trackpy do.

pandas' own loader is not used: it unpickles the names of the columns, and a pickle can run code.
"""

import pickletools
from typing import Any

import numpy as np
import pandas as pd

from hetips.core.support.exceptions import InputError
from hetips.readers.notes import listing, option
from hetips.readers.options import check_bytes

_LEVELS = {
    3: ["scorer", "bodyparts", "coords"],
    4: ["scorer", "individuals", "bodyparts", "coords"],
}

Block = tuple[list[tuple[str, ...]], np.ndarray]


def find_frame(source: str, members: dict[str, Any], key: str | None) -> pd.DataFrame | None:
    """The stored frame, in pandas' "table" or "fixed" format; None if the file has none."""
    groups = {name: group for name, group in members.items() if "pandas_type" in group.attrs}
    if not groups:
        return None
    key = key or next(iter(groups)) * (len(groups) == 1)
    if key not in groups:
        raise InputError(
            f"{source}: which table holds the positions? It has {listing(groups)}; use "
            f"{option('variable', next(iter(groups)))}."
        )
    group = groups[key]
    check_bytes(source, sum(getattr(member, "nbytes", 0) for member in group.values()))
    index, blocks = _table(group["table"]) if "table" in group else _fixed(group)
    names = [name for block_names, _ in blocks for name in block_names]
    levels = {len(name) for name in names}
    if levels not in ({1}, {3}, {4}):
        raise InputError(f"{source}: a pandas table of an unknown layout. Save it with to_csv.")
    cells = pd.concat([pd.DataFrame(values) for _, values in blocks], axis=1)
    cells = cells.set_axis(np.arange(len(cells)) if index is None else index)
    if levels == {1}:
        return cells.set_axis([name for (name,) in names], axis=1)
    return cells.set_axis(pd.MultiIndex.from_tuples(names, names=_LEVELS[levels.pop()]), axis=1)


def _decoded(values: np.ndarray) -> np.ndarray:
    return np.char.decode(values, "utf-8", "replace") if values.dtype.kind == "S" else values


def _table(table: Any) -> tuple[np.ndarray, list[Block]]:
    rows, blocks = table[()], []
    for field in rows.dtype.names[1:]:
        values = _decoded(rows[field]).reshape(len(rows), -1)
        words = _strings(bytes(table.attrs[f"{field}_kind"]))
        depth = max(1, len(words) // values.shape[1])
        blocks.append(([tuple(words[i : i + depth]) for i in range(0, len(words), depth)], values))
    return _decoded(rows["index"]), blocks


def _strings(pickled: bytes) -> list[str]:
    """The strings in a pickle, in order, from a listing of its instructions: none is run."""
    words: list[str] = []
    memo: dict[Any, str] = {}
    last = None
    for instruction, argument, _ in pickletools.genops(pickled):
        if instruction.name.endswith("PUT") and last is not None:
            memo[argument] = last
        last = memo.get(argument) if instruction.name.endswith("GET") else argument
        if isinstance(last, str):
            words.append(last)
        else:
            last = None
    return words


def _fixed(group: Any) -> tuple[np.ndarray | None, list[Block]]:
    """Columns of objects are pickled whole, and are left out."""
    blocks = []
    for block in (f"block{number}" for number in range(group.attrs["nblocks"])):
        if group[f"{block}_values"].dtype == object:
            continue
        if f"{block}_items" in group:
            levels = [group[f"{block}_items"][()]]
        else:
            levels = [
                group[f"{block}_items_level{n}"][()][group[f"{block}_items_label{n}"][()]]
                for n in range(group.attrs[f"{block}_items_nlevels"])
            ]
        names = list(zip(*(_decoded(level).astype(str).tolist() for level in levels), strict=True))
        blocks.append((names, group[f"{block}_values"][()]))
    if "axis1" in group:
        return _decoded(group["axis1"][()]), blocks
    last = group.attrs["axis1_nlevels"] - 1
    return _decoded(group[f"axis1_level{last}"][()][group[f"axis1_label{last}"][()]]), blocks
