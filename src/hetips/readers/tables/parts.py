"""Several points in one row: agents, parts of a body, or one point in several systems?"""

import re
from collections.abc import Iterator, Mapping

import numpy as np

from hetips.core.support.arrays import Floats

# For each owner of coordinates, its agent and its part.
Grouping = dict[str, tuple[str, str]]

_ANATOMY = re.compile(
    r"(?:left|right|mid|[lr])?(nose|snout|head|ear|eye|neck|nape|shoulder|elbow|wrist|hand|spine"
    r"|thorax|abdomen|body|torso|trunk|hip|knee|ankle|foot|toe|paw|leg|limb|tail|wing|fin|beak"
    r"|antenna|mouth|chest|pelvis|rump|cent(?:er|re|roid))(?:s|base|tip|end|left|right|[lr])?"
)
_SIDE = re.compile(r"left|right|front|fore|hind|rear|back|top|bottom|upper|lower|mid|lat|lateral")
_SYSTEM = re.compile(
    r"img|image|pix|px|pixels?|real|world|utm|map|cam|camera|screen|local|global|abs|rel|raw|orig"
    r"|original|smooth|smoothed|filt|filtered|kalman|interp|interpolated|corr|corrected|calib"
    r"|calibrated|norm|normali[sz]ed|scaled|pred|predicted|est|estimated|true|gt|measured|prev"
    r"|previous|next|start|target|goal|unwrapped|wrapped|rot|rotated|aligned|ground"
)


def _words(owner: str) -> set[str]:
    return set(re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", owner).lower()))


def _says(pattern: re.Pattern[str], owner: str) -> bool:
    return any(pattern.fullmatch(word) for word in _words(owner))


def is_anatomy(names: list[str]) -> bool:
    """Whether half of the names, or more, are those of body parts."""
    return 2 * sum(_says(_ANATOMY, name) for name in names) >= max(2, len(names))


def is_system(names: list[str]) -> bool:
    """Whether a name, such as "img" or "smoothed", marks one version of a position among others."""
    return any(_says(_SYSTEM, name) for name in names)


def is_one_agent(owners: list[str]) -> bool:
    """``nose, tail`` and ``img, real`` are one agent; ``a_head, b_head`` are two."""
    if set.intersection(*map(_words, owners)):
        return False
    return is_anatomy(owners) or all(_says(_SYSTEM, owner) for owner in owners)


def are_one_body(points: Mapping[str, Floats]) -> bool:
    """Whether (rows, d) points have the names of body parts, or else cover the same ground."""
    if all(_says(_ANATOMY, name) for name in points):
        return True
    first, *others = planes = [point[:, :2] for point in points.values()]
    sizes = np.array([np.linalg.norm(np.fmax.reduce(p) - np.fmin.reduce(p)) for p in planes])
    least = np.fmin.reduce(sizes)
    # Animals that hardly walk cover little more ground than their own length.
    reach = least if is_anatomy(list(points)) else least / 3
    return not (np.any(sizes > 2 * least) or any(_distance(first, p) > reach for p in others))


def find_grouping(
    points: Mapping[str, Floats], bodypart: str | None
) -> tuple[Grouping, bool] | None:
    """Owners such as ``mouse1_nose`` as agents and parts, and whether their names settle it.

    ``red_1`` has the same form, so it takes a body part's name, or points that keep together.
    """
    candidates = list(_groupings(list(points)))
    for grouping in candidates:
        parts = list({part for _, part in grouping.values()})
        if bodypart in parts or (len(parts) > 1 and (is_anatomy(parts) or is_system(parts))):
            return grouping, True
    for grouping in candidates:
        numbered = any(part.isdigit() for _, part in grouping.values())
        if not numbered and _keep_together(points, grouping):
            return grouping, False
    return None


def _groupings(owners: list[str]) -> Iterator[Grouping]:
    """Each way to cut the names in two that gives several agents a part in common."""
    words = {owner: re.split(r"([_. -]+)", owner) for owner in owners}
    for cut in (1, 3, 5, -2, -4):
        halves = {o: ("".join(w[:cut]), "".join(w[cut + 1 :])) for o, w in words.items()}
        halves = {o: pair if cut > 0 else pair[::-1] for o, pair in halves.items() if all(pair)}
        parts: dict[str, set[str]] = {}
        for agent, part in halves.values():
            parts.setdefault(agent, set()).add(part)
        bodily = any(_says(_ANATOMY, a) or _SIDE.fullmatch(a.lower()) for a in parts)
        enough = len(parts) > 1 and len(halves) >= 0.75 * len(owners)
        if enough and not bodily and set.intersection(*parts.values()):
            yield {owner: halves.get(owner, (owner, "")) for owner in owners}


def _keep_together(points: Mapping[str, Floats], grouping: Grouping) -> bool:
    firsts: dict[str, Floats] = {}
    within = []
    for owner, (agent, _) in grouping.items():
        if agent in firsts:
            within.append(_distance(firsts[agent], points[owner]))
        firsts.setdefault(agent, points[owner])
    first, *others = firsts.values()
    return bool(within) and max(within) < min(_distance(first, other) for other in others) / 3


def _distance(first: Floats, second: Floats) -> float:
    distances = np.linalg.norm(first[:, :2] - second[:, :2], axis=1)
    distances = distances[np.isfinite(distances)]
    return float(np.median(distances)) if distances.size else 0.0
