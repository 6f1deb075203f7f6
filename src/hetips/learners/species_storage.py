"""A crowd's fit in the format of saved models."""

import os
from dataclasses import asdict
from typing import Any

from hetips.core.bases import PlacedSplineBasis
from hetips.learners.storage import Saved, describe_basis, read_diagnostics, write
from hetips.species.law import Law
from hetips.species.result import CrowdResult

KIND = "species"
_ARRAYS = ("covariance", "species", "probability", "n_steps", "speeds", "distance_quantiles")
_VALUES = ("names", "agents", "dt")


def write_crowd(
    path: str | os.PathLike[str], parameters: dict[str, Any], result: CrowdResult
) -> None:
    law = result.law
    description = {
        "kind": KIND,
        "basis": describe_basis(law.basis, law.basis.probes, result.dimension),
        "diagnostics": asdict(result.diagnostics),
        **{name: getattr(result, name) for name in _VALUES},
    }
    arrays = {"coef": law.coef, "box": law.box, **{name: getattr(result, name) for name in _ARRAYS}}
    write(path, parameters, description, arrays, {"own": law.own})


def read_crowd(saved: Saved) -> CrowdResult:
    arrays, basis = saved.arrays, saved.basis
    assert isinstance(basis, PlacedSplineBasis)
    result = CrowdResult(
        law=Law(basis, arrays["coef"], saved.parts["own"], arrays.get("box")),
        diagnostics=read_diagnostics(saved),
        **{name: saved.description[name] for name in _VALUES},
        **{name: arrays[name] for name in _ARRAYS},
    )
    n, count, size = len(result.agents), len(result.names), basis.n_functions
    table = count, count, result.order, size
    expected = [table, (*table, size), (n,), (n, count), (n,), (count,), (count, count, 101)]
    if (shapes := [arrays[name].shape for name in ("coef", *_ARRAYS)]) != expected:
        raise ValueError(f"The arrays' shapes {shapes} do not fit together.")
    return result
