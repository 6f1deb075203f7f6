"""Beyond the paper: recovery of a flock at order 2, against position noise and number of runs."""

import time
import warnings
from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd

from hetips.core import metrics
from hetips.learners.interaction import InteractionLearner
from hetips.model.flock import flock, fly
from reproduction.experiments.trials import Row, Settings, rng_for
from reproduction.files import Data


def run(settings: Settings) -> Data:
    rows = [row for repeat in range(settings["repeats"]) for row in _trials(settings, repeat)]
    return {"inertia": pd.DataFrame(rows)}


def _trials(settings: Settings, repeat: int) -> Iterator[Row]:
    """One flock, whose runs and errors of position every setting shares."""
    rng, dt = rng_for(settings["seed"], "inertia", repeat), settings["dt"]
    birds, n_tests = flock(rng, settings["n_agents"]), settings["test_runs"]
    truth = birds.types
    flown = fly(birds, n_tests + max(settings["n_runs"]), settings["n_steps"], dt, 0.0, rng)
    tests, runs = np.split(flown, [n_tests])
    states = tests[:, :-1], np.diff(tests, axis=1) / dt
    forces, jitter = birds.drift(*states), rng.standard_normal(runs.shape)
    for noise, n_runs in product(settings["observation_noise"], settings["n_runs"]):
        start = time.process_time()
        # The grid goes below the recovery threshold on purpose, where the estimator rightly warns.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            learner = InteractionLearner(order=2, n_jobs=1)
            learner.fit((runs + noise * jitter)[:n_runs], dt=dt)
        seconds = time.process_time() - start
        found = metrics.match_types(truth, learner.types_)[learner.types_]
        yield {
            "observation_noise": noise,
            "n_runs": n_runs,
            "repeat": repeat,
            "settled": True,
            "exact": metrics.is_exact(truth, learner.types_),
            "wrong_pairs": np.sum(found != truth),
            "force_error": np.linalg.norm(learner.predict(*states) - forces)
            / np.linalg.norm(forces),
            "cpu_seconds": seconds,
        }
