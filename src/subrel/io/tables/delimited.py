"""Text as people save or paste it, cut into cells at a delimiter or at white space."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence
from dataclasses import replace

from subrel.errors import InputError
from subrel.io.tables.lines import DELIMITERS, GROUP, Unclosed, logical_lines
from subrel.io.tables.table import END_OF_ROW, SAMPLE, Row, Table, coded

# A last column like 0,95 after a space, or any number with a comma in a row of spaced numbers
_DECIMAL_COMMA = re.compile(r"(?<=[^,\s] )0,\d++$|^(?:\d++ ++)++\d++,\d++$")
_SPACED_ARROW = re.compile(r" (?<=\S.)(?:<->|->|--|[-–—]) (?=\S)")


def _names_recur(lines: Sequence[str]) -> bool:
    """Whether all lines have two words or more, and the first two columns share one."""
    rows = [line.split() for line in lines]
    return min(map(len, rows)) > 1 and bool({row[0] for row in rows} & {row[1] for row in rows})


def _delimiter(lines: Sequence[str]) -> str:
    sample = [_DECIMAL_COMMA.sub("_", GROUP.sub("_", line.strip())) for line in lines]
    counts = {mark: sum(mark in line for line in sample) for mark in DELIMITERS}
    best = next(mark for mark in DELIMITERS if counts[mark] >= 0.6 * max(counts.values()))
    spaced = sum(best not in line and len(line.split()) > 1 for line in sample)
    if counts[best] < max(spaced, 1):
        return ""
    in_labels = all(best in word[1:-1] for line in lines for word in line.split()[:2])
    return "" if in_labels and _names_recur(lines) else best


def _cells(run: str, delimiter: str) -> list[str]:
    """The cells of some lines, with `END_OF_ROW` after each line."""
    if not delimiter:
        run = _SPACED_ARROW.sub("--", run) if " -" in run or not run.isascii() else run
    if "(" in run:  # delimiters inside round brackets belong to a label, as in (3, 4)
        mark = re.escape(delimiter) if delimiter else r"\s+"
        marked = re.sub(
            rf"\([^()]*+\)|({mark})", lambda m: END_OF_ROW if m[1] else m[0], run.strip(" ")
        )
        return [*marked.split(END_OF_ROW), END_OF_ROW]
    gap = delimiter or " "
    return f"{run}{gap}{END_OF_ROW}".replace("\n", f"{gap}{END_OF_ROW}{gap}").split(
        delimiter or None
    )


def parse(text: str, name: str, row_noun: str = "line", delimiter: str | None = None) -> Table:
    """The table in `text`. The `delimiter` is found unless it is given, with "" for white space."""
    comments: list[tuple[int, str]] = []
    runs = logical_lines(text, comments)
    try:
        early, sample = [], []
        for number, run in runs:
            early.append((number, run))
            sample += [line for line in run.split("\n") if line.strip(DELIMITERS + " ")]
            if len(sample) >= SAMPLE:
                break
        declared = re.fullmatch(r"sep=(.)", sample[0].strip(" ")) if sample else None
        if declared:
            delimiter = declared[1]
        elif delimiter is None:
            delimiter = _delimiter(sample[:SAMPLE])
        pieces = (
            (
                _cells(run, delimiter),
                range(number, number + 1 + ("(" not in run and run.count("\n"))),
            )
            for number, run in itertools.chain(early, runs)
        )
        table = coded(name, pieces, tidy=True)
    except Unclosed as error:
        number, what = error.args
        where = f", {row_noun} {number}" if row_noun else ""
        raise InputError(f"{name}{where}: {what} opens here and never closes") from None
    remarks = [Row(number, [comment]) for number, comment in comments]
    table = replace(table, delimiter=delimiter, comments=remarks, row_noun=row_noun)
    return table[table.widths > 0][1 if declared else 0 :]
