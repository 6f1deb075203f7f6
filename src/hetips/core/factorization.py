"""Stage 3: Algorithm 4 splits the rows of Z into weights and kernels."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import nnls

from hetips.core.structure import Structure
from hetips.core.support.arrays import Floats, Ints

# η may fall this far below its neutral value, which keeps every kernel finite.
_LEAST_RATIO = 0.01
_RANK_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Scales:
    """The solution of A η = 1, where η is one over each kernel's squared norm.

    ``determined`` is false when A lacks rank (Remark 4.15) or η had to be held above zero.
    ``sensitivity`` (Q, N) is the change in log η per change in each row's squared norm.
    """

    eta: Floats
    determined: bool
    sensitivity: Floats


def row_energies(norms: Floats, types: Ints, n_types: int) -> Floats:
    """The paper's A, (N, Q): each agent's sum of squared row norms by type (equation 2.14)."""
    targets, sources = np.nonzero(types)
    energies = np.zeros((len(types), n_types))
    np.add.at(energies, (targets, types[targets, sources] - 1), norms[targets, sources] ** 2)
    return energies


def solve_scales(norms: Floats, types: Ints, n_types: int, *, shrink: bool = False) -> Scales:
    """The η that brings the rows of the graph nearest to unit norm.

    What the rows leave open is settled by a neutral η, under which all types have the same mean
    square weight. ``shrink`` also leans on it as far as the rows miss unit norm, for systems
    that may not obey the constraint at all.
    """
    energies = row_energies(norms, types, n_types)
    active = energies.any(axis=1)
    counts = np.bincount(types.ravel(), minlength=n_types + 1)[1:]
    totals = energies.sum(axis=0)
    neutral = np.divide(
        counts * active.sum() / max(counts.sum(), 1), totals, out=np.ones(n_types), where=totals > 0
    )
    design = energies[active] * neutral
    _, _, rank, _ = solved = np.linalg.lstsq(design, np.ones(len(design)), rcond=_RANK_TOLERANCE)
    misfit = np.sum((design @ solved[0] - 1) ** 2) / max(len(design) - rank, 1)
    pull = _RANK_TOLERANCE + (2 * np.sqrt(misfit) if shrink else 0)
    stacked = np.vstack([design, pull * np.eye(n_types)])
    goal = np.concatenate([np.ones(len(design)), np.full(n_types, pull)])
    excess = nnls(stacked, goal - _LEAST_RATIO * stacked.sum(axis=1))[0] if n_types else totals
    ratio = excess + _LEAST_RATIO
    sensitivity = np.zeros((n_types, len(types)))
    sensitivity[:, active] = -np.linalg.pinv(stacked)[:, : len(design)] / ratio[:, None]
    return Scales(neutral * ratio, bool(rank == n_types and excess.all()), sensitivity)


def factorize(
    norms: Floats, types: Ints, directions: Floats, *, shrink: bool = False
) -> tuple[Structure, Scales]:
    """Algorithm 4, from the row norms of Z (N, N), the types and the unit centres (K, Q)."""
    scales = solve_scales(norms, types, directions.shape[1], shrink=shrink)
    root = np.sqrt(scales.eta)
    graph = norms * np.concatenate([[0], root])[types]
    return Structure(graph, types, directions / root), scales
