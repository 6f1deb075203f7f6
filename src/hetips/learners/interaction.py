"""``InteractionLearner``: checks the input and runs a method."""

import warnings
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.exceptions import ConvergenceWarning

from hetips.core.bases import Basis
from hetips.core.sensing.measure import Whitening
from hetips.core.sensing.problem import sense
from hetips.core.structure import Known
from hetips.core.support.arrays import Floats, Ints
from hetips.core.support.exceptions import InputError
from hetips.core.support.workers import Progress, Workers, start_workers, thread_count
from hetips.core.three_stage import Stages, fit_three_stage
from hetips.core.thresholds import Thresholds
from hetips.data.checks.idle import Tracks, mark_idle
from hetips.data.checks.settled import without_settled
from hetips.data.trajectories import Trajectories
from hetips.data.verdict import Diagnostic
from hetips.diagnostics.assessment import Assessment
from hetips.diagnostics.graph import epochs, joint, three_stage
from hetips.diagnostics.graph.crowding import crowd_hint
from hetips.diagnostics.graph.extrapolation import fade_kernels
from hetips.diagnostics.graph.summary import summarize
from hetips.learners.arguments import (
    check_choice,
    check_count,
    check_epoch,
    check_known,
    check_positive,
    check_symmetry,
    check_ties,
)
from hetips.learners.base import Drift, Exam, Learner
from hetips.learners.memory import check_memory
from hetips.learners.orders import Attempt
from hetips.learners.positions import (
    as_trajectories,
    check_positions,
    check_state,
    check_velocities,
    in_fitted_order,
    like_fitted,
)
from hetips.model.graph_result import FitResult
from hetips.model.terms.state import advanced
from hetips.model.timeline import Epoch
from hetips.regression.coordinates import WORKING_SIZE
from hetips.regression.design import Design
from hetips.regression.differences import finite_differences
from hetips.regression.knots import place_basis
from hetips.regression.noise import NoiseModel
from hetips.regression.steps import MIDPOINT, Steps
from hetips.search.epochs.layout import seat_agents
from hetips.search.epochs.method import fit_tied
from hetips.search.graph.method import GraphFit, canonical_order
from hetips.search.selection.method import Search


@dataclass(eq=False, repr=False)
class InteractionLearner(Learner[FitResult]):
    """Learn a weighted graph, a few kernels and each pair's type from trajectories.

    The model is dXⁱ = [own motion + Σⱼ aᵢⱼ Φ_κᵢⱼ(Xʲ − Xⁱ)] dt + σ dWⁱ. At order 2 the same sum sets
    the change of velocity, and each kernel also has a part that matches the source's velocity.

    Parameters
    ----------
    basis : Basis, optional
        The functions that kernels are made of. By default, splines placed from the data.
    n_types : int, optional
        The number of kernels. By default it is found from the data, up to ``max_types``.
    method : {"joint", "three_stage"}
        "three_stage" is the paper's method.
    graph : "complete" or (N, N) array, optional
    types : (N, N) int array, optional
    coef : (K, Q) array, optional
        Parts of the system that are known. Given ``types`` or ``coef``, results keep your
        numbering. Zeros in ``types`` fix the edges; without any, edges are still to be found.
        At order 2, ``coef`` holds the pulls, with any alignments stacked below them: (2K, Q).
    random_state : int, Generator or None
    order : {"auto", 1, 2}
        Whether forces set velocities, or accelerations. By default it is found from the data.
        The three-stage method has only order 1.
    own_motion : "auto" or False
        Whether to look for drift, traps, flows, homes, friction, self-propulsion, lanes and motion
        that all agents share. The three-stage method never does.
    epochs : None, "runs", "auto" or int
        Let the graph change, while the kernels stay: with each run, whenever the data show a
        change, or every so many frames. With "runs", runs may have different agents.
    symmetric : bool
        Whether i and j share an edge, its weight and its type.
    window : "auto" or int
        Frames averaged before differencing, against noise in the positions. "auto" lets the
        joint method choose, and means 1 for the three-stage method.
    n_jobs : int or None
        Threads, as in scikit-learn; -1 stops at ``OMP_NUM_THREADS`` if that is set. Results do
        not depend on it.
    progress : callable, optional
        Called with ``(stage, done, total)`` as the fit goes on.
    z0, min_separation, max_spread : float, optional
        Three-stage only: the paper's z₀, θ₀ and Θ₀, by default derived from the estimate.
    solver : {"als", "least_squares"}
    tol, max_iter
        Three-stage only: how Z is estimated, and when Algorithms 1 and 5 stop.

    Attributes
    ----------
    graph_, graph_se_, strength_ : (N, N) arrays
        The weight of j's influence on i at ``[i, j]``, its standard error, and the root mean
        square velocity (at order 2, acceleration) that it contributes.
    types_ : (N, N) int array
        0 is no edge; 1 to Q in order of first appearance.
    epochs_ : list of Epoch
        In order of run and time; empty without ``epochs``. With epochs, the four arrays above
        and ``roles_`` are those of the last, whose graph ``predict`` and ``simulate`` use too.
    n_types_, coef_, basis_
        Q, and the (K, Q) coefficients of ``kernels`` in the basis used.
    roles_ : (N,) int array or None
        Groups of agents that explain the types; -1 for an agent without edges.
    diagnostics_ : Diagnostics
    order_, agents_, dt_
    stages_, whitening_
        Each stage's result, and the coordinates that they are in; None for the joint method.
    """

    basis: Basis | None = None
    n_types: int | None = None
    method: str = "joint"
    graph: str | ArrayLike | None = None
    types: ArrayLike | None = None
    coef: ArrayLike | None = None
    random_state: int | np.random.Generator | None = 0
    _: KW_ONLY
    order: int | str = "auto"
    own_motion: str | bool = "auto"
    epochs: str | int | None = None
    symmetric: bool = False
    max_types: int = 8
    window: int | str = "auto"
    n_jobs: int | None = -1
    progress: Progress | None = None
    z0: float | None = None
    min_separation: float | None = None
    max_spread: float | None = None
    solver: str = "als"
    tol: float = 1e-6
    max_iter: int = 500

    stages_: Stages | None = field(init=False)
    whitening_: Whitening | None = field(init=False)
    _subject = "this graph"

    def _check_parameters(self) -> None:
        super()._check_parameters()
        check_choice("method", self.method, ("joint", "three_stage"))
        if self.order == 2 and self.method == "three_stage":
            raise InputError(
                "The three-stage method is the paper's, and has no second order. For order=2, "
                'use method="joint".'
            )
        check_ties(self.epochs, self.symmetric, self.method)
        check_choice("solver", self.solver, ("als", "least_squares"))
        if self.basis is not None and not isinstance(self.basis, Basis):
            raise InputError(
                "basis must be a BSplineBasis, FourierBasis or FunctionBasis (which wraps your "
                f"own functions), or None; got {self.basis!r}."
            )
        check_count("max_types", self.max_types)
        check_count("max_iter", self.max_iter)
        if self.n_types is not None:
            check_count("n_types", self.n_types)
        if self.window != "auto":
            check_count('window, if not "auto",', self.window)
        if self.tol != 0:
            check_positive("tol", self.tol)
        for name in ("z0", "min_separation", "max_spread"):
            if getattr(self, name) not in (None, 0):
                check_positive(name, getattr(self, name))

    def _tracks(self, X: Any, dt: float | None) -> Trajectories:
        data = as_trajectories(X, dt, ragged=self.epochs is not None)
        self._check_size(data if self.epochs is None else seat_agents(data)[0])
        return check_positions(data, gaps_allowed=isinstance(X, Trajectories) or bool(self.epochs))

    def _worth_fitting(self, data: Trajectories) -> Trajectories:
        return without_settled(data) if self.method == "joint" and self.epochs is None else data

    def _mark_idle(self, data: Tracks, order: int) -> tuple[Tracks, list[Diagnostic]]:
        # Epochs and windows count the frames as they were given.
        plain = self.epochs is None and self._window == 1
        return mark_idle(data, may_thin=plain, span=(order + 1) * self._window)

    def _may_have_inertia(self, data: Trajectories) -> bool:
        if self.method == "three_stage":
            return False
        seated = data if self.epochs is None else seat_agents(data)[0]
        steps = finite_differences(seated, self._window, order=2, keep_lost=self._one_graph)
        return bool(steps.weights.any())

    def _given_order(self, data: Trajectories) -> int | None:
        # Known alignments are stacked below the pulls.
        aligns = self.basis and np.asarray(self.coef, object).shape[:1] == (
            2 * self.basis.n_functions,
        )
        return 2 if aligns and self.order == "auto" else super()._given_order(data)

    @property
    def _one_graph(self) -> bool:
        return self.method == "joint" and self.epochs is None and not self.symmetric

    @property
    def _window(self) -> int:
        return 1 if self.window == "auto" else int(self.window)

    def _check_size(self, data: Trajectories) -> None:
        size = WORKING_SIZE if self.basis is None else self.basis.n_functions
        width = size if self.solver == "least_squares" else self.n_types or self.max_types
        shape = sum(map(len, data.runs)), len(data.agents), data.runs[0].shape[2]
        check_memory(shape, size, width * (self.method != "joint"), thread_count(self.n_jobs))

    def _fit(
        self, data: Trajectories, attempt: Attempt, rng: np.random.Generator, workers: Workers
    ) -> tuple[FitResult, Assessment]:
        known = self._known(data, attempt.order)
        if self.symmetric:
            check_symmetry(known)
        if self.method == "three_stage":
            return self._fit_three_stage(data, known, rng, workers)
        labels = None
        if known.types is not None and known.coef is None:
            # A type that no pair has would have no data to fit, so the search never sees it.
            labels = np.unique(known.types)
            known = replace(known, types=np.searchsorted(labels, known.types))
        method = self._fit_one_graph if self._one_graph else self._fit_tied
        result, assessment = method(self._joint(known, attempt, rng, workers), data, attempt)
        self.stages_ = self.whitening_ = None
        result = fade_kernels(result) if self.basis is None else result
        return result if labels is None else result.renumbered(labels), assessment

    def _known(self, data: Trajectories, order: int) -> Known:
        parts = self.graph, self.types, self.coef
        return check_known(*parts, self.basis, len(data.agents), self.n_types, order)

    def _joint(
        self, known: Known, attempt: Attempt, rng: np.random.Generator, workers: Workers
    ) -> GraphFit:
        # Second differences are correlated even where positions are exact.
        noise = NoiseModel(filtered=self.window != 1 or attempt.order == 2)
        more, search = bool(self.own_motion), Search(self.n_types, self.max_types, rng)
        parts = self.basis, known, more, more, noise, search, workers
        return GraphFit(*parts, is_behind=attempt.is_behind)

    def _steps(self, data: Trajectories, order: int = 1, ranking: Ints | None = None) -> Steps:
        return _differences(data, self._window, order, ranking=ranking, keep_lost=self._one_graph)

    def _fit_one_graph(
        self, fit: GraphFit, data: Trajectories, attempt: Attempt
    ) -> tuple[FitResult, Assessment]:
        ranking = canonical_order(_differences(data, 1, keep_lost=True))
        fit = replace(fit, known=fit.known.reordered(ranking), may_pool=len(ranking) > 2)
        problem = fit.first_problem(self._steps(data, attempt.order, ranking), fit.known)
        slopes = partial(self._steps, data, 1, ranking) if attempt.tested else None
        solved = joint.conclude(fit, problem, fit.run(problem), slopes)
        return summarize(*solved, data, ranking, fit.known)

    def _fit_tied(
        self, fit: GraphFit, data: Trajectories, attempt: Attempt
    ) -> tuple[FitResult, Assessment]:
        seated, members = (data, np.zeros(0, int)) if self.epochs is None else seat_agents(data)
        steps, n_frames = self._steps(seated, attempt.order), np.array(list(map(len, data.runs)))
        solved = fit_tied(fit, steps, n_frames, members, self.epochs, bool(self.symmetric))
        slopes = partial(self._steps, seated) if attempt.tested else None
        result, assessment = epochs.conclude(fit, *solved, data, seated.agents, slopes)
        return replace(result, timeline=None) if self.epochs is None else result, assessment

    def _fit_three_stage(
        self, data: Trajectories, given: Known, rng: np.random.Generator, workers: Workers
    ) -> tuple[FitResult, Assessment]:
        steps = self._steps(data)
        # Whoever asks for a window has noisy positions, which the midpoint is not biased by.
        steps = steps.evaluated_at(MIDPOINT * (steps.window > 1))
        design = Design.of(steps, self.basis or place_basis(steps.distances), workers)
        sensing, known = sense(design, given.support), given.whitened(design.whitening.from_basis)
        stages = fit_three_stage(
            sensing,
            rng,
            n_types=self.n_types,
            max_types=self.max_types,
            known=known,
            thresholds=Thresholds(self.z0, self.min_separation, self.max_spread),
            solver=self.solver,
            tol=self.tol,
            max_iter=self.max_iter,
        )
        for name, stage in (("sensing", stages.low_rank), ("refinement", stages.refinement)):
            if stage is not None and not stage.converged:
                message = f"The {name} stage did not converge; raise max_iter or tol, or add data."
                warnings.warn(message, ConvergenceWarning, stacklevel=5)
        estimate, solution = three_stage.conclude(design, sensing, stages, known)
        self.stages_, self.whitening_ = stages, design.whitening
        return summarize(estimate, solution, data, sensing.agents, given)

    def own_drift(
        self, positions: ArrayLike, velocities: ArrayLike | None = None, *, epoch: int = -1
    ) -> Floats:
        """The part of ``predict`` that no other agent causes."""
        positions = self._drift(positions, epoch, None)[1]
        moving = check_velocities(velocities, positions, self._result.order)
        return self._result.during(epoch).own_drift(positions, moving)

    def _drift(self, positions: ArrayLike, epoch: int, species: Any) -> tuple[Drift, Floats]:
        _refuse_species(species)
        dynamics = self._result.during(check_epoch(epoch, len(self.epochs_) or 1))
        return dynamics.drift, check_state(positions, len(self.agents_), self._result.dimension)

    def _exam(self, data: Trajectories, named: bool, species: Any) -> Exam:
        _refuse_species(species)
        if not self.epochs_ or self.graph is not None or self.types is not None:
            data = self._in_order(data)
        result = self._find_graphs(data) if self.epochs_ else self._result
        steps = _differences(data, 1, order=result.order, keep_lost=not self.epochs_)

        def predict(advance: Floats | float) -> Floats:
            state = advanced(steps.positions, steps.velocities, advance)
            return result.predict_at(steps.run, steps.frame, *state)

        rates = np.where(steps.unseen(result.system.graph).T[..., None] > 0, np.nan, steps.rates)
        if np.isnan(rates).all():
            raise InputError("No step is usable: each lacks every agent, or one of its sources.")
        return Exam(
            rates,
            steps.durations[:, None, None],
            predict,
            lambda values: values.T.reshape(steps.dimension, -1),
            np.tile(steps.continues, steps.n_agents),
        )

    def _in_order(self, X: Any) -> Trajectories:
        """Tracks of the fitted agents, in the order of the graph's rows."""
        data = as_trajectories(like_fitted(X, None, self._result), None)
        return in_fitted_order(replace(data, agents=self._as_fitted(data.agents)), self.agents_)

    def _find_graphs(self, data: Trajectories) -> FitResult:
        """The model with the graphs of these tracks, and all else held."""
        result, held = self._result, self._result.dynamics.own
        coef = np.vstack(list(result.dynamics.coef))
        # A model with no types has, in effect, a kernel of zero.
        known = replace(
            self._known(data, result.order), coef=coef if coef.size else np.zeros((len(coef), 1))
        )
        with start_workers(self.n_jobs, self.progress) as workers:
            fit = self._joint(
                known,
                attempt := Attempt(result.order),
                np.random.default_rng(self.random_state),
                workers,
            )
            fit = replace(fit, basis=self.basis_, own_motion=False, own=held)
            fit = replace(fit, shared_motion=result.stimulus is not None)
            found = self._fit_tied(fit, data, attempt)[0]
        assert result.timeline is not None and found.timeline is not None
        usual = result.timeline.usual_private(self.agents_, self._as_fitted(data.agents))
        timeline = replace(found.timeline, private_coef=usual[found.timeline.members])
        return replace(found, dynamics=replace(found.dynamics, own=held), timeline=timeline)

    @property
    def graph_(self) -> Floats:
        return self._result.system.graph

    @property
    def types_(self) -> Ints:
        return self._result.system.types

    @property
    def epochs_(self) -> list[Epoch]:
        return [] if self._result.timeline is None else self._result.timeline.epochs

    @property
    def n_types_(self) -> int:
        return self._result.system.n_types

    @property
    def coef_(self) -> Floats:
        return self._result.system.coef

    @property
    def basis_(self) -> Basis:
        return self._result.system.basis

    @property
    def graph_se_(self) -> Floats:
        return self._result.graph_se

    @property
    def strength_(self) -> Floats:
        return self._result.strength

    @property
    def roles_(self) -> Ints | None:
        return self._result.roles


def _refuse_species(species: Any) -> None:
    if species is not None:
        raise InputError("A graph has no species. Leave species out, or use SpeciesLearner.")


def _differences(data: Trajectories, window: int, order: int = 1, **options: Any) -> Steps:
    steps = finite_differences(data, window, order=order, **options)
    if not len(steps):
        remedy = "treat agents in gaps as absent, or keep only the well-covered agents"
        raise InputError(
            f"No step is usable: no run has {(order + 1) * window} consecutive frames with every "
            f"agent. {'Use a smaller window' if window > 1 else 'When reading, ' + remedy}."
            f"{crowd_hint(len(data.agents))}"
        )
    return steps
