"""Species that the user knows, for all agents or some."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from hetips.core.support.arrays import Ints
from hetips.core.support.exceptions import InputError

Label = int | str | None


@dataclass(frozen=True, eq=False)
class Given:
    """The sorted distinct ``labels``, and each agent's index among them; -1 if it is unknown."""

    labels: list[Label]
    codes: Ints

    @classmethod
    def of(cls, species: Any, agents: list[str]) -> "Given":
        each = [None] * len(agents) if species is None else _for_each(species, agents)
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


def plain_labels(species: Any) -> list[Label] | dict[str, Label] | None:
    """The same labels as whole numbers, text and None."""
    if species is None:
        return None
    if isinstance(species, Mapping):
        return {str(agent): _plain(label) for agent, label in species.items()}
    if np.ndim(species) != 1:
        raise InputError(
            "species must hold one label for each agent, or map agents' names to labels. For a "
            "column of a file, use hetips.read_observations(file, species_column=...)."
        )
    return [_plain(label) for label in species]


def _for_each(species: Any, agents: list[str]) -> list[Label]:
    labels = plain_labels(species)
    if isinstance(labels, dict):
        if strangers := sorted(labels.keys() - set(agents)):
            raise InputError(f"species names {strangers[0]!r}, which is no agent of these tracks.")
        return [labels.get(agent) for agent in agents]
    assert labels is not None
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
