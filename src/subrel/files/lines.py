"""From text to one line a row: without comments, quotes, or braces pasted from a paper.

Quoted text is moved to a private-use plane, where no later rule can mistake it for punctuation.
`revealed` moves it back.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

DELIMITERS = "\t;|,"
GROUP = re.compile(r"[{\[(]([^{}\[\]()]*+)[}\])]")

_CELL_START = r"(?<![^\s,;|{\[(:，；])"
_QUOTED = re.compile(rf'{_CELL_START}(?:"((?:[^"]|"")*+)"|“([^“”]*+)”)')
_OPEN_QUOTE = re.compile(rf'{_CELL_START}"')
_PYTHON_STRING = re.compile(r"(?<=[\s{\[(,])'([^'\n]*+)'(?=\s*+[,:}\])])")
_PLAIN_FORMS = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | str.maketrans(
    {"、": ",", "\u3000": " ", "\xa0": " ", "\u202f": " ", "\u200b": ""}
)
SPREADSHEET_ERROR = r"#(?:N/A|[A-Z/0]{3,6}[!?])"
_COMMENT = re.compile(rf"\s*+(?!{SPREADSHEET_ERROR})(?:[#＃%]|//|```)++\s*+(.*)")
_TRAILING_COMMENT = re.compile(rf"\s(?!{SPREADSHEET_ERROR})(?:#|//)(?!\d).*")
_SPECIAL = re.compile(r"""[^ -~\t]|["'#(){}\[\]$]|//""")
_OPENS = re.compile(r"\s*+(?:\w++\s*+=\s*+)?[{\[]")
_ATTRIBUTES = re.compile(r"(?<=[^\s=,{])\s\{(?:[^{}:]*+:[^{}]*+)?\}\s*$")  # as NetworkX writes
_PLANE = 0xF0000
_HIDE = {code: _PLANE + code for code in (*range(128), 0x85, *_PLAIN_FORMS)}
_REVEAL = {hidden: code for code, hidden in _HIDE.items()}
_MOST_QUOTED_LINES = 100

Numbered = Iterator[tuple[int, str]]


class Unclosed(Exception):
    """A quote or a bracket never closes. The arguments are its line and its name."""


def revealed(cell: str) -> str:
    """A cell with its quoted text restored."""
    return cell.translate(_REVEAL)


def logical_lines(text: str, comments: list[tuple[int, str]]) -> Numbered:
    """The text of each row with its line number. Lines of comment are added to `comments`."""
    lines = _without_comments(text, comments)
    for number, line in lines:
        pieces = _groups(_whole(number, line, lines)) if _SPECIAL.search(line) else [line]
        yield from ((number, piece) for piece in pieces if piece.strip(DELIMITERS + " "))


def _without_comments(text: str, comments: list[tuple[int, str]]) -> Numbered:
    for number, line in enumerate(re.split("\r\r?\n|[\r\n\u2028\x85]", text), 1):
        if comment := _COMMENT.fullmatch(line):
            comments.append((number, comment[1].strip()))
        else:
            yield number, line


def _hidden(match: re.Match[str]) -> str:
    return match[match.lastindex or 0].replace('""', '"').translate(_HIDE)


def _unquoted(number: int, line: str, lines: Numbered) -> str:
    """A line, with those that a quote runs on to, in plain punctuation and without its comment."""
    for _ in range(_MOST_QUOTED_LINES):
        bare = _PYTHON_STRING.sub(_hidden, _QUOTED.sub(_hidden, line)).translate(_PLAIN_FORMS)
        bare = _TRAILING_COMMENT.sub("", bare)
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
    if len(parts) > 1 and any("," in part for part in parts):
        return ",".join(part.strip(" \t,") for part in parts)
    return " ".join(parts)


def _depth(text: str) -> int:
    return text.count("{") + text.count("[") - text.count("}") - text.count("]")


def _groups(line: str) -> list[str]:
    """The rows in a line such as ``F = {a, b}``, ``{{a, b}, {c}}`` or ``a b {'weight': 1}``."""
    line = _ATTRIBUTES.sub("", line)
    inner = re.sub(r"^\w++\s*+=\s*+(?=[{\[∅])", "", line.strip()).rstrip(" \t,;.。")
    outside = GROUP.sub("", inner).strip(DELIMITERS + " ∅")
    nested = re.fullmatch(r"[{\[][\s,;]*[}\]]", outside)
    if nested or (not outside and inner[:1] in "{[∅") or GROUP.fullmatch(inner):
        return GROUP.findall(inner)
    return [line]
