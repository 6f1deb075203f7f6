"""Species that the user knows, for all agents or some."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from hetips.core.support.arrays import Ints
from hetips.core.support.exceptions import InputError
from hetips.data.trajectories import numbered

Label = int | str | None


@dataclass(frozen=True, eq=False)
class Given:
    """The sorted distinct ``labels``, and each agent's index among them; -1 if it is unknown."""

    labels: list[Label]
    codes: Ints

    @classmethod
    def of(cls, species: Any, agents: list[str]) -> "Given":
        each = for_each(species, agents)
        labels = sorted({label for label in each if label is not None}, key=_sort_key)
        places: dict[Label, int] = {label: place for place, label in enumerate(labels)}
        return cls(list(labels), np.array([places.get(label, -1) for label in each]))

    def numbering(self, counts: Ints) -> tuple[Ints, list[str]]:
        """The final order of species, whose first are the given ones, and their names in it.

        Whole numbers keep their place if they can. The rest follow from the commonest down.
        """
        n_given, count = len(self.labels), len(counts)
        places = [label for label in self.labels if isinstance(label, int) and label < count]
        places = places if len(places) == n_given else list(range(n_given))
        order = np.empty(count, dtype=int)
        order[places] = np.arange(n_given)
        rest = n_given + np.argsort(-counts[n_given:], kind="stable")
        order[np.setdiff1d(np.arange(count), places)] = rest
        other = "{}" if places == self.labels else "new {}"
        names = [
            str(self.labels[old]) if old < n_given else other.format(new)
            for new, old in enumerate(order)
        ]
        return order, names


def plain_labels(species: Any, agents: list[str]) -> list[Label] | dict[str, Label] | None:
    """The same labels as whole numbers, text and None: in order, or by the agents' names."""
    if species is None:
        return None
    if isinstance(species, Mapping) or _is_indexed_by(species, agents):
        pairs = [(str(agent), _plain(label)) for agent, label in species.items()]
        if len(set(pairs)) > len(labels := dict(pairs)):
            raise InputError("species gives one agent several labels. Keep one for each.")
        return labels
    if np.ndim(species) != 1:
        raise InputError(
            "species must hold one label for each agent, or map agents' names to labels. For a "
            "column of a file, use hetips.read_observations(file, species_column=...)."
        )
    return [_plain(label) for label in species]


def _is_indexed_by(species: Any, agents: list[str]) -> bool:
    """Whether these labels are a Series whose index is meant to name the agents."""
    if not isinstance(species, pd.Series):
        return False
    index, rows = [str(name) for name in species.index], numbered(len(agents))
    # An index may only number the rows of some table, and the agents of an array have no names.
    unnamed = species.index.dtype.kind in "iu" or agents == rows
    if not unnamed or len(index) != len(rows) or set(index) <= set(map(str, agents)):
        return True
    if index != rows:
        warnings.warn(
            "The index of species does not name the agents, so its labels are taken in order. If "
            "that is meant, pass species.to_numpy().",
            stacklevel=2,
        )
    return False


def for_each(species: Any, agents: list[str], absent: Sequence[str] = ()) -> list[Label]:
    """Each agent's label; None where it is unknown. Those ``absent`` may have labels too."""
    labels = plain_labels(species, agents)
    if labels is None:
        return [None] * len(agents)
    if isinstance(labels, dict):
        if strangers := sorted(labels.keys() - set(map(str, [*agents, *absent]))):
            raise InputError(f"species names {strangers[0]!r}, which is no agent of these tracks.")
        return [labels.get(str(agent)) for agent in agents]
    if len(labels) != len(agents):
        raise InputError(
            f"species has {len(labels):,} labels for {len(agents):,} agents. Give -1 or None for "
            "an agent whose species is unknown."
        )
    return labels


def _plain(label: Any) -> Label:
    if pd.isna(label):
        return None
    if isinstance(label, Real) and float(label).is_integer():
        label = int(float(label))
    text = str(label).strip()
    if text in ("", "-1"):
        return None
    return int(text) if text.isdecimal() and str(int(text)) == text else text


def _sort_key(label: int | str) -> tuple[bool, int | str]:
    return isinstance(label, str), label


def species_numbers(labels: list[Label], names: list[str]) -> Ints:
    """Labels as numbers of fitted species, and -1 for None. They are all names, or all numbers."""
    used = {str(label) for label in labels if label is not None}
    by_name = {name: number for number, name in enumerate(names)}
    by_number = {str(n): int(n) for n in (False, True, *range(len(names))) if n < len(names)}
    if used <= by_name.keys() & by_number.keys() and any(by_name[x] != by_number[x] for x in used):
        warnings.warn(
            f"species holds only {sorted(used)}, read as the labels given to fit and not as the "
            "numbers of species_. To mean those, pass the matching species_names_.",
            stacklevel=2,
        )
    for numbers in (by_name, by_number):
        if used <= numbers.keys():
            return np.array([-1 if x is None else numbers[str(x)] for x in labels], dtype=np.int64)
    raise InputError(
        f"species holds {min(used - by_name.keys())!r}, and the fitted species are {names}. Give "
        f"those names, or else a number from 0 to {len(names) - 1} for each agent."
    )
