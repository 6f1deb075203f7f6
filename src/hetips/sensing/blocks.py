"""The normal equations of a group of agents, by two routes that give the same numbers.

With B an agent's sensing matrix (equations by source and basis function), every stage needs
only BᵀB contracted with kernels (``project``) or with weights (``mix``). ``GramBlock`` holds BᵀB
and never touches the data again. ``StreamedBlock`` holds nothing and reads the data each time.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hetips.arrays import Floats, Ints
from hetips.sensing.features import PairFeatures


@dataclass(frozen=True)
class Block(ABC):
    """A agents with S sources each, in K whitened coordinates.

    Attributes
    ----------
    agents : (A,) array
    sources : (A, S) array
        An agent with fewer sources lists itself in the spare places, where features are zero.
    moments : (A, S, K) array
        Bᵀy, with y the agent's velocities.
    own_grams : (A, S, K, K) array
        The part of BᵀB that belongs to each source alone.
    """

    agents: Ints
    sources: Ints
    moments: Floats
    own_grams: Floats

    @property
    def pairs(self) -> tuple[Ints, Ints]:
        """Index that takes this block's (A, S) entries from an (N, N) array."""
        return self.agents[:, None], self.sources

    @abstractmethod
    def project(self, coef: Floats) -> Floats:
        """FᵀF, (A, S·Q, S·Q), where F has a column for each source and each of Q kernels."""

    @abstractmethod
    def mix(self, loadings: Floats) -> Floats:
        """DᵀB, (A, Q·K, S, K), where D sums B over sources with ``loadings`` (A, S, Q)."""

    def kernel_equations(self, loadings: Floats, mixed: Floats) -> tuple[Floats, Floats]:
        """DᵀD and Dᵀy, summed over agents: the normal equations for all Q·K coefficients."""
        size = mixed.shape[1]
        matrix = (loadings.swapaxes(1, 2)[:, None] @ mixed).sum(axis=0).reshape(size, size)
        return matrix, (loadings.swapaxes(1, 2) @ self.moments).sum(axis=0).ravel()


@dataclass(frozen=True)
class GramBlock(Block):
    gram: Floats

    def project(self, coef: Floats) -> Floats:
        n_agents, n_sources, size = self.moments.shape
        width = n_sources * coef.shape[1]
        half = coef.T @ self.gram.reshape(n_agents, n_sources, size, n_sources * size)
        return (half.reshape(-1, size) @ coef).reshape(n_agents, width, width)

    def mix(self, loadings: Floats) -> Floats:
        n_agents, n_sources, size = self.moments.shape
        mixed = loadings.swapaxes(1, 2) @ self.gram.reshape(n_agents, n_sources, -1)
        return mixed.reshape(n_agents, loadings.shape[2] * size, n_sources, size)


@dataclass(frozen=True)
class StreamedBlock(Block):
    """One agent."""

    features: PairFeatures

    def _rows(self, features: PairFeatures) -> Iterator[Floats]:
        for chunk in features.chunks(self.sources.size):
            yield features(self.agents[0], self.sources[0], chunk)

    def project(self, coef: Floats) -> Floats:
        whole = self.features
        width = self.sources.size * coef.shape[1]
        gram = np.zeros((1, width, width))
        for rows in self._rows(PairFeatures(whole.steps, whole.basis, whole.coef @ coef)):
            rows = rows.reshape(width, rows.shape[-1])
            gram[0] += rows @ rows.T
        return gram

    def mix(self, loadings: Floats) -> Floats:
        _, n_sources, size = self.moments.shape
        mixed = np.zeros((loadings.shape[2] * size, n_sources * size))
        for rows in self._rows(self.features):
            summed = np.tensordot(loadings[0], rows, axes=(0, 0)).reshape(-1, rows.shape[-1])
            mixed += summed @ rows.reshape(n_sources * size, -1).T
        return mixed.reshape(1, -1, n_sources, size)


def build_block(features: PairFeatures, agents: Ints, sources: Ints, hold: bool) -> Block:
    """Read the data once for these agents, keeping their Gram matrices if ``hold``."""
    shape = (*sources.shape, features.width)
    moments, own_grams = np.zeros(shape), np.zeros((*shape, features.width))
    gram = np.zeros((len(agents), moments[0].size, moments[0].size) if hold else 0)
    for a, agent in enumerate(agents):
        real = sources[a][sources[a] != agent]
        width = len(real) * features.width
        for chunk in features.chunks(len(real)):
            rows = features(agent, real, chunk)
            flat = rows.reshape(width, rows.shape[-1])
            products = flat @ features.steps.targets(agent, chunk).ravel()
            moments[a, : len(real)] += products.reshape(-1, features.width)
            if hold:
                gram[a, :width, :width] += flat @ flat.T
            else:
                own_grams[a, : len(real)] += rows @ rows.swapaxes(1, 2)
    if not hold:
        return StreamedBlock(agents, sources, moments, own_grams, features)
    own_grams = np.einsum("asksl->askl", gram.reshape(*shape, *shape[1:]))
    return GramBlock(agents, sources, moments, own_grams, gram)
