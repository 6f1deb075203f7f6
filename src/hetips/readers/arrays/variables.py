"""Find the positions among the named arrays of a NumPy, MATLAB or HDF5 file."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from math import prod
from typing import Any

import numpy as np
import pandas as pd

from hetips.core.support.arrays import Floats
from hetips.core.support.exceptions import InputError
from hetips.data.phrases import listing, option
from hetips.readers.arrays.axes import find_axes
from hetips.readers.arrays.grids import Grid, read_grid
from hetips.readers.formats import flies
from hetips.readers.libraries import explained
from hetips.readers.notes import Notes
from hetips.readers.options import Options, check_shape
from hetips.readers.recording import Pace, Recording
from hetips.readers.tables.names import coordinate, find_roles, with_unit
from hetips.readers.tables.positions import one_unit
from hetips.readers.tables.table import from_dataframe
from hetips.readers.tables.tracks import read_recordings

_RATES = ("fps", "framerate", "frame_rate", "frames_per_second")


@dataclass(frozen=True)
class Variable:
    """An array whose shape is known before it is loaded."""

    shape: tuple[int, ...]
    load: Callable[[], Floats]
    unit: str = ""

    @classmethod
    def of(cls, value: object, unit: str = "") -> "Variable":
        array = np.asarray(value)
        return cls(array.shape, lambda: array, unit)

    @property
    def length(self) -> int:
        """That of a vector, which MATLAB stores as a row or a column; 0 for anything else."""
        return prod(self.shape) if prod(self.shape) == max(self.shape, default=0) > 1 else 0


# A field of a struct is "data.pos". A list is a cell or struct array: runs, or agents.
Variables = dict[str, "Variable | list[Variables]"]


@dataclass(frozen=True)
class Store:
    """The variables of one source, and the choices that a reading of them needs."""

    source: str
    format: str
    variables: Variables
    options: Options
    notes: Notes

    def read(self) -> list[Recording]:
        """One array of positions, a list of them, arrays named x and y, or a table's columns."""
        wanted = self.options.variable and self.options.variable.strip("/").replace("/", ".")
        inside = {n: v for n, v in self.variables.items() if f"{n}.".startswith(f"{wanted}.")}
        if wanted and not inside:
            raise self._question(f"no variable {self.options.variable!r}.")
        among = inside if wanted else self.variables
        if among.keys() >= flies.CTRAX:
            return self._flies([])
        for struct in (n.removesuffix("firstframe") for n in among if _last(n) == "firstframe"):
            if f"{struct}x" in among:
                return self._flies([{n.removeprefix(struct): v for n, v in among.items()}])
        lists = [name for name, v in among.items() if isinstance(v, list)]
        arrays = {name: v for name, v in among.items() if isinstance(v, Variable)}
        axes = sorted(
            (name for name in arrays if _axis(name) and max(arrays[name].shape, default=0) > 1),
            key=_axis,
        )
        blocks = [name for name, v in arrays.items() if len(v.shape) > 2]
        whole = [name for name in blocks if min(arrays[name].shape) <= 3 and name not in axes]
        if len(axes) > 1 and not whole and not arrays[axes[0]].length:
            return self._stacked(axes)
        candidates = blocks or lists
        if not candidates and (len(axes) > 1 or any("#" in name for name in arrays)):
            length = next(v.length for n, v in arrays.items() if _axis(n) or "#" in n)
            return self._read(self._flat(n for n, v in arrays.items() if v.length == length))
        flat = [name for name, v in arrays.items() if prod(v.shape) > 1 and not v.length]
        candidates = list(among) if len(among) == 1 else candidates or flat
        if len(candidates) != 1:
            raise self._question("which variable holds the positions?")
        return self._list(candidates[0]) if candidates[0] in lists else self._array(candidates[0])

    def _question(self, problem: str) -> InputError:
        shapes = {
            n: (len(v),) if isinstance(v, list) else v.shape for n, v in self.variables.items()
        }
        contents = listing((f"{name} {shape}" for name, shape in shapes.items()), 20) or "nothing"
        return InputError(
            f"{self.source}: {problem} It holds {contents}; use {option('variable', 'NAME')}."
        )

    def _load(self, name: str) -> Floats:
        variable = self.variables[name]
        assert isinstance(variable, Variable)
        check_shape(self.source, variable.shape)
        with explained(self.source, f"a {self.format} file"):
            return np.asarray(variable.load())

    def _numbers(self, name: str) -> Floats:
        array = self._load(name)
        if array.dtype.kind not in "fiu":
            raise InputError(
                f"{self.source}: {name!r} holds {array.dtype.name}, and not real numbers. Save the "
                "positions as a numeric array, with NaN for gaps, or as CSV."
            )
        return array.astype(float)

    def _list(self, name: str) -> list[Recording]:
        items = self.variables[name]
        assert isinstance(items, list)
        if items and all(item.keys() >= flies.TRX for item in items):
            return self._flies(items)
        options = replace(
            self.options, variable=None, several=self.options.several or bool(items[1:])
        )
        pace, recordings = self._pace(), []
        for number, item in enumerate(items, start=1):
            inner = Store(f"{self.source}[{number}]", self.format, item, options, self.notes)
            recordings += [replace(each, pace=each.pace or pace) for each in inner.read()]
        return recordings

    def _array(self, name: str) -> list[Recording]:
        array = self._load(name)
        if array.dtype.names:
            fields = [field for field in array.dtype.names if not array.dtype[field].shape]
            return self._read({field: array[field].ravel() for field in fields})
        array, axes = self._numbers(name), self.options.axes
        if (array.ndim < 2 and not axes) or not array.size:
            raise InputError(
                f"{self.source}: an array of shape {array.shape} cannot hold tracks. Save them "
                "with an axis each for frames, agents and coordinates."
            )
        if array.ndim == 2 and self.options.columns and not axes:
            return self._read({str(n): column for n, column in enumerate(array.T, start=1)})
        if not axes and self.options.several and array.ndim == 2 and array.shape[1] == 2:
            axes = "frame,coord"
        return self._grid(array, axes or find_axes(self.source, array, self.notes), name)

    def _stacked(self, names: list[str]) -> list[Recording]:
        arrays = [self._numbers(name) for name in names]
        if len({array.shape for array in arrays}) > 1 or len(set(map(_axis, names))) < len(names):
            raise self._question("which variable holds the positions?")
        one_unit(self.source, map(self._unit, names))
        array, axes = np.stack(arrays, axis=-1), self.options.axes
        self.notes.add(f"The coordinates are the variables {listing(names)}.")
        found = f"{axes},coord" if axes else find_axes(self.source, array, self.notes, stacked=True)
        return self._grid(array, found, names[0])

    def _grid(self, array: Floats, axes: str, name: str) -> list[Recording]:
        clocks = self._flat(
            n for n in self._sized(lambda v: v.length) if "time" in find_roles([_last(n)], {})
        )
        stamps = {
            n: t for n, t in clocks.items() if t.dtype.kind in "fiumMU" and all(t[1:] > t[:-1])
        }
        doubt_box(self.variables, self.options, self.notes)
        grid = Grid(self.source, self.format, array, axes, stamps=stamps, pace=self._pace())
        return read_grid(replace(grid, length_unit=self._unit(name)), self.options, self.notes)

    def _unit(self, name: str) -> str:
        return getattr(self.variables[name], "unit", "")

    def _flat(self, names: Iterable[str]) -> dict[str, Floats]:
        return {with_unit(n.split(".")[-1], self._unit(n)): self._load(n).ravel() for n in names}

    def _flies(self, items: list[Variables]) -> list[Recording]:
        each = [replace(self, variables=item) for item in items]
        movie, *fields = (s._flat(s.variables.keys() & flies.FIELDS) for s in (self, *each))
        with explained(self.source, "a file of Ctrax or JAABA"):
            table = flies.from_trx(fields, movie) if fields else flies.from_ctrax(movie)
        return self._read(table, each[0]._pace(_RATES) if each else None)

    def _read(self, columns: Any, pace: Pace | None = None) -> list[Recording]:
        table = from_dataframe(pd.DataFrame(columns), self.source)
        return read_recordings(replace(table, pace=pace or self._pace()), self.options, self.notes)

    def _sized(self, fits: Callable[[Variable], object]) -> list[str]:
        return [name for name, v in self.variables.items() if isinstance(v, Variable) and fits(v)]

    def _pace(self, words: tuple[str, ...] = ("dt", *_RATES)) -> Pace | None:
        """From a scalar named dt, or a frame rate."""
        scalars = {_last(name): name for name in self._sized(lambda v: prod(v.shape) == 1)}
        word = next((word for word in words if word in scalars), None)
        if word is None or self.options.dt is not None:
            return None
        value = self._load(scalars[word]).item()
        try:
            number = float(value)
        except (TypeError, ValueError):
            raise InputError(
                f"{self.source}: {scalars[word]} is {value!r}, which is not a number. Give the "
                f"time between frames, as in {option('dt', 0.04)}."
            ) from None
        if not 0 < number < np.inf:
            return None
        return Pace(number, self._unit(scalars[word])) if word == "dt" else Pace(1 / number)


def doubt_box(names: Iterable[str], options: Options, notes: Notes) -> None:
    boxes = [name for name in names if re.search(r"(^|\.)(box|cell_lengths|CELL)\b", name)]
    if boxes and options.box is None:
        advice = f"If it is a periodic box, give its sides, as in {option('box', 10)}."
        notes.add(f"{boxes[0]!r} was not used. {advice}", serious=True)


def _axis(name: str) -> str:
    """The coordinate that a variable such as x or pos_y is named for, or ""."""
    found = coordinate(_last(name))
    return found.axis if found and not found.owner else ""


def _last(name: str) -> str:
    return name.rpartition(".")[2].lower()
