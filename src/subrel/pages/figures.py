"""A figure as vector graphics: SVG to stand inside a page, and PDF for LaTeX."""

from __future__ import annotations

import io
import re
import warnings
from dataclasses import dataclass

from subrel.errors import note
from subrel.pages.document import Figure
from subrel.plots.canvas import FILE_SETTINGS


@dataclass(frozen=True)
class Drawn:
    """A figure as the content of an ``<svg>`` element, with its size in points, and as PDF."""

    svg: str
    width: float
    height: float
    pdf: bytes


def drawn(block: Figure) -> Drawn:
    """Render a figure as SVG and as PDF."""
    import matplotlib

    svg = io.BytesIO()
    pdf = io.BytesIO()
    with matplotlib.rc_context(FILE_SETTINGS), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        block.figure.savefig(svg, format="svg", bbox_inches="tight")
        block.figure.savefig(
            pdf, format="pdf", bbox_inches="tight", metadata={"CreationDate": None}
        )
    if any("missing from" in str(warning.message) for warning in caught):
        note(f"the font of {block.name} lacks some characters; set font.family in matplotlibrc")
    # Labels are drawn as paths. Their text, which a user may have written, is only in comments.
    text = re.sub(
        r"<!--.*?-->|<(metadata|style)\b.*?</\1>", "", svg.getvalue().decode(), flags=re.S
    )
    match = re.search(r'<svg[^>]*viewBox="0 0 (\S+) ([^"]+)"[^>]*>(.*)</svg>', text, re.S)
    assert match is not None
    # All figures of a page share one space of ids, so each id gets the figure's name before it.
    body = re.sub(r'( id="|href="#|url\(#)', rf"\g<1>{block.name}.", " ".join(match[3].split()))
    return Drawn(body, float(match[1]), float(match[2]), pdf.getvalue())
