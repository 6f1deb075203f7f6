"""Planted patterns in a table of errors, and the cause that each is given."""

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d, uniform_filter1d
from scipy.signal import lfilter

from hetips.diagnostics.causes import read_causes
from hetips.diagnostics.error_table import ErrorTable

SHAPE = 2, 8, 4, 300


def white(seed=0):
    return np.random.default_rng(seed).standard_normal(SHAPE)


def slow(keep=0.97):
    return lfilter([np.sqrt(1 - keep**2)], [1, -keep], white(1))


def doubts(errors, order=1, share=0.5, one_run_fits=True):
    agent, run, step = np.indices(SHAPE[1:]).reshape(3, -1)
    flat = errors.reshape(2, -1)
    table = ErrorTable(flat, flat, np.sum(flat**2, axis=0) / share, agent, run, step > 0, order)
    return list(read_causes(table, list("abcdefgh"), lambda: one_run_fits))


def only(errors, agents=slice(None), runs=slice(None)):
    kept = np.zeros(SHAPE)
    kept[:, agents, runs] = errors[:, agents, runs]
    return kept


PATTERNS = {
    "white": (white(), {}, []),
    "unequal agents": (white() * np.arange(1, 9)[:, None, None], {}, []),
    "unequal runs, each of them white": (white() * np.arange(1, 5)[:, None], {}, []),
    "noise in the positions": (white() + 5 * np.diff(white(1), prepend=0), {}, []),
    "a smooth error of no size": (gaussian_filter1d(white(), 5), {"share": 1e-5}, []),
    "a moving average": (uniform_filter1d(white(), 7), {}, ["smoothed"]),
    "a Gaussian at order 2": (gaussian_filter1d(white(), 1), {"order": 2}, ["smoothed"]),
    "inertia": (slow(0.99), {}, ["order"]),
    "brief inertia": (slow(0.7), {}, ["order", "smoothed"]),
    "some agents": (white() + only(slow(), [1, 5]), {}, ["hidden"]),
    "some agents at order 2": (white() + only(slow(), [1, 5]), {"order": 2}, ["hidden"]),
    "all agents": (white() + slow(), {}, ["runs-differ", "hidden"]),
    "all, even in one run": (white() + slow(), {"order": 2, "one_run_fits": False}, []),
    "one run in other units": (
        white() * np.array([1, 1, 3, 1])[:, None] + only(slow(), [1]),
        {},
        ["runs-differ", "hidden"],
    ),
    "one run with noisier positions": (
        white() + only(3 * np.diff(white(1), prepend=0), runs=[2]) + only(slow(), runs=[0]),
        {},
        ["uneven"],
    ),
    "an exponential filter": (white() + 2 * slow(0.6), {}, ["smoothed"]),
    "one run": (white() + 3 * only(slow(), runs=[2]), {}, ["runs-differ", "hidden"]),
}


@pytest.mark.parametrize("name", PATTERNS)
def test_each_pattern_has_its_cause(name):
    errors, options, expected = PATTERNS[name]
    assert [doubt.cause for doubt in doubts(errors, **options)] == expected


def test_the_agents_and_runs_concerned_are_named():
    assert (
        "agents 'b' and 'f' last"
        in doubts(white() + only(slow(), [1]) + only(slow(), [5]) / 2)[0].text
    )
    assert "in run 3 than" in doubts(PATTERNS["one run"][0])[0].text
