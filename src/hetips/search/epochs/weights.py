"""What the epochs show together: how common each type is, and whether its weights are alike.

Where they are, a pair need only be told from a few known values. That takes far less data than
finding a weight, above all where the sources move alike.
"""

from dataclasses import dataclass, fields, replace

import numpy as np
from scipy.special import logsumexp, ndtr

from hetips.core.equations import restrict_to_edges
from hetips.core.support.arrays import Floats, Ints, Mask
from hetips.regression.scores import DECISIVE
from hetips.search.epochs.rows import Slots, times

# Deviations of a type's weights, as shares of their mean. The last stands for any that is larger.
_SPREADS = np.array([0, 0.01, 0.02, 0.04, 0.07, 0.1, 0.15, 0.2, 0.3, 0.5])
_ALIKE = 0.15
_ROUNDS = 5
# An inexact model gets a few weights far wrong. None counts as more deviations off than this.
_WILD = 3.5
# The least penalty of any edge, and that of one that begins or ends within a run. Without it,
# every weak edge would gain a little by chance.
END_COST = 6.0
# A discount must put this many more pairs right than wrong.
_WORTH_DISCOUNT = 4
# Equal weights are given a prior of this spread, since none at all would be singular.
_LEAST_SPREAD = 1e-3


@dataclass(frozen=True)
class Prior:
    """For each type, the mean weight and its ``spread``, which is infinite where weights vary.

    ``shares`` (Q + 1,) of the pairs have no edge, and each type. ``discount`` comes off the
    penalty of an edge. ``triangles`` are as ``learn_triangles`` returns them.
    """

    means: Floats
    spreads: Floats
    shares: Floats
    discount: float = 0.0
    triangles: Floats | None = None

    @classmethod
    def flat(cls, means: Floats) -> "Prior":
        """Weights that vary freely about these typical ones."""
        n_types = len(means)
        return cls(means, np.full(n_types, np.inf), np.full(n_types + 1, 1 / (n_types + 1)))

    @property
    def alike(self) -> Mask:
        return np.isfinite(self.spreads)

    def precisions(self, loosely: bool = False) -> Floats:
        """Of each type's weights; ``loosely``, as if all had the widest finite spread."""
        spreads = _SPREADS[-1] if loosely else np.maximum(self.spreads, _LEAST_SPREAD)
        return (self.means * spreads) ** -2.0


@dataclass(frozen=True)
class Evidence:
    """What the data say of each of M slots, were it of each type, with the others refitted.

    ``weights`` and ``precisions`` are (M, Q); a precision is zero where nothing can be said.
    ``errors`` (M,) are the standard errors of the weights in use.
    """

    weights: Floats
    precisions: Floats
    errors: Floats

    @classmethod
    def join(cls, parts: list["Evidence"]) -> "Evidence":
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))


def weigh_evidence(slots: Slots, types: Ints, prior: Prior) -> Evidence:
    """The evidence on each slot when the others have these ``types`` (A, S) and their prior."""
    n_types, edge, own = slots.n_types, types > 0, np.maximum(types - 1, 0)
    columns, places = np.arange(types.shape[1]) * n_types + own, np.arange(types.shape[1])
    stiffness = prior.precisions()[own] * edge
    normal = restrict_to_edges(slots.gram, types)
    normal[:, places, places] += stiffness + ~edge
    inverse = np.linalg.inv(normal)
    variances = inverse[:, places, places]
    moments = np.take_along_axis(slots.moments, columns, axis=1) * edge
    weights = times(inverse, moments + stiffness * prior.means[own])
    cross = np.take_along_axis(slots.gram, columns[:, None], axis=2) * edge[:, None]
    response, shape = cross @ inverse, (*types.shape, n_types)
    norms = np.einsum("app->ap", slots.gram).reshape(shape)
    products = (slots.moments - times(cross, weights)).reshape(shape)
    # Taking a slot's own edge out gives back what that edge explained.
    shares = np.einsum("asqs->asq", response.reshape(*shape, -1))
    products += shares * (weights / variances)[..., None]
    unexplained = norms - np.sum(response * cross, axis=2).reshape(shape)
    unexplained += shares**2 / variances[..., None]
    seen = (unexplained > 1e-9 * norms) & np.isfinite(slots.multipliers).reshape(shape)
    estimates = np.divide(products, unexplained, out=np.zeros(shape), where=seen)
    return Evidence(
        estimates.reshape(-1, n_types),
        (unexplained * seen).reshape(-1, n_types),
        (np.sqrt(np.abs(variances)) * edge).ravel(),
    )


def typical_weights(weights: Floats, types: Ints, otherwise: Floats) -> Floats:
    """Each type's median weight, if it has any edges."""
    of_types = [weights[types == q + 1] for q in range(len(otherwise))]
    return np.array(
        [np.median(w if len(w) else o) for w, o in zip(of_types, otherwise, strict=True)]
    )


def blur(evidence: Evidence, means: Floats, share: float) -> Evidence:
    """The evidence, if no weight can be measured better than to this ``share`` of the mean."""
    precisions = evidence.precisions / (1 + evidence.precisions * (share * means) ** 2)
    return replace(evidence, precisions=precisions)


def log_odds(evidence: Evidence, means: Floats, spreads: Floats, shares: Floats) -> Floats:
    """(M, Q + 1): the log probability of no edge and of each type, up to a constant."""
    weights, precisions = evidence.weights, evidence.precisions
    widening = 1 + precisions * (means * np.minimum(spreads, _SPREADS[-1])) ** 2
    gains = precisions * (weights**2 - (weights - means) ** 2 / widening) - np.log(widening)
    gains = np.where(precisions > 0, gains / 2, -np.inf)
    return np.pad(gains, ((0, 0), (1, 0))) + np.log(shares)


def learn_prior(evidence: Evidence, means: Floats, resolution: float) -> Prior:
    """The likeliest prior, from a guess at the ``means``.

    Every pair counts, edge or not, since the edges that stand out of the noise would look more
    alike than they are. Weights are measured to a share ``resolution`` of the mean at best.
    """
    n_types = len(means)
    spreads, shares = np.full(n_types, _SPREADS[-1]), Prior.flat(means).shares
    misfits, means = np.zeros((n_types, len(_SPREADS))), means.copy()
    seen = evidence.precisions.any(axis=1)
    evidence = Evidence(evidence.weights[seen], evidence.precisions[seen], evidence.errors[seen])
    blurred = blur(evidence, means, resolution).precisions
    wild = _WILD**2 if resolution else np.inf
    for _ in range(_ROUNDS):
        odds = log_odds(evidence, means, np.hypot(spreads, resolution), shares)
        chances = np.exp(odds - logsumexp(odds, axis=1, keepdims=True))
        shares = (chances.sum(axis=0) + 1) / (len(chances) + n_types + 1)
        for q in range(n_types):
            weights, chance = evidence.weights[:, q], chances[:, q + 1] * (blurred[:, q] > 0)
            widening = 1 + blurred[:, q] * (means[q] * _SPREADS[:, None]) ** 2
            trust = blurred[:, q] / widening
            usual = chance * trust * (trust * (weights - means[q]) ** 2 < wild)
            centres = (usual @ weights + 1e-200 * means[q]) / (usual.sum(axis=1) + 1e-200)
            squares = np.minimum(trust * (weights - centres[:, None]) ** 2, wild)
            misfits[q] = (squares + np.log(widening)) @ chance
            best = misfits[q].argmin()
            spreads[q], means[q] = _SPREADS[best], max(centres[best], means[q] / 2)
    # Alike weights must clearly beat varied ones, and any spread must clearly beat none.
    least = misfits.min(axis=1)
    alike = (spreads <= _ALIKE) & (misfits[:, -1] - least > DECISIVE)
    spreads[misfits[:, 0] - least < DECISIVE] = 0
    return Prior(means, np.where(alike, spreads, np.inf), shares)


def learn_discount(evidence: Evidence, edge_cost: float) -> float:
    """What to take off the cost of an edge, if many more pairs just miss it than noise explains."""
    gains = np.max(evidence.precisions * np.maximum(evidence.weights, 0) ** 2, axis=1)
    gains, costs = gains[gains < edge_cost], np.arange(END_COST, edge_cost)
    by_chance = len(gains) * evidence.weights.shape[1] * ndtr(-np.sqrt(costs))
    worth = np.sum(gains > costs[:, None], axis=1) - 2 * by_chance
    return edge_cost - costs[worth.argmax()] if worth.max(initial=0) >= _WORTH_DISCOUNT else 0.0
