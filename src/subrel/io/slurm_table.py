"""Tables as Slurm's commands print them.

They do not go through `table`: a reason is free text, in which quotes, brackets and # mean nothing.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from subrel.errors import InputError
from subrel.io.tables.heading import MOST_TITLE_ROWS
from subrel.io.tables.lines import unix_lines

_RULE = re.compile(r"\s*+-++(?: ++-++)++\s*+")


def _cut(line: str, barred: bool) -> list[str]:
    return line.split("|") if barred else line.split()


@dataclass(frozen=True)
class SlurmTable:
    """A text whose rows begin on line `start`, below the `header`, in upper case.

    Cells are parted by bars, or lie in the `spans` that a rule of dashes marks, or else are words.
    """

    name: str
    text: str
    header: list[str]
    start: int = 1
    barred: bool = False
    spans: Sequence[slice] = ()

    def column(self, *names: str) -> int | None:
        """The first of these columns that there is."""
        return next((self.header.index(name) for name in names if name in self.header), None)

    def error(self, line: int, problem: str, advice: str) -> InputError:
        """An error that names the place."""
        return self.located(line, InputError(problem, advice))

    def located(self, line: int, error: InputError) -> InputError:
        """The error of one row, with the file and the line before its problem."""
        return error.reworded(before=f"{self.name}, line {line}: ")

    def _lined_up(self, cells: list[str]) -> list[str]:
        """The cells with a reason in one piece, and with those that are printed as blanks."""
        if self.barred and len(cells) > len(self.header) and not cells[-1].strip():
            cells.pop()
        extra, reason = len(cells) - len(self.header), self.column("REASON")
        if extra > 0 and reason is not None:
            cells[reason : reason + extra + 1] = [" ".join(cells[reason : reason + extra + 1])]
        for name in ("RESERVATION", "REASON") if extra < 0 and not self.barred else ():
            if name in self.header and len(cells) < len(self.header):
                cells.insert(self.header.index(name), "")
        return cells

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Each row after its line. Cells may be padded, and one that is short stays so."""
        width, lines = len(self.header), self.text.split("\n")
        repeats = set(lines[: self.start - 1])  # as for each of several clusters
        for number, line in enumerate(lines[self.start - 1 :], self.start):
            if not line.strip() or line in repeats or line.startswith("CLUSTER: "):
                continue
            if line.startswith("#") and self.header[0] != "REASON":
                continue
            line = line if "REASON" in self.header else line.partition(" # ")[0]
            cells = [line[span] for span in self.spans] or _cut(line, self.barred)
            yield number, cells if len(cells) == width else self._lined_up(cells)


def find(text: str, name: str, *keys: str) -> SlurmTable | None:
    """The table whose header has one of `keys` as a cell, if that is on an early line."""
    lines = unix_lines(text[:20_000]).split("\n")
    for index, line in enumerate(lines[:MOST_TITLE_ROWS]):
        barred = "|" in line
        header = [cell.strip() for cell in _cut(line.strip().removesuffix("|"), barred)]
        if not set(keys).intersection(header) or not header[0][:1].isalpha():
            continue
        rule = "".join(lines[index + 1 : index + 2])
        dashes = list(re.finditer("-+", rule)) if _RULE.fullmatch(rule) else []
        # With the gaps on both sides, a cell that has slipped is whole or else plainly wrong.
        spans = [slice(max(own.start() - 1, 0), own.end() + 1) for own in dashes]
        if spans:
            header = [line[span].strip() for span in spans]
        header = [cell.upper() for cell in header]
        return SlurmTable(name, unix_lines(text), header, index + 2 + bool(spans), barred, spans)
    return None
