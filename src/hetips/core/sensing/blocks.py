"""The normal equations of a group of agents, by two routes that give the same numbers.

With B an agent's sensing matrix (equations by source and basis function), every stage needs
only BᵀB contracted with kernels (``project``) or with weights (``mix``). ``GramBlock`` holds BᵀB
and never touches the data again. ``StreamedBlock`` holds nothing and reads the data each time.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from hetips.core.sensing.features import PairFeatures
from hetips.core.sensing.operator import Operator
from hetips.core.support.arrays import Floats, Ints, Mask


@dataclass(frozen=True)
class Block(ABC):
    """A agents with S sources each, in K whitened coordinates.

    Attributes
    ----------
    agents : (A,) array
    sources : (A, S) array
        An agent with fewer sources lists itself in the spare places, where features are zero.
    energies, moments : (A,) and (A, S, K) arrays
        yᵀy and Bᵀy, with y the agent's targets.
    own_grams : (A, S, K, K) array
        The part of BᵀB that belongs to each source alone.
    """

    agents: Ints
    sources: Ints
    energies: Floats
    moments: Floats
    own_grams: Floats

    @property
    def pairs(self) -> tuple[Ints, Ints]:
        """Index that takes this block's (A, S) entries from an (N, N) array."""
        return self.agents[:, None], self.sources

    @property
    def real(self) -> Mask:
        """Which of the (A, S) places hold a source."""
        return self.sources != self.agents[:, None]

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
    """One agent. ``shadows`` (S, K, P) are its features' products with the axes projected out."""

    operator: Operator
    shadows: Floats

    def project(self, coef: Floats) -> Floats:
        width = self.sources.size * coef.shape[1]
        shadows = (coef.T @ self.shadows).reshape(width, self.shadows.shape[2])
        gram = -shadows @ shadows.T
        features = self.operator.features(coef)
        for _, rows in self.operator.read(features, self.agents[0], self.sources[0]):
            gram += rows @ rows.T
        return gram[None]

    def mix(self, loadings: Floats) -> Floats:
        _, n_sources, size = self.moments.shape

        def products(rows: Floats) -> Floats:
            summed = loadings[0].T @ rows.reshape(n_sources, -1)
            return summed.reshape(loadings.shape[2] * size, rows.shape[1]) @ rows.T

        mixed = -products(self.shadows.reshape(n_sources * size, self.shadows.shape[2]))
        for _, rows in self.operator.read(
            self.operator.features(), self.agents[0], self.sources[0]
        ):
            mixed += products(rows)
        return mixed.reshape(1, -1, n_sources, size)


def build_block(
    operator: Operator, features: PairFeatures, agents: Ints, sources: Ints, hold: bool
) -> Block:
    """Read the data once for these agents, keeping their Gram matrices if ``hold``."""
    size, shape = features.width, (*sources.shape, features.width)
    energies, moments, own_grams = np.zeros(len(agents)), np.zeros(shape), np.zeros((*shape, size))
    gram = np.zeros((len(agents), moments[0].size, moments[0].size) if hold else 0)
    for a, agent in enumerate(agents):
        real = sources[a][sources[a] != agent]
        width = len(real) * size
        targets, axes = operator.targets(agent)
        energies[a], shadows = np.vdot(targets, targets), np.zeros((moments[a].size, len(axes)))
        for chunk, rows in operator.read(features, agent, real):
            moments[a, : len(real)] += (rows @ targets[:, chunk].ravel()).reshape(-1, size)
            shadows[:width] += rows @ axes[..., chunk].reshape(len(axes), rows.shape[1]).T
            if hold:
                gram[a, :width, :width] += rows @ rows.T
            else:
                grouped = rows.reshape(len(real), size, rows.shape[1])
                own_grams[a, : len(real)] += grouped @ grouped.swapaxes(1, 2)
        if hold and len(axes):
            # A trace is left, so that rounding cannot make the matrix indefinite.
            gram[a] -= (1 - 1e-12) * shadows @ shadows.T
    if not hold:
        shadows = shadows.reshape(*shape[1:], len(axes))
        own_grams -= shadows @ shadows.swapaxes(1, 2)
        return StreamedBlock(agents, sources, energies, moments, own_grams, operator, shadows)
    own_grams = np.einsum("asksl->askl", gram.reshape(*shape, *shape[1:]))
    return GramBlock(agents, sources, energies, moments, own_grams, gram)
