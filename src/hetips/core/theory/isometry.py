"""The restricted isometry constant of a sensing operator (Assumption 4.3), bracketed."""

import numpy as np

from hetips.core.support.arrays import Floats

_STARTS = 6
_SWEEPS = 12


def isometry_bracket(matrices: Floats, rank: int, rng: np.random.Generator) -> tuple[float, float]:
    """A lower and an upper bound on δ for sensing ``matrices`` (M, rows, columns).

    With the best normalising constant C, δ is (high − low)/(high + low), where high and low are
    the extremes of the mean of ⟨B, Z⟩² over unit Z of this rank. Finding them is NP-hard. Any Z
    that a local search reaches bounds δ from below, and lifting the limit on rank bounds it from
    above.
    """
    flat = matrices.reshape(len(matrices), -1)
    gram = flat.T @ flat / len(flat)
    spectrum = np.linalg.eigvalsh(gram)
    form = gram.reshape(matrices.shape[1:] * 2)
    starts = rng.standard_normal((_STARTS, matrices.shape[2], min(rank, *matrices.shape[1:])))
    low = min(_local_minimum(form, start) for start in starts)
    high = -min(_local_minimum(-form, start) for start in starts)
    return _contrast(low, high), _contrast(spectrum[0], spectrum[-1])


def _local_minimum(form: Floats, factor: Floats) -> float:
    """Minimise a quadratic form over unit Z = u vᵀ; with either factor fixed it is an eigenpair."""
    for _ in range(2 * _SWEEPS):
        axes = np.linalg.qr(factor)[0]
        size = len(form) * axes.shape[1]
        reduced = axes.T @ (form @ axes).reshape(*form.shape[:2], size)
        values, vectors = np.linalg.eigh(reduced.reshape(size, size))
        factor, form = vectors[:, 0].reshape(len(form), -1), form.transpose(1, 0, 3, 2)
    return float(values[0])


def _contrast(low: float, high: float) -> float:
    return float((high - max(low, 0)) / (high + max(low, 0)))
