"""A crowd's fit: split a species, settle the labels, pose the equations again, and repeat."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.optimize import linear_sum_assignment

from hetips.core.support.arrays import Ints
from hetips.core.support.workers import Workers
from hetips.data.observations import Observations
from hetips.data.verdict import Diagnostic
from hetips.diagnostics.order import check_inertia, is_adequate
from hetips.model.neighbours import find_neighbours
from hetips.model.own import OwnMotion, Terms, survey
from hetips.regression.crowd_design import Equations, Geometry
from hetips.regression.long_table import LongTable, make_table
from hetips.regression.scores import DECISIVE
from hetips.regression.smoothing import Smoothing
from hetips.search.species.domains import align_domains
from hetips.search.species.evidence import gain, is_promising, on_equal_terms, shows_early
from hetips.search.species.labels import merge_closest, settle
from hetips.search.species.noise import even_out, revise_errors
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
# A large film is searched on its first frames: so many, if their pairs are within these bounds.
_SUBSET_FRAMES, _SUBSET_PAIRS = 25, (10**6, 5 * 10**6)
_ROUGH_ROWS = 10_000
_KNOT_ROUNDS = 3
_SETTLED = 0.9
# A split is followed up if it divides the variance of a sum of errors by this, though they last.
_LARGE_STEP = 1.2


@dataclass(frozen=True)
class CrowdFit:
    """One fit. ``given`` (N,) holds the known labels, numbered from 0, and -1 for the rest.

    ``gains`` collects, for each number of species tried, how much better it scored than one fewer.
    """

    given: Ints
    n_species: int | None
    reaches: Reaches
    own_motion: bool
    rng: np.random.Generator
    workers: Workers
    gains: dict[int, float] = field(default_factory=dict)

    def run(self, table: LongTable) -> State:
        rows = self.opening(table)
        state = self.revise(self.start(table if 2 * len(rows) > len(table) else table.take(rows)))
        state = self.merge(self.grow(state, thorough=True))
        if state.equations.table is not table:
            # What a few frames could not settle, more may.
            sureness = state.probabilities(1.0).max(axis=1)[state.seen].mean()
            thorough = state.n_species == 1 or sureness < _SETTLED
            state = self.extend(state if thorough else self.trim(state), table)
            state = state if thorough else self.merge_twins(state, rows)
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
        velocities = None if table.velocities is None else table.velocities.T
        private = least_private(table.order) if self.own_motion else Terms()
        own = OwnMotion(survey(table.positions.T, velocities, table.box), private=private)
        geometry = first_geometry(table, self.reaches.first, self.workers)
        equations = Equations(
            geometry, table.rates, np.ones(len(table)), own, Smoothing(), self.workers
        )
        known = np.full(table.n_agents, (self.given >= 0).all())
        labels = self.given * known
        return State(even_out(equations, table.rates), labels, int(labels.max()) + 1, known)

    def extend(self, state: State, table: LongTable) -> State:
        """Carry the labels and the posing of the first frames over to the whole film."""
        subset = state.equations
        neighbours = find_neighbours(
            table.positions, table.moment, state.law.reach, table.box, self.workers
        )
        self.workers.report("fitting all frames", len(subset.table), len(table))
        geometry = Geometry(table, neighbours, subset.geometry.basis, table.velocities)
        whole = replace(subset, geometry=geometry, rates=table.rates, factors=np.ones(len(table)))
        errors = table.rates - state.law.drift_among(
            neighbours, table.positions, table.velocities, state.labels[table.agent]
        )
        if subset.between:
            change = change_between(whole.geometry, state.law, state.labels)
            whole, errors = replace(whole, rates=table.rates - change), errors - change
        state = settle(state.posed(even_out(whole, errors * table.used)), self.rng)
        return revise_errors(update_rates(self.refine(self.align(state)), rounds=2))

    def revise(self, state: State) -> State:
        """Pose the equations again, as the residuals ask."""
        # Surroundings come first, since a pull on distant neighbours would imitate a trap.
        revisions = revise_errors, self.surround, self.reach, self.refine, choose_stepping
        return self.in_turn("fitting the forces", state, *revisions, revise_errors)

    def polish(self, state: State) -> State:
        revisions = self.trim, self.surround, self.refine, revise_errors, update_rates
        return settle(self.in_turn("polishing", state, *revisions), self.rng)

    def in_turn(self, stage: str, state: State, *revisions: Callable[[State], State]) -> State:
        for done, revise in enumerate(revisions):
            self.workers.report(stage, done, len(revisions))
            state = revise(state)
        return state

    def surround(self, state: State) -> State:
        return revise_own(state) if self.own_motion else state

    def reach(self, state: State) -> State:
        return extend_reach(state, self.reaches)

    def trim(self, state: State) -> State:
        return state if self.reaches.given else trim_reach(state)

    def refine(self, state: State) -> State:
        for _ in range(_KNOT_ROUNDS):
            before, state = state, refine_knots(state)
            if state is before:
                break
        return state

    def grow(self, state: State, thorough: bool) -> State:
        """Split species while that helps.

        A missing species leaves errors that last, and so makes any split look like chance. A
        thorough search goes one step further than the correlation of the errors allows.
        """
        wanted, doubtful = self.n_species or 1, 0
        most = self.n_species + 1 if self.n_species else max(MOST_SPECIES, self.given.max() + 1)
        while state.n_species < most and doubtful < 2 and not state.known.all():
            needed = state.n_species < wanted
            if (larger := self.split(state, thorough or needed, needed)) is None:
                break
            step = state.variance * state.correlation / (larger.variance * larger.correlation)
            clear = self.is_better(larger, state) or step > _LARGE_STEP
            doubtful = 0 if clear or needed else doubtful + 1
            if doubtful and not thorough:
                break
            state = self.align(settle(self.revise(larger), self.rng))
        return state

    def merge_twins(self, state: State, opening: Ints) -> State:
        """Join species that only made up for wrong labels in the ``opening``, and are now alike."""
        subset = state.equations.take(opening)
        while state.n_species > (self.n_species or 1) and (merged := merge_closest(state)):
            if self.is_better(state.posed(subset), merged.posed(subset)):
                break
            state = merged
        return state

    def merge(self, state: State) -> State:
        """Join species until each of them pays, or as many are left as were asked for."""
        while state.n_species > (self.n_species or 1) and (merged := merge_closest(state)):
            merged = settle(merged, self.rng, np.inf if self.n_species else state.score())
            if self.is_better(*on_equal_terms(state, merged)) and not self.n_species:
                break
            state = revise_errors(self.align(merged))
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
        for trial in propose_splits(state, self.rng, thorough):
            self.workers.report(
                "trying species", trial.n_species, max(MOST_SPECIES, trial.n_species)
            )
            if not (thorough or shows_early(trial, state, self.opening(state.equations.table))):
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
        return State(state.equations, labels, count, known)

    def check_order(self, state: State, data: Observations) -> tuple[Diagnostic, ...]:
        """A warning, if the fit has inertia and the first frames, as labelled, need none."""
        equations, table = state.equations, state.equations.table
        if table.order == 1:
            return ()

        def first_order_will_do() -> bool:
            first = make_table(data, order=1)
            rough = replace(self, given=state.labels, own_motion=True)
            fitted = rough.revise(rough.start(first.take(first.opening(_ROUGH_ROWS))))
            left = np.sum(fitted.motion.raw**2) / (np.sum(fitted.equations.rates**2) or 1)
            return is_adequate(fitted.correlation, left)

        rates = equations.smoothing.apply(table.rates, table.links) * equations.weights
        return check_inertia(
            rates.compress(table.used, axis=1), table.tracks, state.correlation, first_order_will_do
        )

    def is_better(self, larger: State, smaller: State) -> bool:
        self.gains[larger.n_species] = gain(larger, smaller)
        return self.gains[larger.n_species] > 0
