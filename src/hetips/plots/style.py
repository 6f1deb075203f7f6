"""What the plots share: colours, labels and axes."""

from typing import Any

from matplotlib.axes import Axes

from hetips.core.support.arrays import Floats

# Okabe and Ito's palette, whose colours stay apart under colour blindness.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#F0E442")
_DASHES = ("solid", "dashed", "dashdot", "dotted")
_LONGEST_LABEL = 14

INK = "#444444"
# A legend to the right of its axes.
BESIDE: Any = {"loc": "upper left", "bbox_to_anchor": (1, 1), "frameon": False, "fontsize": "small"}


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


def units(data: object) -> tuple[str, str]:
    """Of length and time. A bare array, or no data, has none."""
    return getattr(data, "length_unit", ""), getattr(data, "time_unit", "")


def rate_label(template: str, order: int, data: object) -> str:
    """An axis label, with "velocity" or "acceleration" in place of the template's braces."""
    quantity, (length, time) = "acceleration" if order == 2 else "velocity", units(data)
    return with_unit(
        template.format(quantity).capitalize(), length, time + "²" * (order == 2 and bool(time))
    )


def curve_label(curve: str, order: int, data: object) -> str:
    if curve == "alignment":
        return with_unit("Rate of matching", "", units(data)[1])
    return rate_label("{} toward the source", order, data)


def draw_band(
    ax: Axes, r: Floats, values: Floats, errors: Floats, number: int, **style: Any
) -> list[float]:
    """A curve ± two standard errors, in a type's colour. Returns its lowest and highest value."""
    colour = type_colour(number)
    ax.fill_between(r, values - 2 * errors, values + 2 * errors, color=colour, alpha=0.2, lw=0)
    ax.plot(r, values, color=colour, **style)
    return [values.min(), values.max()]


def limit_bands(ax: Axes, heights: list[float], room: float) -> None:
    """One poorly known end of a band must not flatten every curve."""
    (low, high), span = ax.get_ylim(), room * (max(heights) - min(heights)) or 1
    ax.set_ylim(max(low, min(heights) - span), min(high, max(heights) + span))
