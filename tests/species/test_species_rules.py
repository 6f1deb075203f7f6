"""Each special rule of a crowd's fit, with a case that is right with it and wrong without it."""

from functools import cache, partial

import numpy as np
import pytest

from benchmarks.crowds import Crowd, cored, match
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


def short_tracks_have_honest_bands():
    model, species = fitted(BASE.but(**SIZE), 0, length=15)
    _, error, se = compare(model, BASE.pull, match(model.species_, species)[1])
    return np.mean(np.abs(error) < 1.96 * se) > 0.85


def the_rare_are_not_taken_for_the_common():
    model, species = fitted(PAIR.but(shares=(0.92, 0.08), n_frames=100), 0, length=40)
    return np.mean(model.species_[species == 1] == 0) < 0.15


def exact_forces_end_near_their_reach():
    return fitted(BASE.but(sigma=0.0, substeps=5, **SIZE), 1)[0].reach_ < 1.2 * BASE.reach


def most_of_two_flocks_are_told_apart():
    data, species = CASES["Flocks that differ in alignment"][0].record(3)
    return match(fit(data, order=2)[0].species_, species)[0] > 0.9


def a_restless_jam_is_cut_at_most_once():
    return fitted(JAM.but(sigma=0.02, **SIZE), 1)[0].n_species_ <= 2


jam = partial(is_sorted, JAM.but(sigma=0.005, **SIZE), 0)
charges = partial(is_sorted, CHARGES, 100)

# The setting that switches a rule off, and a claim that then fails.
RULES = {
    "conclusion._DRAWS": (1, short_tracks_have_honest_bands),
    "conclusion._OWN_EVIDENCE": (0.0, the_rare_are_not_taken_for_the_common),
    "domains._WAITING": (0.0, charges),
    "evidence._APPROXIMATE": (1e9, jam),
    "evidence._LEAST_SHARE": (0.0, a_restless_jam_is_cut_at_most_once),
    "evidence._RESOLUTION": (0.0, partial(is_sorted, JAM, 1)),
    "labels._MOVING": (1.0, partial(is_sorted, FIVE, 0)),
    "reach._WORTH_REACH": (0.0, exact_forces_end_near_their_reach),
    "search._KNOT_ROUNDS": (
        0,
        partial(has_close_kernels, CASES["Forces that end abruptly"][0].but(sigma=0.05, **SIZE), 0),
    ),
    "search._LARGE_STEP": (1e9, partial(is_sorted, FIVE.but(sigma=0.0, substeps=3), 2)),
    "search.on_equal_terms": (lambda *states: states, jam),
    "splits._STRETCHES": ([range(6)], charges),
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
