"""Checks on the tracks and positions that users pass in. Every error names a remedy."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hetips.core.support.arrays import Floats, Ints
from hetips.core.support.exceptions import InputError
from hetips.data.observations import Observations
from hetips.data.trajectories import Trajectories, numbered
from hetips.learners.arguments import as_floats, check_positive
from hetips.model.crowd_result import CrowdResult
from hetips.model.graph_result import FitResult

_SHAPES = "(runs, frames, N, d), (frames, N, d), or a list of (frames, N, d) runs"


def as_trajectories(X: Any, dt: float | None, ragged: bool = False) -> Trajectories:
    """Check shapes and the time step without reading or copying any positions.

    Only ``ragged`` runs may have different numbers of agents; the spare ones are then absent.
    """
    data = X if isinstance(X, Trajectories) else None
    runs = _as_runs(X.runs if data else X, ragged)
    if data:
        _check_same_step(dt, data.dt)
    if dt is None and not data:
        raise InputError("Pass the time between frames, fit(X, dt=0.1); dt=1 counts in frames.")
    dt = check_positive("dt", data.dt if data else dt)
    n_agents = runs[0].shape[1]
    if not data:
        return Trajectories(runs, dt, numbered(n_agents))
    if len(data.agents) != n_agents:
        raise InputError(f"There are {len(data.agents)} agent labels for {n_agents} agents.")
    if data.missing not in ("skip", "absent"):
        raise InputError(f'missing must be "skip" or "absent", got {data.missing!r}.')
    times = None if data.times is None else [np.asarray(t, dtype=float) for t in data.times]
    if times is not None and (
        [t.shape for t in times] != [run.shape[:1] for run in runs]
        or not all(np.all(np.diff(t) > 0) for t in times)
    ):
        raise InputError("times must hold one increasing time for each frame of each run.")
    box = None if data.box is None else np.asarray(data.box, dtype=float)
    box = box if box is None or box.ndim else np.full(runs[0].shape[2], box)
    if box is not None and (
        box.shape != runs[0].shape[2:] or not np.all(np.isfinite(box) & (box > 0))
    ):
        raise InputError(f"box must hold one positive length for each coordinate, got {data.box}.")
    return replace(data, runs=runs, dt=dt, times=times, box=box)


def as_observations(X: Any, dt: float | None) -> Observations:
    """Checked tracks in flat form. NaN marks an absent agent, in a bare array too."""
    if not isinstance(X, Observations):
        return Observations.of(check_positions(as_trajectories(X, dt), gaps_allowed=True))
    _check_same_step(dt, X.dt)
    if not np.isfinite(X.positions).all():
        raise InputError("Observations must be finite; leave out the row of an absent agent.")
    return X


def _check_same_step(dt: float | None, own: float) -> None:
    if dt is not None and not np.isclose(check_positive("dt", dt), own):
        raise InputError(
            f"dt={dt} contradicts the trajectories' own dt={own}. Leave dt out here, or pass "
            "it to read_trajectories."
        )


def _as_runs(X: Any, ragged: bool) -> list[Floats]:
    try:
        if isinstance(X, list | tuple) and len(X) and np.ndim(X[0]) == 3:
            runs = [np.asarray(run) for run in X]
        else:
            array = np.asarray(X)
            nested = array.ndim == 4 or (array.dtype == object and array.ndim == 1)
            runs = [np.asarray(run) for run in array] if nested else [array]
    except ValueError as error:
        raise InputError(f"X must be {_SHAPES}; its parts have unequal shapes.") from error
    if not runs:
        raise InputError("X holds no runs.")
    for number, run in enumerate(runs):
        if run.dtype.kind not in "fiu":
            raise InputError(
                f"X must hold real numbers, got {run.dtype}. For a table or a file, use "
                "hetips.read_trajectories."
            )
        if run.ndim != 3 or run.shape[2] == 0:
            raise InputError(f"X must be {_SHAPES}; got a run of shape {run.shape}.")
        if run.shape[1 + ragged :] != runs[0].shape[1 + ragged :]:
            raise InputError(
                f"Every run needs the same agents and dimension, but run 0 has (N, d) = "
                f"{runs[0].shape[1:]} and run {number} has {run.shape[1:]}."
            )
    if len(counts := {run.shape[1] for run in runs}) > 1:
        spare = [((0, 0), (0, max(counts) - run.shape[1]), (0, 0)) for run in runs]
        runs = [
            np.pad(1.0 * r, s, constant_values=np.nan) for r, s in zip(runs, spare, strict=True)
        ]
    if runs[0].shape[1] < 2:
        raise InputError(
            f"Interactions need at least two agents, got {runs[0].shape[1]}. X must be {_SHAPES}."
        )
    if max(len(run) for run in runs) < 2:
        raise InputError(f"A velocity needs at least two frames in a run. X must be {_SHAPES}.")
    return runs


def check_positions(data: Trajectories, gaps_allowed: bool) -> Trajectories:
    """The same trajectories in double precision, refused if they are not finite."""
    runs = [np.asarray(run, dtype=float) for run in data.runs]
    for number, run in enumerate(runs):
        bad = np.isinf(run) if gaps_allowed else ~np.isfinite(run)
        if bad.any():
            frame, agent, axis = np.argwhere(bad)[0]
            kind = "NaN" if np.isnan(run[frame, agent, axis]) else "an infinite value"
            raise InputError(
                f"X has {kind} in run {number}, frame {frame}, agent {data.agents[agent]}. "
                "Positions must be finite; for tracks with gaps, use hetips.read_trajectories "
                "or pass a hetips.Trajectories."
            )
    return replace(data, runs=runs)


def like_fitted(
    X: Any, dt: float | None, result: FitResult | CrowdResult
) -> Trajectories | Observations:
    """Tracks to set beside a fit. A bare array takes its time step, box and, if they fit, names."""
    if isinstance(X, Observations):
        data: Trajectories | Observations = as_observations(X, dt)
        dimension = X.positions.shape[1]
    else:
        ragged = isinstance(result, FitResult) and result.timeline is not None
        own_step = dt is not None or isinstance(X, Trajectories)
        data = as_trajectories(X, dt if own_step else result.dt, ragged)
        dimension = data.runs[0].shape[2]
    if dimension != result.dimension:
        raise InputError(
            f"These tracks have {dimension} coordinates; the fit had {result.dimension}."
        )
    if isinstance(X, Trajectories | Observations):
        return data
    same = len(data.agents) == len(result.agents)
    return replace(data, box=result.dynamics.box, agents=result.agents if same else data.agents)


def find_places(agents: list[str], fitted: list[str], remedy: str) -> Ints:
    """The index of each of ``agents`` among the ``fitted`` ones, by name."""
    if list(agents) == list(fitted):
        return np.arange(len(agents))
    places = {str(agent): place for place, agent in enumerate(fitted)}
    if strangers := [agent for agent in agents if str(agent) not in places]:
        raise InputError(f"Agent {strangers[0]!r} was not in the fitted tracks. {remedy}")
    if len(places) < len(fitted) or len(set(agents)) < len(agents):
        raise InputError(f"Agents cannot be matched, since some share a name. {remedy}")
    return np.array([places[str(agent)] for agent in agents])


def in_fitted_order(data: Trajectories, fitted: list[str]) -> Trajectories:
    """The tracks of exactly the ``fitted`` agents, in their order."""
    remedy = (
        f"A graph holds for its own {len(fitted):,} agents. To match by place, pass bare arrays."
    )
    places = find_places(data.agents, fitted, remedy)
    if len(lacking := np.setdiff1d(np.arange(len(fitted)), places)):
        raise InputError(
            f"Agent {fitted[lacking[0]]!r} of the fit is not in these tracks. If it was absent, "
            'give it NaN, in Trajectories with missing="absent".'
        )
    return replace(
        data, runs=[np.asarray(run)[:, np.argsort(places)] for run in data.runs], agents=fitted
    )


def check_velocities(velocities: Any, positions: Floats, order: int) -> Floats | None:
    """Velocities in the shape of the ``positions``: None at order 1, and zero if not given."""
    if velocities is None:
        return None if order == 1 else np.zeros(positions.shape)
    hint = "Pass any labels by name, as species=."
    array, shape = as_floats("velocities", velocities, hint), positions.shape
    if array.shape != shape[len(shape) - array.ndim :] or np.isinf(array).any():
        raise InputError(
            f"velocities must be finite and have the positions' shape {shape}, got {array.shape}. "
            + hint
        )
    if order == 1:
        warnings.warn("At order 1, velocities have no effect. Leave them out.", stacklevel=3)
        return None
    return np.broadcast_to(array, shape)


def check_state(positions: ArrayLike, n_agents: int, dimension: int) -> Floats:
    """Positions (..., N, d) to predict from."""
    array = as_floats("Positions", positions)
    if array.shape[-2:] != (expected := (n_agents, dimension)):
        raise InputError(f"Positions must end in shape (N, d) = {expected}, got {array.shape}.")
    if np.isinf(array).any():
        raise InputError("Positions must not be infinite; mark an absent agent with NaN.")
    return array
