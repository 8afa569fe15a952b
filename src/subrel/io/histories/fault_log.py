"""The three forms of a history, each brought to one: a row with a node, a start and an end."""

from __future__ import annotations

import re
import sys
from collections import Counter, defaultdict, deque
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from operator import itemgetter
from typing import Any

import numpy as np

from subrel.errors import InputError, quote
from subrel.io import states
from subrel.io.histories import times
from subrel.io.notes import counted, heading_remark, tally
from subrel.io.tables import headers, heading, table
from subrel.io.tables.cells import label_of
from subrel.io.tables.heading import MOST_TITLE_ROWS, commented_header
from subrel.io.tables.table import Row, Table
from subrel.model.clock import Clock
from subrel.model.sets import Array

_STARTS = headers.vocabulary("start started begin began from since down failed")
_ENDS = headers.vocabulary("end ended stop finish to until up repaired recovered resolved")
_ASK = "give the output of sacctmgr -P show event format=NodeName,Start,End,State,Reason"
_EVENTS = {"fault_start": True, "fault_end": False}
_SAVING = re.compile(r"(?i)power(?:ed|ing)? ?(?:down|up|sav\w+)")
_WORKING = ("up", "ok", "healthy", "online", "ready", "idle")


@dataclass
class Log:
    """Rows in the file's order, of which only some may be faults. NaN is an open time."""

    name: str
    form: str
    place: str  # what `lines` counts
    lines: Sequence[int]
    nodes: Sequence[str]
    start: Array = field(init=False)
    end: Array = field(init=False)
    origin: datetime | None = field(init=False)
    clock: Clock = field(init=False)
    is_fault: Array = field(init=False)
    remarks: list[str] = field(default_factory=list)

    def error(self, row: int | np.integer, problem: str, advice: str) -> InputError:
        """An error that names the place."""
        return self.located(row, InputError(problem, advice))

    def located(self, row: int | np.integer, error: InputError) -> InputError:
        """The error of one row, with the file and the line before its problem."""
        return error.reworded(before=f"{self.name}, {self.place} {self.lines[int(row)]}: ")

    def scale(self, cells: list[str]) -> Array:
        """The times in some columns that stand one after the other."""
        self.is_fault = np.ones(len(self.nodes), bool)
        try:
            values, self.origin, long_numbers = times.scale(cells)
        except times.BadTime as error:
            row = cells.index(error.cell) % len(self.nodes)
            raise self.located(row, InputError.caused_by(error)) from None
        self.clock = Clock(has_dates=self.origin is not None).knowing(sorted(long_numbers))
        if len(self.clock.written) < len(long_numbers):
            self.remarks.append("warning: some times agree in 15 digits or more, and count as one")
        return values

    def keep_down(self, said: Sequence[str]) -> None:
        """Take only the rows in which a node has one of Slurm's bad states for faults."""
        counts = Counter(state for state, node in zip(said, self.nodes, strict=True) if node)
        up = {state: states.slurm_is_up(state) for state in counts}
        for state in (state for state in counts if up[state] is None):
            raise self.error(said.index(state), f"the state {quote(state)} is not known", _ASK)
        self.is_fault &= np.array([not up.get(state) for state in said], bool)
        for words, side in (("counted as down", False), ("left out as no faults", True)):
            own = Counter({state: count for state, count in counts.items() if up[state] == side})
            self.remarks += [f"{words}: {tally(own)}"] if own else []


def _time_columns(row: Row) -> tuple[int, int] | None:
    """A start and an end whose headers agree in all else, and so in their units."""
    said = [headers.words(cell) for cell in row.cells[:100]]
    starts, ends = (
        [(i, own) for name in names for i, own in enumerate(said) if name in own]
        for names in (_STARTS, _ENDS)
    )
    ignored = {*_STARTS, *_ENDS, "time", "date", "at"}
    pairs = [(i, j) for i, x in starts for j, y in ends if i != j and {*x} ^ {*y} <= ignored]
    # With a column for the date and one for the hour, either pair alone would be wrong.
    is_split = sum(own[-1:] in (["date"], ["time"]) for own in said) > 2 and len(set(pairs)) > 1
    return pairs[0] if pairs and not is_split else None


def of_table(whole: Table, columns: Sequence[str] | None) -> Log:
    """The faults in a table headed ``node,start,end``, or in these three `columns` of it."""
    for header in filter(None, [*whole[:MOST_TITLE_ROWS].rows, commented_header(whole)]):
        if columns is None:
            node, spans = headers.find_columns(header, headers.NODES), _time_columns(header)
        elif len(columns) == 3 and (chosen := heading.named_columns(header, columns)):
            node, spans = chosen[:1], (chosen[1], chosen[2])
        else:
            continue
        if node and spans:
            break
    else:
        raise InputError(
            f"{whole.name} is no history",
            "give a table headed node,start,end, the output of sacctmgr show event with its "
            "header, or JSON events",
        )
    body, width = whole.below(header), len(header.cells)
    is_odd = body.widths > width
    if not body.delimiter and spans[1] < width - 1:
        is_odd |= body.widths < width
    if is_odd.any():
        problem = "the cells do not line up with the header"
        raise body.error(body.row(is_odd.argmax()), problem, "use commas, and quote lists")
    nodes, starts, ends = (body.words.of(body.column(i)) for i in (node[0], *spans))
    log = Log(whole.name, "a table of faults", whole.place, body.lines.tolist(), nodes)
    log.remarks += heading_remark(whole, body)
    log.start, log.end = log.scale(starts + ends).reshape(2, -1)
    for column in headers.find_columns(header, states.HEADERS) or ():
        said = body.words.of(body.column(column))
        if all(states.slurm_is_up(state) is not None for state in set(said)):
            log.keep_down(said)
        elif working := [state for state in dict.fromkeys(said) if state.lower() in _WORKING]:
            problem = f"{quote(working[0])} could mean no fault"
            raise log.error(said.index(working[0]), problem, "list only faults, without states")
    return log


def of_sacctmgr(whole: Table, header: Row, is_barred: bool) -> Log:
    """The faults in the output of ``sacctmgr show event``."""
    headed = heading.under(whole, header)
    columns = headers.find_columns(header, ["nodename"], ["timestart", "start"], ["timeend", "end"])
    if columns is None:
        raise InputError(f"{whole.name} lacks the node, the start or the end", _ASK)
    nodes, starts, ends = map(headed.cells, columns)
    state = headers.find_columns(header, ["state", "reason"])
    said = headed.cells(state[0]) if state else [""] * len(nodes)
    log = Log(whole.name, "the events of sacctmgr", "line", headed.body.lines.tolist(), nodes)
    has_states = bool(headers.find_columns(header, ["state"]))
    cut = [(nodes, x) for x in dict.fromkeys(nodes) if x.endswith("+") or " " in x]
    if has_states and not is_barred:  # what is cut off a good state could be a bad one
        cut += [(said, x) for x in set(said) if x.endswith("+") and states.slurm_is_up(x)]
    for column, cell in cut:
        raise log.error(column.index(cell), f"{quote(cell)} is cut short", _ASK)
    log.start, log.end = log.scale(starts + ends).reshape(2, -1)
    log.is_fault = np.array(list(map(bool, nodes)), bool)
    if has_states:
        log.keep_down(said)
    else:
        log.is_fault &= np.array([not _SAVING.fullmatch(reason) for reason in said], bool)
        log.remarks.append("warning: without State, only a Reason tells power saving from faults")
    if count := nodes.count(""):
        log.remarks.append(f"left out {counted(count, 'cluster event')}")
    return log


def _event(fields: dict[str, object]) -> object:
    """An event as a tuple, made while the text is parsed, so that a million take little room."""
    if "event_type" not in fields:
        return fields
    node, time, kind = fields.get("node_id"), fields.get("event_time"), fields.get("fault_type")
    is_start = _EVENTS.get(str(fields["event_type"]))
    if is_start is None or not isinstance(node, str) or not isinstance(time, str):
        return None
    kind = sorted(kind.items()) if isinstance(kind, dict) else kind
    return sys.intern(node), time, is_start, sys.intern(str(kind or ""))


def _paired(keys: Sequence[object], is_start: Sequence[bool], at: Array) -> Array:
    """The events that start and end each fault, or -1. At one time, starts come first."""
    waiting: dict[object, deque[int]] = defaultdict(deque)
    ends, orphans = [-1] * len(keys), []
    for event in np.lexsort((np.logical_not(is_start), at)).tolist():
        key = keys[event]
        if is_start[event]:
            waiting[key].append(event)
        elif key in waiting:
            ends[waiting[key].popleft()] = event
            if not waiting[key]:
                del waiting[key]
        else:
            orphans.append(event)
    starts = np.flatnonzero(is_start)
    return np.array([[*starts, *[-1] * len(orphans)], [*np.array(ends)[starts], *orphans]], int)


def of_json(text: str, name: str, columns: Sequence[str] | None) -> Log:
    """The faults in a list of events, paired by their node and their whole type; or of records."""
    from subrel.io.graphs import json_forms

    items = json_forms.load(text, name, object_hook=_event, parse_float=str, parse_int=str)
    if isinstance(items, list) and all(isinstance(item, dict) for item in items):
        keys = list(dict.fromkeys(key for item in items for key in item))[:100]
        rows = ([label_of(item.get(key) or "").strip() for key in keys] for item in items)
        whole = table.of_items(name, [keys, *rows])
        return of_table(replace(whole, lines=whole.lines - 1), columns)
    events: list[Any] = items if isinstance(items, list) else [None]
    for number in (n for n, event in enumerate(events, 1) if not isinstance(event, tuple)):
        raise InputError(
            f"{name}, item {number}: this is no event",
            "give a list of objects with node_id, event_time, and an event_type of fault_start or "
            "fault_end",
        )
    nodes, cells, is_start, kinds = (list(map(itemgetter(i), events)) for i in range(4))
    events.clear()
    log = Log(name, "JSON events", "item", range(1, len(nodes) + 1), nodes)
    at = log.scale(cells)
    if np.isnan(at).any():
        raise log.error(np.isnan(at).argmax(), "this event has no time", "give it one")
    is_typed = all(kinds)  # an end that does not say which fault it ends may end any
    pairs = _paired(list(zip(nodes, kinds, strict=True)) if is_typed else nodes, is_start, at)
    rows = np.where(pairs[0] < 0, pairs[1], pairs[0])
    log.start, log.end = np.append(at, np.nan)[pairs]
    log.lines, log.nodes = (rows + 1).tolist(), [nodes[row] for row in rows.tolist()]
    log.is_fault = log.is_fault[rows]
    return log
