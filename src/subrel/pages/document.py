"""What a document is made of. A `str` is always plain text; only `Math` holds markup."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, TypeAlias

from subrel.engines.symbolic import typesetting
from subrel.results.display import OutputRows, columns_of, text_of

if TYPE_CHECKING:
    import matplotlib.figure


@dataclass(frozen=True)
class Code:
    """Text in a typewriter font, such as a spec or a label."""

    text: str


@dataclass(frozen=True)
class Math:
    """Mathematics. `latex` is not escaped, so it must never hold a user's label.

    A CSV file shows `text`, or else the LaTeX.
    """

    latex: str
    text: str = ""

    @classmethod
    def of(cls, text: str, names: Collection[str] = ("n", "k", "m")) -> Math:
        """A formula in the notation of `check`, in p, r and the sizes `names`."""
        return cls(typesetting.latex(text, names), " ".join(text.split()))


@dataclass(frozen=True)
class CrossReference:
    """Text that leads to the section with this `name`."""

    text: str
    name: str


Inline: TypeAlias = str | Code | Math | CrossReference
Text: TypeAlias = Inline | Sequence[Inline]


@dataclass(frozen=True)
class Paragraph:
    """Running text."""

    text: Text


@dataclass(frozen=True)
class Headline:
    """A main finding: its `lead` stands out, and `text` goes on from there.

    The `tone` only colours it, so the words must say as much.
    """

    lead: str
    text: Text = ""
    tone: Literal["plain", "good", "bad", "open"] = "plain"


@dataclass(frozen=True)
class FactList:
    """Short texts, each after its label."""

    facts: Mapping[str, Text]


@dataclass(frozen=True)
class Display:
    """A formula on lines of its own. It breaks between terms, and then between factors."""

    latex: str


@dataclass(frozen=True)
class CommandLine:
    """A line for the shell that repeats a part."""

    line: str


@dataclass(frozen=True)
class Omission:
    """Stands for a part that could not be computed, and says why."""

    reason: Text


@dataclass(frozen=True)
class Shown:
    """A cell that shows `text`, while its CSV file holds the `value` with all its digits."""

    text: str
    value: object


@dataclass(frozen=True)
class DataTable:
    """Rows by column name. A cell is a `Text`, or a value that is shown with `digits` digits.

    The file ``name.csv`` has all digits; without a name there is none. `marked` holds the indices
    of the rows that stand out.
    """

    name: str
    rows: OutputRows
    caption: Text = ""
    marked: Collection[int] = ()
    digits: int = 7

    def cells(self) -> tuple[list[str], list[list[list[Inline]]]]:
        """The names of the columns, and for each row and column the pieces of the cell's text."""
        columns = columns_of(self.rows)
        body = [[spans(row.get(column), self.digits) for column in columns] for row in self.rows]
        return columns, body


@dataclass(frozen=True)
class Figure:
    """A figure, kept as ``name.pdf``. Its numbers, if there are `rows`, go to ``name.csv``."""

    name: str
    figure: matplotlib.figure.Figure
    caption: Text = ""
    rows: OutputRows = ()


@dataclass(frozen=True)
class Section:
    """A heading and what is under it, perhaps further sections. A cross reference uses `name`."""

    title: Text
    blocks: Sequence[Block]
    name: str = ""


Block: TypeAlias = (
    Paragraph
    | Headline
    | FactList
    | Display
    | CommandLine
    | Omission
    | DataTable
    | Figure
    | Section
)


@dataclass(frozen=True)
class Document:
    """The `summary` stands at the top, before the table of contents."""

    title: str
    summary: Sequence[Block]
    sections: Sequence[Section]

    def blocks(self) -> Iterator[Block]:
        """All blocks, at any depth, in the order of reading."""
        waiting = [*self.summary, *self.sections][::-1]
        while waiting:
            block = waiting.pop()
            yield block
            if isinstance(block, Section):
                waiting += reversed(block.blocks)


def with_relations(text: str) -> list[Inline]:
    """The program's own text, such as a formula's range, with its relations as mathematics.

    >>> [span.latex for span in with_relations("for 2 <= k <= n - 1 and m = 2")[1::2]]
    ['2 \\\\le k \\\\le n - 1', 'm = 2']
    """
    side = r"(?:[a-z]|[0-9]+(?:\.[0-9]+)?)(?: [-+] [0-9]+)?"
    parts = re.split(rf"(?<![\w.])({side}(?: [<>]?= {side})+)\b", text)
    # The split puts the relations at the odd places.
    return [
        Math(typesetting.relation(part), part) if index % 2 else part
        for index, part in enumerate(parts)
    ]


def spans(value: object, digits: int = 17) -> list[Inline]:
    """The pieces of a `Text`, or of a cell's value, which is written with so many `digits`."""
    if isinstance(value, list | tuple):
        return [span for part in value for span in spans(part, digits)]
    if isinstance(value, Shown):
        return [value.text]
    span = value if isinstance(value, Inline) else text_of(value, digits)
    return [span] if span else []


def _bare_span(span: Inline) -> str:
    if isinstance(span, str):
        return span
    if isinstance(span, Math):
        return span.text or span.latex
    return span.text


def bare(value: object) -> str:
    """A `Text` without its markup."""
    return "".join(map(_bare_span, spans(value)))
