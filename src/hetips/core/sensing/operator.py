"""The sensing operator: samples seen through a basis that is whitened on them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from hetips.core.bases import Basis
from hetips.core.sensing.features import PairFeatures
from hetips.core.sensing.measure import Whitening, exploration_measure, whiten
from hetips.core.sensing.samples import Samples
from hetips.core.support.arrays import Floats, Ints
from hetips.core.support.workers import SERIAL, Workers

# Numbers in one chunk of features, so that memory does not grow with the recording.
_CHUNK_SIZE = 2**21


@dataclass(frozen=True)
class Operator:
    """Both sides of each agent's regression. A subclass may pose other equations."""

    steps: Samples
    basis: Basis
    whitening: Whitening
    workers: Workers = SERIAL

    @classmethod
    def of(cls, steps: Samples, basis: Basis, workers: Workers = SERIAL) -> Self:
        whitening = whiten(basis, exploration_measure(steps.positions, steps.box))
        return cls(steps, basis, whitening, workers)

    def features(self, coef: Floats | None = None) -> PairFeatures:
        """Features of the kernels with whitened coefficients ``coef``, or of the whole basis."""
        to_basis = self.whitening.to_basis
        return self._features_of(to_basis if coef is None else to_basis @ coef)

    def _features_of(self, coef: Floats) -> PairFeatures:
        return PairFeatures(self.steps, self.basis, coef)

    def chunks(self, n_rows: int) -> Iterator[slice]:
        """Stretches of steps over which this many rows are small enough to hold."""
        total, length = len(self.steps), _CHUNK_SIZE // max(n_rows * self.steps.n_components, 1)
        length = max(length, 64)
        starts = self.workers.until_stopped(range(0, total, length))
        return (slice(start, min(start + length, total)) for start in starts)

    def read(
        self, features: PairFeatures, agent: int, sources: Ints, dtype: type = np.float64
    ) -> Iterator[tuple[slice, Floats]]:
        """Each chunk of steps with its features, (sources × kernels, components × steps)."""
        width = len(sources) * features.width
        for chunk in self.chunks(width):
            rows = features(agent, sources, chunk, dtype)
            yield chunk, rows.reshape(width, rows.shape[-2] * rows.shape[-1])

    def targets(self, agent: int) -> tuple[Floats, Floats]:
        """What pair forces must explain, (components, steps), and axes to leave out of the fit.

        The axes (P, components, steps) are orthonormal, and are projected out of both sides. The
        paper has none.
        """
        targets = self.steps.observed(agent) * self.steps.weights[:, agent]
        return targets, np.zeros((0, *targets.shape))

    @cached_property
    def n_equations(self) -> Ints:
        """Each agent's number of scalar equations."""
        return self.steps.n_components * np.count_nonzero(self.steps.weights, axis=0)
