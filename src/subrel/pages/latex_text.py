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

LONGEST_WORD = 26  # in the width of a digit; a longer word may break anywhere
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
# Each combining accent of Unicode, with the letter or sign of its command in LaTeX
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


def _ascii_character(character: str) -> Word:
    if character in "#$%&_{}":
        latex = f"\\{character}"
    elif character in "-,":
        latex = f"{character}{{}}"  # keeps -- and ,, from becoming ligatures
    else:
        latex = character

    if character in "MW":
        return Word(latex, 2)
    if character.isupper() or character in "mw+=#%&@_":
        return Word(latex, 1.6)
    return Word(latex, 1.05)


def _character(character: str) -> Word:
    """One character as LaTeX, with a width that errs on the wide side."""
    if character in _COMMANDS:
        return Word(rf"\{_COMMANDS[character]}{{}}", 1.5)
    if character in _SYMBOLS:
        return Word(rf"\ensuremath{{{_SYMBOLS[character]}}}", 1.6)
    if character.isascii():
        return _ascii_character(character)
    letter, *accents = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and len(accents) == 1 and accents[0] in _ACCENTS:
        return Word(rf"\{_ACCENTS[accents[0]]}{{{letter}}}", _character(letter).width)
    return Word(f"[U+{ord(character):04X}]", 10)


def _plain_words(text: str) -> Iterator[Word]:
    """The words of plain text, each with its space. A very long one comes letter by letter."""
    for word, space in re.findall(r"([^ ]*)( ?)", unicodedata.normalize("NFC", plain(text))):
        letters = list(map(_character, word))
        if sum(letter.width for letter in letters) > LONGEST_WORD:
            yield from (Word(letter.latex + _BREAK, letter.width) for letter in letters[:-1])
            letters = letters[-1:]
        if letters or space:
            latex = "".join(letter.latex for letter in letters)
            yield Word(latex + space, sum(letter.width for letter in letters) + len(space))


def _width_of_factor(factor: str) -> float:
    """Roughly, from the characters that are no markup."""
    printed = re.sub(r"\\[A-Za-z]+|[\\{}^_ ]", "", factor)
    width = 1.1 * len(printed) + 1
    if re.search(r"\\frac|\\binom", factor):  # two rows of small type
        width *= 0.7
    return width


def formula_words(latex: str, style: str = "") -> Iterator[Word]:
    """The factors of a formula. A line breaks between terms if it can, and else between factors.

    The preamble's command ``fit`` scales down a factor that is wider than the line.
    """
    terms = breaks.pieces(latex)
    for term in terms:
        for place, factor in enumerate(term, 1):
            if place < len(term):
                after = r"\penalty200 "
            elif term is not terms[-1]:
                after = _BREAK
            else:
                after = ""
            yield Word(rf"\fit{{{style}{factor}}}{after}", _width_of_factor(factor))


def words(text: object) -> Iterator[Word]:
    """The words of a `Text`."""
    for span in spans(text):
        if isinstance(span, Math):
            yield from formula_words(span.latex)
        elif isinstance(span, Code):
            for word in _plain_words(span.text):
                yield Word(rf"\texttt{{{word.latex}}}", word.width)
        else:
            yield from _plain_words(span if isinstance(span, str) else span.text)


def text(content: object) -> str:
    """A `Text` as LaTeX."""
    return "".join(word.latex for word in words(content))
