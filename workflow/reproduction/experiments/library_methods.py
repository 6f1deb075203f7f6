"""One trial of a sweep, fitted by the library's estimator: alone, or told every edge and type."""

import time
import warnings

from hetips.core import metrics
from hetips.learners.interaction import InteractionLearner
from reproduction.experiments.trials import Row, Trial


def measure(trial: Trial, method: str, known_graph: bool) -> Row:
    system, runs = trial.system, trial.runs
    learner = InteractionLearner(
        system.basis,
        graph=system.graph if known_graph else None,
        types=system.types if method == "oracle" else None,
        n_jobs=1,
    )
    start = time.process_time()
    # The sweep goes below the recovery threshold on purpose, where the estimator rightly warns.
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        fitted = trial.whiten(learner.fit(runs, dt=trial.settings["dt"]).result_.system)
    return {
        "cpu_seconds": time.process_time() - start,
        "settled": True,
        "exact": metrics.is_exact(system.types, fitted.types),
        "type_error": metrics.type_error(system.types, fitted.types),
        **trial.errors(fitted.embedding, fitted, "final_"),
    }
