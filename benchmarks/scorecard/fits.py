"""One fit of one system, as a row: whether it is right, what its verdict says, and its time."""

import time
import warnings
from typing import Any

from benchmarks.scorecard.systems import SYSTEMS, Judgement


def fit_once(system: str, seed: int) -> dict[str, Any]:
    """A fit that raises is a wrong one with the verdict "error", so that the run goes on."""
    problem = SYSTEMS[system](seed)
    row = {"system": system, "seed": seed, "told": ", ".join(problem.options)}
    model, start = problem.learner(**problem.options, n_jobs=1), time.process_time()
    try:
        with warnings.catch_warnings(action="ignore"):
            model.fit(problem.data, dt=problem.dt)
    except Exception as error:
        row |= {"seconds": time.process_time() - start, **Judgement.of(1)._asdict()}
        return row | {"order_found": False, "verdict": "error", "causes": repr(error)}
    row |= {"seconds": time.process_time() - start, **problem.judge(model)._asdict()}
    row["order_found"], said = problem.order in (None, model.order_), model.diagnostics_
    return row | {"verdict": said.trust, "causes": " ".join(said.causes)}
