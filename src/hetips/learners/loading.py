"""From a saved model back to the estimator that wrote it."""

import json
import os
from collections.abc import Sequence
from typing import Any

import numpy as np

from hetips import __version__
from hetips.core.bases import Basis, PlacedSplineBasis
from hetips.core.support.arrays import Floats
from hetips.core.support.exceptions import InputError
from hetips.core.systems import System
from hetips.data.diagnostics import Diagnostics
from hetips.learners.interaction import InteractionLearner
from hetips.learners.species import SpeciesLearner
from hetips.learners.storage import (
    BASES,
    CROWD_ARRAYS,
    FORMAT_VERSION,
    GRAPH_ARRAYS,
    RECORDS,
    Content,
)
from hetips.model.crowd import CrowdDynamics
from hetips.model.crowd_result import CrowdResult
from hetips.model.dynamics import Dynamics
from hetips.model.followers import Followers
from hetips.model.graph_result import FitResult
from hetips.model.terms import term_named


def load(path: str | os.PathLike[str], basis: Basis | None = None) -> Any:
    """Read a model that ``save`` wrote: an ``InteractionLearner`` or a ``SpeciesLearner``.

    A file holds no code, so a model fitted with a ``FunctionBasis`` needs that ``basis`` again.
    """
    with open(path, "rb") as file:
        try:
            with np.load(file, allow_pickle=False) as archive:
                _check_version(int(archive["format_version"]))
                return _rebuild(dict(archive), basis)
        except _Mismatch as error:
            raise InputError(f"{path} {error}") from None
        # The parsers of zip, of NumPy's headers and of JSON meet damage in a dozen ways.
        except Exception as error:
            raise InputError(
                f"{path} is damaged, or is not a hetips model. Copy it again, or fit again."
            ) from error


def _rebuild(arrays: Content, given: Basis | None) -> InteractionLearner | SpeciesLearner:
    description = json.loads(str(arrays["description"]))
    if arrays["format_version"] < FORMAT_VERSION:
        _upgrade(description, arrays)
    basis, parameters = _rebuild_basis(description["basis"], given), description["parameters"]
    parts = {name: _unpack(part, arrays) for name, part in description["parts"].items()}
    common = {name: description[name] for name in ("agents", "dt")}
    common["diagnostics"] = _diagnostics(description["diagnostics"])
    common["stimulus"] = parts["stimulus"]
    model: InteractionLearner | SpeciesLearner
    if description["kind"] == "species":
        model = SpeciesLearner(**parameters)
        model.result_ = _crowd(basis, arrays, parts, common | {"names": description["names"]})
    else:
        model = InteractionLearner(**parameters | {"basis": basis if parameters["basis"] else None})
        common["dimension"] = description["dimension"]
        model.result_ = _graph(basis, arrays, parts, common)
        model.stages_ = model.whitening_ = None
    model._was_given_names = description.get("named", False)
    return model


def _upgrade(description: Content, arrays: Content) -> None:
    """Fill in what files before version 5 leave unsaid: above all, the names of their terms."""
    if arrays["format_version"] == 1:
        description["kind"] = "graph"
        description["parameters"] |= {"own_motion": False, "order": 1}
    absent: Content = {"order": 1, "own": None, "timeline": None, "stimulus": None}
    parts = description["parts"] = absent | description.get("parts", {})
    is_crowd = description["kind"] == "species"
    aligns = arrays["coef"].shape[2] == 2 if is_crowd else parts.get("alignment")
    terms = ["Pull", "Alignment"][: 1 + bool(aligns)]
    own, turning = ((parts.get(name) or {}).get("arena", {}) for name in ("own", "turning"))
    for arena in (own, turning):
        arena.pop("lane", None)
    turning["field_term"] = {"term": "Curvature"}
    if description["diagnostics"].get("following") and parts.get("ahead_only", True):
        terms, own["field_term"] = ["PullAhead", "MatchingAhead"], {"term": "FieldAlong"}
    elif description["diagnostics"].get("following"):
        terms = ["GapKeeping", "SpeedMatching"]
        own |= {"speed_term": {"term": "Cruising"}, "field_term": {"term": "Slope"}}
    parts["terms"] = [{"term": name} for name in terms]


def _graph(basis: Basis, arrays: Content, parts: Content, rest: Content) -> FitResult:
    pairs, (size, n_types) = (len(rest["agents"]),) * 2, arrays["coef"].shape
    expected = [pairs, (n_types, size, size), pairs, pairs, (n_types, 101)]
    _check_shapes(arrays, ("graph", "coef_cov", *GRAPH_ARRAYS), expected)
    coef, coef_cov = (
        np.array([arrays[f"coef{end}"], *(parts[term.curve + end] for term in parts["terms"][1:])])
        for end in ("", "_cov")
    )
    # A system checks that its arrays fit together.
    system = System(arrays["graph"], arrays["types"], coef[0], basis, arrays.get("box"))
    fitted = system.graph, system.types, coef, basis, system.box, parts["terms"], parts["own"]
    dynamics = Dynamics(*fitted, embedding=arrays.get("embedding"))
    if rest["diagnostics"].following:
        dynamics = Followers(*fitted, turning=parts["turning"])
    rest |= {name: arrays[name] for name in GRAPH_ARRAYS}
    rest |= {name: parts[name] for name in ("order", "timeline")}
    return FitResult(dynamics, coef_cov=coef_cov, roles=arrays.get("roles"), **rest)


def _crowd(basis: Basis, arrays: Content, parts: Content, rest: Content) -> CrowdResult:
    assert isinstance(basis, PlacedSplineBasis)
    n, count, size = len(rest["agents"]), len(rest["names"]), basis.n_functions
    table = count, count, len(parts["terms"]), size
    expected = [table, (*table, size), (n,), (n, count), (n,), (count,), (count, count, 101)]
    _check_shapes(arrays, ("coef", *CROWD_ARRAYS), expected)
    dynamics = CrowdDynamics(basis, arrays["coef"], parts["terms"], parts["own"], arrays.get("box"))
    return CrowdResult(dynamics, **{name: arrays[name] for name in CROWD_ARRAYS} | rest)


def _check_shapes(arrays: Content, names: Sequence[str], expected: Sequence[object]) -> None:
    if (shapes := [arrays[name].shape for name in names]) != expected:
        raise ValueError(f"The arrays' shapes {shapes} do not fit together.")


def _diagnostics(entries: Content) -> Diagnostics:
    entries["scores"] = {int(q): score for q, score in entries["scores"].items()}
    entries |= {name: tuple(value) for name, value in entries.items() if isinstance(value, list)}
    return Diagnostics(**entries)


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


def _unpack(value: Any, arrays: dict[str, Any]) -> Any:
    if isinstance(value, dict) and "array" in value:
        return arrays[value["array"]]
    if isinstance(value, dict) and "term" in value:
        return term_named(value["term"])
    if isinstance(value, list):
        return tuple(_unpack(each, arrays) for each in value)
    if isinstance(value, dict) and "record" in value:
        content = {n: _unpack(entry, arrays) for n, entry in value.items() if n != "record"}
        return RECORDS[value["record"]](**content)
    return value


def _rebuild_basis(description: dict[str, Any], given: Basis | None) -> Basis:
    entries = {name: value for name, value in description.items() if name != "kind"}
    if description["kind"] != "functions":
        arguments = {name: tuple(v) if isinstance(v, list) else v for name, v in entries.items()}
        stored: Basis = BASES[description["kind"]](**arguments)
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
