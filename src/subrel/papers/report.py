"""The papers' sections as one document, each with its differences first."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from subrel import pages
from subrel.options.calls import Call
from subrel.pages import CrossReference, DataTable, Math, Paragraph
from subrel.papers.section import PaperRow, PaperSection

_INTRODUCTION = (
    "Each published value stands beside the value that subrel computes. Computed values are exact "
    "unless a table or a caption calls them bounds, samples or an approximation. The published "
    "values come from machine transcriptions without figures, so a misprint may be the "
    "transcription's. ",
    Math("A(n,k)"),
    " counts arrangements, and ",
    Math("F_1"),
    ", ",
    Math("F_2"),
    " and so on are a paper's long formulas, which stand below their tables. The CSV files "
    "give formulas in the notation of ",
    pages.Code("subrel check"),
    ".",
)


def document(sections: Sequence[PaperSection], seed: int) -> pages.Document:
    """The whole report."""
    counts = [
        {
            "paper": CrossReference(s.published["title"], s.name),
            "items compared": s.compared,
            "differ": len(s.differences),
        }
        for s in sections
    ]
    summary = Paragraph([*_INTRODUCTION, f" Samples use the seed {seed}."]), DataTable("", counts)
    return pages.Document(
        "Subnetwork reliability papers, recomputed", summary, [_paper(s) for s in sections]
    )


def _paper(section: PaperSection) -> pages.Section:
    blocks: list[pages.Block] = [
        Paragraph(section.published["citation"]),
        pages.CommandLine(
            Call.of("reproduce", section.name, seed=section.seed, out="report").line()
        ),
        _differences(section),
        *section.parts,
    ]
    return pages.Section(section.published["title"], blocks, section.name)


def _differences(section: PaperSection) -> pages.Section:
    by_reason: dict[str, list[PaperRow]] = defaultdict(list)
    for own in section.differences:
        by_reason[own.reason].append(
            {"item": own.item, "published": own.published, "computed": own.computed}
        )
    blocks: list[pages.Block] = []
    for reason, rows in by_reason.items():
        blocks += [Paragraph(_typeset(reason)), DataTable("", rows)]
    return pages.Section("Differences", blocks or [Paragraph("None were found.")])


def _typeset(reason: str) -> pages.Text:
    """A reason has its mathematics as LaTeX between dollar signs."""
    return [Math(part) if i % 2 else part for i, part in enumerate(reason.split("$"))]
