"""Tracks that cannot show how their agents interact: a rigid formation, or coarse rounding."""

import numpy as np

from hetips.core.support.arrays import Floats, wrap
from hetips.data.observations import Observations
from hetips.data.verdict import Diagnostic

# A formation or a rounding shows in any part of the data, so a part is enough.
_MOST_RUNS, _MOST_FRAMES, _MOST_AGENTS, _MOST_STEPS = 20, 300, 30, 300_000


def check_formation(tracks: Observations) -> list[Diagnostic]:
    """Warn of a group that travels while the distances within it stay as they are."""
    runs = np.flatnonzero(tracks.n_frames > 2)[:_MOST_RUNS]
    if not runs.size or not all(_is_rigid(_sample(tracks, run), tracks.box) for run in runs):
        return []
    text = (
        "The group holds one formation: the distances between its agents never change, so the "
        "tracks cannot tell who acts on whom, or how. Add runs in which the formation is disturbed."
    )
    return [Diagnostic("formation", text)]


def check_rounding(tracks: Observations) -> list[Diagnostic]:
    """Warn of coordinates that move by whole units of their rounding, and stall in between."""
    followed = np.diff(tracks.steps[:_MOST_STEPS]) == 1
    units = [_rounding(np.abs(moves), followed) for moves in tracks.moves_at(slice(_MOST_STEPS)).T]
    if not any(units) or max(units) < tracks.lengths.mean():
        return []
    axis = int(np.argmax(units))
    values = tracks.positions[:, axis]
    single = np.isclose(np.spacing(np.float32(np.abs(values).max())), units[axis], rtol=0.3)
    cause = ", as when large map coordinates are stored in single precision" if single else ""
    size = f"{units[axis]:.3g} {tracks.length_unit}".strip()
    text = (
        f"The coordinates are rounded to {size}{cause}. That is more than the agents move in a "
        "step, so their velocities are mostly rounding error. Export the positions with more "
        "digits, or keep fewer frames, further apart."
    )
    return [Diagnostic("rounded", text)]


def _sample(tracks: Observations, run: int) -> Floats:
    """(frames, agents, d) for the agents seen most, in threes of frames spread over a run."""
    rows = np.arange(*np.searchsorted(tracks.run, [run, run + 1]))
    stride = 1 + tracks.n_frames[run] // _MOST_FRAMES
    rows = rows[tracks.frame[rows] // 3 % stride == 0]
    agents, sightings = np.unique(tracks.agent[rows], return_counts=True)
    agents = np.sort(agents[np.argsort(-sightings, kind="stable")[:_MOST_AGENTS]])
    rows = rows[np.isin(tracks.agent[rows], agents)]
    sample = np.full((_MOST_FRAMES, len(agents), tracks.positions.shape[1]), np.nan)
    frames = tracks.frame[rows]
    places = frames // (3 * stride) * 3 + frames % 3, np.searchsorted(agents, tracks.agent[rows])
    sample[places] = tracks.positions[rows]
    return sample


def _is_rigid(sample: Floats, box: Floats | None) -> bool:
    """Each distance varies far less than the agents travel, and by a hundredth or by mere noise."""
    first, second = np.triu_indices(sample.shape[1], 1)
    distances = np.linalg.norm(wrap(sample[:, first] - sample[:, second], box), axis=-1)
    distances = np.ma.masked_invalid(distances[:, np.isfinite(distances).sum(axis=0) > 2])
    if not distances.size:
        return False
    travel = np.sqrt(np.ma.masked_invalid(sample).var(axis=0).sum(axis=-1).mean())
    change = distances.std(axis=0)
    # Second differences of white noise have six times its variance.
    noise = np.ma.filled(np.diff(distances, 2, axis=0)[::3].std(axis=0) / np.sqrt(6), 0)
    steady = (change <= 0.01 * distances.mean(axis=0)) | (change <= 1.5 * noise)
    return bool(np.all(steady & (change < travel / 20)))


def _rounding(lengths: Floats, followed: Floats) -> float:
    """The unit that moves of these lengths are whole multiples of, if they stall; or else 0."""
    if not lengths.any():
        return 0.0
    # A map projection turns an exact zero into a tiny move.
    moving = lengths > lengths.mean() / 4
    unit = float(np.median(lengths[moving]))
    multiples = lengths[moving] / unit
    whole = (np.abs(multiples - np.round(multiples)) < 0.1) & (multiples > 0.5)
    stalls = np.sum(moving[:-1] & ~moving[1:] & followed)
    return unit if whole.mean() > 0.9 and stalls > max(2, moving.sum() / 4) else 0.0
