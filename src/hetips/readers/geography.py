"""Longitude and latitude as metres east and north of the middle of the data."""

from dataclasses import replace

import numpy as np

from hetips.core.support.arrays import Floats, pieces
from hetips.data.observations import Observations
from hetips.data.phrases import column_options
from hetips.readers.notes import Notes
from hetips.readers.recording import DEGREES

# The WGS 84 ellipsoid, which GPS uses.
_RADIUS, _FLATTENING = 6_378_137.0, 1 / 298.257223563


def project(data: Observations, notes: Notes) -> Observations:
    """Positions in degrees, on the plane that touches the Earth in their middle."""
    if data.length_unit != DEGREES:
        _doubt_lengths(data, notes)
        return data
    # The median in space is at home on either side of the date line, and ignores stray fixes.
    sample = data.positions[:: 1 + len(data.positions) // 10**5, :2]
    x, y, z = np.median(_from_centre_of_earth(*np.radians(sample.T)), axis=0)
    lon, lat = np.arctan2(y, x), np.arctan2(z, np.hypot(x, y) * (1 - _FLATTENING) ** 2)
    east = [-np.sin(lon), np.cos(lon), 0]
    north = [-np.sin(lat) * np.cos(lon), -np.sin(lat) * np.sin(lon), np.cos(lat)]
    positions, middle, reach = data.positions.copy(), _from_centre_of_earth(lon, lat), 0.0
    for piece in pieces(len(positions)):
        offsets = _from_centre_of_earth(*np.radians(positions[piece, :2].T)) - middle
        positions[piece, :2] = offsets @ np.c_[east, north]
        reach = max(reach, np.linalg.norm(offsets, axis=1).max())
    notes.add(
        "Longitude and latitude were projected to metres east and north of "
        f"{np.degrees(lon):.5f}°, {np.degrees(lat):.5f}°."
    )
    if (shrinkage := (reach / _RADIUS) ** 2 / 2) > 0.01:
        notes.add(
            f"Fixes lie up to {reach / 1000:,.0f} km from the middle, where a flat map shortens "
            f"distances by {min(shrinkage, 1):.0%}. Remove stray fixes, or fit a smaller region.",
            serious=True,
        )
    return replace(data, positions=positions, length_unit="m")


def _from_centre_of_earth(lon: Floats, lat: Floats) -> Floats:
    squashed = (1 - _FLATTENING) ** 2
    normal = _RADIUS / np.sqrt(1 - (1 - squashed) * np.sin(lat) ** 2)
    across = normal * np.cos(lat)
    return np.stack(
        [across * np.cos(lon), across * np.sin(lon), normal * squashed * np.sin(lat)], -1
    )


def _doubt_lengths(data: Observations, notes: Notes) -> None:
    """Degrees under other names give themselves away: a tiny patch, far from zero."""
    plane = data.positions[:, :2]
    if data.length_unit or plane.shape[1] < 2 or max(plane.max(), -plane.min()) > 180:
        return
    if 0 < 100 * np.ptp(plane, axis=0).max() < np.abs(plane[0]).max():
        notes.add(
            "The coordinates were taken for lengths, but look like degrees. If they are, name "
            f"their columns, as in {column_options({'lon': 'x', 'lat': 'y'})}.",
            serious=True,
        )
