"""The five papers, recomputed. What they print is in ``published``, which no engine reads."""

from __future__ import annotations

import importlib
from typing import TypedDict

from subrel.errors import InputError, option, quote
from subrel.io.text import PathLike
from subrel.model.numbers import Number, whole_number
from subrel.numeric.precision import with_flint_lock

PAPERS = ("feng-yang", "feng-ma", "kung", "abulimaiti-yin", "yu-shao")


class Compared(TypedDict):
    """How many items of a paper were compared, and how many differ."""

    paper: str
    compared: int
    differences: int


class Reproduction(TypedDict):
    """The path of a report, and what it found."""

    report: str
    papers: list[Compared]


@with_flint_lock
def reproduce(paper: str | None = None, *, out: PathLike, seed: Number = 1) -> Reproduction:
    """Recompute the papers, and write ``report.html`` and ``report.tex``, with tables and figures.

    Args:
        paper: One of feng-yang, feng-ma, kung, abulimaiti-yin and yu-shao. Default all five.
        out: The folder to write into.
        seed: For the samples.

    Returns:
        The report's path and, for each paper, how many items were compared and how many differ.

    Raises:
        InputError: The paper is unknown, or the folder cannot be written.

    Example:
        >>> import tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     reproduce("abulimaiti-yin", out=folder)["papers"][0]["paper"]
        'abulimaiti-yin'
    """
    from subrel import pages
    from subrel.papers.report import document
    from subrel.papers.section import PaperSection

    names = [name for name in PAPERS if paper in (None, "all", name) or f"{paper}"[:-5] == name]
    if not names:
        raise InputError(f"{quote(paper)} is not one of the papers", f"use {', '.join(PAPERS)}")
    number = whole_number(seed, option("seed"), 0, 2**53)
    folder = pages.prepare(out)
    sections = [PaperSection(name, folder, number) for name in names]
    for section in sections:
        importlib.import_module(f"{__name__}.{section.name.replace('-', '_')}").build(section)
    return {
        "report": str(pages.write(document(sections, number), folder)),
        "papers": [
            {"paper": s.name, "compared": s.compared, "differences": len(s.differences)}
            for s in sections
        ],
    }
