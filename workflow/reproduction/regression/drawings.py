"""Whether a figure is still drawn as it was, judged without looking at any letter's shape."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import Collection, PathCollection, QuadMesh
from matplotlib.colors import rgb_to_hsv
from matplotlib.figure import Figure
from matplotlib.image import AxesImage, imread
from matplotlib.lines import Line2D

from hetips.core.support.arrays import Floats

Outline = dict[str, Any]

_HUES = 12
_INK_FACTOR, _INK_FLOOR = 2.5, 2e-4


def outline(figure: Figure) -> Outline:
    """What each panel shows: its words, scales and limits, and a digest of every series."""
    entries: Outline = {"legend": [text.get_text() for box in figure.legends for text in box.texts]}
    for number, ax in enumerate(figure.axes, start=1):
        entries |= {f"panel {number} {key}": value for key, value in _panel(ax).items()}
    return entries


def _panel(ax: Axes) -> Outline:
    legend = ax.get_legend()
    entries: Outline = {
        "title": ax.get_title("left") + ax.get_title(),
        "x axis": [ax.get_xlabel(), ax.get_xscale(), *map(float, ax.get_xlim())],
        "y axis": [ax.get_ylabel(), ax.get_yscale(), *map(float, ax.get_ylim())],
        "text": [text.get_text() for text in (*ax.texts, *(legend.texts if legend else ()))],
    }
    for artist in (*ax.lines, *ax.collections, *ax.images):
        if ax.get_visible() and artist.get_visible() and artist.get_alpha() != 0:
            label = str(artist.get_label())
            name = type(artist).__name__ if label[:1] in ("", "_") else repr(label)
            entries.setdefault(f"series {name}", []).extend(_digest(_numbers(artist)))
    return entries


def _numbers(artist: Artist) -> Floats:
    """Points as (n, 2), or the values of a map as (n, 1)."""
    if isinstance(artist, Line2D):
        return np.asarray(artist.get_xydata())
    if isinstance(artist, QuadMesh | AxesImage):
        return np.asarray(artist.get_array()).reshape(-1, 1)
    if isinstance(artist, PathCollection):
        return np.asarray(artist.get_offsets())
    assert isinstance(artist, Collection)
    return np.vstack([np.empty((0, 2)), *(path.vertices for path in artist.get_paths())])


def _digest(numbers: Floats) -> list[float]:
    """A count, and sums that change if any number moves or two change places."""
    numbers = numbers[np.isfinite(numbers).all(axis=1)]
    # Compressing keeps one huge error from hiding the rest.
    sums = np.linspace(1, 2, len(numbers)) @ np.arcsinh(1e3 * numbers)
    return [len(numbers), *sums.tolist()]


def compare_outlines(reference: Outline, current: Outline) -> list[str]:
    return [
        f"{key} {'is new' if key not in reference else 'changed' if key in current else 'is lost'}"
        for key in reference | current
        if not _same(reference.get(key), current.get(key))
    ]


def _same(old: Any, new: Any) -> bool:
    if isinstance(old, list) and isinstance(new, list):
        return len(old) == len(new) and all(map(_same, old, new))
    if isinstance(old, float) and isinstance(new, float):
        return math.isclose(old, new, rel_tol=1e-6, abs_tol=1e-6)
    return bool(old == new)


def compare_ink(reference: Path, current: Path) -> list[str]:
    """Whether the saved picture still holds each colour. Text is black, and does not count."""
    old, new = _ink(reference) + _INK_FLOOR, _ink(current) + _INK_FLOOR
    if np.abs(np.log(new / old)).max() > np.log(_INK_FACTOR):
        return ["the picture has lost or gained a colour"]
    return []


def _ink(path: Path) -> Floats:
    """The share of the picture in each hue."""
    hue, saturation, _ = rgb_to_hsv(imread(path)[::2, ::2, :3]).T
    return np.histogram(hue[saturation > 0.4], _HUES, (0, 1))[0] / hue.size


def side_by_side(before: Path, after: Path) -> Figure:
    """Two pictures, or two text files, to compare by eye."""
    figure = Figure((16, 8), layout="constrained")
    for ax, title, path in zip(
        figure.subplots(1, 2), ("Before", "After"), (before, after), strict=True
    ):
        ax.set_title(title)
        ax.set_axis_off()
        if path.suffix == ".png" and path.exists():
            ax.imshow(imread(path))
        else:
            text = path.read_text(encoding="utf-8") if path.exists() else "missing"
            ax.text(0, 1, text, va="top", size=8, parse_math=False, clip_on=True)
    return figure
