"""Recorded faults: when each node was down."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial
from itertools import compress

import numpy as np

from subrel.errors import InputError, note, quote
from subrel.io import documents
from subrel.io.histories import dates, events, fault_table, other_columns, sacctmgr, times
from subrel.io.histories.fault_log import Log
from subrel.io.notes import counted, summary
from subrel.io.tables import reading
from subrel.io.tables.cells import MISSING, is_number, whole_number
from subrel.io.text import PathLike, read_text, shown
from subrel.model import hostlist
from subrel.model.clock import Clock
from subrel.model.sets import Array

MOST_BYTES = 2**30  # a million events in indented JSON take 300 MB

IsLabel = Callable[[str], object]
LeftOut = Callable[[list[str]], Collection[str]]  # those of a history's names that do not count


@dataclass(frozen=True, eq=False)
class History:
    """One entry of `node`, `start` and `end` for each fault that counts, not merged or sorted.

    Attributes:
        node: Places in `names`.
        start, end: An open start is -inf, and an open end inf.
        first, last: The extremes of those times. Only if there is no fault, of the other rows'.
        clock: Gives each time exactly.
        origin: For dates, that of `first`. Times are then in hours since it.
        order: Of day, month and year, if the file's dates needed one.
        earlier, later: The first and the last time of the rows that were left out, as text, where
            that lies beyond `first` or `last`.
    """

    names: list[str]
    node: Array
    start: Array
    end: Array
    first: float
    last: float
    clock: Clock
    origin: datetime | None = None
    order: dates.Order | None = None
    earlier: str | None = None
    later: str | None = None

    @property
    def unit(self) -> str | None:
        """The unit of the times, if it is known."""
        return "hours" if self.origin else None

    def moment(self, text: str, mention: str) -> float:
        """The time that `text` stands for: a number on this scale, or a date.

        `mention` names the option that has this value.
        """
        text = text.strip()
        if is_number(text) and not {"%", ","} & {*text} and math.isfinite(float(text)):
            if self.origin and self.earlier:
                note(
                    f"warning: {mention} counts hours from {self.origin.isoformat()}, the first "
                    f"time of a fault, and not from {self.earlier} in a row that is left out"
                )
            return float(text)
        if self.origin is None:
            raise InputError(f"{mention} {quote(text)} is no time of this history", "give a number")
        try:
            (date,), _ = dates.read([text], self.order)
        except dates.BadTime as error:
            raise InputError.caused_by(error).reworded(before=f"{mention} ") from None
        if date.tzinfo and not self.origin.tzinfo:
            raise InputError(f"{mention} has a time zone, and the history has none", "leave it out")
        if self.origin.tzinfo and not date.tzinfo:
            date = date.replace(tzinfo=self.origin.tzinfo)
            note(f"{mention} has no time zone, and is read as {date.isoformat()}")
        return (date - self.origin) / timedelta(hours=1)


def _log(path: PathLike, encoding: str | None, columns: Sequence[str] | None) -> Log:
    text = read_text(path, encoding, MOST_BYTES)
    name = shown(path)
    if documents.JSON.match(text):
        return events.read(text, name, columns)
    if log := sacctmgr.read(text, name, columns):
        return log
    whole = reading.of_text(text, name, partial(fault_table.is_header, names=columns))
    return fault_table.read(whole, columns)


def _nodes(log: Log, is_node: IsLabel) -> tuple[list[str], Array, Array]:
    """The names, and for each fault its entry and its node. A host list gives several faults."""
    entries = np.flatnonzero(log.is_fault)
    codes = log.codes(log.node_column)[entries]
    texts = log.body.strings.texts
    cells = {code: texts[code] for code in dict.fromkeys(codes.tolist())}
    if any("[" in cell for cell in cells.values()):
        hostlist.check_size(log.body.strings.of(codes))
    index: dict[str, int] = {}
    nodes_of: dict[int, list[int]] = {}
    for code, cell in cells.items():
        try:
            if not cell or MISSING.fullmatch(cell):
                raise InputError("this fault has no node", "name it")
            names = [cell] if is_node(cell) else hostlist.names_in(whole_number(cell) or cell)
        except InputError as error:
            raise log.body.located(log.row(entries[np.argmax(codes == code)]), error) from None
        nodes_of[code] = [index.setdefault(name, len(index)) for name in names]
    lists = list(map(nodes_of.__getitem__, codes.tolist()))
    nodes = np.fromiter((node for listed in lists for node in listed), np.int64)
    return list(index), np.repeat(entries, np.array(list(map(len, lists)), int)), nodes


def _check_times(log: Log, entries: Array) -> None:
    """Refuse a fault that ends before it starts, or that has no time at all."""
    start = log.start[entries]
    end = log.end[entries]
    if (end < start).any():
        fault = np.argmax(end < start)
        problem = "this fault ends before it starts"
        is_local = log.scale.has_dates and not log.scale.zoned
        if is_local and start[fault] - end[fault] <= times.HOUR:
            raise log.error(
                entries[fault],
                f"{problem}, perhaps because of a change of the clocks",
                f"give the times in UTC, as {fault_table.SACCTMGR} does, or correct this row",
            )
        raise log.error(entries[fault], problem, "correct its times")
    is_timeless = np.isnan(start) & np.isnan(end)
    if is_timeless.any():
        problem = "this fault has no start and no end"
        raise log.error(entries[is_timeless.argmax()], problem, "give one")


def _warn_of_odd_times(log: Log, moments: Array) -> None:
    """Name placeholders, and a gap among the `moments` that a mistyped year would leave."""
    name = log.body.name
    if log.scale.placeholders:
        cells = " and ".join(map(quote, log.scale.placeholders[:3]))
        note(
            f"warning: {name}: {cells} is taken for an unknown time, so such a fault began before "
            "the record, or is unfinished"
        )
    if log.scale.has_dates and np.ptp(moments) > 5 * times.YEAR:
        moments = np.sort(moments)
        gaps = np.diff(moments)
        if gaps.max() > 0.9 * np.ptp(moments):
            before, after = map(log.scale.shown, moments[gaps.argmax() :][:2])
            note(f"warning: {name} has no time between {before} and {after}; check those two dates")


def _on_the_clock(log: Log, names: list[str], entries: Array, nodes: Array) -> History:
    """The history of these faults. Their times alone set its extent and its origin."""
    scale = log.scale
    spans = np.stack([log.start[entries], log.end[entries]])
    all_moments = scale.times[~np.isnan(scale.times)]
    moments = spans[~np.isnan(spans)] if len(entries) else all_moments
    _warn_of_odd_times(log, moments)
    first = moments.min()
    last = moments.max()
    earlier = scale.shown(all_moments.min()) if all_moments.min() < first else None
    later = scale.shown(all_moments.max()) if all_moments.max() > last else None
    origin = None
    if scale.has_dates:
        origin = scale.date(first)
        spans = (spans - first) / times.HOUR
        last = (last - first) / times.HOUR
        first = 0
    return History(
        names=names,
        node=nodes,
        start=np.nan_to_num(spans[0], nan=-math.inf),
        end=np.nan_to_num(spans[1], nan=math.inf),
        first=float(first),
        last=float(last),
        clock=Clock(scale.has_dates).knowing(sorted(scale.long_numbers)),
        origin=origin,
        order=scale.order,
        earlier=earlier,
        later=later,
    )


def _tell(log: Log, history: History) -> None:
    if history.origin:
        remarks = [f"from {history.origin.isoformat()} to {history.last:.6g} hours later"]
    else:
        remarks = [f"from {history.first:.12g} to {history.last:.12g}"]
    if history.order:
        remarks.append(f"dates are in the order {history.order.value}")
    for side, side_times in (("a start", history.start), ("an end", history.end)):
        if count := int(np.isinf(side_times).sum()):
            remarks.append(f"{counted(count, 'fault')} without {side}")
    if len(history.clock.written) < len(log.scale.long_numbers):
        remarks.append("warning: some times agree in 15 digits or more, and count as one")
    sizes = f"{counted(len(history.node), 'fault')} of {counted(len(history.names), 'node')}"
    first = next(iter(history.names), None)
    note(summary(log.body.name, log.form, sizes, first, *remarks, *log.remarks), routine=True)


def read_history(
    path: PathLike,
    encoding: str | None = None,
    is_node: IsLabel = lambda _: False,
    columns: Sequence[str] | None = None,
    left_out: LeftOut = lambda _: (),
) -> History:
    """The history in a file.

    Args:
        path, encoding: The file.
        is_node: A name for which this holds is never taken for a host list.
        columns: Those of the node, the start and the end, by header or by number.
        left_out: Picks the names whose faults do not count, from all that have a fault.
    """
    log = _log(path, encoding, columns)
    if np.isnan(log.scale.times).all():
        advice = "give a fault a line, with its start and end"
        raise InputError(f"{log.body.name} holds no time", advice)
    names, entries, nodes = _nodes(log, is_node)

    try:
        strangers = set(left_out(names))
    except InputError as error:
        if log.confirmation and log.account.unused and not log.is_confirmed:
            advice = f"if another column names the nodes, put it first in {log.confirmation}"
            raise error.adding_advice(advice) from None
        raise
    is_kept = np.array([name not in strangers for name in names], bool)
    entries = entries[is_kept[nodes]]
    nodes = (is_kept.cumsum() - 1)[nodes[is_kept[nodes]]]
    names = list(compress(names, is_kept))

    _check_times(log, entries)
    log.remarks += other_columns.account_for(log, entries, nodes)
    history = _on_the_clock(log, names, entries, nodes)
    _tell(log, history)
    return history
