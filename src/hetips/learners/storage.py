"""Saved models: one ``.npz`` of plain arrays and a JSON description, with no pickle."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, fields, is_dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from hetips import __version__
from hetips.core.bases import Basis, BSplineBasis, FourierBasis, PlacedSplineBasis
from hetips.core.support.arrays import Floats
from hetips.core.systems import EmbeddedSystem, System
from hetips.data.diagnostics import Diagnostics
from hetips.data.timeline import Timeline
from hetips.graph.result import FitResult
from hetips.posing.own import Arena, OwnMotion, Terms

# Raise this with any change that an older release would misread, and keep reading the old ones.
FORMAT_VERSION = 2

_BASES: dict[str, Any] = {
    "fourier": FourierBasis,
    "bspline": BSplineBasis,
    "placed_spline": PlacedSplineBasis,
}
# Records that are stored field by field, so the names of their fields are part of the format.
_RECORDS: dict[str, Any] = {
    "own_motion": OwnMotion,
    "arena": Arena,
    "terms": Terms,
    "timeline": Timeline,
}
_RESULT_ARRAYS = ("graph_se", "strength", "coef_cov", "distance_quantiles")
# The fields of a result that version 1 lacks. Their defaults are what such a file means.
_PARTS = ("order", "alignment", "alignment_cov", "own", "turning", "timeline")


@dataclass(frozen=True)
class Saved:
    """The content of a file. ``parameters`` are the estimator's, and ``kind`` says which."""

    kind: str
    parameters: dict[str, Any]
    basis: Basis
    description: dict[str, Any]
    arrays: dict[str, Any]

    @property
    def parts(self) -> dict[str, Any]:
        stored = self.description.get("parts", {})
        return {name: _unpack(part, self.arrays) for name, part in stored.items()}


def write_result(
    path: str | os.PathLike[str], parameters: dict[str, Any], result: FitResult
) -> None:
    """Save a graph fit."""
    system = result.system
    distances = result.distance_quantiles[:, ::10].ravel()
    description = {
        "kind": "graph",
        "basis": describe_basis(system.basis, distances, result.dimension),
        "agents": result.agents,
        "dimension": result.dimension,
        "dt": result.dt,
        "diagnostics": asdict(result.diagnostics),
    }
    arrays = {
        "graph": system.graph,
        "types": system.types,
        "coef": system.coef,
        "box": system.box,
        "roles": result.roles,
        "embedding": None if result.fallback is None else result.fallback.embedding,
        **{name: getattr(result, name) for name in _RESULT_ARRAYS},
    }
    write(path, parameters, description, arrays, {name: getattr(result, name) for name in _PARTS})


def write(
    path: str | os.PathLike[str],
    parameters: dict[str, Any],
    description: dict[str, Any],
    arrays: dict[str, Any],
    parts: dict[str, Any],
) -> None:
    """Write to exactly ``path``, whole or not at all. ``parts`` may nest records and arrays."""
    arrays = {name: array for name, array in arrays.items() if array is not None}
    # The fitted basis is the given one, if one was given.
    parameters = {n: v is not None if n == "basis" else v for n, v in parameters.items()}
    parameters.pop("progress", None)
    packed = {name: _pack(part, name, arrays) for name, part in parts.items()}
    description = {"hetips": __version__, "parameters": parameters, **description, "parts": packed}
    arrays |= {
        "format_version": FORMAT_VERSION,
        "description": json.dumps(description, default=_plain),
    }
    with TemporaryDirectory(prefix=".hetips-", dir=Path(path).parent) as folder:
        draft = Path(folder) / "model.npz"
        np.savez_compressed(draft, **arrays)
        draft.replace(path)


@contextmanager
def opened(path: str | os.PathLike[str], basis: Basis | None) -> Iterator[Saved]:
    """A file's content. Whatever goes wrong in making sense of it is reported as damage."""
    with open(path, "rb") as file:
        try:
            with np.load(file, allow_pickle=False) as archive:
                _check_version(version := int(archive["format_version"]))
                arrays = dict(archive)
            description = json.loads(str(arrays["description"]))
            basis = _rebuild_basis(description["basis"], basis)
            parameters = description["parameters"]
            if "basis" in parameters:
                parameters["basis"] = basis if parameters["basis"] else None
            if version == 1:
                parameters["own_motion"] = False
            yield Saved(description.get("kind", "graph"), parameters, basis, description, arrays)
        except _Mismatch as error:
            raise ValueError(f"{path} {error}") from None
        # The parsers of zip, of NumPy's headers and of JSON meet damage in a dozen ways.
        except Exception as error:
            raise ValueError(
                f"{path} is damaged, or is not a hetips model. Copy it again, or fit again."
            ) from error


def _pack(value: Any, name: str, arrays: dict[str, Any]) -> Any:
    """A value for JSON. Its arrays move to ``arrays``, under their dotted names."""
    if isinstance(value, np.ndarray):
        arrays[name] = value
        return {"array": name}
    for kind, record in _RECORDS.items():
        if type(value) is record:
            names = [field.name for field in fields(record)]
            content = {n: _pack(getattr(value, n), f"{name}.{n}", arrays) for n in names}
            return {"record": kind, **content}
    return value


def _unpack(value: Any, arrays: dict[str, Any]) -> Any:
    if isinstance(value, dict) and "array" in value:
        return arrays[value["array"]]
    if isinstance(value, dict) and "record" in value:
        content = {n: _unpack(entry, arrays) for n, entry in value.items() if n != "record"}
        return _RECORDS[value["record"]](**content)
    return value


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


def describe_basis(basis: Basis, distances: Floats, dimension: int) -> dict[str, Any]:
    for kind, basis_type in _BASES.items():
        if is_dataclass(basis) and type(basis) is basis_type:
            return {"kind": kind, **asdict(basis)}
    # Functions are known again by their values at separations like those of the data.
    distances = distances if len(distances) else np.ones(1)
    directions = np.random.default_rng(0).normal(size=(len(distances), dimension))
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


def read_diagnostics(saved: Saved) -> Diagnostics:
    diagnostics = saved.description["diagnostics"]
    diagnostics["scores"] = {int(q): score for q, score in diagnostics["scores"].items()}
    diagnostics["warnings"] = tuple(diagnostics["warnings"])
    diagnostics["equal_weights"] = tuple(diagnostics.get("equal_weights", ()))
    return Diagnostics(**diagnostics)


def read_result(saved: Saved) -> FitResult:
    arrays, description, basis = saved.arrays, saved.description, saved.basis
    box = arrays.get("box")
    result = FitResult(
        system=System(arrays["graph"], arrays["types"], arrays["coef"], basis, box),
        fallback=EmbeddedSystem(arrays["embedding"], basis, box) if "embedding" in arrays else None,
        roles=arrays.get("roles"),
        diagnostics=read_diagnostics(saved),
        **{name: description[name] for name in ("agents", "dimension", "dt")},
        **{name: arrays[name] for name in _RESULT_ARRAYS},
        **saved.parts,
    )
    pairs, (size, n_types) = (len(result.agents),) * 2, result.system.coef.shape
    shapes = [arrays[name].shape for name in ("graph", *_RESULT_ARRAYS)]
    if shapes != [pairs, pairs, pairs, (n_types, size, size), (n_types, 101)]:
        raise ValueError(f"The arrays' shapes {shapes} do not fit together.")
    return result
