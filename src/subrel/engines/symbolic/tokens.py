r"""Cutting a pasted formula into tokens. What only serves the layout is dropped here.

Plain notation and LaTeX share their tokens where they mean the same: ``\times`` becomes ``*``, and
``\leq`` becomes ``<=``. So ``\left( n \cdot k \right)`` has the tokens of ``(n*k)``.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from subrel.errors import InputError

ROW_END = "\\\\"  # the token for \\, and for the start or the end of a formula's wrapper
LINE_END = "\n"
CLOSING_BRACKETS = {"(": ")", "[": "]", "{": "}", r"\{": r"\}"}

_SAME_MEANING = {
    "-": "− – ‐ ‑",
    "*": r"× · ⋅ ∗ ∙ \times \cdot \ast",
    "^": "** ˆ",
    "=": r":= ≡ ≜ \equiv \coloneqq \triangleq",
    "<=": r"≤ ⩽ ≦ \le \leq \leqslant \leqq",
    ">=": r"≥ ⩾ ≧ \ge \geq \geqslant \geqq",
    "<": r"\lt",
    ">": r"\gt",
    ".": "。",
    ",": "; 、",
    "[": r"\lbrack",
    "]": r"\rbrack",
    r"\{": r"\lbrace",
    r"\}": r"\rbrace",
    r"\frac": r"\dfrac \tfrac \cfrac",
    r"\binom": r"\dbinom \tbinom",
    r"\cdots": r"... \dots \ldots \dotsb ⋯",
    r"\approx": r"≈ \simeq",
    r"\sum": "∑",
    r"\prod": "∏",
    "l": r"\ell",
}
_USUAL_SPELLING = {
    spelling: usual for usual, spellings in _SAME_MEANING.items() for spelling in spellings.split()
}

_WRAPPERS = "equation|align|aligned|flalign|split|multline|multlined|gather|gathered|eqnarray|dmath"
_ROW_END = rf"""
    \\\\\*? (?:\[ \s* -?[0-9.]+ \s* [a-z][a-z] \s* \])?  # perhaps with a height: \\[2pt]
    | \$ | \\[][()] | \\(?:cr|newline)(?![A-Za-z])
    | \\(?:begin|end) \{{ (?:{_WRAPPERS}|displaymath|math) \*? \}} (?:\[[tbc]\])?
    | \\begin \{{ (?:array|alignat|alignedat|IEEEeqnarray) \*? \}} \{{ [\w|]* \}}
    | \\end \{{ (?:array|alignat|alignedat|IEEEeqnarray) \*? \}}
"""
_LAYOUT = r"""
    # An equation's number, set off from it at the end of a row: "\quad (2)" or ". (3.1)".
    (?: \\(?:q?quad|hfill|eqno) | [.,](?=\s) ) \s* \( [0-9][0-9.]*[a-z]? \)
        (?= \s* (?: \Z | \$ | \\\\ | \\\] | \\end ) )
    | [^\S\n]+ | [&~] | \\[,;:!>\s] | (?<!\\)%(?<![0-9]%)[^\n]*
    | \\(?:left|right|[bB]igg?[lrm]?) (?: \s*\. | (?![A-Za-z]) )
    | \\(?:label|tag|hspace|[hv]?phantom) \*? \s* \{ [^{}]* \} | \\(?:text|mbox) \{ \s* \}
    | \\(?: q?quad | (?:display|text|script)style | (?:no)?limits | nonumber | notag | allowbreak
          | thinspace | enspace | hfill | math(?:rm|it|bf|sf|cal|op|normal) | boldsymbol | rm | it
        ) (?![A-Za-z])
    | \{\} (?=\s*&?\s*[-+=]) | (?<=[-+=]) \{\}  # these only mend the space around a sign
"""
_CAPITAL = r"(?:\\text)? \{ (?:\\rm)? \s* (?P<capital>[A-Z]) \s* \}"  # as in \mathrm{C}_n^k
_WORD = "(?:for(?:[ ]all)?|and|if|where|when)"  # these join a formula and its range of sizes
_JOINING_WORD = rf"\\(?:text|textrm|mbox) \s* \{{ [\s,]* {_WORD} \s* \}} | \b{_WORD}\b | \\forall"

# A binomial coefficient as a column of two rows. A second row that starts with a sign continues
# the first one instead.
_ROW = r"(?:(?!\\\\|\\begin|\\end|&).){1,200}"
_TWO_ROWS = rf"(?P<top>{_ROW})\\\\(?!\s*(?:[-+]|\\times|\\cdot))(?P<bottom>{_ROW})(?:\\\\\s*)?"
_COLUMNS = (
    re.compile(rf"\\begin\{{pmatrix\}}{_TWO_ROWS}\\end\{{pmatrix\}}", re.S),
    re.compile(
        rf"\(\s*\\begin\{{(?:array\}}\{{[lcr]|matrix)\}}{_TWO_ROWS}"
        r"\\end\{(?:array|matrix)\}\s*(?:\\right\s*)?\)",
        re.S,
    ),
)
_BETWEEN_THOUSANDS = r"[ ~]|\\[ ,;] ?|\{,\}|\\thinspace "  # as in 1\,080
_HAS_ARGUMENTS = re.compile(r"(?:[CAP]|binomial|sum|prod)\W*(?:left)?\(|min|max")


class Token(NamedTuple):
    """A number, a name, a sign or a command, with the index at which it starts in the text."""

    text: str
    start: int


def normalised(text: str) -> str:
    """`text` with ordinary letters and digits for those of other fonts, ready for `split`."""
    # Normalising would silently turn p² into p2.
    if any(unicodedata.decomposition(c).startswith(("<super>", "<sub>")) for c in set(text)):
        raise InputError("the formula has raised or lowered characters", "write powers as p^2")
    text = unicodedata.normalize("NFKC", text).rstrip()
    for column in _COLUMNS:
        text = column.sub(r" \\binom{\g<top>}{\g<bottom>}", text)
    return text


def split(text: str, words: Collection[str]) -> list[Token]:
    """The tokens of a `normalised` text. Each letter is one, unless it is part of the `words`."""
    longest_first = sorted(words, key=len, reverse=True)
    any_word = "|".join(map(re.escape, longest_first))
    # In C(5,100) a comma stands between two numbers. Only without such calls is 5,100 one number.
    comma = "" if _HAS_ARGUMENTS.search(text) else "|,"
    thousands = rf"[1-9][0-9]{{0,2}}(?:(?-x:{_BETWEEN_THOUSANDS}{comma})[0-9]{{3}})+"
    pattern = re.compile(
        rf"""(?P<row_end>{_ROW_END}) | (?P<layout>{_LAYOUT}) | {_CAPITAL}
        | (?P<comma>{_JOINING_WORD}) | (?P<thousands>{thousands} (?![0-9]|\s*[!^]))
        | [0-9]+ | {any_word} | \\[A-Za-z]+ | \\. | \*\* | [<>:]= | \.\.\. | \n | \S""",
        re.VERBOSE,
    )
    tokens: list[Token] = []
    for match in pattern.finditer(text):
        follows_script = bool(tokens) and tokens[-1].text in ("^", "_", r"\frac", r"\binom")
        tokens += _tokens_of(match, follows_script)
    return tokens


def _tokens_of(match: re.Match[str], follows_script: bool) -> Iterator[Token]:
    """The tokens that one match of `split` stands for."""
    if match["row_end"]:
        yield Token(ROW_END, match.start())
    elif match["comma"]:
        yield Token(",", match.start())
    elif match["capital"]:
        yield Token(match["capital"], match.start())
    elif match["thousands"] and follows_script:  # p^2 100 is not p^2100
        for part in re.finditer("[0-9]+|,", match[0].replace("\\,", "  ")):
            yield Token(part[0], match.start() + part.start())
    elif match["thousands"]:
        yield Token(re.sub("[^0-9]", "", match[0]), match.start())
    elif not match["layout"]:
        yield Token(_USUAL_SPELLING.get(match[0], match[0]), match.start())


def is_number(token: str) -> bool:
    """Whether a token is a whole number."""
    return token.isascii() and token.isdigit()


def outside_brackets(tokens: Sequence[Token]) -> Iterator[int]:
    """The indices of the `tokens` that are no brackets, and stand inside none."""
    depth = 0
    for index, token in enumerate(tokens):
        if token.text in CLOSING_BRACKETS:
            depth += 1
        elif token.text in CLOSING_BRACKETS.values():
            depth -= 1
        elif depth == 0:
            yield index
