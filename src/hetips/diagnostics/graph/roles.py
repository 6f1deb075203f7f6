"""Groups of agents such that an edge's type follows from the groups at its two ends."""

import numpy as np

from hetips.core.support.arrays import Ints

_MAX_ROLES = 5
# A grouping must shorten the description of the types by this many nats, or it may be chance.
_EVIDENCE = 1.0


def find_roles(types: Ints) -> Ints | None:
    """The fewest roles that explain every edge's type, numbered from 0 by first appearance.

    An agent without edges has role -1. None if there is one type, or no such grouping.
    """
    counts = np.bincount(types.ravel())[1:]
    counts = counts[counts > 0]
    if len(counts) < 2:
        return None
    label_length = -np.sum(counts * np.log(counts / counts.sum()))
    fewest = int(np.ceil(np.sqrt(len(counts))))
    for n_roles in range(fewest, min(_MAX_ROLES, len(types) - 1) + 1):
        if (roles := _assign(types, n_roles)) is None:
            continue
        sizes = np.bincount(roles[roles >= 0])
        role_length = -np.sum(sizes * np.log(sizes / sizes.sum()))
        if label_length - role_length - n_roles**2 * np.log(len(counts)) < _EVIDENCE:
            return None
        names = np.argsort(np.argsort([np.argmax(roles == role) for role in range(len(sizes))]))
        return np.where(roles >= 0, names[roles], -1)
    return None


def _assign(types: Ints, n_roles: int) -> Ints | None:
    """Depth-first search, taking next the agent most linked to those placed, within a budget."""
    links = (types > 0).astype(int) + (types.T > 0)
    order: list[int] = []
    pull = np.where(links.any(axis=1), links.sum(axis=1) / (2.0 * len(types)), -np.inf)
    while np.isfinite(pull).any():
        order.append(int(pull.argmax()))
        pull += links[order[-1]]
        pull[order[-1]] = -np.inf

    roles = np.full(len(types), -1)
    stack = [(0, 0, np.zeros((n_roles, n_roles), dtype=int))]
    for _ in range(500 * n_roles + 10 * n_roles * len(types)):
        if not stack:
            break
        depth, role, table = stack.pop()
        agent, placed = order[depth], order[:depth]
        # Roles are interchangeable, so only the first unused one needs trying.
        if role < min(n_roles - 1, roles[placed].max(initial=-1) + 1):
            stack.append((depth, role + 1, table))
        roles[agent], table = role, table.copy()
        as_target = _record(table[role], roles[placed], types[agent, placed])
        if as_target and _record(table[:, role], roles[placed], types[placed, agent]):
            if depth + 1 == len(order):
                return roles
            stack.append((depth + 1, 0, table))
    return None


def _record(line: Ints, roles: Ints, labels: Ints) -> bool:
    """Fill one line of the role-to-type table from edges; false if they contradict it."""
    roles, labels = roles[labels > 0], labels[labels > 0]
    line[roles] = np.where(line[roles] > 0, line[roles], labels)
    return bool(np.all(line[roles] == labels))
