"""Each special rule of a crowd's fit, with a case that is right with it and wrong without it."""

from functools import cache, partial

import numpy as np
import pytest

from benchmarks.crowds import Crowd, cored, match, mixture
from benchmarks.species import ALONE, BASE, CASES, PAIR, broken, compare, fit

pytestmark = pytest.mark.slow
SIZE = {"n_agents": 100, "n_frames": 100}
JAM = ALONE.but(sigma=0.0, dt=0.2, substeps=10)
CHARGES, FIVE = CASES["Charges"][0], CASES["5 species"][0].but(**SIZE)


class Lanes(Crowd):
    def force(self, x, v, species):
        return super().force(x, v, species) + np.outer(1 - 2 * species, [0.4, 0])


def fitted(crowd, seed, length=None):
    data, species = crowd.record(seed)
    if length:
        data, species = broken(data, species, np.random.default_rng(seed), length)
    return fit(data)[0], species


def is_sorted(crowd, seed):
    model, species = fitted(crowd, seed)
    return model.n_species_ == len(crowd.shares) and match(model.species_, species)[0] > 0.95


def has_close_kernels(crowd, seed):
    model, species = fitted(crowd, seed)
    true, error, _ = compare(model, crowd.pull, match(model.species_, species)[1])
    return np.nansum(error**2) < 0.11**2 * np.nansum(true**2)


def coverage_on_short_tracks(seed):
    model, species = fitted(PAIR.but(**SIZE), seed, length=6)
    _, error, se = compare(model, PAIR.pull, match(model.species_, species)[1])
    return np.mean(np.abs(error) < 1.96 * se)


def short_tracks_have_honest_bands():
    return np.mean([coverage_on_short_tracks(seed) for seed in range(8)]) > 0.9


def the_rare_are_not_taken_for_the_common():
    model, species = fitted(PAIR.but(shares=(0.92, 0.08), n_frames=100), 0, length=40)
    return np.mean(model.species_[species == 1] == 0) < 0.15


def exact_forces_end_near_their_reach():
    return fitted(BASE.but(sigma=0.0, substeps=5, **SIZE), 1)[0].reach_ < 1.2 * BASE.reach


def most_of_two_flocks_are_told_apart():
    data, species = CASES["Flocks that differ in alignment"][0].record(100)
    return match(fit(data, order=2)[0].species_, species)[0] > 0.9


def neighbours_do_not_keep_swapped_labels():
    model, species = fitted(mixture(6), 6)
    return match(model.species_, species)[0] > 0.995


jam = partial(is_sorted, JAM.but(sigma=0.005, **SIZE), 0)
collapse = partial(is_sorted, mixture(10), 10)

# The setting that switches a rule off, and a claim that then fails.
RULES = {
    "conclusion._DRAWS": (1, short_tracks_have_honest_bands),
    "conclusion._OWN_EVIDENCE": (0.0, the_rare_are_not_taken_for_the_common),
    "domains._NEARLY": (0.3, partial(is_sorted, CASES["Like attracts like"][0], 104)),
    "evidence._APPROXIMATE": (1e9, partial(is_sorted, JAM.but(sigma=0.01, **SIZE), 0)),
    "evidence._RESOLUTION": (0.0, partial(is_sorted, JAM.but(sigma=0.01, **SIZE), 4)),
    "labels._LASTING": (np.inf, neighbours_do_not_keep_swapped_labels),
    "reach._WORTH_REACH": (0.0, exact_forces_end_near_their_reach),
    "search._KNOT_ROUNDS": (
        0,
        partial(has_close_kernels, CASES["Forces that end abruptly"][0].but(sigma=0.05, **SIZE), 0),
    ),
    "search._LARGE_STEP": (1e9, partial(is_sorted, FIVE.but(sigma=0.0, substeps=3), 2)),
    "search.shows_early": (lambda *_: True, collapse),
    "search.on_equal_terms": (lambda *states: states, jam),
    "splits._STRETCHES": ([range(6)], partial(is_sorted, CHARGES.but(**SIZE), 0)),
    "splits._mirror_images": (
        lambda bands, rng: [rng.random(bands[0].shape[0]) < 0.5],
        partial(is_sorted, CHARGES.but(**SIZE), 1),
    ),
    "splits._own_scores": (
        lambda state: np.zeros((len(state.labels), 0)),
        partial(is_sorted, Lanes(cored([[0.2, 0.2]] * 2), (0.5, 0.5), **SIZE), 0),
    ),
    "state.State.persistence": (property(lambda state: state.correlation), jam),
    "state._MOST_CREDIT": (np.inf, most_of_two_flocks_are_told_apart),
    "stepping._log_jacobian": (
        lambda state: 0.0,
        partial(has_close_kernels, BASE.but(substeps=10), 1),
    ),
}


@cache
def holds_with_every_rule(claim):
    return claim()


@pytest.mark.parametrize("rule", RULES)
def test_the_rule_is_needed(rule, monkeypatch):
    off, claim = RULES[rule]
    assert holds_with_every_rule(claim)
    monkeypatch.setattr(f"hetips.species.{rule}", off)
    assert not claim()
