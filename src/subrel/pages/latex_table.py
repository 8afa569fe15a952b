"""Tables that stay on the page: cells wrap, rows go on over pages, and spare columns go below."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from itertools import zip_longest

from subrel.pages.document import DataTable
from subrel.pages.latex_text import LONGEST_WORD, Word, words

# In the width of a digit at the size of tables:
_LINE, _PADDING, _WRAPPED = 112, 2, 14  # the page; around a cell; the least for a cell that wraps
_MOST_LINES = 20  # of a row, which cannot break over pages

Cell = list[Word]


def latex(table: DataTable) -> str:
    """One ``longtable`` for each run of columns that fits. Each repeats the first column."""
    header, body = table.cells()
    bold = [[Word(own.latex, 1.15 * own.width) for own in words(name)] for name in header]
    rows = [bold, *([list(words(cell)) for cell in row] for row in body)]
    columns = list(zip(*rows, strict=True))
    full = [max(1, *(sum(word.width for word in cell) for cell in own)) for own in columns]
    longest = [max((word.width for cell in own for word in cell), default=1) for own in columns]
    least = [
        min(max(word, _WRAPPED), LONGEST_WORD * 1.2, whole)
        for word, whole in zip(longest, full, strict=True)
    ]
    return "\n".join(
        _longtable(
            [[row[i] for i in run] for row in rows],
            _widths([least[i] for i in run], [full[i] for i in run]),
            table.marked,
        )
        for run in _runs(least)
    )


def _runs(least: Sequence[float]) -> Iterator[list[int]]:
    run = [0]
    for column in range(1, len(least)):
        if sum(least[i] + _PADDING for i in (*run, column)) > _LINE:
            yield run
            run = [0]
        run.append(column)
    if least:
        yield run


def _widths(least: list[float], full: list[float]) -> list[float]:
    """The room that is left goes, step by step, to the column that wraps most for its width."""
    widths = least.copy()
    for _ in range(int(_LINE - sum(least) - _PADDING * len(least))):
        if wrapped := [i for i, width in enumerate(widths) if width < full[i]]:
            widths[max(wrapped, key=lambda i: full[i] / widths[i] ** 2)] += 1
    return widths


def _parts(cell: Cell, width: float) -> Iterator[str]:
    """A cell that could be taller than a page goes on in further rows."""
    part, used = "", 0.0
    for word in cell:
        if used > _MOST_LINES * width:
            yield part
            part, used = "", 0
        part, used = part + word.latex, used + min(word.width, width)
    yield part


def _row(row: list[Cell], widths: list[float], start: str = "", font: str = "") -> str:
    lines = zip_longest(*map(_parts, row, widths), fillvalue="")
    return "".join(
        start + " & ".join(rf"\cell{{{font}{cell}}}" for cell in line) + "\\tabularnewline\n"
        for line in lines
    )


def _longtable(rows: list[list[Cell]], widths: list[float], marked: Collection[int]) -> str:
    columns = "".join(rf"p{{{width / _LINE:.4f}\textwidth}}" for width in widths)
    head = _row(rows[0], widths, font=r"\bfseries ")
    body = "".join(
        _row(row, widths, r"\rowcolor{marked}" * (index in marked))
        for index, row in enumerate(rows[1:])
    )
    return (
        f"{{\\footnotesize\\begin{{longtable}}[l]{{{columns}}}\n\\toprule\n{head}\\midrule\n"
        f"\\endhead\n{body}\\bottomrule\n\\end{{longtable}}}}"
    )
