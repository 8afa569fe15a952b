"""The five papers, recomputed.

What a paper prints is in ``published/NAME.toml``, which no engine reads. The module of the same
name has a function ``build``, which fills a `PaperSection` with the comparisons.
"""

from __future__ import annotations

import importlib
from typing import TypedDict

from subrel.errors import InputError, option, quote
from subrel.io.text import PathLike
from subrel.model.numbers import Number, whole_number
from subrel.numeric.precision import with_flint_lock
from subrel.options.keywords import parse

PAPERS = ("feng-yang", "feng-ma", "kung", "abulimaiti-yin", "yu-shao")


class Compared(TypedDict):
    """How many items of a paper were compared, and how many differ."""

    paper: str
    compared: int
    differences: int


class Reproduction(TypedDict):
    """The path of the report's page, and the counts for each paper in it."""

    report: str
    papers: list[Compared]


@with_flint_lock
def reproduce(
    paper: str | None = None, *, out: PathLike, seed: Number = 1, workers: Number | None = None
) -> Reproduction:
    """Recompute the papers, and write ``report.html`` and ``report.tex``, with tables and figures.

    Args:
        paper: One of feng-yang, feng-ma, kung, abulimaiti-yin and yu-shao. Default all five.
        out: The folder to write into.
        seed: The seed of the Monte Carlo samples.
        workers: The most threads. Default all cores.

    Returns:
        The report's path and, for each paper, how many items were compared and how many differ.

    Raises:
        InputError: The paper is unknown, an option is wrong, or the folder cannot be written.

    Example:
        >>> import tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     reproduce("abulimaiti-yin", out=folder)["papers"][0]["paper"]
        'abulimaiti-yin'
    """
    from subrel import pages
    from subrel.papers.report import document
    from subrel.papers.section import PaperSection

    names = _chosen_papers(paper)
    checked_seed = whole_number(seed, option("seed"), 0, 2**53)  # JSON readers keep these whole
    threads = parse("workers", workers)
    folder = pages.prepare(out)
    sections = [PaperSection(name, folder, checked_seed, threads) for name in names]
    for section in sections:
        module = importlib.import_module(f"{__name__}.{section.name.replace('-', '_')}")
        module.build(section)
    page = pages.write(document(sections, checked_seed), folder)
    counts = [
        Compared(
            paper=section.name, compared=section.compared, differences=len(section.differences)
        )
        for section in sections
    ]
    return {"report": str(page), "papers": counts}


def _chosen_papers(paper: str | None) -> list[str]:
    """The papers that the argument names. A name may end in its year, as ``kung-2024`` does."""
    if paper in (None, "all"):
        return list(PAPERS)
    without_year = str(paper)[: -len("-2024")]
    names = [name for name in PAPERS if name in (paper, without_year)]
    if not names:
        raise InputError(f"{quote(paper)} is not one of the papers", f"use {', '.join(PAPERS)}")
    return names
