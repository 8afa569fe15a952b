"""From text to one line a row: without comments, quotes, or braces pasted from a paper.

Quoted text is *hidden*: its characters are moved to a private-use plane of Unicode, where no later
rule can mistake them for punctuation. `revealed` moves them back. Lines that need none of this are
passed on in whole *runs*, for speed.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from subrel.io.tables.cells import SPREADSHEET_ERROR
from subrel.model.hostlist import BRACKET

DELIMITERS = "\t;|,"  # in the order of preference
GROUP = re.compile(r"[{\[(]([^{}\[\]()]*+)[}\])]")  # innermost brackets of any kind, as {a, b}

NumberedLine = tuple[int, str]  # the number of a line, and its text

# Quotes
_CELL_START = r"(?<![^\s,;|{\[(:，；])"  # so the mark in 19"rack opens no quote
_QUOTED = re.compile(rf'{_CELL_START}(?:"((?:[^"]|"")*+)"|“([^“”]*+)”)')  # "a ""b"" c" or “a b”
_OPEN_QUOTE = re.compile(rf'{_CELL_START}"')
_PYTHON_STRING = re.compile(r"(?<=[\s{\[(,])'([^'\n]*+)'(?=\s*+[,:}\])])")  # as in ['a b', 'c']
_MOST_QUOTED_LINES = 100  # a choice: a quote that runs on further was never closed

# A text whose quotes can all be dropped at once, as most that R and spreadsheets write
_QUOTED_WORD = r'"(?:\w++(?:[.-]\w++)*+)?"'  # "sw-1.a" or ""
_WORDS = r"[a-zA-Z]++(?: [a-zA-Z]++)++"  # New York
_DATE_AND_HOUR = r"\d{4}-\d\d-\d\d[ T]\d\d:[\d:.]++(?:Z|[-+][\d:]++)?"  # 2026-01-13 08:00:00+01:00
_QUOTED_PHRASE = rf'"(?:{_WORDS}|{_DATE_AND_HOUR})"'
_NEEDLESS_QUOTES = re.compile(
    r'(?:[^"#]++'  # anything but quotes and comments
    rf"|(?<![^\s,;]){_QUOTED_WORD}(?![^\s,;])"  # a word that is a whole cell
    rf"|(?<=,){_QUOTED_PHRASE}(?![^,\n])"  # a phrase after a comma
    rf"|(?<![^\n]){_QUOTED_PHRASE}(?=,)"  # a phrase that begins its line, before a comma
    r")*+",
    re.ASCII,
)

# The ASCII for full-width characters such as the Chinese comma, and for unusual spaces
_PLAIN_FORMS = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | str.maketrans(
    {"、": ",", "\u3000": " ", "\xa0": " ", "\u202f": " ", "\u200b": ""}
)
_PRIVATE_PLANE = 0xF0000
_HIDE = {code: _PRIVATE_PLANE + code for code in (*range(128), 0x85, *_PLAIN_FORMS)}
_REVEAL = {hidden: code for code, hidden in _HIDE.items()}

# A comment begins with #, %, // or a code fence. But #N/A is a cell, and so is the #3 in "rack #3".
_COMMENT = re.compile(rf"\s*+(?!{SPREADSHEET_ERROR})(?:[#＃%]|//|```)++\s*+(.*)")
_TRAILING_COMMENT = re.compile(rf"\s(?!{SPREADSHEET_ERROR})(?:#|//)(?!\d).*")
_RULE = re.compile(r"[\s|+:]*+---[-\s|+:]*+")  # under a header, as |---|---| in Markdown

# What ends a run of plain lines. One set of characters comes first, since that is searched fastest.
_SPECIAL = re.compile(
    r"""["'#%`(){}\[\]“∅、\u3000\xa0\u202f\u200b\uff01-\uff5e/-]"""
    r"(?:(?<![/-])|(?<=/)/|(?<=-)--)"  # but / counts only in //, and - only in ---
)
_RUN_LENGTH = 2**16  # characters; a choice, which bounds the memory for the cells of a run

# What programs print around their rows
_OPENS_LIST = re.compile(r"\s*+(?:\w++\s*+=\s*+)?[{\[]")  # "[" or "F = {"
_ASSIGNMENT = re.compile(r"^\w++\s*+=\s*+(?=[{\[∅])")  # the "F = " before a list
_LATEX_BRACE = re.compile(r"\$?\\([{}])\$?")  # $\{ and \}$
_LINK_ATTRIBUTES = re.compile(  # NetworkX's "1 2 {'weight': 3}" and "1 2 {}", but not "F = {}"
    r"[ \t]\{(?<=[^\s=,{]..)(?:[^{}:\n]*+:[^{}\n]*+)?\}[ \t]*+$", re.MULTILINE
)
_ATTRIBUTE_NAME = re.compile(r"""(?:\{['"]?|, ['"])(\w[\w -]*+)['"]?: """)  # {'weight': 3
_NUMPY_ARRAY = re.compile(  # A = np.array([[0, 1], [1, 0]], dtype=int8)
    r"(?:\w++ ?= ?)?(?:\w++\.)?(?:array|matrix|tensor)"
    r"\((?P<rows>\[[^()]*\])(?:,\s*dtype=[\w.]+)?\)\s*"
)
_MATLAB_LINES = re.compile(  # "0 1;" above "1 0;"
    r"(?: *+[-\d.]++(?:,? ++[-\d.]++)++ *+; *+(?:\n++|\Z))++"
)
_MATLAB_MATRIX = re.compile(r"\[[^\[\]();]*+;[^\[\]()]*+\]")  # [0 1; 1 0]
_R_MARGINS = re.compile(r"^ *+\[\d++,\]|^(?: *+\[,\d++\])++ *+$")  # [1,] before a row; [,1] [,2]


class Unclosed(Exception):
    """A quote or a bracket never closes. The arguments are its line, and which of the two it is."""


def revealed(cell: str) -> str:
    """A cell with its quoted text restored."""
    return cell.translate(_REVEAL)


def hide_ranges(text: str) -> str:
    """Text in which the brackets of host lists, and the commas in them, are as if quoted."""
    return BRACKET.sub(_hidden, text) if "[" in text else text


class _Cursor(Iterator[NumberedLine]):
    """A position in a text that ends with a line break.

    Iterating gives the following lines with their numbers, and adds comments to `comments` instead.
    """

    def __init__(self, text: str, comments: list[NumberedLine]) -> None:
        self.text = text
        self.comments = comments
        self.position = 0
        self.line_number = 1

    @property
    def is_at_end(self) -> bool:
        return self.position >= len(self.text)

    def _take(self, end: int) -> NumberedLine:
        """Move past the line break at `end`. Returns the first line's number, and the text."""
        number = self.line_number
        taken = self.text[self.position : end]
        self.position = end + 1
        self.line_number += taken.count("\n") + 1
        return number, taken

    def take_plain_run(self) -> NumberedLine | None:
        """The lines from here on that have no special character, if there are any."""
        stop = self.position + _RUN_LENGTH
        if special := _SPECIAL.search(self.text, self.position, stop):
            stop = special.start()
        end = self.text.rfind("\n", self.position, stop)
        return self._take(end) if end >= 0 else None

    def take_line(self) -> NumberedLine | None:
        """The next line, or None if that is a comment or a rule of dashes."""
        number, line = self._take(self.text.index("\n", self.position))
        if comment := _COMMENT.fullmatch(line):
            self.comments.append((number, comment[1].strip()))
            return None
        if _RULE.fullmatch(line):
            return None
        return number, _R_MARGINS.sub("", line)

    def __next__(self) -> NumberedLine:
        while not self.is_at_end:
            if line := self.take_line():
                return line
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


def logical_lines(text: str, comments: list[NumberedLine]) -> Iterator[NumberedLine]:
    """Pairs of a line's number and the text that begins there: one row, or a run of plain lines.

    All rows of one list in brackets have the number of its first line. Comments are added to
    `comments`.

    Raises:
        Unclosed: A quote or a bracket never closes.
    """
    if array := _NUMPY_ARRAY.fullmatch(text):
        text = array["rows"]
    text = unix_lines(text)
    if _MATLAB_LINES.fullmatch(text):
        text = text.replace(";", "")
    if "}" in text:
        text = _LINK_ATTRIBUTES.sub("", text)
    if '"' in text and _NEEDLESS_QUOTES.fullmatch(text):
        text = text.replace('"', "")

    cursor = _Cursor(text + "\n", comments)
    while not cursor.is_at_end:
        if run := cursor.take_plain_run():
            yield run
        elif numbered_line := cursor.take_line():
            number, line = numbered_line
            for row in _rows_in(_continued(number, line, cursor)):
                if row.strip(DELIMITERS + " "):
                    yield number, row


def _hidden(match: re.Match[str]) -> str:
    """The hidden form of what a match has in its quotes, or with no group, of the whole match."""
    return match[match.lastindex or 0].replace('""', '"').translate(_HIDE)


def _unquoted(number: int, line: str, following: Iterator[NumberedLine]) -> str:
    """A line with its quoted text hidden, in plain punctuation, and without its comment.

    While a quote is open, it takes in the `following` lines.
    """
    for _ in range(_MOST_QUOTED_LINES):
        bare = _PYTHON_STRING.sub(_hidden, _QUOTED.sub(_hidden, line)).translate(_PLAIN_FORMS)
        bare = hide_ranges(_TRAILING_COMMENT.sub("", bare))
        if not _OPEN_QUOTE.search(bare):
            return _LATEX_BRACE.sub(r"\1", bare)
        _, next_line = next(following, (0, ""))
        line += "\n" + next_line
    raise Unclosed(number, "a quotation mark")


def _continued(number: int, line: str, following: Iterator[NumberedLine]) -> str:
    """A line, unquoted. If it opens a list, the `following` lines join it until that closes."""
    parts = [_unquoted(number, line, following)]
    depth = _unclosed_brackets(parts[0]) if _OPENS_LIST.match(parts[0]) else 0
    while depth > 0:
        next_line = next(following, None)
        if next_line is None:
            raise Unclosed(number, "a bracket")
        parts.append(_unquoted(*next_line, following))
        depth += _unclosed_brackets(parts[-1])
    if len(parts) == 1:
        return parts[0]
    if _is_matlab(parts):  # there a line break ends a row
        return ";".join(parts).removesuffix(";")
    if any("," in part for part in parts):
        return ",".join(part.strip(" \t,") for part in parts)
    return " ".join(parts)


def _is_matlab(lines: list[str]) -> bool:
    """Whether lines are the rows of one matrix in square brackets, as "A = [0 1" above "1 0]"."""
    if sum(line.count("[") for line in lines) != 1:
        return False
    if any("{" in line or line.endswith(",") for line in lines):
        return False
    rows = [re.findall(r"[^\s,;\]]+", line.rpartition("[")[2]) for line in lines]
    widths = {len(row) for row in rows if row}
    return len(widths) == 1 and min(widths) > 1


def _unclosed_brackets(text: str) -> int:
    """How many more braces and square brackets a text opens than it closes."""
    return text.count("{") + text.count("[") - text.count("}") - text.count("]")


def _rows_in(line: str) -> list[str]:
    """The rows in a line: one for each innermost bracket if it is a list, or else the line."""
    line = _LINK_ATTRIBUTES.sub("", line)
    expression = _ASSIGNMENT.sub("", line.strip()).rstrip(" \t,;.。")
    # [0 1; 1 0] has two rows, but [a; b] is one.
    if _MATLAB_MATRIX.fullmatch(expression) and re.search(r"\w[ ,]++\w", expression):
        return [row.strip(" ,") for row in expression[1:-1].split(";")]
    outside_groups = GROUP.sub("", expression).strip(DELIMITERS + " ∅")
    is_nested = re.fullmatch(r"[{\[][\s,;]*[}\]]", outside_groups)  # {{a, b}, {c}}
    # {a, b}, {c} is a series of rows, but (0, 0), (0, 1) is one row of two labels.
    is_series = not outside_groups and expression[:1] in "{[∅"
    if is_nested or is_series or GROUP.fullmatch(expression):
        return GROUP.findall(expression)
    return [line]
