"""Lists of lists as programming languages print them, with one row for each inner list.

Plain braces such as ``{{a, b}, {c}}`` are left to `lines`. Here are the forms that it would cut in
the wrong places: tuples as labels, the names of types, and R's numbered lists.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from subrel.errors import InputError
from subrel.io.tables.lines import unix_lines
from subrel.io.tables.table import Table, of_rows

_CLOSING = {"(": ")", "[": "]", "{": "}"}
_MOST_DEPTH = 20  # of brackets; a choice, far above any real list and far below the recursion limit
# The types and functions that stand before a bracket in Python, R, Julia and Wolfram
_TYPE = (
    r"(?:(?:frozen)?set|Set|list|List|tuple|c(?=\()|(?:np\.)?array|Graph|(?:Und|D)irectedEdge"
    r"|\w*Edge(?:Data)?View)"
)
# What a prompt or an assignment puts first, as in "Out[3]= " and "cuts <- "
_ASSIGNED = re.compile(r"(?m)^[ \t]*+(?:Out ?\[\d++\] ?[=:]|[\w.]++ *+(?:=|<-))\s*+")
_COMMENT = re.compile(r"(?m)^[ \t]*+(?:#|>>> |> ).*")
_SCALAR = re.compile(r"np\.(?:u?int|float|str_)\d*+\(([^()]*+)\)")  # as NumPy 2 prints a number
_WOLFRAM_ARROW = re.compile(r"\\\[(?:Und|D)irectedEdge\]|[\uf3d4\uf3d5]")
_TOKEN = re.compile(
    rf"""
      (?P<gap> [\s,;]++ )
    | (?P<open> {_TYPE}? [(\[{{] )
    | (?P<close> [)\]}}] )
    | " (?P<text> [^"\n]*+ ) "
    | ' (?P<string> [^'\n]*+ ) '
    | (?P<word> [^,;()\[\]{{}}"'\n]++ )  # may hold spaces, as in 1 <-> 2
    """,
    re.VERBOSE,
)
_OPENS = r"[(\[{]"
_BEGINS_WITH_LIST = re.compile(rf"\s*+{_TYPE}?{_OPENS}")
# What `lines` would cut wrongly
_NOT_PLAIN = re.compile(
    rf"\b{_TYPE}{_OPENS}"  # frozenset({1, 2})
    rf"|(?:{_OPENS}[^()\[\]{{}}]*+){{3}}"  # [((0, 0), (0, 1))]
    rf"|\(\s*+{_OPENS}"  # ((1, 2), (2, 3))
    r"|\)[\]}]\s*+[\[{]\("  # {(0, 0), (0, 1)} above {(0, 0), (1, 0)}
)
_HEAD = 10_000  # characters that show the form of a file
_ATTRIBUTES = re.compile(r",\s*+\{(?:[^{}:]*+:[^{}]*+)?\}(?=\))")  # as in (1, 2, {'weight': 3})

_R_NAME = re.compile(r"\[\[\d++\]\]|\$\S.*")  # above each vector of a list: [[1]] or $first
_R_VALUES = re.compile(r"\[(\d{1,9})\]\s++([^\s\[].*)")  # [3] "c" "d"
_R_START = re.compile(r"(?m)^ *+\[1\] ")
_R_CELL = re.compile(r'"([^"]*+)"|(\S++)')
_IGRAPH_TITLE = re.compile(r"\+ \d++/\d++ (?:vert|edge).*:")  # + 2/4 vertices, from 1a2b3c:

_NumberedRows = list[tuple[int, list[str]]]  # the line of each row, and its cells


@dataclass
class _Collection:
    """A *group*: what stands between two matching brackets."""

    line: int
    opening: str  # the bracket, after any name of a type
    items: list[_Collection | str] = field(default_factory=list)

    @property
    def groups(self) -> list[_Collection]:
        return [item for item in self.items if isinstance(item, _Collection)]

    def unwrapped(self) -> _Collection:
        """The list itself, of a form such as ``frozenset({1, 2})``."""
        is_typed = len(self.opening) > 1
        if is_typed and len(self.items) == len(self.groups) == 1:
            return self.groups[0].unwrapped()
        return self


def _label(item: _Collection | str) -> str:
    """A tuple is one label, spelt as for a node of a NetworkX graph: (0, 1) is 0-1."""
    return item if isinstance(item, str) else "-".join(map(_label, item.items))


def _outer_groups(text: str) -> list[_Collection] | None:
    """The outermost groups, if the whole text is brackets that match."""
    whole = _Collection(1, "")
    open_groups = [whole]
    line = 1
    place = 0
    while place < len(text):
        token = _TOKEN.match(text, place)
        if token is None or len(open_groups) > _MOST_DEPTH:
            return None
        place = token.end()
        group = open_groups[-1]
        if token["gap"]:
            line += token["gap"].count("\n")
        elif token["open"]:
            open_groups.append(_Collection(line, token["open"]))
            group.items.append(open_groups[-1])
        elif group is whole:
            return None
        elif token["close"]:
            if token["close"] != _CLOSING[open_groups.pop().opening[-1]]:
                return None
        elif token["word"]:
            if text.startswith(tuple(_CLOSING), place) and not token["word"][-1].isspace():
                return None  # a label with an index, as q[0]
            # An arrow stays with its ends, and any other space parts two cells.
            group.items += re.sub(r" *+(<->|->|--) *+", r"\1", token["word"]).split()
        else:
            group.items.append(token["text"] or token["string"] or "")
    return whole.groups if len(open_groups) == 1 else None


def _tuples_are_labels(rows: list[_Collection], are_links: bool) -> bool:
    """Whether several lines such as ``{(0, 0), (0, 1)}`` are a row each, and no lists of rows."""
    tuples = [inner for row in rows for inner in row.groups]
    if any(inner.opening != "(" for inner in tuples):
        return False
    if all(row.opening == "(" for row in rows):
        return True
    # No link and no set has one node twice, but a node of a grid may be (0, 0).
    repeats_within = any(len(set(map(_label, inner.items))) < len(inner.items) for inner in tuples)
    if are_links:
        return repeats_within and all(len(row.items) == 2 for row in rows)
    labels = list(map(_label, tuples))
    return repeats_within or len(set(labels)) < len(labels)  # elements recur, and sets do not


def _nested_rows(text: str, are_links: bool) -> _NumberedRows | None:
    """The rows of one list of lists, or of several lists."""
    outer = _outer_groups(text)
    if not outer or len({group.line for group in outer}) < len(outer):
        return None  # several on one line are labels, as in "c(1) c(2)"
    rows = [group.unwrapped() for group in outer]
    if len(rows) == 1 and len(rows[0].groups) == len(rows[0].items):
        rows = [row.unwrapped() for row in rows[0].groups]
    elif any(row.groups for row in rows) and not _tuples_are_labels(rows, are_links):
        return None
    return [(row.line, list(map(_label, row.items))) for row in rows]


def _r_rows(text: str, name: str, are_links: bool) -> _NumberedRows | None:
    """The vectors that R prints. Each line begins with the place of its first value, as [1]."""
    lines: list[tuple[int, int, list[str]]] = []
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if values := _R_VALUES.fullmatch(line):
            cells = [quoted or bare for quoted, bare in _R_CELL.findall(values[2])]
            if not values[2].startswith('"'):
                cells = re.findall(r"[^\s,;{}]++", values[2])
            lines.append((number, int(values[1]), cells))
        elif line and not (_R_NAME.fullmatch(line) or _IGRAPH_TITLE.fullmatch(line)):
            if re.search(r"(?m)^\[\[1\]\]$", text):
                raise InputError(
                    f"{name}, line {number}: this is no vector of R's list",
                    "print only a list of vectors",
                )
            return None
    places = [place for _, place, _ in lines]
    if len(lines) > 1 and places in (list(range(len(lines))), list(range(1, len(lines) + 1))):
        # The lines are only numbered.
        if are_links and any(len(cells) > 1 for _, _, cells in lines):
            raise InputError(
                f"{name}, line {lines[0][0]}: [{places[0]}] could be a node or number the row",
                "remove the brackets around nodes, or the numbers of rows",
            )
        return [(number, cells) for number, _, cells in lines]
    rows: _NumberedRows = []
    for number, place, cells in lines:
        if place == 1:
            rows.append((number, cells))
        elif rows and place == len(rows[-1][1]) + 1:
            rows[-1][1].extend(cells)
        else:
            raise InputError(
                f"{name}, line {number}: [{place}] does not follow from the values above",
                "paste all that R printed, or give one row a line without such numbers",
            )
    return rows


def plain_spelling(text: str) -> str:
    """Text without NumPy's types of numbers, Wolfram's names of arrows, and links' attributes."""
    if "np." in text:
        text = _SCALAR.sub(r"\1", text)
    if "})" in text:
        text = _ATTRIBUTES.sub("", text)
    if "Edge]" in text or not text.isascii():
        text = _WOLFRAM_ARROW.sub("<->", text)
    if re.match(r"\s*+Out ?\[", text):
        text = _ASSIGNED.sub("", text, count=1)
    return text


def parse(text: str, name: str, *, are_links: bool) -> Table | None:
    """The table in a text, if that is such a print-out. Its rows `are_links`, or else sets."""
    if not re.search(_OPENS, text[:_HEAD]):
        return None
    text = _COMMENT.sub("", unix_lines(text))
    rows = None
    if _R_START.search(text, 0, _HEAD):
        rows = _r_rows(text, name, are_links)
    elif _NOT_PLAIN.search(text, 0, _HEAD):
        text = _ASSIGNED.sub(lambda assigned: "\n" * assigned[0].count("\n"), text)
        rows = _nested_rows(text, are_links) if _BEGINS_WITH_LIST.match(text) else None
    if rows is None:
        return None
    table = of_rows(name, rows)
    return table[table.widths > 0]
