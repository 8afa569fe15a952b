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
    """The whole report: an introduction, a table of counts, and a section for each paper."""
    counts = [
        {
            "paper": CrossReference(section.published["title"], section.name),
            "items compared": section.compared,
            "differ": len(section.differences),
        }
        for section in sections
    ]
    introduction = Paragraph([*_INTRODUCTION, f" Samples use the seed {seed}."])
    return pages.Document(
        "Subnetwork reliability papers, recomputed",
        (introduction, DataTable("", counts)),
        [_paper(section) for section in sections],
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
    """The items that differ, in one table for each reason."""
    by_reason: dict[str, list[PaperRow]] = defaultdict(list)
    for difference in section.differences:
        by_reason[difference.reason].append(
            {
                "item": difference.item,
                "published": difference.published,
                "computed": difference.computed,
            }
        )
    blocks: list[pages.Block] = []
    for reason, rows in by_reason.items():
        blocks += [Paragraph(_typeset(reason)), DataTable("", rows)]
    return pages.Section("Differences", blocks or [Paragraph("None were found.")])


def _typeset(reason: str) -> pages.Text:
    """The text of `reason`, with the LaTeX between its dollar signs set as mathematics."""
    pieces = reason.split("$")  # text and mathematics alternate
    return [Math(piece) if index % 2 else piece for index, piece in enumerate(pieces)]
