"""What a claim asks of our value, and what follows when the value has an interval."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import numpy as np


class Finding(StrEnum):
    AGREES = "agrees"
    CONTRADICTS = "contradicts"
    MISPRINT = "misprint"
    BETTER = "better than reported"
    NO_WORSE = "no worse than reported"
    NOT_COMPARABLE = "not comparable"
    INCONCLUSIVE = "inconclusive"


@dataclass(frozen=True)
class Criterion:
    """The range of values that reproduce a claim."""

    least: float
    most: float
    words: str

    @classmethod
    def of(cls, criterion: Mapping[str, float], paper: Any) -> "Criterion":
        ((kind, limit),) = criterion.items()
        shown = np.format_float_positional(limit, trim="-")
        match kind:
            case "within":
                return cls(paper - limit, paper + limit, f"within {shown}")
            case "factor":
                return cls(paper / limit, paper * limit, f"within a factor of {shown}")
            case "at_least":
                return cls(limit, np.inf, f"at least {shown}")
            case "at_most":
                return cls(-np.inf, limit, f"at most {shown}")
        raise ValueError(f"Unknown criterion {kind!r}; use within, factor, at_least or at_most.")

    def holds(self, value: float) -> bool:
        """Never for NaN."""
        return self.least <= value <= self.most

    def finding(self, low: float, high: float, meanings: Mapping[str, str]) -> Finding:
        """``meanings`` may rename the cases where the interval is met, lower or higher."""
        if len(meanings) == 3 and len(set(meanings.values())) == 1:
            return Finding(meanings["met"])  # No interval could change it.
        if self.holds(low) and self.holds(high):
            return Finding(meanings.get("met", Finding.AGREES))
        if high < self.least:
            return Finding(meanings.get("lower", Finding.CONTRADICTS))
        if low > self.most:
            return Finding(meanings.get("higher", Finding.CONTRADICTS))
        if high <= self.most and meanings.get("lower") == Finding.BETTER:
            return Finding.NO_WORSE  # It agrees or is better, and the interval cannot say which.
        return Finding.INCONCLUSIVE
