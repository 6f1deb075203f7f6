"""What the name of a column says: its role, or the coordinate it holds, and its unit."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

# In order of preference: TrackMate has both TRACK_ID, the agent, and ID, the detection.
_USUAL_NAMES = {
    "agent": "agent track particle individual animal trajectory traj tracklet identity person "
    "pers pedestrian ped fish bird ant bee fly mouse cell robot drone player vehicle subject "
    "object tag id name label instance atom collar device logger",
    "frame": "frame fr step timestep timepoint slice",
    "time": "time t positiont timestamp datetime seconds sec secs elapsed elapsedtime "
    "trialtime utctime timeutc gpstime gmttime localtime timestamputc datetimeutc utcdatetime utc",
    "date": "date utcdate dateutc gpsdate gmtdate localdate day",
    "run": "run trial replicate rep experiment session recording episode simulation video",
    "part": "bodypart keypoint node joint landmark part",
    "confidence": "confidence likelihood conf score probability",
}
_PREFERENCES = {role: names.split() for role, names in _USUAL_NAMES.items()}
_NUMBERING = re.compile(r"(?<=..)(id|idx|index|number|num|no|nr|name|n|s)$")

_UNITS = "m|cm|mm|[uμ]m|nm|km|microns?|met(?:er|re)s?|px|pixels?|s|secs?|seconds?|ms|min|h|frames?"
_BRACKETED = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]")
# In x_h and x_min, what follows the axis cannot be a unit of time. Nor is a reference frame.
_SUFFIXED = re.compile(
    rf"(?![xyz].(?:s|h|min)$|.*reference frame$)(.+?)(?:\s+in\s+|\s*/\s*|[_ ])({_UNITS})",
    re.IGNORECASE,
)
_UNIT_SPELLINGS = {
    "s": "secs?|seconds?",
    "m": "met(er|re)s?",
    "μm": "um|microns?",
    "px": "pixels?",
    "frame": "frames",
}

_AXIS_FIRST = re.compile(r"(?P<axis>[xyz])(?:[_. -]+|(?=\d)|$)(?P<owner>.*)", re.I | re.S)
_AXIS_LAST = re.compile(r"(?P<owner>.+?)(?:[_. -]+|(?<=\d))(?P<axis>[xyz])", re.I | re.S)
_POSITION = r"(?:pos|position|coord|coordinate|loc|location|centroid|center|centre)"
_PLAIN_AXIS = re.compile(rf"{_POSITION}{{0,2}}([xyz]){_POSITION}?")
_SPARE_AXES = {"cx": "x", "cy": "y", "xc": "x", "yc": "y", "easting": "x", "northing": "y"}
_GLOBE = r"(?P<axis>lon(?:g|gitude)?|lng|lat(?:itude)?)"
_GLOBE_FIRST = re.compile(rf"{_GLOBE}(?:[_. -]+|(?=\d)|$)(?P<owner>.*)", re.I | re.S)
_GLOBE_LAST = re.compile(rf"(?P<owner>.+?)(?:[_. -]+|(?<=\d)|(?<=gps)){_GLOBE}", re.I | re.S)
_NO_OWNER = re.compile(rf"{_POSITION}|gps|gnss|deg|degrees?|dd|decimal|wgs ?84", re.IGNORECASE)
_NOT_A_POSITION = re.compile(
    r"(^|[_. -])(vel|velocity|speed|acc|accel|acceleration|force|err|error|std|ellipse)([_. -]|$)",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Coordinate:
    """``nose.x`` is axis "x" of owner "nose". A plain ``x`` has the owner ""."""

    owner: str
    axis: str


def tidy_unit(text: str) -> str:
    unit = unicodedata.normalize("NFKC", text).strip()
    for usual, spellings in _UNIT_SPELLINGS.items():
        if re.fullmatch(spellings, unit, re.IGNORECASE):
            return usual
    return unit.lower() if re.fullmatch(_UNITS, unit, re.IGNORECASE) else unit


def split_unit(name: str) -> tuple[str, str]:
    """``x (m)``, ``x [m]``, ``x/m`` and ``x_m`` all give ("x", "m")."""
    name = name.strip().replace("\N{MICRO SIGN}", "μ")
    match = _BRACKETED.fullmatch(name) or _SUFFIXED.fullmatch(name)
    return (match[1], tidy_unit(match[2])) if match else (name, "")


def with_unit(name: object, unit: str) -> str:
    return f"{name} ({unit})" if unit else str(name)


def unit_in(cell: str) -> str:
    """The unit that a cell below the header gives, or ""."""
    rest, unit = split_unit(cell)
    if not rest:
        return unit
    return tidy_unit(cell) if re.fullmatch(_UNITS, cell.strip()) else ""


@lru_cache(2**17)
def key(name: str) -> str:
    """A name without its case, punctuation and unit."""
    return re.sub(r"[\W_]+", "", split_unit(name)[0].casefold())


def coordinate(name: str) -> Coordinate | None:
    """The coordinate that a column holds, if any."""
    if plain := _PLAIN_AXIS.fullmatch(key(name)):
        return Coordinate("", plain[1])
    bare = split_unit(name)[0]
    match = _AXIS_LAST.fullmatch(bare) or _AXIS_FIRST.fullmatch(bare)
    if match is None or _NOT_A_POSITION.search(match["owner"]):
        return None
    return Coordinate(match["owner"], match["axis"].lower())


def geographic_coordinate(name: str) -> Coordinate | None:
    """Longitude as x, or latitude as y."""
    bare = split_unit(name)[0]
    match = _GLOBE_LAST.fullmatch(bare) or _GLOBE_FIRST.fullmatch(bare)
    if match is None or _NOT_A_POSITION.search(match["owner"]):
        return None
    owner = "" if _NO_OWNER.fullmatch(match["owner"]) else match["owner"]
    return Coordinate(owner, "y" if match["axis"].lower().startswith("lat") else "x")


def is_geographic(name: str) -> str:
    """The axis of a column of longitudes or latitudes, and "" for any other."""
    found = None if coordinate(name) else geographic_coordinate(name)
    return found.axis if found else ""


def spare_coordinate(name: str) -> Coordinate | None:
    """Names that are coordinates only where a table has no plain x and y. ``c_x`` is agent c's."""
    axis = _SPARE_AXES.get(key(name).removeprefix("utm"))
    return Coordinate("", axis) if axis and not coordinate(name) else None


def is_coordinate(name: str) -> bool:
    return bool(coordinate(name) or geographic_coordinate(name) or spare_coordinate(name))


def _rank(name: str, role: str) -> int | None:
    """A name's place among a role's usual names; ``track_id`` counts as ``track``."""
    usual, word = _PREFERENCES.get(role, []), key(name)
    if word in usual:
        return 2 * usual.index(word)
    stem = _NUMBERING.sub("", word)
    return 2 * usual.index(stem) + 1 if stem in usual else None


def find_column(names: Sequence[str], wanted: str) -> int | None:
    """The column with a name: as typed, or else in any case, or else without its unit."""
    for form in (str.strip, lambda name: name.strip().casefold(), key):
        forms = [form(name) for name in names]
        if form(wanted) and form(wanted) in forms:
            return forms.index(form(wanted))
    return None


def find_roles(names: Sequence[str], chosen: Mapping[str, str | None]) -> dict[str, int]:
    """The column of each role that the user named or, coordinates apart, that has a usual name."""
    named = {role: find_column(names, str(name)) for role, name in chosen.items() if name}
    roles = {role: column for role, column in named.items() if column is not None}
    for role in [role for role in _PREFERENCES if role not in chosen]:
        ranks = [(_rank(name, role), column) for column, name in enumerate(names)]
        free = [(r, c) for r, c in ranks if r is not None and c not in roles.values()]
        if free:
            roles[role] = min(free)[1]
    return roles


def count_known(names: Sequence[str], chosen: Mapping[str, str | None]) -> int:
    """How many cells of a row look like the names of useful columns."""
    return len(find_roles(names, chosen)) + sum(map(is_coordinate, names))
