"""From the pilots to every epoch: choose the graphs, move the kernels, weigh the steps, again."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from itertools import groupby

import numpy as np

from hetips.core.equations import loadings_of
from hetips.core.structure import Known, Structure
from hetips.core.support.arrays import Floats, Ints, Mask
from hetips.model.own import Terms
from hetips.regression.coordinates import carry_over, whiten_on
from hetips.regression.design import Design
from hetips.regression.gauss_newton import GaussNewton, gauss_newton, gauss_newton_for
from hetips.regression.narrowing import step_shared
from hetips.regression.own import choose_terms
from hetips.regression.residuals import Residuals, find_residuals
from hetips.regression.scores import APPROXIMATE
from hetips.search.epochs.graphs import Graph, measure_noise, revise_prior
from hetips.search.epochs.lasting import join_in_time
from hetips.search.epochs.layout import Layout
from hetips.search.epochs.rows import build_rows, with_kernels
from hetips.search.epochs.twins import find_twin
from hetips.search.epochs.unresolved import (
    blur_sources,
    first_factors,
    measure_roughness,
    weigh_steps,
)
from hetips.search.epochs.weights import Prior, typical_weights
from hetips.search.graph.screening import screen
from hetips.search.graph.state import Problem, RankPrior, State
from hetips.search.graph.warm_start import FEW_AGENTS
from hetips.search.selection.linearization import pin_scales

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

    problem: Problem
    layout: Layout
    coef: Floats
    prior: Prior
    options: Options
    subset: Ints
    variance: float
    weights: Floats
    types: Ints
    graphs: dict[int, Graph] = field(default_factory=dict)
    candidates: dict[int, Mask | None] = field(default_factory=dict)
    residuals: Residuals = field(init=False)

    @classmethod
    def after(
        cls, found: State, first: Problem, layout: Layout, subset: Ints, options: Options
    ) -> "EpochFit":
        """No edges yet, and the steps of the ``first`` view posed as the pilots ``found`` best."""
        posed, structure, steps = found.problem.design, found.best.structure, first.design.steps
        if steps.headings is None:
            # Until something is fitted, all of the motion is a surprise.
            innovations = None if posed.steps.innovations is None else np.nan_to_num(steps.rates)
            steps = steps.evaluated_at(posed.steps.evaluation_point, innovations)
        design = replace(posed, steps=steps, whitening=whiten_on(steps, posed.basis))
        design = replace(design, factors=first_factors(design))
        means = typical_weights(structure.graph, structure.types, np.ones(structure.n_types))
        shape = len(layout), steps.n_agents, steps.n_agents
        return cls(
            Problem(
                design,
                first.known,
                found.problem.correlation,
                RankPrior(found.problem.rank_prior.place),
            ),
            layout,
            carry_over(structure.coef, posed, design),
            Prior.flat(means),
            options,
            subset,
            found.best.variance,
            np.zeros(shape),
            np.zeros(shape, dtype=np.int64),
        )

    @property
    def filled(self) -> Ints:
        """The epochs that have any steps."""
        return np.flatnonzero(self.layout.lengths)

    def problem_of(self, epoch: int, problem: Problem | None = None) -> Problem:
        problem = problem or self.problem
        design = problem.design.take(self.layout.span(epoch))
        return replace(problem, design=design, known=self.layout.known(problem.known, epoch))

    def structure(self, epoch: int) -> Structure:
        return Structure(self.weights[epoch], self.types[epoch], self.coef)

    def by_run(self) -> list[list[int]]:
        """The filled epochs of each run that has any."""
        runs = groupby(self.filled.tolist(), lambda epoch: self.layout.run[epoch])
        return [list(epochs) for _, epochs in runs]

    def held_problem(self) -> Problem:
        """The view whose basis is the kernels."""
        known = replace(self.problem.known, coef=None)
        return replace(
            self.problem, design=with_kernels(self.problem.design, self.coef), known=known
        )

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
            self.revise_own()
            self.move_kernels()
            if np.sum(before != self.types) <= _SETTLED * np.count_nonzero(before):
                break
        self.choose_graphs(cautious=True)
        self.residuals = self.find_residuals()
        return self

    def choose_graphs(self, cautious: bool) -> None:
        if not self.coef.size:
            return
        held, workers = self.held_problem(), self.problem.design.workers
        inexact = held.correlation > APPROXIMATE or held.design.factors is not None
        held = held if cautious else replace(held, correlation=1.0)
        problems = {epoch: self.problem_of(epoch, held) for epoch in self.filled.tolist()}
        self.candidates = self.candidates or self._shortlist(problems)
        for done, (epoch, problem) in enumerate(problems.items()):
            workers.report("reading the epochs", done, len(problems))
            rows = build_rows(problem, self.candidates[epoch])
            arrays = self.weights[epoch], self.types[epoch]
            self.graphs[epoch] = Graph(
                rows, *arrays, self.variance, self.options.symmetric, inexact
            )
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
        given = self.options.counted or self.problem.known.numbers_types
        if given or self.coef.shape[1] < 2 or not (twin := find_twin(list(self.graphs.values()))):
            return False
        gone, heir, factor = twin
        self.weights[self.types == gone + 1] *= factor
        self.types[self.types == gone + 1] = heir + 1
        self.types[self.types > gone] -= 1
        self.coef, means = np.delete(self.coef, gone, axis=1), np.delete(self.prior.means, gone)
        self.prior = Prior.flat(means)
        return True

    def _shortlist(self, problems: dict[int, Problem]) -> dict[int, Mask | None]:
        """Each epoch's candidate pairs. Epochs that may share edges must share their list."""
        n_agents = self.types.shape[1]
        if self.problem.known.support is not None or n_agents <= FEW_AGENTS:
            return {epoch: problem.known.support for epoch, problem in problems.items()}
        keys = self.layout.run if self.options.lasting else np.arange(len(self.layout))
        lists: dict[int, Mask] = {}
        for epoch, problem in problems.items():
            kept = lists.get(keys[epoch], np.zeros((n_agents, n_agents), dtype=bool))
            kept = kept | screen(
                problem.design, np.arange(n_agents), None, kept, problem.correlation
            )
            lists[keys[epoch]] = kept | kept.T if self.options.symmetric else kept
        return {epoch: lists[keys[epoch]] for epoch in problems}

    def find_residuals(self) -> Residuals:
        """Those of all steps. What belongs to an agent has a first axis for the filled epochs."""
        agents = np.arange(self.types.shape[1])
        parts = [
            find_residuals(self.problem_of(epoch).design, agents, self.structure(epoch))
            for epoch in self.filled
        ]
        lists = {f.name: [getattr(part, f.name) for part in parts] for f in fields(Residuals)}
        return Residuals(
            **{n: np.concatenate(lists[n], axis=-1) for n in ("raw", "values", "weights", "run")},
            **{name: np.array(lists[name]) for name in ("strength", "private_coef")},
            energies=np.sum(lists["energies"], axis=0),
        )

    def revise_noise(self, residuals: Residuals) -> None:
        design, steps = self.problem.design, self.problem.design.steps
        factors = weigh_steps(measure_roughness(design), residuals.squares.T, steps.n_components)
        if factors is not None and self.coef.size:
            usage = loadings_of(self.weights**2, self.types, self.coef.shape[1]).mean(axis=0)
            factors = blur_sources(replace(with_kernels(design, self.coef), factors=factors), usage)
        if steps.innovations is not None:
            steps = steps.evaluated_at(steps.evaluation_point, residuals.raw.transpose(2, 0, 1))
        problem = self.problem.with_design(steps=steps, factors=factors)
        weighted = residuals if factors is None else residuals.scaled(factors.T)
        self.problem = replace(problem, correlation=weighted.correlation_steps())
        variance = residuals.weighted_sum(problem.design) / max(problem.design.n_equations.sum(), 1)
        self.variance = max(self.problem.correlation * variance, 1e-200)

    def revise_own(self) -> None:
        """Choose own motion again. In the pilots it may have stood in for edges they missed."""
        design, own = self.problem.design, self.problem.design.own
        if not (own and self.coef.size and self.options.own_motion):
            return
        terms, privates = own.terms, list({Terms(): None, own.private: None})
        agents, parts = np.arange(design.steps.n_agents), self._parts(_JUDGING_AGENTS)
        newtons = [gauss_newton_for(s, agents, found, k, terms, privates) for s, found, k in parts]
        sums = [self._add_up(each) for each in zip(*newtons, strict=True)]
        penalty = step_shared(design, self.newton(_JUDGING_AGENTS), self.coef, self.variance)[2]
        products = {
            p: t.without_kernels(self.variance * penalty)
            for p, t in zip(privates, sums, strict=True)
        }
        n_independent = sum(part[0].n_equations.sum() for part in parts) / self.problem.correlation
        choice = choose_terms(own, terms, products, len(parts) * len(agents), n_independent, 1e-200)
        self.problem = self.problem.with_design(own=choice.own)

    def move_kernels(self) -> None:
        design, coef, *_ = step_shared(self.problem.design, self.newton(), self.coef, self.variance)
        self.problem, self.coef = replace(self.problem, design=design), coef

    def newton(self, n_agents: int = _MOST_AGENTS) -> GaussNewton:
        agents = np.arange(self.types.shape[1])
        return self._add_up([gauss_newton(s, agents, f, k) for s, f, k in self._parts(n_agents)])

    @property
    def _holds_weights(self) -> bool:
        return self.problem.known.graph is not None or bool(self.prior.alike.all())

    def _parts(self, n_agents: int) -> list[tuple[Design, Structure, Known]]:
        """The pilots and further epochs of about so many agents, as a tangent needs them."""
        some = self.filled[:: 1 + len(self.filled) * self.types.shape[1] // n_agents]
        coef = self.coef if self.problem.known.coef is not None else None
        return [
            (
                self.problem_of(epoch).design,
                self.structure(epoch),
                Known(self.weights[epoch] if self._holds_weights else None, None, coef),
            )
            for epoch in np.union1d(some, self.subset)
        ]

    def _add_up(self, newtons: Sequence[GaussNewton]) -> GaussNewton:
        """Each tangent with free weights pins the kernels' scales; their sum must do so once."""
        n, matrix = newtons[0].n_kernel, np.sum([newton.matrix for newton in newtons], axis=0)
        if n and not self._holds_weights:
            nothing = np.zeros((n, n))
            pins = sum(pin_scales(nothing, each.matrix[:n, :n], self.coef) for each in newtons)
            matrix[:n, :n] += pin_scales(nothing, matrix[:n, :n], self.coef) - pins
        return GaussNewton(matrix, n, [])
