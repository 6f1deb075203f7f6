"""One trial of a sweep, fitted by the paper's three stages."""

import time
from typing import Any

from hetips.core.structure import Known
from reproduction.experiments.trials import Row, Trial


def measure(trial: Trial, method: str, known_graph: bool) -> Row:
    _ = trial.runs  # Simulating is not part of the time.
    start = time.process_time()
    graph = trial.system.graph if known_graph else None
    changes: dict[str, dict[str, Any]] = {
        "three_stage": {},
        "three_stage_search": {"search": True},
        "high_rank": {"search": True, "rank": 2 * trial.system.n_types},
        "least_squares": {"solver": "least_squares"},
        "known_kernels": {"known": Known(graph=graph, coef=trial.truth.coef)},
    }
    stages = trial.fit(known_graph=known_graph, **changes[method])
    row = {"cpu_seconds": time.process_time() - start, **trial.score(stages)}
    if method.startswith("three_stage") and stages.low_rank:
        row["operations"] = len(stages.low_rank.losses) * _cost_of_a_sweep(trial)
    return row


def _cost_of_a_sweep(trial: Trial) -> int:
    """The paper's count for one sweep of Algorithm 1, LMN d²Q(K + N), from its Table 2."""
    n_runs, n_frames, n_agents, dimension = trial.runs.shape
    n_functions, n_types = trial.system.coef.shape
    return (n_frames - 1) * n_runs * n_agents * dimension**2 * n_types * (n_functions + n_agents)
