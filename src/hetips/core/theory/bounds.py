"""The error bounds of the sensing stage (Section 4.2) and of the factorization (Section 4.4)."""

from dataclasses import dataclass

import numpy as np

from hetips.core.factorization import row_energies
from hetips.core.metrics import match_types
from hetips.core.structure import Structure
from hetips.core.theory.separability import Separability


def sensing_bound(
    noise: float, n_agents: int, n_functions: int, n_types: int, n_runs: int
) -> float:
    """The Frobenius error of Z, up to the paper's unstated constant.

    ``noise`` is the standard deviation of one measured velocity, σ/√Δt.
    """
    freedom = n_agents * (n_agents + n_functions) * n_types
    return float(noise * np.sqrt(freedom * np.log(n_runs) / n_runs))


@dataclass(frozen=True)
class FactorizationErrors:
    """‖η − η̂‖, the worst kernel's error in L²(ρ), and ‖a − â‖_F: measured, or bounds on them."""

    eta: float
    kernel: float
    graph: float


def factorization_errors(truth: Structure, estimate: Structure) -> FactorizationErrors:
    """What Theorem 4.13 bounds, for an estimate whose types are exact."""
    coef = estimate.coef[:, np.argsort(match_types(truth.types, estimate.types)[1:])]
    eta = np.linalg.norm(1 / np.sum(truth.coef**2, axis=0) - 1 / np.sum(coef**2, axis=0))
    kernel = np.linalg.norm(truth.coef - coef, axis=0).max()
    graph = np.linalg.norm(truth.graph - estimate.graph)
    return FactorizationErrors(float(eta), float(kernel), float(graph))


def factorization_bounds(
    truth: Structure, estimate: Structure, epsilon: float, as_printed: bool = False
) -> FactorizationErrors | None:
    """Theorem 4.13 for a Z error of ``epsilon``; None when that is too large for it.

    The graph's bound follows the proof, unless it is wanted ``as_printed``. The proof's first term
    has the Frobenius error of Z, which over E edges can reach √E·ε, where the theorem prints ε. Its
    second has v_min⁴, where the theorem prints v_min².
    """
    n_agents, n_types = len(truth.graph), truth.n_types
    sizes = np.linalg.norm(np.hstack([truth.coef, estimate.coef]), axis=0)
    v_min, v_max, z_min = sizes.min(), sizes.max(), Separability.of(truth).z_min
    energies = row_energies(np.linalg.norm(truth.embedding, axis=-1), truth.types, n_types)
    sigma_min = np.sqrt(max(np.linalg.eigvalsh(energies.T @ energies)[0], 0))
    if epsilon >= min(sigma_min / (3 * n_agents * v_max), v_max, (2 - np.sqrt(2)) * z_min):
        return None
    shift = n_agents * (2 * v_max + epsilon) * epsilon
    eta = np.sqrt(n_types) * shift / (v_min**2 * (sigma_min - shift))
    kernel = v_max**3 / 2 * eta + v_max * epsilon / (z_min - epsilon)
    direct, scaled = epsilon / v_min, np.sqrt(n_agents) * v_max**4 / 2 * eta
    n_edges = np.count_nonzero(truth.types)
    graph = direct + scaled if as_printed else np.sqrt(n_edges) * direct + scaled / v_min**2
    return FactorizationErrors(float(eta), float(kernel), float(graph))
