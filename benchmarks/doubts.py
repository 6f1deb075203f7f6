"""Whether a fit names what is wrong with a recording, and how many edges chance gives."""

import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import strangers
from benchmarks.accuracy import FIRST_SEED, Row, fits
from benchmarks.motion import surrounded
from benchmarks.platoons import platoon
from benchmarks.scenarios import Case, random_walks
from benchmarks.troubles import CLEAN, SPOILED
from hetips import InteractionLearner, ReliabilityWarning
from hetips.core.metrics import is_exact

FLAWS = {"smoothed", "runs-differ", "duplicate", "resting", "hidden", "order", "chance"}


def is_right(case: Case, model: InteractionLearner) -> bool:
    true = case.system.types
    return true.shape == model.types_.shape and is_exact(true, model.types_)


def causes(repeats: int) -> Iterator[Row]:
    """A spoiled recording passes if it is fitted exactly, or its cause is among the first two.

    It gets half as many seeds as a clean one, which passes if it is given none of the ``FLAWS``.
    """
    for name, (cause, draw) in (SPOILED | {n: ("", d) for n, d in CLEAN.items()}).items():
        passed, others, count = 0, Counter[str](), max(repeats // 2, 1) if cause else repeats
        for case, model in fits(draw, count):
            named = model.diagnostics_.causes
            passed += (
                is_right(case, model) or cause in named[:2] if cause else FLAWS.isdisjoint(named)
            )
            others.update(FLAWS.intersection(named) - {cause})
        also = ", ".join(f"{other} {n}" for other, n in others.most_common())
        yield {"Recording": name, "Cause": cause, "Passes": f"{passed} of {count}", "Also": also}


def chance(repeats: int) -> Iterator[Row]:
    """Where there is nothing to find, summed over the seeds."""
    systems = {
        "Random walks": random_walks,
        "Agents with homes": partial(surrounded, surroundings="a home for each", kernels=()),
        "Independent cars": partial(platoon, rule="nobody"),
    }
    for name, draw in systems.items():
        models = [model for _, model in fits(draw, repeats)]
        yield {
            "System": name,
            "Edges found": str(sum(np.count_nonzero(model.types_) for model in models)),
            "chance_edges": f"{sum(model.diagnostics_.chance_edges for model in models):.2f}",
        }


def _count(mixtures: Iterable[tuple[str, strangers.Mixture]]) -> Iterator[Row]:
    rows = []
    for name, mixture in mixtures:
        with warnings.catch_warnings(action="ignore", category=ReliabilityWarning):
            model = InteractionLearner(order=2).fit(mixture.data)
        edges, apart = model.types_ > 0, mixture.group[:, None] != mixture.group
        rows.append(
            {
                "Set": name,
                "Pairs of strangers": apart.sum(),
                "False edges": np.sum(edges & apart),
                "chance_edges": model.diagnostics_.chance_edges,
                "Leaders": len(mixture.leaders),
                "Found": sum(edges[pair] for pair in mixture.leaders.items()),
            }
        )
    for name, totals in pd.DataFrame(rows).groupby("Set").sum().round(1).iterrows():
        yield {"Set": str(name), **totals.map("{:g}".format)}


def splines(repeats: int) -> Iterator[Row]:
    return _count(("splines", strangers.splines(FIRST_SEED + k)) for k in range(repeats))


def real_strangers(folder: Path, repeats: int, partners: bool) -> Iterator[Row]:
    """The mixtures in which some agents were recorded together, or else all the others."""
    mixtures = (each for k in range(repeats) for each in strangers.real(folder, FIRST_SEED + k))
    return _count((name, m) for name, m in mixtures if (np.bincount(m.group).max() > 1) == partners)
