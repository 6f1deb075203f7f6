"""Pair terms. Each adds, for an edge, its weight × a curve of the distance × a vector."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hetips.core.support.arrays import Floats
from hetips.model.terms.state import AgentState


@dataclass(frozen=True)
class PairTerm(ABC):
    """A term says which vector its curve multiplies. The fit finds the curve, for each type."""

    # What the curve is called in results, and the lowest order of a model that has the term.
    curve = ""
    order = 2
    # Whether the vector only changes sign when target and source change places. The search for
    # species relies on that, so a crowd has only such terms.
    antisymmetric = False

    @abstractmethod
    def vectors(self, toward: Floats, target: AgentState, source: AgentState) -> Floats:
        """Vectors (..., d, n), given the unit vectors ``toward`` the sources in that shape."""


class Pull(PairTerm):
    """The paper's term: along the line to the source. A positive curve attracts."""

    curve, order, antisymmetric = "pull", 1, True

    def vectors(self, toward: Floats, target: AgentState, source: AgentState) -> Floats:
        return toward


class Alignment(PairTerm):
    """The source's relative velocity, as in Cucker and Smale's model. The curve is a rate."""

    curve, antisymmetric = "alignment", True

    def vectors(self, toward: Floats, target: AgentState, source: AgentState) -> Floats:
        return source.velocity - target.velocity


def select_curve(terms: Sequence[PairTerm], curve: str, by_term: Floats) -> Floats:
    """The entry of ``by_term`` for the term with this ``curve``; zeros if there is no such term."""
    return np.tensordot([float(term.curve == curve) for term in terms], by_term, axes=1)
