"""Checks on the estimators' arguments. Every error names its cause and a remedy."""

from numbers import Integral, Real
from typing import Any

import numpy as np

from hetips.core.bases import Basis
from hetips.core.examples import complete_graph
from hetips.core.structure import Known
from hetips.core.support.arrays import Floats
from hetips.core.support.exceptions import InputError
from hetips.model.terms import pair_terms


def _is_whole(value: Any) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)


def check_positive(name: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < np.inf:
        raise InputError(f"{name} must be a positive, finite number, got {value!r}.")
    return float(value)


def check_count(name: str, value: Any) -> int:
    if not _is_whole(value) or value < 1:
        raise InputError(f"{name} must be a positive integer, got {value!r}.")
    return int(value)


def check_jobs(n_jobs: Any) -> None:
    if n_jobs is not None and (not isinstance(n_jobs, int | np.integer) or not n_jobs):
        raise InputError(f"n_jobs must be a non-zero integer or None, got {n_jobs!r}.")


def check_choice(name: str, value: Any, choices: tuple[str, ...]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(map(repr, choices))}; got {value!r}.")


def check_motion(order: Any, own_motion: Any) -> None:
    if not (_is_whole(order) or isinstance(order, str)) or order not in ("auto", 1, 2):
        raise InputError(
            f'order must be "auto", 1 (forces set velocities) or 2 (accelerations), got {order!r}.'
        )
    is_auto = isinstance(own_motion, str) and own_motion == "auto"
    if not (is_auto or isinstance(own_motion, bool | np.bool_)):
        raise InputError(f'own_motion must be "auto" or False, got {own_motion!r}.')


def check_known(
    graph: Any,
    types: Any,
    coef: Any,
    basis: Basis | None,
    n_agents: int,
    n_types: int | None,
    order: int,
) -> Known:
    """The parts of the system that the user supplies, checked against one another."""
    if isinstance(graph, str):
        check_choice("graph, as a word,", graph, ("complete",))
        graph = complete_graph(n_agents)
    graph, types = _check_pairs("graph", graph, n_agents), _check_pairs("types", types, n_agents)
    counts = {} if n_types is None else {"n_types": n_types}
    if types is not None:
        if np.any(types != np.round(types)) or types.max() > types.size:
            raise InputError(
                "types must hold whole numbers: 0 for no edge, and 1 to Q for kernels."
            )
        types = types.astype(np.int64)
        if graph is not None and np.any((graph > 0) & (types == 0)):
            raise InputError("graph has an edge where types is 0; give every edge a type.")
        counts["types"] = int(types.max())
    if coef is not None:
        if basis is None:
            raise InputError("Known coef needs the basis that it refers to: pass basis too.")
        coef = as_floats("coef", coef)
        size = basis.n_functions * len(pair_terms(order, basis.radial))
        shaped = coef.ndim == 2 and coef.size and len(coef) in (basis.n_functions, size)
        if not (shaped and np.isfinite(coef).all()):
            raise InputError(
                f"coef must be finite and ({basis.n_functions}, Q), got shape {coef.shape}."
            )
        coef = np.pad(coef, ((0, size - len(coef)), (0, 0)))
        if counts.get("types", 0) <= coef.shape[1]:
            counts.pop("types", None)
        counts["coef"] = coef.shape[1]
    if len(set(counts.values())) > 1:
        said = ", ".join(f"{name} says {count}" for name, count in counts.items())
        raise InputError(f"The numbers of types disagree: {said}.")
    n_pairs = n_agents * (n_agents - 1) if graph is None else np.count_nonzero(graph)
    if n_types is not None and n_types > n_pairs:
        raise InputError(f"n_types={n_types} exceeds the {n_pairs} possible edges; lower it.")
    return Known(graph, types, coef)


def _check_pairs(name: str, matrix: Any, n_agents: int) -> Floats | None:
    if matrix is None:
        return None
    array = as_floats(name, matrix)
    if array.shape != (n_agents, n_agents):
        raise InputError(
            f"{name} must be ({n_agents}, {n_agents}) for these agents, got {array.shape}."
        )
    np.fill_diagonal(array, 0)  # Agents do not act on themselves, whatever stands there.
    if not np.isfinite(array).all() or array.min() < 0 or not array.any():
        raise InputError(f"{name} must be finite and non-negative, with at least one edge.")
    return array


def check_ties(epochs: Any, symmetric: Any, method: str) -> None:
    named = isinstance(epochs, str) and epochs in ("runs", "auto")
    if not (epochs is None or named or (isinstance(epochs, Integral) and int(epochs) > 1)):
        raise InputError(
            f'epochs must be None, "runs", "auto" or a number of frames above 1, got {epochs!r}.'
        )
    if not isinstance(symmetric, bool | np.bool_):
        raise InputError(f"symmetric must be True or False, got {symmetric!r}.")
    if method == "three_stage" and (epochs is not None or symmetric):
        raise InputError(
            "The three-stage method is the paper's, and has one directed graph. For epochs or "
            'symmetric, use method="joint".'
        )


def check_symmetry(known: Known) -> None:
    for name, matrix in (("graph", known.graph), ("types", known.types)):
        if matrix is not None and not np.allclose(matrix, matrix.T):
            raise InputError(f"With symmetric=True, {name} must equal its transpose.")


def check_epoch(epoch: Any, count: int) -> int:
    if not _is_whole(epoch) or not -count <= epoch < count:
        raise InputError(f"epoch must be an index among the {count} epochs, got {epoch!r}.")
    return int(epoch)


def check_seed(seed: Any) -> None:
    try:
        np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise InputError(
            f"random_state must be a whole number from 0, a Generator or None, got {seed!r}."
        ) from None


def as_floats(name: str, values: Any, hint: str = "") -> Floats:
    try:
        return np.array(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be an array of numbers ({error}). {hint}".strip()) from None
