"""A table as LaTeX for a paper. It needs the package booktabs and no other.

Widths are estimates, in points, for the 10-point type of the class ``article``.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from subrel.pages import latex_text
from subrel.tabulation.as_text import mark_text
from subrel.tabulation.sheet import ColumnGroup, Numeral, Phrase, Piece, Sheet, SheetMaker, Term

_TEXT_WIDTH = 345
_DIGIT = 5
_LETTER = 4.6  # for one unit of `latex_text`, whose widths err on the wide side
_WIDEST_TEXT = 130  # a wider column of text, such as one of paths, wraps
_LEAST_FOOTNOTE_WIDTH = 170
_MOST_ROWS = 40  # of one tabular, since it cannot break over pages


class _Style(NamedTuple):
    """The digits of the numbers, the type with its share of the full size, and the column gap."""

    digits: int
    font: str
    scale: float
    gap: int


# These are tried in turn, until the table fits the width of the text.
_STYLES = (
    _Style(6, "", 1, 12),
    _Style(6, r"\small", 0.925, 8),
    _Style(4, r"\small", 0.925, 8),
    _Style(4, r"\footnotesize", 0.85, 6),
)
# What `latex_text` writes for the font encoding T1, and what the default encoding needs for it
_WITHOUT_T1 = {r"\textquotedbl{}": r"\texttt{\char34}", "|": r"\textbar{}"}


def latex_table(make: SheetMaker) -> str:
    """The table in the largest type that fits. If none does, its columns go on in a further one."""
    for style in _STYLES:
        sheet = make(style.digits)
        parts = list(sheet.split(partial(_width, style), _TEXT_WIDTH + style.gap))
        if len(parts) == 1 and _table_width(sheet, style) <= _TEXT_WIDTH:
            break
    tabulars = [tabular for part in parts for tabular in _tabulars(part, style)]
    return stacked(tabulars)


def stacked(tables: Sequence[str]) -> str:
    """Tables one below the other."""
    return "\n\n\\medskip\n".join(tables)


def _escaped(text: str) -> str:
    latex = latex_text.text(text)
    for old, new in _WITHOUT_T1.items():
        latex = latex.replace(old, new)
    latex = re.sub(r"\\k\{.\}", r"{\\fontencoding{T1}\\selectfont\g<0>}", latex)  # as in ą
    # A hyphen or a comma needs its braces only where the same follows, to form no ligature.
    return re.sub(r"([-,])\{\}(?!\1)", r"\1", latex)


def _mathematics(numeral: str) -> str:
    r"""A number as mathematics, without the dollars.

    >>> print(_mathematics("1 - (1.9 +/- 0.2)e-11"), _mathematics("1e+20"))
    1-(1.9\pm0.2)\times10^{-11} 1\times10^{20}
    """
    latex = numeral.replace(" ", "").replace("+/-", r"\pm").replace("inf", r"\infty")
    return re.sub(r"e\+?(-?)0*(\d+)", r"\\times10^{\1\2}", latex)


def _piece(piece: Piece) -> str:
    if isinstance(piece, Numeral):
        return f"${_mathematics(piece.text)}$" if piece.text else ""
    if isinstance(piece, Term):
        return f"${piece.symbol}$" if piece.symbol else _escaped(piece.text.replace("_", " "))
    return " = " if piece == "=" else _escaped(piece)


def _words(phrase: Phrase) -> str:
    return "".join(map(_piece, phrase.pieces)).replace("$ = $", "=")


def _mark(phrase: Phrase) -> str:
    """A mark, in brackets that keep it apart from an exponent before it."""
    return rf"\textsuperscript{{\,{mark_text(phrase.mark)}}}" if phrase.mark else ""


def _cell(cell: Phrase) -> str:
    latex = _words(cell) + _mark(cell)
    # At the start of a row, these would be read as an argument of the line break before it.
    return "{}" + latex if latex.startswith(("[", "*", "(")) else latex


def _piece_width(piece: Piece) -> float:
    if isinstance(piece, Numeral):
        mantissa, e, exponent = piece.text.replace("+/-", "-").partition("e")
        width = _DIGIT * sum(map(str.isdigit, mantissa)) + 2.8 * mantissa.count(".")
        width += 12.3 * mantissa.count("-") + 7.8 * mantissa.count("(")
        if e:  # "times 10", a minus, and small digits
            width += 22.3 + 6.8 + 4 * len(exponent.lstrip("+-0"))
        return width
    if isinstance(piece, Term) and piece.symbol:
        signs = len(re.findall(r"\\[gl]e|[-+]", piece.symbol))
        letters = re.sub(r"\\[a-z]+|[-+_{} ]", "", piece.symbol)
        return 13.4 * signs + 6.6 * len(letters)
    if piece == "=":
        return 13.4
    text = piece.text.replace("_", " ") if isinstance(piece, Term) else piece
    return _LETTER * sum(word.width for word in latex_text.words(text))


def _cell_width(cell: Phrase) -> float:
    mark_width = 4 * len(mark_text(cell.mark))
    return sum(map(_piece_width, cell.pieces)) + mark_width


def _wraps(group: ColumnGroup) -> bool:
    """Whether a group is one column of text that is too long for a line."""
    cells = [group.heading, *(cells[0] for cells in group.rows)]
    texts = [cell for cell in cells if not any(isinstance(piece, Numeral) for piece in cell.pieces)]
    return group.size == 1 and any(_cell_width(cell) > _WIDEST_TEXT for cell in texts)


def _width(style: _Style, group: ColumnGroup) -> float:
    """The width of a group, with the gap that follows it."""
    if _wraps(group):
        return _WIDEST_TEXT + style.gap
    widths = group.widths(lambda cell: style.scale * _cell_width(cell), style.gap)
    return sum(widths) + style.gap * group.size


def _table_width(sheet: Sheet, style: _Style) -> float:
    return sum(_width(style, group) for group in sheet.groups) - style.gap


def _alignment(group: ColumnGroup) -> str:
    """Whole numbers line up at their right, and all else at its left."""
    if _wraps(group):
        return f"p{{{_WIDEST_TEXT}pt}}"
    texts = [cell.text for cells in group.rows for cell in cells]
    are_whole = all(text.isdigit() or text in ("", "skipped") for text in texts)
    return ("r" if are_whole else "l") * group.size


def _row(groups: Sequence[ColumnGroup], cells_of_groups: Sequence[Sequence[Phrase]]) -> str:
    entries: list[str] = []
    for group, cells in zip(groups, cells_of_groups, strict=True):
        if len(cells) == group.size:
            entries += map(_cell, cells)
        else:
            entries.append(rf"\multicolumn{{{group.size}}}{{c}}{{{_cell(cells[0])}}}")
    return " & ".join(entries) + r" \\"


def _headings(groups: Sequence[ColumnGroup]) -> Iterator[str]:
    yield _row(groups, [[group.heading] for group in groups])
    if not any(group.parts for group in groups):
        return
    rules = ""
    first = 1
    for group in groups:
        if group.parts:
            rules += rf"\cmidrule(lr){{{first}-{first + group.size - 1}}}"
        first += group.size
    yield rules
    yield _row(groups, [list(map(Phrase, group.parts or [""])) for group in groups])


def _footnotes(sheet: Sheet, style: _Style) -> Iterator[str]:
    """Rows below the last rule, which wrap at the table's width."""
    columns = sum(group.size for group in sheet.groups)
    # A little less than the estimate, or the last column would be stretched to match.
    width = min(max(0.95 * _table_width(sheet, style), _LEAST_FOOTNOTE_WIDTH), _TEXT_WIDTH)
    for footnote in sheet.footnotes:
        words = f"{_mark(footnote)} {_words(footnote)}".lstrip()
        paragraph = rf"{{@{{}}p{{{width:.0f}pt}}@{{}}}}{{\footnotesize\raggedright {words}}}"
        yield rf"\multicolumn{{{columns}}}{paragraph} \\"


def _tabulars(sheet: Sheet, style: _Style) -> Iterator[str]:
    """A tabular for each run of rows that fits a page. The last has the footnotes."""
    groups = sheet.groups
    # Long footnotes stretch the last column, so its numbers must keep to the left.
    columns = re.sub("r$", "l", "".join(map(_alignment, groups)))
    for start in range(0, sheet.height, _MOST_ROWS):
        stop = min(start + _MOST_ROWS, sheet.height)
        lines = [rf"\begin{{tabular}}{{@{{}}{columns}@{{}}}}", r"\toprule"]
        lines += [*_headings(groups), r"\midrule"]
        lines += [_row(groups, [group.rows[row] for group in groups]) for row in range(start, stop)]
        lines.append(r"\bottomrule")
        if stop == sheet.height:
            lines += _footnotes(sheet, style)
        lines.append(r"\end{tabular}")
        if style.font:
            lines = [rf"{{{style.font}\setlength{{\tabcolsep}}{{{style.gap // 2}pt}}%", *lines]
            lines[-1] += "}"
        yield "\n".join(lines)
