"""The description of a table, apart from the form in which it is written."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from subrel.results.display import OutputRows, columns_of, text_of


class Numeral(NamedTuple):
    """A number as a terminal shows it, such as ``1 - 1.9e-11`` or ``0.562 +/- 0.004``."""

    text: str


class Term(NamedTuple):
    """The name of a column, such as ``at_least``. `symbol` is its LaTeX, if that is mathematics."""

    text: str
    symbol: str = ""


Piece = str | Numeral | Term


def number_or_word(text: str) -> Piece:
    """The text of an answer, which may be a word such as "never"."""
    return text if text.isalpha() and text != "inf" else Numeral(text)


class Phrase:
    """The content of a cell, a heading or a footnote.

    A `mark` ties a cell or a heading to the footnote with the same mark.
    """

    def __init__(self, *pieces: Piece, mark: str = "") -> None:
        self.pieces = pieces
        self.mark = mark

    @property
    def text(self) -> str:
        """The pieces as a terminal shows them, without the mark."""
        return "".join(piece if isinstance(piece, str) else piece.text for piece in self.pieces)

    def marked(self, mark: str) -> Phrase:
        """The same words with this mark."""
        return Phrase(*self.pieces, mark=mark)


BLANK = Phrase()


@dataclass(frozen=True)
class ColumnGroup:
    """One column, or several under one heading.

    Attributes:
        heading: What stands above it.
        rows: For each row, a cell for each of the `parts`, or one cell that spans them all.
        parts: The names of its columns if it has several, such as "lower" and "upper".
    """

    heading: Phrase
    rows: Sequence[Sequence[Phrase]]
    parts: tuple[str, ...] = ()

    @classmethod
    def single(cls, heading: Phrase, cells: Sequence[Phrase]) -> ColumnGroup:
        """One column."""
        return cls(heading, [[cell] for cell in cells])

    @property
    def size(self) -> int:
        """The number of its columns."""
        return len(self.parts) or 1

    def widths(self, width_of: Callable[[Phrase], float], gap: float) -> list[float]:
        """The width of each column. The last grows to hold whatever spans them all."""
        widths = [width_of(Phrase(part)) for part in self.parts] or [0]
        widest_span = width_of(self.heading)
        for cells in self.rows:
            if len(cells) == len(widths):
                widths = list(map(max, widths, map(width_of, cells)))
            else:
                widest_span = max(widest_span, width_of(cells[0]))
        spanned = sum(widths) + gap * (len(widths) - 1)
        widths[-1] += max(widest_span - spanned, 0)
        return widths


@dataclass(frozen=True)
class Sheet:
    """A table: the columns that tell its rows apart, those of the answers, and its footnotes."""

    keys: Sequence[ColumnGroup]
    body: Sequence[ColumnGroup]
    footnotes: Sequence[Phrase] = ()

    @classmethod
    def of_numbers(cls, rows: OutputRows, footnotes: Sequence[str] = ()) -> Sheet:
        """The table of numbers that are rounded already. The first column tells the rows apart."""
        groups = []
        for name in columns_of(rows):
            cells = [Phrase(Numeral(text_of(row.get(name)))) for row in rows]
            groups.append(ColumnGroup.single(Phrase(Term(name)), cells))
        return cls(groups[:1], groups[1:], list(map(Phrase, footnotes)))

    @property
    def groups(self) -> list[ColumnGroup]:
        """All its columns, from left to right."""
        return [*self.keys, *self.body]

    @property
    def height(self) -> int:
        """The number of rows below the headings."""
        return len(self.groups[0].rows)

    def split(self, width_of: Callable[[ColumnGroup], float], limit: float) -> Iterator[Sheet]:
        """Tables no wider than `limit`, which each repeat the keys. The last has the footnotes.

        A table has at least one group besides its keys, even if that makes it too wide.
        """
        room = limit - sum(map(width_of, self.keys))
        run: list[ColumnGroup] = []
        used = 0.0
        for group in self.body:
            width = width_of(group)
            if run and used + width > room:
                yield Sheet(self.keys, run)
                run = []
                used = 0
            run.append(group)
            used += width
        yield replace(self, body=run)


# Makes a table whose numbers have at most so many digits. A writer asks for fewer until it fits.
SheetMaker = Callable[[int], Sheet]
