"""Each special rule of a fit with epochs, with a case that is worse without it."""

from contextlib import contextmanager
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from benchmarks import particles
from benchmarks.changing import DT, count_wrong, draw_systems, run_through, without_edge
from benchmarks.epochs import fit_particles, share_right
from benchmarks.scenarios import bounded_confidence, network
from hetips import InteractionLearner, simulate
from hetips.graph.epochs import method, pilots
from hetips.graph.epochs.loop import EpochFit
from hetips.graph.epochs.weights import Prior
from hetips.graph.fit.knots import revise_knots
from hetips.posing.own import OwnMotion, Terms, survey

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::hetips.ReliabilityWarning")]
PILOTS = {}


def wrong_charges():
    """Mistakes on several recordings, each from the same pilots whichever rule is off.

    Rounding steers the pilots' search, and would otherwise hide what a later rule is worth.
    """
    wrong = 0
    for seed in range(3):
        runs, signs = particles.charges(40, 10, seed)

        def fit_once(*arguments, seed=seed):
            return PILOTS.get(seed) or PILOTS.setdefault(seed, pilots.fit_pilots(*arguments))

        with pytest.MonkeyPatch.context() as patch:
            # The pilots outlive their fit, and a pool of threads would not.
            patch.setenv("OMP_NUM_THREADS", "1")
            patch.setattr(method, "fit_pilots", fit_once)
            wrong += 1 - share_right(fit_particles(runs), signs)
    return wrong


def functions_for_charges():
    return len(fit_particles(particles.charges(40, 10, 2)[0]).coef_)


@contextmanager
def pilots_that(spoil):
    after = EpochFit.after
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(EpochFit, "after", lambda *arguments: spoil(after(*arguments)))
        yield


def types_after_a_split():
    def split_a_kernel(fit):
        bends = 1 + np.outer(np.linspace(-0.05, 0.05, len(fit.coef)), [1, -1])
        return replace(fit, coef=fit.coef * bends, prior=Prior.flat(fit.prior.means.repeat(2)))

    with pilots_that(split_a_kernel):
        return fit_particles(particles.springs(30, 5, 0)[0]).n_types_


def keeps_a_false_drift():
    def invent_a_drift(fit):
        own = OwnMotion(survey(fit.view.sensor.steps.positions, None, None), private=Terms(0))
        return replace(fit, view=fit.view.sensing(own=own))

    rng = np.random.default_rng(0)
    runs = [run_through([system], 200, rng) for system in draw_systems(rng, 6, 4)]
    with pilots_that(invent_a_drift):
        return InteractionLearner(epochs="runs").fit(runs, dt=DT).own_drift(runs[0][0]).any()


def epochs_of(systems, n_steps, rng):
    return InteractionLearner(epochs="auto").fit(run_through(systems, n_steps, rng), dt=DT).epochs_


def mistakes(systems, rng):
    """How far off the number of epochs is, and then the wrong pairs."""
    epochs = epochs_of(systems, 2000, rng)
    if len(epochs) != len(systems):
        return abs(len(epochs) - len(systems)), 0
    return 0, count_wrong(systems, [epoch.types for epoch in epochs])


def redrawn_twice():
    rng = np.random.default_rng(0)
    return mistakes(draw_systems(rng, 3), rng)


def one_edge_goes():
    rng = np.random.default_rng(1)
    [system] = draw_systems(rng, 1)
    return mistakes([system, without_edge(system, rng)], rng)


def soon_undone():
    rng = np.random.default_rng(0)
    usual, brief = draw_systems(rng, 2)
    return abs(len(epochs_of([usual] * 5 + [brief] + [usual] * 4, 200, rng)) - 3)


def test_a_precise_steady_run_is_one_epoch():
    rng = np.random.default_rng(2)
    [system] = draw_systems(rng, 1, 6)
    run = simulate(system, 6 * rng.random((6, 2)), 300, 0.02, sigma=1e-3, random_state=rng)
    assert len(InteractionLearner(epochs="auto").fit(run, dt=0.02).epochs_) == 1


def epochs_under_a_kernel_that_jumps():
    case = network(1, [bounded_confidence], n_runs=1, n_steps=300, sigma=0.002)
    return len(case.fit(epochs="auto").epochs_)


def nothing(*arguments):
    return None


# The setting that switches a rule off, and a measure of harm that then rises.
RULES = {
    "changes.END_COST": (0.0, one_edge_goes),
    "changes._LEAST_SHARE": (0.0, epochs_under_a_kernel_that_jumps),
    "changes._PARTS": ((), soon_undone),
    "changes._REVIEWS": (0, one_edge_goes),
    "graphs._RESOLUTION": (0.0, wrong_charges),
    "graphs.learn_triangles": (nothing, wrong_charges),
    "loop.EpochFit.revise_surroundings": (nothing, keeps_a_false_drift),
    "loop.blur_sources": (lambda sensor, usage: sensor.factors, wrong_charges),
    "loop.find_twin": (nothing, types_after_a_split),
    "loop.join_in_time": (nothing, one_edge_goes),
    "pilots._Knots": (lambda: revise_knots, functions_for_charges),
    "twins._TWIN_SHARE": (0.0, types_after_a_split),
    "unresolved._ALIASED": (1.0, wrong_charges),
    "weights._WORTH_DISCOUNT": (1e9, redrawn_twice),
}


@cache
def with_every_rule(harm):
    return harm()


@pytest.mark.parametrize("rule", RULES)
def test_the_rule_is_needed(rule, monkeypatch):
    off, harm = RULES[rule]
    least = with_every_rule(harm)
    monkeypatch.setattr(f"hetips.graph.epochs.{rule}", off)
    assert harm() > least
