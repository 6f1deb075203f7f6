"""Whether tracks that were fitted with a graph look like a crowd's."""

import numpy as np

from hetips.diagnostics.graph.solution import Solution
from hetips.regression.distances import mean_distances
from hetips.regression.residuals import is_adequate
from hetips.regression.scores import SAMPLED_AGENTS

CROWD = 50
CROWD_REMEDY = (
    "In a crowd, every near pair interacts by a law that depends on what the two agents are. "
    "To find those species and their forces, use `hetips species` (SpeciesLearner)."
)
# In a crowd, half of the edges join pairs that are among this nearest share.
_NEAREST = 0.2


def crowd_hint(n_agents: int) -> str:
    """What to add to a refusal, if the agents are many."""
    return f" {CROWD_REMEDY}" if n_agents >= CROWD else ""


def is_crowd(solution: Solution, explains_little: bool) -> bool:
    """Many agents, and a graph in doubt that explains little or only says who was near."""
    steps, edges = solution.design.steps, solution.edges
    adequate = is_adequate(solution.correlation, solution.residuals.share_left)
    undoubted = solution.account.is_alike or not solution.warnings
    if steps.n_agents < CROWD or (adequate and undoubted):
        return False
    if explains_little or not edges.any():
        return True
    linked = np.flatnonzero(edges.any(axis=1))
    sample = linked[:: 1 + len(linked) // SAMPLED_AGENTS]
    pairs = np.zeros(edges.shape, dtype=bool)
    pairs[sample] = True
    ranks = mean_distances(steps, pairs)[sample].argsort(axis=1).argsort(axis=1)
    return bool(np.median(ranks[edges[sample]]) < _NEAREST * steps.n_agents)
