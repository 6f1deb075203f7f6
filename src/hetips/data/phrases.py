"""The phrases that messages to users share."""

import shlex
from collections.abc import Iterable, Mapping

_MOST_NAMED = 5


def option(name: str, value: object) -> str:
    """An option in both spellings, since messages serve the command line and Python alike."""
    flag = f"--{name.replace('_', '-')}"
    typed = flag if value is True else f"{flag} {shlex.quote(str(value))}"
    return f"{typed} ({name}={value!r})"


def column_option(role: str, name: str | None = "NAME") -> str:
    """Both spellings of naming a column; None turns the role off."""
    return column_options({role: name})


def column_options(columns: Mapping[str, str | None]) -> str:
    """Both spellings of naming several columns at once."""
    pairs = (shlex.quote(f"{role}={name or ''}") for role, name in columns.items())
    return f"--column {' --column '.join(pairs)} (columns={dict(columns)!r})"


def listing(names: Iterable[object], most: int = 8) -> str:
    """The first few names, quoted."""
    quoted = [repr(str(name)[:60]) for name in names]
    rest = f" and {len(quoted) - most:,} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + rest


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def some(kind: str, names: Iterable[object]) -> str:
    """The first few names of a ``kind``, as in "agents 'a', 'b' and 7 more"."""
    shown = [repr(name) if isinstance(name, str) else str(name) for name in names]
    if len(shown) > _MOST_NAMED:
        shown[_MOST_NAMED - 1 :] = [f"{len(shown) - _MOST_NAMED + 1:,} more"]
    if len(shown) == 1:
        return f"{kind} {shown[0]}"
    return f"{kind}s {', '.join(shown[:-1])} and {shown[-1]}"
