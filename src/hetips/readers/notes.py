"""What a reading has to tell its user, and the phrases that its messages share."""

from collections.abc import Iterable


class Notes:
    """Messages in order, each once. The serious ones are also issued as warnings."""

    def __init__(self) -> None:
        self.is_serious: dict[str, bool] = {}

    def add(self, message: str, *, serious: bool = False) -> None:
        self.is_serious[message] = serious


def option(name: str, value: object) -> str:
    """An option in both spellings, since messages serve the command line and Python alike."""
    return f"--{name.replace('_', '-')} {value} ({name}={value!r})"


def column_option(role: str, name: str | None = "NAME") -> str:
    """Both spellings of naming a column; None turns the role off."""
    return f"--column {role}={name or ''} (columns={ {role: name}!r})"


def listing(names: Iterable[object], most: int = 8) -> str:
    """The first few names, quoted."""
    quoted = [repr(str(name)[:60]) for name in names]
    rest = f" and {len(quoted) - most:,} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + rest


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
