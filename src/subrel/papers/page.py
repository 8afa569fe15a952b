"""The report as one self-contained HTML page."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from html import escape
from pathlib import Path

from subrel.files.writing import write_text
from subrel.papers.section import Difference, Section, html_table

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; max-width: 66rem; margin: 2rem auto; padding: 0 1rem;
  color: #1a1a1a; }
h2 { margin-top: 3rem; border-bottom: 2px solid #0072b2; }
table { border-collapse: collapse; font-size: 14px; margin: .5rem 0; }
th, td { padding: .25rem .7rem; border-bottom: 1px solid #ddd; text-align: left;
  vertical-align: top; overflow-wrap: break-word; max-width: 30rem; }
th { background: #f0f4f8; }
.marked { background: #fdf0e0; }
.file, figcaption { font-size: 14px; color: #555; margin-top: 0; }
figure { margin: 1.5rem 0; }
img { max-width: 100%; }
"""
_INTRODUCTION = (
    "Each published value stands beside the value that subrel computes. Computed values are exact "
    "unless a table or a caption calls them bounds, samples or an approximation. The published "
    "values come from machine transcriptions without figures, so a misprint may be the "
    "transcription's. Formulas are written in the notation of <code>subrel check</code>, where "
    "C(n,k) counts combinations and A(n,k) arrangements."
)


def _differences(section: Section) -> str:
    by_reason: dict[str, list[Difference]] = defaultdict(list)
    for difference in section.differences:
        by_reason[difference.reason].append(difference)
    parts = ["<h3>Differences</h3>" + "<p>None were found.</p>" * (not by_reason)]
    for reason, found in by_reason.items():
        rows = [
            {"item": d.item, "published": _short(d.published), "computed": d.computed}
            for d in found
        ]
        parts.append(f"<p>{escape(reason)}</p>{html_table(rows)}")
    return "\n".join(parts)


def _short(text: str) -> str:
    return text if len(text) <= 120 else "(the formula is given below)"


def write_page(path: Path, sections: Sequence[Section], seed: int) -> None:
    """Write the page."""
    contents = "".join(
        f'<li><a href="#{s.name}">{escape(s.published["title"])}</a>: {s.compared} items '
        f"compared, {len(s.differences)} differ</li>"
        for s in sections
    )
    body = "\n".join(
        f'<h2 id="{s.name}">{escape(s.published["title"])}</h2>'
        f"<p>{escape(s.published['citation'])}</p>{_differences(s)}" + "\n".join(s.html)
        for s in sections
    )
    write_text(
        path,
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>Subnetwork reliability papers, recomputed</title><style>{_STYLE}</style></head>"
        f"<body><h1>Subnetwork reliability papers, recomputed</h1><p>{_INTRODUCTION} Samples use "
        f"the seed {seed}.</p><ul>{contents}</ul>\n{body}\n</body></html>\n",
    )
