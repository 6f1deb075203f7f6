"""Motion that all agents share: one free vector in each step, which each feels at its own gain.

A stimulus, a gust, a shaking camera and a subtracted mean drift are all of this kind. The vectors
belong to the fitted recording, so predictions leave them out.
"""

from dataclasses import dataclass

from hetips.core.support.arrays import Floats, Ints


@dataclass(frozen=True)
class SharedMotion:
    """The term in a fit: ``vectors`` (moments, d), and ``gains`` and ``leverages`` (N,).

    An agent's leverage is the share of its own noise that the vectors take up.
    """

    vectors: Floats
    gains: Floats
    leverages: Floats

    def force(self, agent: Ints | int, moment: Ints | slice) -> Floats:
        """(d, n): what these agents feel at these moments."""
        return self.gains[agent] * self.vectors[moment].T


@dataclass(frozen=True)
class Stimulus:
    """The term in a result: ``vectors`` (steps, d) at these runs and frames, and ``gains`` (N,).

    The vectors have passed through the fit's filter.
    """

    run: Ints
    frame: Ints
    vectors: Floats
    gains: Floats
