"""From the warm start to every epoch: choose the graphs, revise the regression, and repeat."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import reduce
from itertools import groupby
from operator import add

import numpy as np

from hetips.core.bases import PlacedSplineBasis
from hetips.core.equations import loadings_of
from hetips.core.structure import Known, Structure
from hetips.core.support.arrays import Floats, Ints, Mask
from hetips.model.power_basis import PowerSplineBasis
from hetips.model.terms.own import Terms
from hetips.regression.coordinates import carry_over, with_basis, with_kernels
from hetips.regression.design import Design
from hetips.regression.edge_residuals import EdgeResiduals, centred, find_residuals
from hetips.regression.gauss_newton import GaussNewton, gauss_newton, gauss_newton_for
from hetips.regression.integration import FittedForces, integrate
from hetips.regression.own import choose_own
from hetips.regression.scores import APPROXIMATE, MAX_ROUNDS
from hetips.regression.shared import fit_shared
from hetips.search.epochs.graphs import Graph, measure_noise, revise_prior
from hetips.search.epochs.lasting import join_in_time
from hetips.search.epochs.layout import Layout
from hetips.search.epochs.rows import build_rows
from hetips.search.epochs.twins import find_twin
from hetips.search.epochs.unresolved import blur_sources
from hetips.search.epochs.weights import Prior, typical_weights
from hetips.search.graph.screening import screen
from hetips.search.graph.state import RESOLUTIONS, Problem, State
from hetips.search.graph.warm_start import FEW_AGENTS

# Rounds end once under this share of the edges changes.
_SETTLED = 0.005
# The epochs of about so many agents move the kernels, and choose own motion; more add only time.
_MOST_AGENTS, _CHOOSING_AGENTS = 2000, 300


@dataclass(frozen=True)
class Options:
    """What the user asked for.

    Edges may be ``symmetric``, or ``lasting`` beyond a change. The types are ``counted`` if their
    number was given. ``own_motion`` and ``shared_motion`` say whether to look for those.
    """

    symmetric: bool
    lasting: bool
    counted: bool
    own_motion: bool
    shared_motion: bool


@dataclass
class EpochFit:
    """A fit in progress. ``problem`` holds all steps, end to end.

    Attributes
    ----------
    weights, types : (E, n, n) arrays
    graphs : dict
        The ``Graph`` of each epoch that has steps. Its arrays are views of the two above.
    subset : array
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
    residuals: EdgeResiduals = field(init=False)

    @classmethod
    def after(
        cls, found: State, first: Problem, layout: Layout, subset: Ints, options: Options
    ) -> "EpochFit":
        """No edges yet, and all steps of the ``first`` problem as the warm start ``found`` best."""
        warm, structure, steps = found.design, found.best.structure, first.design.steps
        noise, account = replace(first.noise, filtered=False), found.problem.account
        # The prior on the weights needs some noise, which a fit that is exact to rounding lacks.
        can_be_exact = isinstance(warm.basis, PowerSplineBasis)
        least = can_be_exact * RESOLUTIONS[PlacedSplineBasis] / steps.n_agents
        problem = replace(found.problem, known=first.known, noise=noise, least_variance=least)
        if len(layout) > 1:
            # Until something is fitted, nothing of the motion is forecast.
            innovations = None if warm.steps.innovations is None else np.nan_to_num(steps.rates)
            steps = steps.evaluated_at(warm.steps.evaluation_point, innovations)
            design = replace(warm, steps=steps, factors=None)
            if warm.steps.shared is not None:
                agents = np.arange(steps.n_agents)
                none = np.zeros((len(agents),) * 2, dtype=int)
                no_edges = Structure(1.0 * none, none, structure.coef)
                design = design.like(fit_shared(find_residuals(design, agents, no_edges)))
            problem = replace(problem, design=design, account=account.for_other_agents()).started()
        design = with_basis(problem.design, warm.basis)
        means = typical_weights(structure.graph, structure.types, np.ones(structure.n_types))
        shape = len(layout), steps.n_agents, steps.n_agents
        return cls(
            replace(problem, design=design),
            layout,
            carry_over(structure.coef, warm, design),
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
        """The problem whose basis is the kernels."""
        known = replace(self.problem.known, coef=None)
        design = with_kernels(self.problem.design, self.coef)
        return replace(self.problem, design=design, known=known)

    def settle(self) -> "EpochFit":
        """Go round until the edges stay as they are."""
        for _ in range(MAX_ROUNDS):
            before = self.types.copy()
            # The noise is measured on the loose fit, as in ``State.loose``. Where all weights are
            # alike, no edge is dropped for being weak, and the cautious fit will do.
            self.choose_graphs(cautious=bool(self.prior.alike.all()))
            while self.merge_twins():
                self.choose_graphs(cautious=False)
            self.integrate()
            self.revise_errors()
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
            arrays, symmetric = (self.weights[epoch], self.types[epoch]), self.options.symmetric
            self.graphs[epoch] = Graph(rows, *arrays, self.variance, symmetric, inexact)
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
            kept = screen(problem.design, np.arange(n_agents), None, kept, problem.correlation)
            lists[keys[epoch]] = kept | kept.T if self.options.symmetric else kept
        return {epoch: lists[keys[epoch]] for epoch in problems}

    def find_residuals(self) -> EdgeResiduals:
        """Those of all steps. What belongs to an agent has a first axis for the filled epochs."""
        return EdgeResiduals.end_to_end(self.problem.design, [f.residuals for f in self._forces()])

    def _forces(self) -> Iterator[FittedForces]:
        agents = np.arange(self.types.shape[1])
        for epoch in self.filled:
            design, found = self.problem_of(epoch).design, self.structure(epoch)
            yield FittedForces(design, found, find_residuals(design, agents, found))

    def integrate(self) -> None:
        """Correct the rates for the motion between frames, if the warm start had to."""
        steps, shares = self.problem.design.steps, self.problem.scheme
        if shares is not None and steps.evaluation_point:
            correction = np.concatenate([integrate(each).total(shares) for each in self._forces()])
            self.problem = self.problem.with_design(steps=replace(steps, correction=correction))

    def revise_errors(self) -> None:
        """Fit shared motion, the noise and the forecasts to the residuals of all epochs."""
        residuals, problem = self.find_residuals(), self.problem
        residuals = fit_shared(residuals) if self.options.shared_motion else residuals
        residuals = problem.noise_model.fit(residuals)
        design = problem.design.like(residuals)
        if design.factors is not None and self.coef.size:
            usage = loadings_of(self.weights**2, self.types, self.coef.shape[1]).mean(axis=0)
            factors = blur_sources(with_kernels(design, self.coef), usage)
            design = design.like(residuals := replace(residuals, factors=factors.T.ravel()))
        design = design if design.steps.innovations is None else centred(design, residuals)
        self.problem = replace(problem, design=design, correlation=residuals.correlation)
        variance = residuals.total / max(design.n_equations.sum(), 1)
        self.variance = max(residuals.correlation * variance, 1e-200)

    def revise_own(self) -> None:
        """Drop own terms that only stood in for edges which the warm start missed."""
        own = self.problem.design.own
        if not (own and self.coef.size and self.options.own_motion):
            return
        parts, no_prior = list(self._regressions(_CHOOSING_AGENTS)), np.zeros((self.coef.size,) * 2)

        def products(terms: Terms, privates: list[Terms]) -> list[Floats]:
            table = zip(*(gauss_newton_for(*part, terms, privates) for part in parts), strict=True)
            return [reduce(add, newtons).without_kernels(no_prior) for newtons in table]

        n_equations = sum(design.n_equations.sum() for design, *_ in parts)
        n_owners, tau = len(parts) * self.types.shape[1], self.problem.correlation
        choice = choose_own(own, own.terms, products, n_owners, n_equations / tau)
        self.problem = self.problem.with_design(own=choice.own)

    def move_kernels(self) -> None:
        design, self.coef, *_ = self.newton().step(self.problem.design, self.variance)
        self.problem = replace(self.problem, design=design)

    def newton(self) -> GaussNewton:
        """The equations for the kernels and own motion, summed over enough epochs."""
        newtons = (gauss_newton(*part) for part in self._regressions(_MOST_AGENTS))
        return reduce(add, (replace(newton, eliminations=[]) for newton in newtons))

    def _regressions(self, n_agents: int) -> Iterator[tuple[Design, Ints, Structure, Known]]:
        """Those of the subset's epochs, and of others with about ``n_agents`` in all."""
        agents, known = np.arange(self.types.shape[1]), self.problem.known
        some = self.filled[:: 1 + len(self.filled) * len(agents) // n_agents]
        held = known.graph is not None or self.prior.alike.all()
        for epoch in np.union1d(some, self.subset).tolist():
            given = Known(self.weights[epoch] if held else None, None, known.coef)
            yield self.problem_of(epoch).design, agents, self.structure(epoch), given
