"""Recovery, errors and interval coverage of the default fit, with Q unknown."""

import warnings
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from benchmarks.motion import INERTIAL, SURROUNDED, InertialCase, oscillators
from benchmarks.platoons import ROADS, RULES, platoon
from benchmarks.scenarios import SCENARIOS, Case, attraction, fourier, hunt, network, repulsion
from benchmarks.stimuli import STIMULATED
from hetips import InteractionLearner, ReliabilityWarning, simulate
from hetips.core.metrics import graph_error, is_exact, match_types, trajectory_error
from hetips.core.sensing.measure import exploration_measure, whiten
from hetips.core.structure import Structure
from hetips.core.support.arrays import Floats
from hetips.core.theory.separability import Separability

# The method's constants were chosen on seeds below 100.
FIRST_SEED = 1000
Row = dict[str, str]


def fits(draw: Callable[[int], Case], repeats: int) -> Iterator[tuple[Case, InteractionLearner]]:
    for seed in range(FIRST_SEED, FIRST_SEED + repeats):
        case = draw(seed)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ReliabilityWarning)
            model = case.fit()
        yield case, model


def recovery(repeats: int) -> Iterator[Row]:
    starved = {f"Figure 5 sparse, M={m}": partial(fourier, n_runs=m) for m in (4, 8)}
    starved["Figure 5 dense, M=16"] = partial(fourier, n_runs=16, floor=0.05)
    return count_exact(SCENARIOS | starved, repeats)


def runs_needed(repeats: int) -> Iterator[Row]:
    """The paper's method on the sparse systems of ``recovery``, given the true Q and thresholds."""
    for n_runs in (16, 23, 32):
        exact = 0
        for seed in range(FIRST_SEED, FIRST_SEED + repeats):
            case = fourier(seed, n_runs)
            system, runs = case.system, case.runs
            whitening = whiten(system.basis, exploration_measure(runs[:, :-1]))
            truth = Structure(system.graph, system.types, whitening.from_basis @ system.coef)
            z0 = Separability.of(truth).thresholds().z0
            fit = partial(case.fit, n_types=system.n_types, method="three_stage", z0=z0)
            with warnings.catch_warnings(action="ignore", category=UserWarning):
                exact += is_exact(system.types, fit().types_)
        yield {"Runs": str(n_runs), "Exact": f"{exact} of {repeats}"}


def count_exact(systems: dict[str, Callable[[int], Case]], repeats: int) -> Iterator[Row]:
    for name, draw in systems.items():
        outcomes = [
            (is_exact(case.system.types, model.types_), bool(model.diagnostics_.warnings))
            for case, model in fits(draw, repeats)
        ]
        exact, warned = np.array(outcomes).T
        yield {
            "System": name,
            "Exact": f"{exact.sum()} of {repeats}",
            "Wrong, with a warning": str(np.sum(~exact & warned)),
            "Wrong, without": str(np.sum(~exact & ~warned)),
        }


def predator_prey_errors(repeats: int) -> Iterator[Row]:
    """The median of each error in the paper's Table 3."""
    results = list(fits(hunt, repeats))
    names = "Z", "Graph", "φ₁", "φ₂", "φ₃", "φ₄", "Trajectory"
    for label, within_range in (("all pairs", False), ("each type's own range", True)):
        errors = np.median([_table_errors(*result, within_range) for result in results], axis=0)
        yield {"Distances": label} | {n: f"{e:.3f}" for n, e in zip(names, errors, strict=True)}


def _table_errors(case: Case, model: InteractionLearner, within_range: bool) -> list[float]:
    truth = case.system
    r = np.linalg.norm(exploration_measure(case.runs[:, :-1], limit=4096), axis=1)
    true_kernels, kernels = truth.kernels(r), model.kernels(r)
    if within_range and model.n_types_ == truth.n_types:
        ends = model.result_.distance_quantiles
        seen = (ends[:, 0] <= r[:, None]) & (r[:, None] <= ends[:, -1])
        true_kernels, kernels = true_kernels * seen[:, _columns(case, model)], kernels * seen
    pair_kernels = [
        graph[..., None] * np.vstack([np.zeros(len(r)), values.T])[types]
        for graph, types, values in (
            (truth.graph, truth.types, true_kernels),
            (model.graph_, model.types_, kernels),
        )
    ]
    relative = np.full(truth.n_types, np.inf)
    if model.n_types_ == truth.n_types:
        misses = kernels[:, _columns(case, model)] - true_kernels
        relative = np.linalg.norm(misses, axis=0) / np.linalg.norm(true_kernels, axis=0)
    starts = 4 * np.random.default_rng(0).random((20, len(truth.graph), 2))
    forced = {"n_steps": 20, "dt": case.dt, "sigma": np.sqrt(2e-3)}
    return [
        np.sqrt(np.mean((pair_kernels[0] - pair_kernels[1]) ** 2, axis=-1).max()),
        graph_error(truth.graph, model.graph_),
        *relative,
        trajectory_error(simulate(truth, starts, **forced), model.simulate(starts, **forced)),
    ]


def _columns(case: Case, model: InteractionLearner) -> Floats:
    """The model's kernel for each true one."""
    return np.argsort(match_types(case.system.types, model.types_)[1:])


def covered(case: Case, model: InteractionLearner) -> tuple[float, float]:
    """The share of weights, and of kernel values where the type has data, within 95% intervals."""
    truth, edges = case.system, case.system.types > 0
    weights = np.abs(model.graph_ - truth.graph)[edges] <= 1.96 * model.graph_se_[edges]
    values = []
    for q, column in enumerate(_columns(case, model)):
        r = model.result_.distance_quantiles[column, 2:99:4]
        miss = model.kernels(r)[:, column] - truth.kernels(r)[:, q]
        values.append(np.abs(miss) <= 1.96 * model.kernel_se(r)[:, column])
    return float(weights.mean()), float(np.mean(values))


def coverage(repeats: int) -> Iterator[Row]:
    systems: dict[str, Callable[[int], Case]] = {
        "Figure 5 sparse, M=16": partial(fourier, n_runs=16),
        "Figure 5 sparse, M=100": partial(fourier, n_runs=100),
        "Figure 6 sparse, N=32": partial(fourier, n_runs=30, n_agents=32, n_steps=10),
        "two smooth kernels, default basis": partial(
            network, kernels=[attraction, repulsion], sigma=0.03
        ),
        "predator-prey, default basis": hunt,
    }
    for name, draw in systems.items():
        exact = [fit for fit in fits(draw, repeats) if is_exact(fit[0].system.types, fit[1].types_)]
        weights, kernels = np.mean([covered(*fit) for fit in exact], axis=0)
        yield {
            "System": name,
            "Exact fits": str(len(exact)),
            "Weights covered": f"{weights:.1%}",
            "Kernels covered": f"{kernels:.1%}",
        }


def inertial_cover(case: Case, model: InteractionLearner) -> list[float]:
    """As ``covered``, for weights, pulls and alignments; NaN for a part that no type has.

    Last comes whether every part that a type lacks was found to be zero.
    """
    assert isinstance(case, InertialCase)
    pulls, alignments, clean = [], [], True
    for q, column in enumerate(_columns(case, model)):
        r = model.result_.distance_quantiles[column, 2:99:4]
        rate = case.alignments[q](r) if case.alignments else 0 * r
        for shares, truth, found, errors in (
            (pulls, case.system.kernels(r)[:, q], model.kernels(r), model.kernel_se(r)),
            (alignments, np.asarray(rate), model.alignment(r), model.alignment_se(r)),
        ):
            if truth.any():
                shares.append(np.mean(np.abs(found[:, column] - truth) <= 1.96 * errors[:, column]))
            else:
                clean &= not found[:, column].any()
    return [covered(case, model)[0], np.mean(pulls), np.mean(alignments or np.nan), clean]


def motion(repeats: int) -> Iterator[Row]:
    """Recovery and coverage with own motion, and at order 2."""
    for name, draw in (SURROUNDED | INERTIAL).items():
        exact = [fit for fit in fits(draw, repeats) if is_exact(fit[0].system.types, fit[1].types_)]
        row = {"System": name, "Exact": f"{len(exact)} of {repeats}"}
        shares, parts = [np.nan] * 3, ""
        if exact and exact[0][0].system.n_types and name in INERTIAL:
            *shares, clean = np.mean([inertial_cover(*fit) for fit in exact], axis=0)
            parts = f"{round(clean * len(exact))} of {len(exact)}"
        elif exact and exact[0][0].system.n_types:
            shares[:2] = np.mean([covered(*fit) for fit in exact], axis=0)
        names = "Weights covered", "Pulls covered", "Alignments covered"
        row |= {n: "" if np.isnan(s) else f"{s:.1%}" for n, s in zip(names, shares, strict=True)}
        yield row | {"No false part": parts}


def shared(repeats: int) -> Iterator[Row]:
    """Recovery and coverage where all agents share some motion."""
    for name, draw in STIMULATED.items():
        results = list(fits(draw, repeats))
        exact = [fit for fit in results if is_exact(fit[0].system.types, fit[1].types_)]
        found = sum(model.diagnostics_.shared_share > 0 for _, model in results)
        row = {"System": name, "Exact": f"{len(exact)} of {repeats}", "Shared found": str(found)}
        if exact and exact[0][0].system.n_types:
            weights, kernels = np.mean([covered(*fit) for fit in exact], axis=0)
            row |= {"Weights covered": f"{weights:.1%}", "Kernels covered": f"{kernels:.1%}"}
        yield row


def platoons(repeats: int) -> Iterator[Row]:
    """Followers whose strongest edge is from their leader, on the three roads in turn."""
    for rule in RULES:

        def draw(seed: int, rule: str = rule) -> Case:
            return platoon(seed, rule, list(ROADS)[seed % len(ROADS)])

        followers = found = false = 0
        for case, model in fits(draw, repeats):
            true, strength = case.system.types > 0, model.strength_
            followers += true.sum()
            found += np.sum(true & (strength > 0) & (strength == strength.max(axis=1)[:, None]))
            false += np.sum((strength > 0) & ~true)
        yield {"Cars answer": rule, "Leaders": f"{found} of {followers}", "False edges": str(false)}


def found_friction(model: InteractionLearner) -> float:
    """The slowing of an agent at the origin with speed 1."""
    moving = np.tile([1.0, 0], (len(model.agents_), 1))
    return float(
        np.mean(model.own_drift(0 * moving, -moving) - model.own_drift(0 * moving, moving), axis=0)[
            0
        ]
        / 2
    )


def friction(repeats: int) -> Iterator[Row]:
    for noise in (0, 0.01, 0.1):
        draw = partial(oscillators, noise=noise)
        found = [found_friction(model) for _, model in fits(draw, min(repeats, 5))]
        yield {
            "Position noise": str(noise),
            "Friction (true: 0.5)": f"{min(found):.3f} to {max(found):.3f}",
        }
