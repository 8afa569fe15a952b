"""From text to one line a row: without comments, quotes, or braces pasted from a paper.

Quoted text is moved to a private-use plane, where no later rule can mistake it for punctuation.
`revealed` moves it back. Runs of lines that need none of this are passed on whole, for speed.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from subrel.io.tables.cells import SPREADSHEET_ERROR
from subrel.model.hostlist import BRACKET

DELIMITERS = "\t;|,"
GROUP = re.compile(r"[{\[(]([^{}\[\]()]*+)[}\])]")

_CELL_START = r"(?<![^\s,;|{\[(:，；])"
_QUOTED = re.compile(rf'{_CELL_START}(?:"((?:[^"]|"")*+)"|“([^“”]*+)”)')
_OPEN_QUOTE = re.compile(rf'{_CELL_START}"')
_PYTHON_STRING = re.compile(r"(?<=[\s{\[(,])'([^'\n]*+)'(?=\s*+[,:}\])])")
_PLAIN_FORMS = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | str.maketrans(
    {"、": ",", "\u3000": " ", "\xa0": " ", "\u202f": " ", "\u200b": ""}
)
_COMMENT = re.compile(rf"\s*+(?!{SPREADSHEET_ERROR})(?:[#＃%]|//|```)++\s*+(.*)")
_TRAILING_COMMENT = re.compile(rf"\s(?!{SPREADSHEET_ERROR})(?:#|//)(?!\d).*")
_RULE = re.compile(r"[\s|+:]*+---[-\s|+:]*+")  # under the header of a printed table
_SPECIAL = re.compile(
    r"""["'#%`(){}\[\]“∅、\u3000\xa0\u202f\u200b\uff01-\uff5e/-](?:(?<![/-])|(?<=/)/|(?<=-)--)"""
)
# Beside a comma, words or a date with its hour need no quotes either.
_PHRASE = r'"(?:[a-zA-Z]++(?: [a-zA-Z]++)++|\d{4}-\d\d-\d\d[ T]\d\d:[\d:.]++(?:Z|[-+][\d:]++)?)"'
_NEEDLESS_QUOTES = re.compile(
    rf'(?:[^"#]++|(?<![^\s,;])"(?:\w++(?:[.-]\w++)*+)?"(?![^\s,;])'
    rf"|(?<=,){_PHRASE}(?![^,\n])|(?<![^\n]){_PHRASE}(?=,))*+",
    re.ASCII,
)
_OPENS = re.compile(r"\s*+(?:\w++\s*+=\s*+)?[{\[]")
# What NetworkX writes after a link, NumPy around an array, MATLAB after a row, and R beside one
_ATTRIBUTES = re.compile(r"[ \t]\{(?<=[^\s=,{]..)(?:[^{}:\n]*+:[^{}\n]*+)?\}[ \t]*+$", re.MULTILINE)
_ATTRIBUTE_NAME = re.compile(r"""(?:\{['"]?|, ['"])(\w[\w -]*+)['"]?: """)
_ARRAY = re.compile(
    r"(?:\w++ ?= ?)?(?:\w++\.)?(?:array|matrix|tensor)\((\[[^()]*\])(?:,\s*dtype=[\w.]+)?\)\s*"
)
_ENDED_ROWS = re.compile(r"(?: *+[-\d.]++(?:,? ++[-\d.]++)++ *+; *+(?:\n++|\Z))++")
_MARGINS = re.compile(r"^ *+\[\d++,\]|^(?: *+\[,\d++\])++ *+$")
_PLANE = 0xF0000
_HIDE = {code: _PLANE + code for code in (*range(128), 0x85, *_PLAIN_FORMS)}
_REVEAL = {hidden: code for code, hidden in _HIDE.items()}
_MOST_QUOTED_LINES = 100
_RUN_LENGTH = 2**16

Numbered = Iterator[tuple[int, str]]


class Unclosed(Exception):
    """A quote or a bracket never closes. The arguments are its line and its name."""


def revealed(cell: str) -> str:
    """A cell with its quoted text restored."""
    return cell.translate(_REVEAL)


def hide_ranges(text: str) -> str:
    """Text in which the brackets of host lists, and the commas in them, are as if quoted."""
    return BRACKET.sub(_hidden, text) if "[" in text else text


class _Cursor(Iterator[tuple[int, str]]):
    """A place in a text. Iterating gives the lines that are no comments, with their numbers."""

    def __init__(self, text: str, comments: list[tuple[int, str]]) -> None:
        self.text, self.comments, self.place, self.number = text, comments, 0, 1

    def take(self, end: int) -> tuple[int, str]:
        """The lines up to the line break at `end`."""
        number, taken = self.number, self.text[self.place : end]
        self.place, self.number = end + 1, number + taken.count("\n") + 1
        return number, taken

    def plain_run(self) -> tuple[int, str] | None:
        """The lines from here on that have no special character, if there are any."""
        stop = self.place + _RUN_LENGTH
        special = _SPECIAL.search(self.text, self.place, stop)
        end = self.text.rfind("\n", self.place, special.start() if special else stop)
        return self.take(end) if end >= 0 else None

    def line(self) -> tuple[int, str] | None:
        """The next line, unless it is a comment."""
        number, line = self.take(self.text.index("\n", self.place))
        if comment := _COMMENT.fullmatch(line):
            self.comments.append((number, comment[1].strip()))
        return None if comment or _RULE.fullmatch(line) else (number, _MARGINS.sub("", line))

    def __next__(self) -> tuple[int, str]:
        while self.place < len(self.text):
            if found := self.line():
                return found
        raise StopIteration


def unix_lines(text: str) -> str:
    """Text with one kind of line break."""
    for ending in ("\r\r\n", "\r\n", "\r", "\u2028", "\x85"):
        text = text.replace(ending, "\n")
    return text


def attribute_names(text: str) -> list[str]:
    """The keys in braces such as ``{'weight': 3}``, which NetworkX writes after a link."""
    if "}" not in text or ":" not in text:
        return []
    return list(dict.fromkeys(_ATTRIBUTE_NAME.findall(text)))


def logical_lines(text: str, comments: list[tuple[int, str]]) -> Numbered:
    """Runs of rows, each with the number of its first line. Comments are added to `comments`."""
    text = unix_lines(array[1] if (array := _ARRAY.fullmatch(text)) else text)
    if _ENDED_ROWS.fullmatch(text):
        text = text.replace(";", "")
    if "}" in text:
        text = _ATTRIBUTES.sub("", text)
    if '"' in text and _NEEDLESS_QUOTES.fullmatch(text):
        text = text.replace('"', "")
    cursor = _Cursor(text + "\n", comments)
    while cursor.place < len(cursor.text):
        if run := cursor.plain_run():
            yield run
        elif line := cursor.line():
            pieces = _groups(_whole(*line, cursor))
            yield from ((line[0], piece) for piece in pieces if piece.strip(DELIMITERS + " "))


def _hidden(match: re.Match[str]) -> str:
    return match[match.lastindex or 0].replace('""', '"').translate(_HIDE)


def _unquoted(number: int, line: str, lines: Numbered) -> str:
    """A line, with those that a quote runs on to, in plain punctuation and without its comment."""
    for _ in range(_MOST_QUOTED_LINES):
        bare = _PYTHON_STRING.sub(_hidden, _QUOTED.sub(_hidden, line)).translate(_PLAIN_FORMS)
        bare = hide_ranges(_TRAILING_COMMENT.sub("", bare))
        if not _OPEN_QUOTE.search(bare):
            return re.sub(r"\$?\\([{}])\$?", r"\1", bare)  # LaTeX's braces
        line += "\n" + next(lines, (0, ""))[1]
    raise Unclosed(number, "a quotation mark")


def _whole(number: int, line: str, lines: Numbered) -> str:
    """A line, with those that its opening brace runs on to."""
    parts = [_unquoted(number, line, lines)]
    depth = _depth(parts[0]) if _OPENS.match(parts[0]) else 0
    while depth > 0:
        following = next(lines, None)
        if following is None:
            raise Unclosed(number, "a bracket")
        parts.append(_unquoted(*following, lines))
        depth += _depth(parts[-1])
    if len(parts) > 1 and _is_matlab(parts):
        return ";".join(parts).removesuffix(";")
    if len(parts) > 1 and any("," in part for part in parts):
        return ",".join(part.strip(" \t,") for part in parts)
    return " ".join(parts)


def _is_matlab(parts: list[str]) -> bool:
    """Whether lines are the rows of one matrix in square brackets."""
    if sum(part.count("[") for part in parts) != 1 or any("{" in part for part in parts):
        return False
    rows = [re.findall(r"[^\s,;\]]+", part.rpartition("[")[2]) for part in parts]
    widths = {len(row) for row in rows if row}
    return len(widths) == 1 and min(widths) > 1 and not any(part.endswith(",") for part in parts)


def _depth(text: str) -> int:
    return text.count("{") + text.count("[") - text.count("}") - text.count("]")


def _groups(line: str) -> list[str]:
    """The rows in a line such as ``F = {a, b}``, ``{{a, b}, {c}}`` or ``a b {'weight': 1}``."""
    line = _ATTRIBUTES.sub("", line)
    inner = re.sub(r"^\w++\s*+=\s*+(?=[{\[∅])", "", line.strip()).rstrip(" \t,;.。")
    outside = GROUP.sub("", inner).strip(DELIMITERS + " ∅")
    nested = re.fullmatch(r"[{\[][\s,;]*[}\]]", outside)
    if re.fullmatch(r"\[[^\[\]();]*+;[^\[\]()]*+\]", inner) and re.search(r"\w[ ,]++\w", inner):
        return [row.strip(" ,") for row in inner[1:-1].split(";")]  # as in MATLAB
    if nested or (not outside and inner[:1] in "{[∅") or GROUP.fullmatch(inner):
        return GROUP.findall(inner)
    return [line]
