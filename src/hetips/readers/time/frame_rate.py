"""A frame rate that is stated above a table."""

import re

from hetips.core.support.exceptions import InputError
from hetips.data.phrases import option
from hetips.readers.notes import Notes
from hetips.readers.recording import Pace

_RATE = r"(\d+(?:[.,]\d+)?(?:/\d+)?)"
_LABELLED = re.compile(
    rf"(?<!\w)(?:frame[ _]?rate|fps|frames per second)(?: ?[(\[]\w+[)\]])?[\s:=,;\"]+{_RATE}", re.I
)
_BARE = re.compile(rf"(?<![\w.,-]){_RATE} ?fps(?![\w-]|\.\w)", re.IGNORECASE)
# A rate in the name of a file or a project need not be the rate of the tracks.
_NAMES_SOMETHING = re.compile(r"\b(project|file|name|path)\b|\w\.[a-z]\w{2,3}\b", re.IGNORECASE)


def stated_pace(source: str, lines: list[str], notes: Notes) -> Pace | None:
    """A rate that has a label or, failing that, one such as "25 fps" that is not in a name."""
    prose = [line for line in lines if not _NAMES_SOMETHING.search(line)]
    for pattern, where in ((_LABELLED, prose), (_LABELLED, lines), (_BARE, prose)):
        rates = sorted({_number(rate) for line in where for rate in pattern.findall(line)} - {0})
        if len(rates) > 1:
            raise InputError(
                f"{source}: it states frame rates of {rates[0]:g} and {rates[-1]:g}. Give the time "
                f"between frames, as in {option('dt', float(f'{1 / rates[0]:.6g}'))}."
            )
        if rates:
            notes.add(f"The file states {rates[0]:g} frames a second.")
            return Pace(1 / rates[0])
    return None


def _number(text: str) -> float:
    top, _, bottom = text.replace(",", ".").partition("/")
    return float(top) / (float(bottom or 1) or 1)
