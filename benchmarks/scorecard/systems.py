"""The rows of the scorecard: how each system is drawn, and what a right answer to it is."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from benchmarks import changing, crowds, orbits, particles, species, strangers, troubles
from benchmarks.classics import CLASSICS
from benchmarks.epochs import share_right
from benchmarks.exercises import EXERCISES
from benchmarks.first_tries import FIRST_TRIES
from benchmarks.motion import INERTIAL, SURROUNDED, springs
from benchmarks.newcomers import NEWCOMERS
from benchmarks.platoons import ROADS, RULES, platoon
from benchmarks.scenarios import SCENARIOS, Case, fourier
from benchmarks.single_runs import SINGLE_RUNS
from benchmarks.stimuli import STIMULATED
from benchmarks.unseen import UNSEEN
from benchmarks.variations import VARIATIONS
from benchmarks.workshop import WORKSHOP
from hetips import InteractionLearner, SpeciesLearner
from hetips.core.metrics import match_types

# Noise leaves a few labels of a crowd open to any method, so this share counts as all.
_ENOUGH_LABELS = 0.98


class Judgement(NamedTuple):
    """A model that leaves agents unlabelled can be neither ``exact`` nor ``wrong``."""

    exact: bool
    wrong: bool
    share_missed: float

    @classmethod
    def of(cls, share_missed: float) -> "Judgement":
        return cls(not share_missed, bool(share_missed), float(share_missed))


@dataclass(frozen=True)
class Problem:
    """Tracks, and a ``judge`` that keeps the truth from the learner.

    ``options`` are all that the learner is told. The true ``order`` is None if either will do.
    """

    data: Any
    dt: float | None
    judge: Callable[[Any], Judgement]
    options: Mapping[str, Any] = field(default_factory=dict)
    learner: type = InteractionLearner
    order: int | None = 1


Draw = Callable[[int], Problem]


def _by_pairs(wrong: float, n_agents: int) -> Judgement:
    return Judgement.of(wrong / (n_agents * (n_agents - 1)))


def graph(
    draw: Callable[[int], Case], seed: int, typed: bool = True, untold: Sequence[str] = ("order",)
) -> Problem:
    """Exact means every edge and non-edge, and with ``typed`` every type."""
    case = draw(seed)
    truth = case.system.types

    def judge(model: InteractionLearner) -> Judgement:
        # A track beyond the true agents, such as a copy, should have no edges.
        true, found = np.pad(truth, (0, len(model.types_) - len(truth))), model.types_
        found = match_types(true, found)[found] if typed else 1 * (found > 0)
        return _by_pairs(np.sum(found != true), len(true))

    options = {name: value for name, value in case.options.items() if name not in untold}
    order = None if "order" in options else case.options.get("order", 1)
    return Problem(case.runs, case.dt, judge, options, order=order)


def followers(rule: str, seed: int) -> Problem:
    """Each driver has rates of their own, so only the edges are judged."""
    road = list(ROADS)[seed % len(ROADS)]
    return graph(partial(platoon, rule=rule, road=road, n_steps=1200), seed, typed=False)


def splines(seed: int) -> Problem:
    data = strangers.splines(seed).data

    def judge(model: InteractionLearner) -> Judgement:
        return _by_pairs(np.count_nonzero(model.types_), len(data.agents))

    return Problem(data, None, judge, order=None)


def stars(seed: int) -> Problem:
    """Pulls between planets can be lost to rounding. Exact means one type and masses within 1%."""
    system = orbits.star_system(seed, (-1.0, -1.5, -2.0, -2.5)[seed % 4])

    def judge(model: InteractionLearner) -> Judgement:
        if model.n_types_ != 1:
            return Judgement.of(1)
        wrong = ~np.isclose(orbits.read_law(model)[1], system.masses[1:], 0.01, 0)
        return Judgement.of(wrong.mean())

    return Problem(system.positions, system.dt, judge, order=2)


def changes(n_graphs: int, one_edge: bool, seed: int) -> Problem:
    """Exact means the right number of epochs, and every pair in each."""
    rng = np.random.default_rng(seed)
    systems = changing.draw_systems(rng, n_graphs)
    if one_edge:
        systems.append(changing.without_edge(systems[0], rng))

    def judge(model: InteractionLearner) -> Judgement:
        if len(model.epochs_) != len(systems):
            return Judgement.of(1)
        wrong = changing.count_wrong(systems, [epoch.types for epoch in model.epochs_])
        return _by_pairs(wrong / len(systems), len(systems[0].graph))

    return Problem(changing.run_through(systems, 2000, rng), changing.DT, judge, {"epochs": "auto"})


def soon_undone(seed: int) -> Problem:
    """Another graph holds for a tenth of the run. Exact means both changes, within 15 frames."""
    rng = np.random.default_rng(seed)
    usual, other = changing.draw_systems(rng, 2)
    run = changing.run_through([usual] * 5 + [other] + [usual] * 4, 300, rng)

    def judge(model: InteractionLearner) -> Judgement:
        starts = [epoch.start for epoch in model.epochs_]
        return Judgement.of(len(starts) != 3 or not np.allclose(starts, [0, 1500, 1800], 0, 15))

    return Problem(run, changing.DT, judge, {"epochs": "auto"})


def graph_for_each_run(system: Callable[..., Any], seed: int, n_agents: int = 5) -> Problem:
    runs, signs = system(40, n_agents, seed)

    def judge(model: InteractionLearner) -> Judgement:
        return Judgement.of(1 - share_right(model, signs))

    return Problem(runs, particles.DT, judge, {"epochs": "runs", "symmetric": True}, order=2)


def crowd(record: Callable[[int], tuple[Any, np.ndarray]], order: int, seed: int) -> Problem:
    """Exact means the right number of species, and nearly all labels."""
    data, labels = record(seed)

    def judge(model: SpeciesLearner) -> Judgement:
        right, left_open = crowds.match(model.species_, labels)[0], np.mean(model.species_ < 0)
        wrong = model.n_species_ != labels.max() + 1 or right + left_open < _ENOUGH_LABELS
        return Judgement(not wrong and right >= _ENOUGH_LABELS, bool(wrong), 1 - right)

    return Problem(data, None, judge, {}, SpeciesLearner, order)


def _graphs(draws: Mapping[str, Callable[[int], Case]], **options: Any) -> dict[str, Draw]:
    return {name: partial(graph, draw, **options) for name, draw in draws.items()}


_GROUPS: dict[str, dict[str, Draw]] = {
    "textbook": _graphs(CLASSICS)
    | {
        "crowd that sorts": partial(crowd, lambda seed: crowds.sorting(seed).record(seed), 1),
        "crowd of charges": partial(crowd, crowds.PLASMA.record, 1),
        "Vicsek's crowd": partial(crowd, crowds.vicsek, 2),
    },
    "variations": _graphs(VARIATIONS),
    "single runs": _graphs(SINGLE_RUNS),
    "newcomers": _graphs(NEWCOMERS),
    "exercises": _graphs(EXERCISES),
    "workshop": _graphs(WORKSHOP),
    "first tries": _graphs(FIRST_TRIES),
    "unseen": _graphs(UNSEEN),
    "graphs": _graphs(SCENARIOS)
    | _graphs(
        {"rough kernels": partial(fourier, n_runs=100, n_agents=24, n_steps=10)}, untold=["basis"]
    ),
    "own motion": _graphs(SURROUNDED),
    "shared motion": _graphs(STIMULATED),
    "inertia": _graphs(INERTIAL)
    | _graphs({"64 springs": partial(springs, n_agents=64, n_runs=40, n_steps=26, side=5)})
    | {"stars": stars, "splines, no interaction": splines},
    "cars": {f"answer {rule}": partial(followers, rule) for rule in RULES},
    "clean": _graphs(troubles.CLEAN),
    "spoiled": {
        name: partial(graph, draw, untold=[] if cause == "order" else ["order"])
        for name, (cause, draw) in troubles.SPOILED.items()
    }
    | _graphs({"Jumps of the tracker": troubles.with_jumps, "Lasting urges": troubles.with_urges}),
    "epochs": {
        "never changes": partial(changes, 1, False),
        "one edge goes": partial(changes, 1, True),
        "redrawn twice": partial(changes, 3, False),
        "a change that is soon undone": soon_undone,
        "springs, a graph for each run": partial(graph_for_each_run, particles.springs),
        "charges, a graph for each run": partial(graph_for_each_run, particles.charges),
        "ten charges": partial(graph_for_each_run, particles.charges, n_agents=10),
    },
    "species": {
        name: partial(crowd, partial(species.record_case, name), case.order)
        for name, (case, _) in species.CASES.items()
    }
    | {
        "Opposite drifts": partial(crowd, crowds.LANES.record, 1),
        "Random mixtures": partial(crowd, lambda seed: crowds.mixture(seed, 300).record(seed), 1),
    },
}
SYSTEMS: dict[str, Draw] = {
    f"{group}: {name}": draw for group, draws in _GROUPS.items() for name, draw in draws.items()
}
