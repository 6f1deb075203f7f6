"""Saved models: one ``.npz`` of plain arrays and a JSON description, with no pickle."""

import json
import os
from dataclasses import asdict, is_dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from sklearn.utils.validation import check_is_fitted

from hetips import __version__
from hetips.arrays import Floats
from hetips.estimator import InteractionLearner
from hetips.model.bases import Basis, BSplineBasis, FourierBasis, PlacedSplineBasis
from hetips.model.system import EmbeddedSystem, System
from hetips.result import Diagnostics, FitResult

# Raise this with any change that an older release would misread, and keep reading the old ones.
FORMAT_VERSION = 1

_BASES: dict[str, Any] = {
    "fourier": FourierBasis,
    "bspline": BSplineBasis,
    "placed_spline": PlacedSplineBasis,
}
_RESULT_ARRAYS = ("graph_se", "strength", "coef_cov", "distance_quantiles")


def save(model: InteractionLearner, path: str | os.PathLike[str]) -> None:
    """Write a fitted model to exactly ``path``, whole or not at all."""
    check_is_fitted(model)
    result, path = model.result_, Path(path)
    system = result.system
    parameters = model.get_params(deep=False)
    del parameters["progress"]
    # The fitted basis is the given one, if one was given.
    parameters["basis"] = parameters["basis"] is not None
    description = {
        "hetips": __version__,
        "parameters": parameters,
        "basis": _describe_basis(system.basis, result),
        "agents": result.agents,
        "dimension": result.dimension,
        "dt": result.dt,
        "diagnostics": asdict(result.diagnostics),
    }
    arrays: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "description": json.dumps(description, default=_plain),
        "graph": system.graph,
        "types": system.types,
        "coef": system.coef,
        "box": system.box,
        "roles": result.roles,
        "embedding": None if result.fallback is None else result.fallback.embedding,
        **{name: getattr(result, name) for name in _RESULT_ARRAYS},
    }
    with TemporaryDirectory(prefix=".hetips-", dir=path.parent) as folder:
        draft = Path(folder) / "model.npz"
        np.savez_compressed(draft, **{name: a for name, a in arrays.items() if a is not None})
        draft.replace(path)


def load(path: str | os.PathLike[str], basis: Basis | None = None) -> InteractionLearner:
    """Read a model that ``InteractionLearner.save`` wrote.

    A file holds no code, so a model fitted with a ``FunctionBasis`` needs that ``basis`` again.
    """
    with open(path, "rb") as file:
        try:
            with np.load(file, allow_pickle=False) as archive:
                _check_version(int(archive["format_version"]))
                arrays = dict(archive)
            description = json.loads(str(arrays["description"]))
            basis = _rebuild_basis(description["basis"], basis)
            result = _rebuild_result(arrays, description, basis)
            parameters = description["parameters"]
            model = InteractionLearner(
                **parameters | {"basis": basis if parameters["basis"] else None}
            )
        except _Mismatch as error:
            raise ValueError(f"{path} {error}") from None
        # The parsers of zip, of NumPy's headers and of JSON meet damage in a dozen ways.
        except Exception as error:
            raise ValueError(
                f"{path} is damaged, or is not a hetips model. Copy it again, or fit again."
            ) from error
    model.result_ = result
    return model


class _Mismatch(Exception):
    """The file is sound, but this release or this call cannot use it."""


def _check_version(version: int) -> None:
    if version < 1:
        raise ValueError(f"There is no format version {version}.")
    if version > FORMAT_VERSION:
        raise _Mismatch(
            f"has format version {version}, newer than the {FORMAT_VERSION} that hetips "
            f"{__version__} reads. Upgrade hetips."
        )


def _plain(value: object) -> object:
    """What JSON can hold of a value. A random generator's state is no part of the model."""
    if isinstance(value, np.random.Generator | np.random.RandomState):
        return None
    return np.asarray(value).tolist()


def _describe_basis(basis: Basis, result: FitResult) -> dict[str, Any]:
    for kind, basis_type in _BASES.items():
        if is_dataclass(basis) and type(basis) is basis_type:
            return {"kind": kind, **asdict(basis)}
    # Functions are known again by their values at separations like those of the data.
    distances = result.distance_quantiles[:, ::10].ravel() if result.system.n_types else np.ones(1)
    directions = np.random.default_rng(0).normal(size=(len(distances), result.dimension))
    probes = distances[:, None] * directions / np.linalg.norm(directions, axis=1, keepdims=True)
    return {"kind": "functions", "probes": probes, "values": basis.vectors(probes)}


def _rebuild_basis(description: dict[str, Any], given: Basis | None) -> Basis:
    entries = {name: value for name, value in description.items() if name != "kind"}
    if description["kind"] != "functions":
        arguments = {name: tuple(v) if isinstance(v, list) else v for name, v in entries.items()}
        stored: Basis = _BASES[description["kind"]](**arguments)
        if given is not None and given != stored:
            raise _Mismatch("holds its own basis, which differs from the one given. Give none.")
        return stored
    if not isinstance(given, Basis):
        raise _Mismatch(
            "was fitted with a FunctionBasis, whose functions a file cannot hold. "
            "Pass them again: hetips.load(path, basis=FunctionBasis([...]))."
        )
    if not _reproduces(given, np.array(entries["probes"]), np.array(entries["values"])):
        raise _Mismatch(
            "was fitted with functions that differ from the ones given. "
            "Pass the same functions in the same order."
        )
    return given


def _reproduces(basis: Basis, probes: Floats, expected: Floats) -> bool:
    try:
        values = basis.vectors(probes)
    except ValueError:
        return False
    tolerance = 1e-9 * np.abs(expected).max(axis=(0, 2), keepdims=True)
    return values.shape == expected.shape and bool(np.all(np.abs(values - expected) <= tolerance))


def _rebuild_result(arrays: dict[str, Any], description: dict[str, Any], basis: Basis) -> FitResult:
    box, diagnostics = arrays.get("box"), description["diagnostics"]
    diagnostics["scores"] = {int(q): score for q, score in diagnostics["scores"].items()}
    diagnostics["warnings"] = tuple(diagnostics["warnings"])
    result = FitResult(
        system=System(arrays["graph"], arrays["types"], arrays["coef"], basis, box),
        fallback=EmbeddedSystem(arrays["embedding"], basis, box) if "embedding" in arrays else None,
        roles=arrays.get("roles"),
        diagnostics=Diagnostics(**diagnostics),
        **{name: description[name] for name in ("agents", "dimension", "dt")},
        **{name: arrays[name] for name in _RESULT_ARRAYS},
    )
    pairs, (size, n_types) = (len(result.agents),) * 2, result.system.coef.shape
    shapes = [arrays[name].shape for name in ("graph", *_RESULT_ARRAYS)]
    if shapes != [pairs, pairs, pairs, (n_types, size, size), (n_types, 101)]:
        raise ValueError(f"The arrays' shapes {shapes} do not fit together.")
    return result
