"""Tables that stay on the page: cells wrap, and rows go on over pages.

Columns that do not fit go in a further table below. Widths are in units of one digit, in the font
of tables.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from itertools import zip_longest

from subrel.pages.document import DataTable
from subrel.pages.latex_text import LONGEST_WORD, Word, words

_PAGE_WIDTH = 112  # the \textwidth that preamble.tex sets
_PADDING = 2  # around a cell
_LEAST_WRAPPED_WIDTH = 14  # a narrower column would have one word on each line
_BOLD = 1.15  # how much wider the header's font is
_MOST_LINES = 20  # of one row, since LaTeX cannot break a row over pages

Cell = list[Word]


def latex(table: DataTable) -> str:
    """One ``longtable`` for each run of columns that fits. Each repeats the first column."""
    header, body = table.cells()
    rows = [[_bold(name) for name in header]]
    rows += [[list(words(cell)) for cell in row] for row in body]
    columns = list(zip(*rows, strict=True))
    unwrapped = list(map(_unwrapped_width, columns))
    least = list(map(_least_width, columns, unwrapped))

    longtables = []
    for run in _runs_that_fit(least):
        widths = _widths([least[i] for i in run], [unwrapped[i] for i in run])
        longtables.append(_longtable([[row[i] for i in run] for row in rows], widths, table.marked))
    return "\n".join(longtables)


def _bold(name: str) -> Cell:
    return [Word(word.latex, _BOLD * word.width) for word in words(name)]


def _unwrapped_width(column: Sequence[Cell]) -> float:
    """The width at which no cell of a column wraps."""
    return max(1, *(sum(word.width for word in cell) for cell in column))


def _least_width(column: Sequence[Cell], unwrapped: float) -> float:
    """The width that a column needs if its cells wrap between words."""
    longest_word = max((word.width for cell in column for word in cell), default=1)
    wrapped = max(longest_word, _LEAST_WRAPPED_WIDTH)
    # Only a formula can be wider than `LONGEST_WORD` in bold, and it is scaled down to fit.
    return min(wrapped, LONGEST_WORD * 1.2, unwrapped)


def _runs_that_fit(least_widths: Sequence[float]) -> Iterator[list[int]]:
    """The columns of each part of a table: the first, and as many further ones as fit the page."""
    run = [0]
    for column in range(1, len(least_widths)):
        if sum(least_widths[i] + _PADDING for i in (*run, column)) > _PAGE_WIDTH:
            yield run
            run = [0]
        run.append(column)
    if least_widths:
        yield run


def _widths(least: list[float], unwrapped: list[float]) -> list[float]:
    """The widths of columns. Each digit of spare room goes where it saves the most lines.

    A column of width w takes about unwrapped / w lines, so one more digit saves unwrapped / w².
    """
    widths = least.copy()
    spare = int(_PAGE_WIDTH - sum(least) - _PADDING * len(least))
    for _ in range(spare):
        wrapping = [i for i, width in enumerate(widths) if width < unwrapped[i]]
        if wrapping:
            widths[max(wrapping, key=lambda i: unwrapped[i] / widths[i] ** 2)] += 1
    return widths


def _parts(cell: Cell, width: float) -> Iterator[str]:
    """A cell's LaTeX in parts of at most `_MOST_LINES` lines, each for a row of its own."""
    part = ""
    part_width = 0.0
    for word in cell:
        if part_width > _MOST_LINES * width:
            yield part
            part = ""
            part_width = 0
        part += word.latex
        part_width += min(word.width, width)
    yield part


def _row(row: list[Cell], widths: list[float], colour: str = "", font: str = "") -> str:
    """A row, which takes several of LaTeX's rows if a cell is very long."""
    lines = zip_longest(*map(_parts, row, widths), fillvalue="")
    return "".join(
        colour + " & ".join(rf"\cell{{{font}{cell}}}" for cell in line) + "\\tabularnewline\n"
        for line in lines
    )


def _longtable(rows: list[list[Cell]], widths: list[float], marked: Collection[int]) -> str:
    """The table whose header is the first of `rows`.

    `marked` has the indices of the rows to colour, with 0 for the first below the header.
    """
    columns = "".join(rf"p{{{width / _PAGE_WIDTH:.4f}\textwidth}}" for width in widths)
    head = _row(rows[0], widths, font=r"\bfseries ")
    body = "".join(
        _row(row, widths, r"\rowcolor{marked}" if index in marked else "")
        for index, row in enumerate(rows[1:])
    )
    return (
        f"{{\\footnotesize\\begin{{longtable}}[l]{{{columns}}}\n\\toprule\n{head}\\midrule\n"
        f"\\endhead\n{body}\\bottomrule\n\\end{{longtable}}}}"
    )
