"""One trial of a sweep, fitted without the sensing stage, as Section 3.4 suggests.

Neither method here has a step that decides which pairs are edges. Both are given the three stages'
threshold z₀ for that, half the true z_min.
"""

import time
from dataclasses import replace

import numpy as np

from hetips.core import metrics
from hetips.core.clustering import support
from hetips.core.sensing.problem import sense
from hetips.core.structure import Known, Structure
from hetips.core.support.arrays import Floats
from reproduction.experiments.three_way import three_way_als
from reproduction.experiments.trials import Row, Trial, rng_for


def measure(trial: Trial, method: str, known_graph: bool) -> Row:
    if known_graph:
        raise ValueError(f"The method {method} finds the graph, so its sweep needs an unknown one.")
    _ = trial.runs  # Simulating is not part of the time.
    start = time.process_time()
    fitted, embedding, row = (_three_way if method == "three_way" else _given_types)(trial)
    seconds = time.process_time() - start
    edges = support(embedding, trial.separability.thresholds().z0 or 0)
    fitted = replace(fitted, graph=fitted.graph * edges, types=fitted.types * edges)
    return row | {
        "cpu_seconds": seconds,
        "exact": metrics.is_exact(trial.truth.types, fitted.types),
        "type_error": metrics.type_error(trial.truth.types, fitted.types),
        **trial.errors(embedding, fitted, "final_"),
    }


def _given_types(trial: Trial) -> tuple[Structure, Floats, Row]:
    """Algorithm 5 alone. Pairs with no edge get a random type, which hides the graph."""
    true = trial.truth.types
    spare = rng_for(trial.seed, "spare types").integers(1, true.max() + 1, true.shape)
    types = np.where(true > 0, true, spare) * ~np.eye(len(true), dtype=bool)
    refinement = trial.fit(known=Known(types=types)).refinement
    assert refinement is not None
    return refinement.structure, refinement.structure.embedding, {"settled": refinement.converged}


def _three_way(trial: Trial) -> tuple[Structure, Floats, Row]:
    """Each pair takes the type of its largest share."""
    limits, rng = (trial.settings["tol"], trial.settings["max_iter"]), rng_for(trial.seed, "fit")
    fit = three_way_als(sense(trial.operator), trial.system.n_types, rng, *limits)
    rounded = Structure(fit.graph, fit.shares.argmax(axis=-1) + 1, fit.coef)
    purity = fit.shares[trial.truth.types > 0].max(axis=-1).mean()
    # Many mixtures of the kernels fit equally well, and rounding decides among them.
    row = {"settled": False, "converged": float(fit.converged), "purity": purity}
    return rounded, fit.embedding, row
