"""Whether a figure is still drawn as it was, judged without looking at any letter's shape."""

import math
from collections import Counter
from pathlib import Path
from typing import Any
from zlib import crc32

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import Collection, PathCollection, QuadMesh
from matplotlib.colors import rgb_to_hsv, to_hex, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.image import AxesImage, imread
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from hetips.core.support.arrays import Floats

Outline = dict[str, Any]

_HUES = 12
_INK_FACTOR, _INK_FLOOR = 2.5, 2e-4


def outline(figure: Figure) -> Outline:
    """What a figure shows: each panel's words, axes and series, its legends and its colour bars."""
    legends = (legend for part in (figure, *figure.subfigs) for legend in part.legends)
    entries: Outline = {"legend": [*map(_legend, legends)]}
    counts: Counter[str] = Counter()
    for ax in figure.axes:
        kind = "colour bar" if ax.get_label() == "<colorbar>" else "panel"
        counts[kind] += 1
        entries |= {f"{kind} {counts[kind]} {key}": value for key, value in _panel(ax).items()}
    return entries


def _panel(ax: Axes) -> Outline:
    if not ax.get_visible():
        return {}
    entries: Outline = {
        "title": ax.get_title("left") + ax.get_title(),
        "x axis": [ax.get_xlabel(), ax.get_xscale(), *map(float, ax.get_xlim())],
        "y axis": [ax.get_ylabel(), ax.get_yscale(), *map(float, ax.get_ylim())],
        "x tick labels": _tick_labels(ax.xaxis, 0) if ax.axison else [],
        "y tick labels": _tick_labels(ax.yaxis, 1) if ax.axison else [],
        "text": [[text.get_text(), *map(float, text.get_position())] for text in ax.texts],
        "legend": _legend(ax.get_legend()),
    }
    for artist in (*ax.lines, *ax.collections, *ax.images):
        if artist.get_visible() and artist.get_alpha() != 0:
            label = str(artist.get_label())
            name = type(artist).__name__ if label[:1] in ("", "_") else repr(label)
            entries.setdefault(f"series {name}", []).extend(_digest(_numbers(artist)))
            entries.setdefault(f"look of {name}", []).extend(_look(artist))
    return entries


def _tick_labels(axis: Axis, coordinate: int) -> list[list[Any]]:
    """Each label that is in view, with its place on the axis."""
    low, high = sorted(axis.get_view_interval())
    labels = axis.get_ticklabels(which="both") if axis.get_visible() else []
    placed = ((float(label.get_position()[coordinate]), label.get_text()) for label in labels)
    return [[place, text] for place, text in placed if text and low <= place <= high]


def _legend(legend: Legend | None) -> list[Any]:
    """The title, then each entry's words beside the look of its sample."""
    if legend is None or not legend.get_visible():
        return []
    entries = zip(legend.texts, legend.legend_handles, strict=True)
    return [legend.get_title().get_text(), *([t.get_text(), *_look(h)] for t, h in entries)]


def _look(artist: Artist | None) -> list[Any]:
    """What ties a series to its legend or its colour bar."""
    if isinstance(artist, Line2D):
        return [to_hex(artist.get_color()), str(artist.get_marker()), artist.get_linestyle()]
    if isinstance(artist, Collection | AxesImage) and artist.get_array() is not None:
        colours = map(to_hex, artist.cmap(np.linspace(0, 1, 5)))
        return [*colours, type(artist.norm).__name__, *map(float, artist.get_clim())]
    faces = artist.get_facecolor() if isinstance(artist, Collection | Patch) else []
    # A checksum, since a scatter plot has a colour for every point.
    return [crc32(" ".join(map(to_hex, to_rgba_array(faces))).encode())]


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
