"""Saved models: one ``.npz`` of plain arrays and a JSON description, with no pickle."""

import json
import os
from dataclasses import asdict, fields, is_dataclass
from pathlib import Path
from typing import Any

import numpy as np

from hetips import __version__
from hetips.core.bases import Basis, BSplineBasis, FourierBasis, PlacedSplineBasis
from hetips.core.support.arrays import Floats
from hetips.drafts import draft_folder
from hetips.model.crowd_result import CrowdResult
from hetips.model.followers import Followers
from hetips.model.graph_result import FitResult
from hetips.model.power_basis import PowerSplineBasis
from hetips.model.terms.own import Arena, OwnMotion, OwnTerm, Terms
from hetips.model.terms.pair import PairTerm
from hetips.model.terms.shared import Stimulus
from hetips.model.timeline import Timeline
from hetips.model.wave_basis import WaveBasis

# Raise this with any change that an older release would misread, and keep reading the old ones.
FORMAT_VERSION = 5

BASES: dict[str, Any] = {
    "fourier": FourierBasis,
    "bspline": BSplineBasis,
    "placed_spline": PlacedSplineBasis,
    "power_spline": PowerSplineBasis,
    "wave": WaveBasis,
}
# Records that are stored field by field, so the names of their fields are part of the format.
RECORDS: dict[str, Any] = {
    "own_motion": OwnMotion,
    "arena": Arena,
    "terms": Terms,
    "timeline": Timeline,
    "stimulus": Stimulus,
}
# The fields of each kind of result that are stored as arrays of the same name.
GRAPH_ARRAYS = "graph_se", "strength", "distance_quantiles"
CROWD_ARRAYS = "covariance", "species", "probability", "n_steps", "speeds", "distance_quantiles"

Content = dict[str, Any]


def write_model(
    path: str | os.PathLike[str], result: FitResult | CrowdResult, parameters: Content, named: bool
) -> None:
    """Write to exactly ``path``, whole or not at all. ``named`` agents came with their names."""
    content = _of_graph(result) if isinstance(result, FitResult) else _of_crowd(result)
    entries, arrays, parts = content
    parts |= _fields(result.dynamics, "terms", "own") | _fields(result, "stimulus")
    arrays["box"] = result.dynamics.box
    arrays = {name: array for name, array in arrays.items() if array is not None}
    # The fitted basis is the given one, if one was given.
    parameters = {n: v is not None if n == "basis" else v for n, v in parameters.items()}
    parameters.pop("progress", None)
    description = {
        "hetips": __version__,
        "parameters": parameters,
        **entries,
        "agents": result.agents,
        "named": named,
        "dt": result.dt,
        "diagnostics": asdict(result.diagnostics),
        "parts": {name: _pack(part, name, arrays) for name, part in parts.items()},
    }
    text = json.dumps(description, default=_plain)
    with draft_folder(Path(path).parent) as folder:
        draft = Path(folder) / "model.npz"
        np.savez_compressed(draft, **arrays, format_version=FORMAT_VERSION, description=text)
        draft.replace(path)


def _of_graph(result: FitResult) -> tuple[Content, Content, Content]:
    """Entries of the description, arrays, and parts that may nest records and arrays."""
    dynamics, distances = result.dynamics, result.distance_quantiles[:, ::10].ravel()
    basis = _describe_basis(dynamics.basis, distances, result.dimension)
    arrays = _fields(result.system, "graph", "types", "coef")
    arrays |= _fields(result, "roles", *GRAPH_ARRAYS)
    arrays |= {"coef_cov": result.coef_cov[0], "embedding": dynamics.embedding}
    parts = _fields(result, "order", "timeline")
    # The terms after the pull are stored under the names of their curves.
    for k, term in enumerate(dynamics.terms[1:], start=1):
        parts |= {term.curve: dynamics.coef[k], f"{term.curve}_cov": result.coef_cov[k]}
    if isinstance(dynamics, Followers):
        parts["turning"] = dynamics.turning
    return {"kind": "graph", "basis": basis, "dimension": result.dimension}, arrays, parts


def _of_crowd(result: CrowdResult) -> tuple[Content, Content, Content]:
    dynamics = result.dynamics
    basis = _describe_basis(dynamics.basis, dynamics.basis.probes, result.dimension)
    entries = {"kind": "species", "basis": basis, "names": result.names}
    return entries, {"coef": dynamics.coef, **_fields(result, *CROWD_ARRAYS)}, {}


def _fields(record: object, *names: str) -> Content:
    return {name: getattr(record, name) for name in names}


def _pack(value: Any, name: str, arrays: dict[str, Any]) -> Any:
    """A value for JSON. Its arrays move to ``arrays``, under their dotted names."""
    if isinstance(value, np.ndarray):
        arrays[name] = value
        return {"array": name}
    if isinstance(value, PairTerm | OwnTerm):
        return {"term": type(value).__name__}
    if isinstance(value, tuple):
        return [_pack(each, name, arrays) for each in value]
    for kind, record in RECORDS.items():
        if type(value) is record:
            names = [field.name for field in fields(record)]
            content = {n: _pack(getattr(value, n), f"{name}.{n}", arrays) for n in names}
            return {"record": kind, **content}
    return value


def _plain(value: object) -> object:
    """What JSON can hold of a value. A random generator's state is no part of the model."""
    if isinstance(value, np.random.Generator | np.random.RandomState):
        return None
    return np.asarray(value).tolist()


def _describe_basis(basis: Basis, distances: Floats, dimension: int) -> dict[str, Any]:
    for kind, basis_type in BASES.items():
        if is_dataclass(basis) and type(basis) is basis_type:
            return {"kind": kind, **asdict(basis)}
    # Functions are known again by their values at separations like those of the data.
    distances = distances if len(distances) else np.ones(1)
    directions = np.random.default_rng(0).normal(size=(len(distances), dimension))
    probes = distances[:, None] * directions / np.linalg.norm(directions, axis=1, keepdims=True)
    return {"kind": "functions", "probes": probes, "values": basis.vectors(probes)}
