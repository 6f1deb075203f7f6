"""The search as its callers see it: equations in; edges, types and kernels out."""

from dataclasses import dataclass

import numpy as np

from hetips.regression.scores import NEGLIGIBLE
from hetips.search.selection.annealing import anneal, effort
from hetips.search.selection.counting import TypeSearch
from hetips.search.selection.descent import Candidate, descend
from hetips.search.selection.objective import Objective
from hetips.search.selection.starts import start_from_species, start_from_types

# The sampler starts with spare types, because merging them is easier than finding new ones.
_START_TYPES = 5


@dataclass(frozen=True)
class Search:
    n_types: int | None
    max_types: int
    rng: np.random.Generator

    def start(self, objective: Objective) -> Candidate:
        """A first fit, from nothing."""
        known = objective.known
        if known.types is not None and known.coef is None:
            return start_from_types(objective, known.types)
        if (kernel := objective.first_kernel()) is not None and known.coef is None:
            nothing = np.zeros(objective.sensing.candidates.shape, dtype=np.int64)
            variance = objective.variance(objective.sensing.energy, 0)
            return descend(objective, nothing, kernel[:, None], variance)
        best = self._run_chain(objective)
        for _ in range(effort(objective)[0] - 1):
            best, trial = (
                self.improve(objective, c)[0] for c in (best, self._run_chain(objective))
            )
            # Two chains that agree have most likely both found the optimum.
            if abs(lead := trial.advantage_over(best)) < NEGLIGIBLE and best.n_types:
                break
            best = trial if lead > 0 else best
        return best

    def improve(self, objective: Objective, start: Candidate) -> tuple[Candidate, dict[int, float]]:
        """The best number of types near ``start``, and the score of each number tried."""
        search = TypeSearch(objective, self.n_types, self.max_types)
        best = search.run(start)
        return best, search.scores(best)

    def guess(self, objective: Objective, best: Candidate) -> Candidate:
        """The better of ``best`` and a start from two species, which suits dense, smooth flocks."""
        if objective.known.numbers_types or objective.known.graph is not None:
            return best
        trial = start_from_species(objective, self.rng)
        return trial if trial and trial.advantage_over(best) > 0 else best

    def restart(self, objective: Objective, best: Candidate) -> Candidate:
        """The better of ``best`` and a search from nothing."""
        if objective.known.numbers_types or objective.sensing.energy < best.variance:
            return best
        trial = self.improve(objective, self._run_chain(objective))[0]
        return trial if trial.advantage_over(best) > NEGLIGIBLE else best

    def _run_chain(self, objective: Objective) -> Candidate:
        if objective.known.coef is not None:
            n_types = objective.known.coef.shape[1]
        else:
            n_types = self.n_types + 1 if self.n_types else min(_START_TYPES, self.max_types)
        types, coef, residual = anneal(objective, n_types, self.rng)
        return descend(objective, types, coef, objective.variance(residual, 0))
