"""Text and mathematics for pdflatex, cut into words whose widths are roughly known.

The source is ASCII. A character that the standard fonts lack is shown by its code, as [U+4E2D].
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from subrel.errors import plain
from subrel.pages import breaks
from subrel.pages.document import Code, Math, spans

LONGEST_WORD = 26  # a longer one may break anywhere
_BREAK = "\\allowbreak%\n"

_COMMANDS = {
    "\\": "textbackslash",
    "~": "textasciitilde",
    "^": "textasciicircum",
    "<": "textless",
    ">": "textgreater",
    "'": "textquotesingle",
    "`": "textasciigrave",
    '"': "textquotedbl",
    "–": "textendash",
    "—": "textemdash",
    "‘": "textquoteleft",
    "’": "textquoteright",
    "“": "textquotedblleft",
    "”": "textquotedblright",
    "…": "dots",
    "°": "textdegree",
    "ß": "ss",
    "ı": "i",
} | dict(zip("æÆøØłŁœŒ", ("ae", "AE", "o", "O", "l", "L", "oe", "OE"), strict=True))
_SYMBOLS = {"≤": r"\le", "≥": r"\ge", "≈": r"\approx", "×": r"\times", "·": r"\cdot", "±": r"\pm"}
_SYMBOLS |= {"−": "-", "→": r"\to", "∞": r"\infty", "µ": r"\mu", "λ": r"\lambda", "Λ": r"\Lambda"}
_SYMBOLS |= {
    letter: "\\" + unicodedata.name(letter).split()[-1].lower()
    for letter in "αβγδεζηθικμνξπρστυφχψω"
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327\u0328",
        "`'^~=u.\"rHvck",
        strict=True,
    )
)


class Word(NamedTuple):
    """LaTeX that ends where a line may break, and its width in digits."""

    latex: str
    width: float


def _character(c: str) -> Word:
    if c in _COMMANDS:
        return Word(rf"\{_COMMANDS[c]}{{}}", 1.5)
    if c in _SYMBOLS:
        return Word(rf"\ensuremath{{{_SYMBOLS[c]}}}", 1.6)
    if c.isascii():
        # Braces keep -- and ,, from becoming ligatures.
        latex = f"\\{c}" if c in "#$%&_{}" else f"{c}{{}}" if c in "-," else c
        return Word(latex, 2 if c in "MW" else 1.6 if c.isupper() or c in "mw+=#%&@_" else 1.05)
    letter, *marks = list(unicodedata.normalize("NFD", c))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return Word(rf"\{_ACCENTS[marks[0]]}{{{letter}}}", _character(letter).width)
    return Word(f"[U+{ord(c):04X}]", 10)


def _plain_words(text: str) -> Iterator[Word]:
    for word, gap in re.findall(r"([^ ]*)( ?)", unicodedata.normalize("NFC", plain(text))):
        parts = [_character(c) for c in word]
        if sum(part.width for part in parts) > LONGEST_WORD:
            yield from (Word(part.latex + _BREAK, part.width) for part in parts[:-1])
            parts = parts[-1:]
        if parts or gap:
            latex = "".join(part.latex for part in parts)
            yield Word(latex + gap, sum(part.width for part in parts) + len(gap))


def formula_words(latex: str, style: str = "") -> Iterator[Word]:
    """A line breaks between terms if it can. A factor wider than the line is scaled down."""
    terms = breaks.pieces(latex)
    for term in terms:
        for place, factor in enumerate(term, 1):
            after = r"\penalty200 " if place < len(term) else _BREAK
            is_last = term is terms[-1] and place == len(term)
            width = 1.1 * len(re.sub(r"\\[A-Za-z]+|[\\{}^_ ]", "", factor)) + 1
            width *= 0.7 if re.search(r"\\frac|\\binom", factor) else 1  # two rows of small type
            yield Word(rf"\fit{{{style}{factor}}}{'' if is_last else after}", width)


def words(text: object) -> Iterator[Word]:
    """The words of a `Text`."""
    for span in spans(text):
        if isinstance(span, Math):
            yield from formula_words(span.latex)
        elif isinstance(span, Code):
            yield from (Word(rf"\texttt{{{w.latex}}}", w.width) for w in _plain_words(span.text))
        else:
            yield from _plain_words(span if isinstance(span, str) else span.text)


def text(content: object) -> str:
    """A `Text` as LaTeX."""
    return "".join(word.latex for word in words(content))
