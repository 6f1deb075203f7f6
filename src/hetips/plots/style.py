"""What the plots share: colours, labels and axes."""

from matplotlib.axes import Axes

# Okabe and Ito's palette, whose colours stay apart under colour blindness.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#F0E442")
_DASHES = ("solid", "dashed", "dashdot", "dotted")
_LONGEST_LABEL = 14

INK = "#444444"


def type_colour(number: int) -> str:
    return _COLOURS[(number - 1) % len(_COLOURS)]


def type_dashes(number: int) -> str:
    """A second cue for print in grey, which also tells apart types that share a colour."""
    return _DASHES[(number - 1 + (number - 1) // len(_COLOURS)) % len(_DASHES)]


def prepare(ax: Axes | None) -> Axes:
    if ax is None:
        import matplotlib.pyplot as plt  # Only here: the report needs no backend.

        ax = plt.subplots(layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def as_text(name: str) -> str:
    """A user's text, shortened, and with nothing that Matplotlib would take for mathematics."""
    name = "".join(character if character.isprintable() else " " for character in name)
    if len(name) > _LONGEST_LABEL:
        name = f"{name[: _LONGEST_LABEL - 6]}…{name[-5:]}"
    return name.replace("$", r"\$")


def with_unit(quantity: str, length: str, time: str | None = None) -> str:
    """An axis label for a length or, given ``time``, for a speed."""
    if time is None:
        return f"{quantity} ({as_text(length)})" if length else quantity
    if length and time:
        return f"{quantity} ({as_text(length)}/{as_text(time)})"
    return f"{quantity} (per {as_text(time)})" if time else quantity


def say_empty(ax: Axes, message: str) -> Axes:
    ax.text(0.5, 0.5, message, ha="center", va="center", color=INK, transform=ax.transAxes)
    ax.set_axis_off()
    return ax
