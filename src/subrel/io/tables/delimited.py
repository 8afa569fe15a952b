"""Text as people save or paste it, cut into cells at a delimiter or at white space."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence
from dataclasses import replace

from subrel.errors import InputError
from subrel.io.tables.lines import DELIMITERS, GROUP, NumberedLine, Unclosed, logical_lines
from subrel.io.tables.table import END_OF_ROW, SAMPLE, Piece, Row, Table, coded

_DECIMAL_COMMA = re.compile(
    r"(?<=[^,\s] )0,\d++$"  # a last column after a space: "n1 0,95"
    r"|^(?:\d++ ++)++\d++,\d++$"  # the end of a row of spaced numbers: "1 2 3,5"
)
_SPACED_ARROW = re.compile(r" (?<=\S.)(?:<->|->|--|[-–—]) (?=\S)")  # as in "a -> b" and "a - b"
_DECLARED_DELIMITER = re.compile(r"sep=(.)")  # a first line that Excel understands
# A delimiter beats the later ones of `DELIMITERS` unless it is in under this share as many lines as
# the commonest. So "a;b;0,5" is cut at its semicolons. The number is a choice.
_LEAST_SHARE_OF_LINES = 0.6


def _names_recur(lines: Sequence[str]) -> bool:
    """Whether all lines have two words or more, and the first two columns share one."""
    rows = [line.split() for line in lines]
    return min(map(len, rows)) > 1 and bool({row[0] for row in rows} & {row[1] for row in rows})


def _delimiter(lines: Sequence[str]) -> str:
    """The delimiter of a table that begins with these lines, or "" for white space."""
    # Commas in brackets, as in (3,4), and decimal commas part no cells.
    masked = [_DECIMAL_COMMA.sub("_", GROUP.sub("_", line.strip())) for line in lines]
    line_counts = {mark: sum(mark in line for line in masked) for mark in DELIMITERS}
    enough = _LEAST_SHARE_OF_LINES * max(line_counts.values())
    delimiter = next(mark for mark in DELIMITERS if line_counts[mark] >= enough)

    only_spaced = sum(delimiter not in line and len(line.split()) > 1 for line in masked)
    if line_counts[delimiter] < max(only_spaced, 1):
        return ""
    # In "0,0 0,1" above "0,1 1,1", the commas belong to the labels.
    is_in_labels = all(delimiter in word[1:-1] for line in lines for word in line.split()[:2])
    if is_in_labels and _names_recur(lines):
        return ""
    return delimiter


def _cut_outside_brackets(line: str, delimiter: str) -> list[str]:
    """The cells of one line, in which a delimiter in round brackets, as in (3, 4), parts none."""
    mark = re.escape(delimiter) if delimiter else r"\s+"
    brackets_or_mark = rf"\([^()]*+\)|({mark})"
    # No text holds END_OF_ROW, so it can stand for the real delimiters meanwhile.
    marked = re.sub(
        brackets_or_mark, lambda match: END_OF_ROW if match[1] else match[0], line.strip(" ")
    )
    return marked.split(END_OF_ROW)


def _piece(first_line: int, run: str, delimiter: str) -> Piece:
    """The cells of a run of lines, with `END_OF_ROW` after each row, and the rows' lines."""
    if not delimiter and (" -" in run or not run.isascii()):
        run = _SPACED_ARROW.sub("--", run)
    if "(" in run:  # such a run is always a single row
        return [*_cut_outside_brackets(run, delimiter), END_OF_ROW], (first_line,)
    # Each line break becomes a cell, so that one split cuts all the lines.
    gap = delimiter or " "
    joined = f"{run}{gap}{END_OF_ROW}".replace("\n", f"{gap}{END_OF_ROW}{gap}")
    return joined.split(delimiter or None), range(first_line, first_line + run.count("\n") + 1)


def parse(text: str, name: str, row_noun: str = "line", delimiter: str | None = None) -> Table:
    """The table in `text`, which messages call `name`.

    The `delimiter` is recognised if it is None, and "" stands for white space. `row_noun` is ""
    for typed text, whose errors name no line.
    """
    comments: list[NumberedLine] = []
    runs = logical_lines(text, comments)
    try:
        early_runs = []
        sample = []
        for number, run in runs:
            early_runs.append((number, run))
            sample += [line for line in run.split("\n") if line.strip(DELIMITERS + " ")]
            if len(sample) >= SAMPLE:
                break
        declaration = _DECLARED_DELIMITER.fullmatch(sample[0].strip(" ")) if sample else None
        if declaration:
            delimiter = declaration[1]
        elif delimiter is None:
            delimiter = _delimiter(sample[:SAMPLE])
        all_runs = itertools.chain(early_runs, runs)
        table = coded(name, (_piece(number, run, delimiter) for number, run in all_runs), tidy=True)
    except Unclosed as error:
        number, opening = error.args
        where = f", {row_noun} {number}" if row_noun else ""
        raise InputError(f"{name}{where}: {opening} opens here and never closes") from None

    comment_rows = [Row(number, [comment]) for number, comment in comments]
    table = replace(table, delimiter=delimiter, comments=comment_rows, row_noun=row_noun)
    table = table[table.widths > 0]
    return table[1:] if declaration else table
