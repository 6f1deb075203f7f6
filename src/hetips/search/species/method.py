"""A crowd's fit: split a species, settle the labels, revise the regression, and repeat."""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy.optimize import linear_sum_assignment

from hetips.core.support.arrays import Ints
from hetips.core.support.workers import Workers
from hetips.model.terms.own import OwnMotion, Terms, survey
from hetips.regression.crowd.design import CrowdDesign, Geometry
from hetips.regression.crowd.table import LongTable
from hetips.regression.scores import DECISIVE, SURE
from hetips.regression.shared import fit_shared
from hetips.search.loop import Behind, GivenUp, Rough, revise
from hetips.search.species.domains import align_domains
from hetips.search.species.evidence import gain, is_promising, shows_early
from hetips.search.species.labels import merge_closest, settle
from hetips.search.species.noise import NOISE, revise_noise, revise_shared
from hetips.search.species.own import least_private, revise_own
from hetips.search.species.rates import change_between, choose_stepping, update_rates
from hetips.search.species.reach import (
    Reaches,
    extend_reach,
    first_geometry,
    refine_knots,
    trim_reach,
)
from hetips.search.species.splits import propose_splits
from hetips.search.species.state import State

MOST_SPECIES = 8
# A large table is searched on its first frames: so many, if their pairs are within these bounds.
_SUBSET_FRAMES, _SUBSET_PAIRS = 25, (10**6, 5 * 10**6)


@dataclass(frozen=True)
class CrowdFit:
    """One fit. ``given`` (N,) holds the known labels, numbered from 0, and -1 for the rest.

    ``gains`` collects, for each number of species tried, how much better it scored than one fewer.
    The run is given up if its first rough fit ``is_behind``.
    """

    given: Ints
    n_species: int | None
    reaches: Reaches
    own_motion: bool
    rng: np.random.Generator
    workers: Workers
    is_behind: Behind | None = None
    gains: dict[int, float] = field(default_factory=dict)

    def run(self, table: LongTable) -> State:
        rows = self.opening(table)
        state = self.revise(self.start(table if 2 * len(rows) > len(table) else table.take(rows)))
        if self.is_behind and self.is_behind(rough := Rough(state.residuals)):
            raise GivenUp(rough)
        state = self.merge(self.grow(state, thorough=True))
        if state.design.table is not table:
            # If the first frames left one species or unsure labels, search the whole again.
            sureness = state.probabilities(1.0).max(axis=1)[state.seen].mean()
            thorough = state.n_species == 1 or sureness < SURE
            state = self.extend(state if thorough else self.trim(state), table)
            if (grown := self.grow(state, thorough)) is not state or thorough:
                state = self.merge(grown)
        if (self.given >= 0).any() and not state.known.any():
            state = self.merge(self.grow(settle(self.adopt_given(state), self.rng), thorough=False))
        return self.polish(state)

    def opening(self, table: LongTable) -> Ints:
        bounds = np.divide(_SUBSET_PAIRS, self.reaches.n_neighbours(self.reaches.first))
        return table.opening(np.clip(_SUBSET_FRAMES * np.bincount(table.moment).max(), *bounds))

    def start(self, table: LongTable) -> State:
        """One species, or those given if all are, and what the bare rates say of the noise."""
        geometry = first_geometry(table, self.reaches.first, self.workers)
        private = least_private(table.order) if self.own_motion else Terms()
        own = OwnMotion(survey(geometry.state, table.box), private=private)
        design = CrowdDesign(geometry, table.rates, np.ones(len(table)), own, self.workers)
        known = np.full(table.n_agents, (self.given >= 0).all())
        labels, design = self.given * known, design.like(NOISE.start(design.residuals(table.rates)))
        return State(design, labels, int(labels.max()) + 1, known)

    def extend(self, state: State, table: LongTable) -> State:
        """Carry the labels and the regression of the first frames over to the whole table."""
        subset, dynamics = state.design, state.dynamics
        near = table.neighbours(dynamics.reach, self.workers)
        self.workers.report("fitting all frames", len(subset.table), len(table))
        geometry, rates = Geometry(table, near, dynamics.basis, table.velocities), table.rates
        if subset.between:
            rates = rates - change_between(geometry, dynamics, state.labels)
        whole = replace(
            subset, geometry=geometry, rates=rates, factors=np.ones(len(table)), shared=None
        )
        forces = dynamics.force(near, geometry.state, state.labels[table.agent])
        residuals = whole.residuals((rates - forces) * table.used)
        residuals = fit_shared(residuals, zero_mean=True) if self.own_motion else residuals
        state = self.align(settle(state.refit(whole.like(NOISE.fit(residuals))), self.rng))
        return self.revise_errors(update_rates(self.refine(state), rounds=2))

    def revise(self, state: State) -> State:
        """Revise the regression, as the residuals ask."""
        # Own motion comes before the reach, since a pull on far neighbours would imitate a trap.
        state = extend_reach(self.revise_own(self.revise_errors(state)), self.reaches)
        return self.revise_errors(choose_stepping(self.refine(state)))

    def polish(self, state: State) -> State:
        state = self.revise_errors(self.refine(self.revise_own(self.trim(state))))
        return settle(update_rates(state), self.rng)

    def revise_errors(self, state: State) -> State:
        revisions = [revise_shared] * self.own_motion + [revise_noise]
        return revise(state, revisions, self.workers, n_rounds=1)

    def revise_own(self, state: State) -> State:
        """One step only: a field that grew unchecked would stand in for a missing species."""
        return revise_own(state) if self.own_motion else state

    def refine(self, state: State) -> State:
        return revise(state, [refine_knots], self.workers)

    def trim(self, state: State) -> State:
        return state if self.reaches.given else trim_reach(state)

    def grow(self, state: State, thorough: bool) -> State:
        """Split species while that helps.

        A missing species leaves correlated errors, which discount the evidence for any split. So a
        ``thorough`` search follows one split that fails the test, in case the next passes.
        """
        wanted, doubtful = self.n_species or 1, 0
        most = self.n_species + 1 if self.n_species else max(MOST_SPECIES, self.given.max() + 1)
        while state.n_species < most and doubtful < 2 and not state.known.all():
            needed = state.n_species < wanted
            if (larger := self.split(state, thorough or needed, needed)) is None:
                break
            doubtful = 0 if self.is_better(larger, state) or needed else doubtful + 1
            if doubtful and not thorough:
                break
            state = self.align(settle(self.revise(larger), self.rng))
        return state

    def merge(self, state: State) -> State:
        """Join species until each lowers the score, or as many are left as were asked for."""
        while state.n_species > (self.n_species or 1) and (merged := merge_closest(state)):
            merged = settle(merged, self.rng, np.inf if self.n_species else state.score())
            if self.is_better(state, merged) and not self.n_species:
                break
            state = revise_noise(self.align(merged))
        return state

    def align(self, state: State) -> State:
        """Make the regions agree on which species is which, for as long as that helps."""
        while aligned := align_domains(state, self.rng):
            aligned = settle(aligned, self.rng, bar=state.score())
            if aligned.score() > state.score() - DECISIVE:
                return replace(state, adrift=aligned.adrift)
            state = aligned
        return state

    def split(self, state: State, thorough: bool, needed: bool) -> State | None:
        """The first split that lowers the score; if one is ``needed``, failing that the best."""
        best: State | None = None
        count = state.n_species + 1
        for trial in propose_splits(state, self.rng, thorough):
            self.workers.report("trying species", count, max(MOST_SPECIES, count))
            if not (thorough or shows_early(trial, state, self.opening(state.design.table))):
                continue
            if needed or is_promising(trial, state):
                trial = settle(trial, self.rng, bar=state.score())
            elif best:
                continue
            correlation = np.sqrt(trial.persistence)
            if trial.score(correlation) < state.score(correlation):
                return trial
            best = trial if best is None or trial.score() < best.score() else best
        if best:
            self.gains[best.n_species] = gain(best, state)
        return best if needed else None

    def adopt_given(self, state: State) -> State:
        """Number the species found after the given labels that they hold, and fix those."""
        known, count = self.given >= 0, max(state.n_species, int(self.given.max()) + 1)
        overlap = np.zeros((count, count))
        np.add.at(overlap, (state.labels[known], self.given[known]), 1)
        renamed = linear_sum_assignment(overlap, maximize=True)[1]
        labels = np.where(known, self.given, renamed[state.labels])
        return State(state.design, labels, count, known)

    def is_better(self, larger: State, smaller: State) -> bool:
        self.gains[larger.n_species] = gain(larger, smaller)
        return self.gains[larger.n_species] > 0
