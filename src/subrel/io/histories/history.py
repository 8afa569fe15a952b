"""Recorded faults: when each node was down."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from subrel.errors import InputError, note, quote
from subrel.io import documents
from subrel.io.histories import fault_log, times
from subrel.io.histories.fault_log import Log
from subrel.io.notes import counted, summary
from subrel.io.tables import heading, printed, reading
from subrel.io.tables.cells import MISSING, is_number, whole_number
from subrel.io.text import PathLike, read_text, shown
from subrel.model import hostlist
from subrel.model.clock import Clock
from subrel.model.sets import Array

MOST_BYTES = 2**30  # a million events in indented JSON take 300 MB

IsNode = Callable[[str], object]


@dataclass(frozen=True, eq=False)
class History:
    """One entry of `node`, `start` and `end` for each fault, not merged and not sorted.

    `node` counts in `names`. An open start is -inf, and an open end inf. `first` and `last` are
    the extremes of all times in the file. Dates have the `unit` hours, since `origin`. `clock`
    gives each time exactly.
    """

    names: list[str]
    node: Array
    start: Array
    end: Array
    first: float
    last: float
    clock: Clock
    unit: str | None = None
    origin: datetime | None = None

    def moment(self, text: str, mention: str) -> float:
        """The time that `text` stands for: a number on this scale, or a date.

        `mention` names the option that has this value.
        """
        text = text.strip()
        if is_number(text) and not {"%", ","} & {*text} and math.isfinite(float(text)):
            return float(text)
        if self.origin is None:
            raise InputError(f"{mention} {quote(text)} is no time of this history", "give a number")
        try:
            date = times.date(text)
        except times.BadTime as error:
            raise InputError.caused_by(error).reworded(before=f"{mention} ") from None
        if date.tzinfo and not self.origin.tzinfo:
            raise InputError(f"{mention} has a time zone, and the history has none", "leave it out")
        if self.origin.tzinfo and not date.tzinfo:
            date = date.replace(tzinfo=self.origin.tzinfo)
            note(f"{mention} has no time zone, and is read as {date.isoformat()}")
        return (date - self.origin) / times.HOUR


def _log(path: PathLike, encoding: str | None, columns: Sequence[str] | None) -> Log:
    text, name = read_text(path, encoding, MOST_BYTES), shown(path)
    if documents.JSON.match(text):
        return fault_log.of_json(text, name, columns)
    is_barred = "|" in text[:20_000]
    is_ruled = "-- --" in text[:20_000]
    if columns is None and (is_barred or is_ruled):
        events = printed.find(text, name, lambda row: "NodeName" in row.cells)
        if events is not None:
            header = next(row for row in heading.early_rows(events) if "NodeName" in row.cells)
            return fault_log.of_sacctmgr(events, header, is_barred=not is_ruled)
    return fault_log.of_table(reading.of_text(text, name), columns)


def _nodes(log: Log, is_node: IsNode) -> tuple[list[str], Array, Array]:
    """The names, and for each fault its row and its node. A host list gives several faults."""
    rows, codes = np.flatnonzero(log.is_fault), dict[str, int]()
    cells = np.array([codes.setdefault(log.nodes[row], len(codes)) for row in rows.tolist()], int)
    if any("[" in cell for cell in codes):
        hostlist.check_size(log.nodes[row] for row in rows.tolist())
    index: dict[str, int] = {}
    lists = []
    for cell, code in codes.items():
        try:
            if not cell or MISSING.fullmatch(cell):
                raise InputError("this fault has no node", "name it")
            names = [cell] if is_node(cell) else hostlist.names_in(whole_number(cell) or cell)
        except InputError as error:
            raise log.located(rows[np.argmax(cells == code)], error) from None
        lists.append([index.setdefault(name, len(index)) for name in names])
    counts = np.array(list(map(len, lists)), int)[cells]
    nodes = np.fromiter((node for code in cells.tolist() for node in lists[code]), np.int64)
    return list(index), np.repeat(rows, counts), nodes


def _tell(log: Log, history: History) -> None:
    span = [f"{time:.12g}" for time in (history.first, history.last)]
    if history.origin:
        span = [history.origin.isoformat(), f"{history.last:.6g} hours later"]
    sizes = f"{counted(len(history.node), 'fault')} of {counted(len(history.names), 'node')}"
    sides = {"a start": np.isinf(history.start).sum(), "an end": np.isinf(history.end).sum()}
    remarks = [f"from {span[0]} to {span[1]}"]
    remarks += [f"{counted(int(n), 'fault')} without {side}" for side, n in sides.items() if n]
    first = next(iter(history.names), None)
    note(summary(log.name, log.form, sizes, first, *remarks, *log.remarks), routine=True)


def read_history(
    path: PathLike,
    encoding: str | None = None,
    is_node: IsNode = lambda _: False,
    columns: Sequence[str] | None = None,
) -> History:
    """The history in a file. A name for which `is_node` holds is never taken for a host list."""
    log = _log(path, encoding, columns)
    both = np.concatenate([log.start, log.end])
    if np.isnan(both).all():
        raise InputError(f"{log.name} holds no time", "give a fault a line, with its start and end")
    is_backward = (log.end < log.start) & log.is_fault
    if is_backward.any():
        problem = "this fault ends before it starts"
        raise log.error(is_backward.argmax(), problem, "correct its times")
    is_timeless = np.isnan(log.start) & np.isnan(log.end) & log.is_fault
    if is_timeless.any():
        raise log.error(is_timeless.argmax(), "this fault has no start and no end", "give one")
    names, rows, nodes = _nodes(log, is_node)
    history = History(
        names=names,
        node=nodes,
        start=np.nan_to_num(log.start[rows], nan=-math.inf),
        end=np.nan_to_num(log.end[rows], nan=math.inf),
        first=float(np.nanmin(both)),
        last=float(np.nanmax(both)),
        clock=log.clock,
        unit="hours" if log.origin else None,
        origin=log.origin,
    )
    _tell(log, history)
    return history
