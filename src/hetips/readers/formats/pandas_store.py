"""A DataFrame that pandas stored in HDF5, as DeepLabCut and trackpy do, by pandas.io.pytables.

pandas' own loader is not used: it unpickles names and text, and a pickle can run code.
"""

import pickletools
from typing import Any

import numpy as np
import pandas as pd

from hetips.core.support.exceptions import InputError
from hetips.data.phrases import listing, option
from hetips.readers.options import check_bytes
from hetips.readers.tables.names import count_known

_LEVELS = {
    3: ["scorer", "bodyparts", "coords"],
    4: ["scorer", "individuals", "bodyparts", "coords"],
}

# The names of some columns, each with all its levels, and their values.
Block = tuple[list[tuple[Any, ...]], np.ndarray]


def find_frame(source: str, groups: dict[str, Any], key: str | None) -> pd.DataFrame | None:
    """The stored frame, in pandas' "table" or "fixed" format; None if the file has none."""
    if not groups:
        return None
    key = (key or next(iter(groups)) * (len(groups) == 1)).strip("/")
    if key not in groups:
        raise InputError(
            f"{source}: which table holds the positions? It has {listing(groups)}; use "
            f"{option('variable', next(iter(groups)))}."
        )
    group = groups[key]
    check_bytes(source, sum(getattr(member, "nbytes", 0) for member in group.values()))
    # Periods are stored as whole numbers, and their length as a pickle.
    nodes = [
        (node, node.attrs.get("kind", node.attrs.get("index_kind"))) for node in group.values()
    ]
    if any(
        kind == b"integer" and "offsets" in _attribute(node, "freq") + _attribute(group, "info")
        for node, kind in nodes
    ):
        raise InputError(f"{source}: it has periods. Convert them with to_timestamp, and save.")
    index, blocks = _table(group) if "table" in group else _fixed(source, group)
    names = [name for block_names, _ in blocks for name in block_names]
    levels = {len(name) for name in names}
    if levels not in ({1}, {3}, {4}):
        raise InputError(f"{source}: a pandas table of an unknown layout. Save it with to_csv.")
    cells = pd.concat([pd.DataFrame(values) for _, values in blocks], axis=1).set_axis(index)
    if levels == {1}:
        return cells.set_axis([name for (name,) in names], axis=1)
    return cells.set_axis(pd.MultiIndex.from_tuples(names, names=_LEVELS[levels.pop()]), axis=1)


def _attribute(node: Any, name: str) -> str:
    value = node.attrs.get(name, b"")
    return "" if not isinstance(value, bytes) or value == b"N." else value.decode()


def _decoded(values: np.ndarray, kind: str, group: Any) -> np.ndarray:
    """Times are stored as counts, of nanoseconds unless the ``kind`` names a unit, and in UTC."""
    if kind.startswith(("datetime64", "timedelta64")):
        return values.astype(kind.split(",")[0].rstrip("]") + "]" if "[" in kind else f"{kind}[ns]")
    if kind == "date":
        return np.datetime64("0000-12-31") + values.astype("timedelta64[D]")
    if values.dtype.kind != "S":
        return values
    words = np.char.decode(values, _attribute(group, "encoding") or "utf-8", "replace")
    return np.where(words == (_attribute(group, "nan_rep") or "nan"), None, words)  # type: ignore[call-overload]


def _table(group: Any) -> tuple[pd.Index, list[Block]]:
    table, blocks = group["table"], []

    def column(field: str, kind: str) -> np.ndarray:
        values = _decoded(table[field], _attribute(table, f"{field}_{kind}"), group)
        if f"meta/{field}/meta" not in group:
            return values
        categories = pd.Series(_table(group[f"meta/{field}/meta"])[1][0][1].ravel())
        return np.array([*categories, None], dtype=object)[values]

    for field in table.dtype.names[1:]:
        values = column(field, "dtype").reshape(len(table), -1)
        words = _literals(bytes(table.attrs[f"{field}_kind"]))
        depth = max(1, len(words) // values.shape[1])
        blocks.append(([tuple(words[i : i + depth]) for i in range(0, len(words), depth)], values))
    info = [*_literals(bytes(group.attrs.get("info", b"."))), "index_name", None]
    return pd.Index(column("index", "kind"), name=info[info.index("index_name") + 1]), blocks


def _fixed(source: str, group: Any) -> tuple[pd.Index, list[Block]]:
    index, blocks = _axis(group, "axis1"), []
    for block in (f"block{number}" for number in range(group.attrs["nblocks"])):
        names, stored = list(_axis(group, f"{block}_items")), group[f"{block}_values"]
        values = _decoded(stored[()], _attribute(stored, "value_type"), group)
        if stored.dtype == object:
            # An array's pickle ends with the list of its items.
            values = np.array(_literals(stored[0].tobytes(), "EMPTY_LIST"), dtype=object)
        if values.size == len(index) * len(names):
            blocks.append((names, values.reshape(len(index), -1)))
        elif count_known(pickled := [str(name[-1]) for name in names], {}):
            raise InputError(
                f"{source}: the columns {listing(pickled)} hold pickled objects, which are never "
                'loaded. Make them text or numbers, and save with format="table".'
            )
    return index if index.nlevels > 1 else index.get_level_values(0), blocks


def _axis(group: Any, name: str) -> pd.MultiIndex:
    def level(node: Any) -> pd.Index:
        values = _decoded(node[()], _attribute(node, "kind"), group)
        return pd.Index(values, name=_attribute(node, "name") or None)

    if name in group:
        return pd.MultiIndex.from_arrays([level(group[name])])
    numbers = range(group.attrs[f"{name}_nlevels"])
    levels: list[Any] = [level(group[f"{name}_level{n}"]) for n in numbers]
    codes = [group[f"{name}_label{n}"][()] for n in numbers]
    return pd.MultiIndex(levels, codes, names=[each.name for each in levels])


def _literals(pickled: bytes, after: str = "") -> list[Any]:
    """The text and numbers in a pickle, from a listing of its instructions: none is run."""
    found: list[Any] = []
    memo: dict[Any, list[Any]] = {}
    last: list[Any] = []
    for instruction, argument, _ in pickletools.genops(pickled):
        if (name := instruction.name).endswith(("PUT", "MEMOIZE")):
            memo[len(memo) if argument is None else argument] = last
        elif name == after:
            found, last, after = [], [], ""
        elif name != "FRAME":
            plain = name == "NONE" or (argument is not None and name != "PROTO")
            last = memo[argument] if name.endswith("GET") else [argument] * plain
            found += last
    return found
