"""Longitude and latitude as metres east and north of the middle of the data."""

from dataclasses import replace

import numpy as np

from hetips.core.support.arrays import Floats
from hetips.data.observations import Observations
from hetips.readers.notes import Notes, column_options
from hetips.readers.recording import DEGREES

# The WGS 84 ellipsoid, which GPS uses.
_RADIUS, _FLATTENING = 6_378_137.0, 1 / 298.257223563


def project(data: Observations, notes: Notes) -> Observations:
    """Positions in degrees, on the plane that touches the Earth in their middle."""
    if data.length_unit != DEGREES:
        _doubt_lengths(data, notes)
        return data
    points = _from_centre_of_earth(*np.radians(data.positions[:, :2].T))
    # The median in space is at home on either side of the date line, and ignores stray fixes.
    x, y, z = np.median(points, axis=0)
    lon, lat = np.arctan2(y, x), np.arctan2(z, np.hypot(x, y) * (1 - _FLATTENING) ** 2)
    east = [-np.sin(lon), np.cos(lon), 0]
    north = [-np.sin(lat) * np.cos(lon), -np.sin(lat) * np.sin(lon), np.cos(lat)]
    offsets = points - _from_centre_of_earth(lon, lat)
    notes.add(
        "Longitude and latitude were projected to metres east and north of "
        f"{np.degrees(lon):.5f}°, {np.degrees(lat):.5f}°."
    )
    reach = np.linalg.norm(offsets, axis=1).max()
    if (shrinkage := (reach / _RADIUS) ** 2 / 2) > 0.01:
        notes.add(
            f"Fixes lie up to {reach / 1000:,.0f} km from the middle, where a flat map shortens "
            f"distances by {min(shrinkage, 1):.0%}. Remove stray fixes, or fit a smaller region.",
            serious=True,
        )
    positions = np.c_[offsets @ east, offsets @ north, data.positions[:, 2:]]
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
    if data.length_unit or plane.shape[1] < 2 or np.any(np.abs(plane) > 180):
        return
    if 0 < 100 * np.ptp(plane, axis=0).max() < np.abs(plane).max(axis=1).min():
        notes.add(
            "The coordinates were taken for lengths, but look like degrees. If they are, name "
            f"their columns, as in {column_options({'lon': 'x', 'lat': 'y'})}.",
            serious=True,
        )
