"""Pages as single HTML files that need nothing beside them."""

import base64
import io
import warnings
from collections.abc import Callable

import matplotlib.style
from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from hetips.report.summary import Findings, Summary, against_chance, other_motion, overview

# Text is left to the browser, which has fonts for every script. The salt makes bytes repeat.
_STYLE = {"svg.fonttype": "none", "svg.hashsalt": "hetips", "savefig.dpi": 200}
# The widths, in inches, at which text is easy to read on a phone and on a page.
_PHONE, _PAGE = 4.0, 7.5


def render(summary: Summary, findings: Findings, found: str) -> str:
    """The page of a fit, which opens with what was ``found``."""
    templates = Environment(
        loader=PackageLoader("hetips.report", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return templates.get_template(findings.template).render(
        summary | findings.details,
        overview=overview(summary, found),
        other_motion=other_motion(summary),
        against_chance=against_chance(summary),
        rate="acceleration" if summary["order"] == 2 else "velocity",
        figures={name: _pictures(*plot) for name, plot in findings.plots.items()},
    )


def _pictures(plot: Callable[..., object], size: tuple[float, float]) -> dict[str, object]:
    """A plot, and a narrower drawing for a phone, where shrinking would make its text tiny."""
    (width, height), narrow = size, max(_PHONE, size[0] * _PHONE / _PAGE)
    return {
        "wide": _picture(plot, size),
        "narrow": width > _PHONE + 1 and _picture(plot, (narrow, height * (narrow / width) ** 0.3)),
        "scrolls": narrow > _PHONE,
    }


def _picture(plot: Callable[..., object], size: tuple[float, float]) -> str:
    """A plot as a data URL, whatever the user's own Matplotlib settings."""
    svg = io.BytesIO()
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(size, dpi=72, layout="constrained")
        plot(ax=figure.subplots())
        # Left to itself, savefig would draw everything twice, to place it and to trim the edge.
        FigureCanvasSVG(figure)
        ConstrainedLayoutEngine().execute(figure)
        figure.set_layout_engine(None)
        edge = figure.get_tightbbox().padded(0.1)
        figure.savefig(svg, format="svg", metadata={"Date": None}, bbox_inches=edge)
    return "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode()
