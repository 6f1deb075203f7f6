"""From the pilots to every epoch: choose the graphs, move the kernels, weigh the steps, again."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from itertools import groupby

import numpy as np

from hetips.core.equations import loadings_of
from hetips.core.structure import Known, Structure
from hetips.core.support.arrays import Floats, Ints, Mask
from hetips.graph.epochs.graphs import Graph, measure_noise, revise_prior
from hetips.graph.epochs.lasting import join_in_time
from hetips.graph.epochs.layout import Layout
from hetips.graph.epochs.rows import pose_rows, with_kernels
from hetips.graph.epochs.twins import find_twin
from hetips.graph.epochs.unresolved import (
    blur_sources,
    first_factors,
    measure_roughness,
    weigh_steps,
)
from hetips.graph.epochs.weights import Prior, typical_weights
from hetips.graph.fit.narrowing import step_shared
from hetips.graph.fit.pilots import FEW_AGENTS
from hetips.graph.fit.state import Habit, State, View
from hetips.graph.fit.tangent import Tangent, find_tangents, held_tangent
from hetips.graph.search.linearization import pin_scales
from hetips.posing.coordinates import carry_over, whiten_on
from hetips.posing.own import Terms
from hetips.posing.residuals import Residuals, find_residuals
from hetips.posing.scores import APPROXIMATE
from hetips.posing.screening import screen
from hetips.posing.sensor import Sensor
from hetips.posing.surroundings import choose_terms

# Rounds end once under this share of the edges changes.
_ROUNDS, _SETTLED = 5, 0.005
# Kernels are moved by the epochs of about this many agents; more would add only time.
_MOST_AGENTS, _JUDGING_AGENTS = 2000, 300


@dataclass(frozen=True)
class Options:
    """Whether edges are symmetric, may outlast a change, and have a number of types given."""

    symmetric: bool
    lasting: bool
    counted: bool
    own_motion: bool


@dataclass
class EpochFit:
    """A fit in progress. ``view`` holds all steps, end to end.

    Attributes
    ----------
    weights, types : (E, n, n) arrays
    graphs : dict
        The ``Graph`` of each epoch that has steps. Its arrays are views of the two above.
    pilots : array
        The epochs that the kernels were found in.
    """

    view: View
    layout: Layout
    coef: Floats
    prior: Prior
    options: Options
    pilots: Ints
    unit: float
    weights: Floats
    types: Ints
    graphs: dict[int, Graph] = field(default_factory=dict)
    candidates: dict[int, Mask | None] = field(default_factory=dict)
    residuals: Residuals = field(init=False)

    @classmethod
    def after(
        cls, found: State, first: View, layout: Layout, pilots: Ints, options: Options
    ) -> "EpochFit":
        """No edges yet, and the steps of the ``first`` view posed as the pilots ``found`` best."""
        posed, structure, steps = found.view.sensor, found.best.structure, first.sensor.steps
        if steps.headings is None:
            # Until something is fitted, all of the motion is a surprise.
            surprises = None if posed.steps.surprises is None else np.nan_to_num(steps.rates)
            steps = steps.with_lead(posed.steps.lead, surprises)
        sensor = replace(posed, steps=steps, whitening=whiten_on(steps, posed.basis))
        sensor = replace(sensor, factors=first_factors(sensor))
        means = typical_weights(structure.graph, structure.types, np.ones(structure.n_types))
        shape = len(layout), steps.n_agents, steps.n_agents
        return cls(
            View(sensor, first.known, found.view.correlation, Habit(found.view.habit.place)),
            layout,
            carry_over(structure.coef, posed, sensor),
            Prior.flat(means),
            options,
            pilots,
            found.best.unit,
            np.zeros(shape),
            np.zeros(shape, dtype=np.int64),
        )

    @property
    def filled(self) -> Ints:
        """The epochs that have any steps."""
        return np.flatnonzero(self.layout.lengths)

    def view_of(self, epoch: int, view: View | None = None) -> View:
        view = view or self.view
        sensor = view.sensor.take(self.layout.span(epoch))
        return replace(view, sensor=sensor, known=self.layout.known(view.known, epoch))

    def structure(self, epoch: int) -> Structure:
        return Structure(self.weights[epoch], self.types[epoch], self.coef)

    def by_run(self) -> list[list[int]]:
        """The filled epochs of each run that has any."""
        runs = groupby(self.filled.tolist(), lambda epoch: self.layout.run[epoch])
        return [list(epochs) for _, epochs in runs]

    def held_view(self) -> View:
        """The view whose basis is the kernels."""
        known = replace(self.view.known, coef=None)
        return replace(self.view, sensor=with_kernels(self.view.sensor, self.coef), known=known)

    def settle(self) -> "EpochFit":
        """Go round until the edges stay as they are."""
        for _ in range(_ROUNDS):
            before = self.types.copy()
            # Noise is measured with every edge that independent noise would justify, so that
            # caution about edges cannot feed on itself. Known weights leave no room for that.
            self.choose_graphs(cautious=bool(self.prior.alike.all()))
            while self.merge_twins():
                self.choose_graphs(cautious=False)
            self.revise_noise(self.find_residuals())
            self.revise_surroundings()
            self.move_kernels()
            if np.sum(before != self.types) <= _SETTLED * np.count_nonzero(before):
                break
        self.choose_graphs(cautious=True)
        self.residuals = self.find_residuals()
        return self

    def choose_graphs(self, cautious: bool) -> None:
        if not self.coef.size:
            return
        held, workers = self.held_view(), self.view.sensor.workers
        inexact = held.correlation > APPROXIMATE or held.sensor.factors is not None
        held = held if cautious else replace(held, correlation=1.0)
        views = {epoch: self.view_of(epoch, held) for epoch in self.filled.tolist()}
        self.candidates = self.candidates or self._shortlist(views)
        for done, (epoch, view) in enumerate(views.items()):
            workers.report("reading the epochs", done, len(views))
            rows = pose_rows(view, self.candidates[epoch])
            arrays = self.weights[epoch], self.types[epoch]
            self.graphs[epoch] = Graph(rows, *arrays, self.unit, self.options.symmetric, inexact)
        graphs = list(self.graphs.values())
        for _ in range(2):
            if self.types.any():
                measure_noise(graphs)
                self.prior = revise_prior(graphs, self.prior)
            for graph in graphs:
                graph.choose(self.prior)
        measure_noise(graphs)
        for epochs in self.by_run() if self.options.lasting else ():
            join_in_time([self.graphs[epoch] for epoch in epochs], self.prior)

    def merge_twins(self) -> bool:
        """Give one needless type's edges to another, if there is one."""
        given = self.options.counted or self.view.known.numbers_types
        if given or self.coef.shape[1] < 2 or not (twin := find_twin(list(self.graphs.values()))):
            return False
        gone, heir, factor = twin
        self.weights[self.types == gone + 1] *= factor
        self.types[self.types == gone + 1] = heir + 1
        self.types[self.types > gone] -= 1
        self.coef, means = np.delete(self.coef, gone, axis=1), np.delete(self.prior.means, gone)
        self.prior = Prior.flat(means)
        return True

    def _shortlist(self, views: dict[int, View]) -> dict[int, Mask | None]:
        """Each epoch's candidate pairs. Epochs that may share edges must share their list."""
        n_agents = self.types.shape[1]
        if self.view.known.support is not None or n_agents <= FEW_AGENTS:
            return {epoch: view.known.support for epoch, view in views.items()}
        keys = self.layout.run if self.options.lasting else np.arange(len(self.layout))
        lists: dict[int, Mask] = {}
        for epoch, view in views.items():
            kept = lists.get(keys[epoch], np.zeros((n_agents, n_agents), dtype=bool))
            kept = kept | screen(view.sensor, np.arange(n_agents), None, kept, view.correlation)
            lists[keys[epoch]] = kept | kept.T if self.options.symmetric else kept
        return {epoch: lists[keys[epoch]] for epoch in views}

    def find_residuals(self) -> Residuals:
        """Those of all steps. What belongs to an agent has a first axis for the filled epochs."""
        agents = np.arange(self.types.shape[1])
        parts = [
            find_residuals(self.view_of(epoch).sensor, agents, self.structure(epoch))
            for epoch in self.filled
        ]
        lists = {f.name: [getattr(part, f.name) for part in parts] for f in fields(Residuals)}
        return Residuals(
            **{n: np.concatenate(lists[n], axis=-1) for n in ("raw", "values", "weights", "run")},
            **{name: np.array(lists[name]) for name in ("strength", "private_coef")},
            energies=np.sum(lists["energies"], axis=0),
        )

    def revise_noise(self, residuals: Residuals) -> None:
        sensor, steps = self.view.sensor, self.view.sensor.steps
        factors = weigh_steps(measure_roughness(sensor), residuals.squares.T, steps.n_components)
        if factors is not None and self.coef.size:
            usage = loadings_of(self.weights**2, self.types, self.coef.shape[1]).mean(axis=0)
            factors = blur_sources(replace(with_kernels(sensor, self.coef), factors=factors), usage)
        if steps.surprises is not None:
            steps = steps.with_lead(steps.lead, residuals.raw.transpose(2, 0, 1))
        view = self.view.sensing(steps=steps, factors=factors)
        weighted = residuals if factors is None else residuals.scaled(factors.T)
        self.view = replace(view, correlation=weighted.correlation_steps())
        variance = residuals.weighted_sum(view.sensor) / max(view.sensor.n_equations.sum(), 1)
        self.unit = max(self.view.correlation * variance, 1e-200)

    def revise_surroundings(self) -> None:
        """Choose own motion again. In the pilots it may have stood in for edges they missed."""
        sensor, own = self.view.sensor, self.view.sensor.own
        if not (own and self.coef.size and self.options.own_motion):
            return
        terms, privates = own.terms, list({Terms(): None, own.private: None})
        agents, parts = np.arange(sensor.steps.n_agents), self._parts(_JUDGING_AGENTS)
        tangents = [find_tangents(s, agents, found, k, terms, privates) for s, found, k in parts]
        sums = [self._add_up(each) for each in zip(*tangents, strict=True)]
        penalty = step_shared(sensor, self.tangent(_JUDGING_AGENTS), self.coef, self.unit)[2]
        products = {
            p: t.without_kernels(self.unit * penalty) for p, t in zip(privates, sums, strict=True)
        }
        n_independent = sum(part[0].n_equations.sum() for part in parts) / self.view.correlation
        choice = choose_terms(own, terms, products, len(parts) * len(agents), n_independent, 1e-200)
        self.view = self.view.sensing(own=choice.own)

    def move_kernels(self) -> None:
        sensor, coef, *_ = step_shared(self.view.sensor, self.tangent(), self.coef, self.unit)
        self.view, self.coef = replace(self.view, sensor=sensor), coef

    def tangent(self, n_agents: int = _MOST_AGENTS) -> Tangent:
        agents = np.arange(self.types.shape[1])
        return self._add_up([held_tangent(s, agents, f, k) for s, f, k in self._parts(n_agents)])

    @property
    def _holds_weights(self) -> bool:
        return self.view.known.graph is not None or bool(self.prior.alike.all())

    def _parts(self, n_agents: int) -> list[tuple[Sensor, Structure, Known]]:
        """The pilots and further epochs of about so many agents, as a tangent needs them."""
        some = self.filled[:: 1 + len(self.filled) * self.types.shape[1] // n_agents]
        coef = self.coef if self.view.known.coef is not None else None
        return [
            (
                self.view_of(epoch).sensor,
                self.structure(epoch),
                Known(self.weights[epoch] if self._holds_weights else None, None, coef),
            )
            for epoch in np.union1d(some, self.pilots)
        ]

    def _add_up(self, tangents: Sequence[Tangent]) -> Tangent:
        """Each tangent with free weights pins the kernels' scales; their sum must do so once."""
        n, matrix = tangents[0].n_kernel, np.sum([tangent.matrix for tangent in tangents], axis=0)
        if n and not self._holds_weights:
            nothing = np.zeros((n, n))
            pins = sum(pin_scales(nothing, each.matrix[:n, :n], self.coef) for each in tangents)
            matrix[:n, :n] += pin_scales(nothing, matrix[:n, :n], self.coef) - pins
        return Tangent(matrix, n, [])
