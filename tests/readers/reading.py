"""What the tests of the readers share: known tracks, and a user who follows advice."""

import re
import shlex
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st

from hetips import cli, read_trajectories
from hetips.cli.flags import given
from hetips.core.support.exceptions import InputError

_rng = np.random.default_rng(3)
_WANDER = _rng.normal(0.3, 0.1, (30, 4, 2)).cumsum(axis=0)
TRUTH = (np.array([[10, 20], [30, 25], [50, 60], [15, 70]]) + _WANDER).round(3)
POSES = np.stack([TRUTH + np.array([1, 0]), TRUTH - np.array([1, 0])], axis=2)


def quick(n_examples):
    """A seeded property test, whose examples write over one another's files."""
    allowed = [HealthCheck.function_scoped_fixture]
    return settings(
        max_examples=n_examples, derandomize=True, deadline=None, suppress_health_check=allowed
    )


def one_of(*choices):
    return st.sampled_from(choices)


def long(positions=TRUTH, **names):
    frames, agents = np.indices(positions.shape[:2]).reshape(2, -1)
    x, y = positions.reshape(-1, 2).T
    return pd.DataFrame({"id": agents, "frame": frames, "x": x, "y": y}).rename(columns=names)


def read(source, **options):
    with warnings.catch_warnings(action="ignore"):
        return read_trajectories(source, **options)


def warning(source, words, **options):
    """The one warning that has these words."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        read_trajectories(source, **options)
    (found,) = [str(each.message) for each in caught if re.search(words, str(each.message))]
    return found


def refusal(source, words, **options):
    with pytest.raises(InputError, match=words) as caught:
        read(source, **options)
    return str(caught.value)


def advice(message, number=0, name=None):
    """The options of a message's ``number``-th remedy, typed on the command line as they stand."""
    flags = re.findall(r"(--[a-z].*?) \(\w+=", message)[number]
    typed = shlex.split(flags.replace("NAME", name or "NAME"))
    return given(cli._parser().parse_args(["inspect", "file", *typed]), "reading")
