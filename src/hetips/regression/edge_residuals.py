"""The residuals of a graph, and what each of its edges and own motion contribute."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hetips.core.structure import Structure
from hetips.core.support.arrays import Floats, Ints
from hetips.regression.design import Design
from hetips.regression.residuals import Residuals
from hetips.regression.steps import MIDPOINT


@dataclass(frozen=True, eq=False)
class EdgeResiduals(Residuals):
    """The residuals of A agents, each of which has a row for every step.

    Attributes
    ----------
    own : (components, n) array
        The fitted own motion.
    strength : (A, N) array
        The root mean square that each edge contributes, beyond what the agent's private terms
        could stand in for.
    private_coef : (A, P) array
    """

    own: Floats
    strength: Floats
    private_coef: Floats

    def by_agent(self, values: Floats) -> Floats:
        """Values (..., n) as (..., A, steps)."""
        return values.reshape(*values.shape[:-1], -1, len(self.rows.stretches))

    @property
    def typical_error(self) -> float:
        """The median squared error of a step, before any filter or weight."""
        return float(np.median(np.sum(self.raw**2, axis=0)[self.rows.used]))

    @classmethod
    def end_to_end(cls, design: Design, parts: Sequence["EdgeResiduals"]) -> "EdgeResiduals":
        """Of all agents, from consecutive parts. Strengths and coefficients get a part axis."""
        bare = design.bare(np.arange(design.steps.n_agents))
        by_agent = [part.by_agent(np.array([part.raw, part.own])) for part in parts]
        raw, own = np.concatenate(by_agent, axis=-1).reshape(2, *bare.raw.shape)
        strength, coef = np.array([p.strength for p in parts]), [p.private_coef for p in parts]
        return cls.of(bare, raw, own, strength, np.array(coef))

    @classmethod
    def of(cls, bare: Residuals, raw: Floats, *parts: Floats) -> "EdgeResiduals":
        """What a fit leaves of the ``bare`` rates, and then this class's own attributes."""
        return cls(bare.rows, bare.rates, raw, bare.smoothing, bare.factors, bare.shared, *parts)


def find_residuals(design: Design, agents: Ints, structure: Structure) -> EdgeResiduals:
    """One pass over the edges of ``agents``. Private terms are fitted on the way."""
    steps, bare = design.steps, design.bare(agents)
    by_type = [design.features(kernel[:, None]) for kernel in structure.coef.T]
    rates = bare.rates.reshape(steps.n_components, len(agents), len(steps))
    raw, own, flat = np.empty(rates.shape), np.zeros(rates.shape), bare.rates.shape
    strength = np.zeros((len(agents), steps.n_agents))

    def measure(a: int) -> Floats:
        agent, weights = agents[a], steps.weights[:, agents[a]]
        sources, pairs = np.flatnonzero(structure.types[agent]), np.zeros(raw[:, a].shape)
        types, edge_weights = structure.types[agent, sources], structure.graph[agent, sources]

        def contributions() -> Iterator[tuple[slice, Floats]]:
            for chunk in design.chunks(len(sources)) if len(sources) else ():
                rows = np.empty((len(sources), *pairs[:, chunk].shape))
                for q in np.unique(types):
                    rows[types == q] = by_type[q - 1](agent, sources[types == q], chunk)[:, 0]
                pairs[:, chunk] = np.tensordot(edge_weights, rows, axes=1)
                yield chunk, rows

        axes, mixture, columns = design.private_axes(agent)
        squares, shadows = np.zeros(len(sources)), np.zeros((len(sources), len(axes)))
        for chunk, rows in design.finish(agent, contributions()):
            squares += np.einsum("sct,sct->s", rows, rows)
            shadows += np.tensordot(rows, axes[..., chunk], axes=([1, 2], [1, 2]))
        exposure = np.sum(design.weigh(agent, np.ones(len(steps))) ** 2) or 1
        squares = np.maximum(squares - np.sum(shadows**2, axis=1), 0)
        strength[a, sources] = edge_weights * np.sqrt(squares / exposure)

        left, coef = rates[:, a] - pairs / np.where(weights > 0, weights, 1), np.zeros(0)
        if design.own:
            own[:, a] = design.common_force(agent)
        if len(axes):
            coef = np.tensordot(axes, design.weigh(agent, left - own[:, a])) @ mixture
            own[:, a] += np.tensordot(coef, columns, axes=1)
        raw[:, a] = (left - own[:, a]) * (weights > 0)
        return coef

    coef = np.array(design.workers.map(measure, range(len(agents))))
    return EdgeResiduals.of(bare, raw.reshape(flat), own.reshape(flat), strength, coef)


def centred(design: Design, residuals: EdgeResiduals) -> Design:
    """The design at the centre of each step, where each target is as this fit forecasts."""
    steps = design.steps
    innovations = np.zeros(steps.rates.shape)
    innovations[:, residuals.rows.agents] = residuals.by_agent(residuals.raw).T
    # A forecast moves the state that the next is made from. Steep terms that rest on a few steps
    # would drive that to infinity, so none may far exceed what its agent was seen to do.
    rates = np.nan_to_num(steps.rates)
    bound = 2 * np.abs(rates).max(axis=(0, 2), keepdims=True)
    innovations = np.clip(innovations, rates - bound, rates + bound)
    return replace(design, steps=steps.evaluated_at(MIDPOINT, innovations))
