"""Refuse a fit that cannot fit in memory, before anything is allocated."""

from contextlib import suppress
from pathlib import Path

import psutil

from hetips.core.sensing.problem import GRAM_BUDGET
from hetips.core.support.exceptions import InputError
from hetips.diagnostics.graph.crowding import crowd_hint
from hetips.search.graph.screening import HELD_FEATURES

_CONTAINER_LIMITS = "/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"
_DATA_COPIES = 8
_PAIR_ARRAYS = 16


def memory_limit() -> float:
    """Bytes of physical memory, or a container's or process's limit if lower."""
    limits = [psutil.virtual_memory().total]
    for path in _CONTAINER_LIMITS:
        with suppress(ValueError, OSError):
            limits.append(int(Path(path).read_text()))
    with suppress(ImportError):
        import resource

        limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    return min(limit for limit in limits if limit > 0)


def check_memory(
    shape: tuple[int, int, int], n_functions: int, dense_width: int, n_threads: int
) -> None:
    """``shape`` is (frames in all, N, d).

    ``dense_width`` is the number of unknowns that the method keeps for every pair at once: zero
    for the joint method, which screens pairs first.
    """
    n_frames, n_agents, dimension = shape
    per_agent = (n_agents * n_functions) ** 2 if dense_width else n_agents**2
    parts = {
        "frames (use a shorter stretch, or every k-th frame)": (
            8 * _DATA_COPIES * n_frames * n_agents * dimension
        ),
        "agents (fit a subset)": 8 * _PAIR_ARRAYS * n_agents**2,
        'agents or basis functions (or use method="joint")': 8
        * bool(dense_width)
        * n_agents**2
        * (n_functions * (n_functions + 4) + 3 * n_threads * dense_width**2),
    }
    working = min(8 * n_agents * per_agent, GRAM_BUDGET + 4 * n_threads * HELD_FEATURES)
    needed, limit = sum(parts.values()) + working, memory_limit()
    if needed > limit:
        raise InputError(
            f"Fitting {n_agents:,} agents over {n_frames:,} frames needs about {needed / 1e9:,.1f} "
            f"GB of memory, and this machine allows {limit / 1e9:,.1f} GB. Reduce the number of "
            f"{max(parts, key=lambda part: parts[part])}.{crowd_hint(n_agents)}"
        )
