"""Every check on tracks, whether they came from a file or as an array.

``wild``, ``idle`` and ``settled`` find frames that a fit leaves out. The rest, listed here, warn.
It may import ``core`` and the rest of ``data``.
"""

import numpy as np

from hetips.data.checks.copies import check_copies
from hetips.data.checks.held import check_held
from hetips.data.checks.identities import check_identities
from hetips.data.checks.jumps import check_jumps, find_jumps
from hetips.data.checks.shape import check_formation, check_rounding
from hetips.data.observations import Observations
from hetips.data.trajectories import Trajectories
from hetips.data.verdict import Diagnostic


def check_recording(tracks: Observations, may_leap: bool = False) -> list[Diagnostic]:
    """Signs that the positions were wrongly recorded or read. A reader gives these at once."""
    rounding = check_rounding(tracks)
    # Rounded positions stall and then catch up, as held ones do.
    held, catching_up = ([], np.False_) if rounding else check_held(tracks)
    jumps = [] if may_leap else check_jumps(tracks, find_jumps(tracks) & ~catching_up)
    return [*check_identities(tracks, may_leap), *rounding, *held, *jumps]


def check_tracks(data: Trajectories | Observations, may_leap: bool = False) -> list[Diagnostic]:
    """A warning for each reason to doubt any fit. Leaps are none, if the agents ``may_leap``."""
    tracks = Observations.of(data)
    return [*check_recording(tracks, may_leap), *(check_formation(tracks) or check_copies(tracks))]
