"""The five papers, recomputed. What they print is in ``published``, which no engine reads."""

from __future__ import annotations

import importlib
import os
from pathlib import Path
from typing import TypedDict

from subrel.files.text import PathLike
from subrel.files.writing import check_writable
from subrel.model.errors import InputError, quote
from subrel.model.numbers import Number, whole_number
from subrel.model.precision import in_turn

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


@in_turn
def reproduce(paper: str | None = None, *, out: PathLike, seed: Number = 1) -> Reproduction:
    """Recompute the papers, and write ``report.html`` with its CSV files and figures.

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
    from subrel.papers.page import write_page
    from subrel.papers.section import Section

    names = [name for name in PAPERS if paper in (None, "all", name) or f"{paper}"[:-5] == name]
    if not names:
        raise InputError(f"{quote(paper)} is not one of the papers; use {', '.join(PAPERS)}")
    number, folder = whole_number(seed, "--seed", 0, 2**53), Path(out)
    try:
        os.makedirs(folder, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {quote(out)}: {error.strerror}") from None
    check_writable(folder / "report.html")
    sections = [Section(name, folder, number) for name in names]
    for section in sections:
        importlib.import_module(f"{__name__}.{section.name.replace('-', '_')}").build(section)
    write_page(folder / "report.html", sections, number)
    return {
        "report": str(folder / "report.html"),
        "papers": [
            {"paper": s.name, "compared": s.compared, "differences": len(s.differences)}
            for s in sections
        ],
    }
