"""Histories in JSON: a list of records of faults, or of the events that start and end them."""

from __future__ import annotations

import sys
from collections import defaultdict, deque
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from subrel.errors import InputError
from subrel.io.histories import fault_table
from subrel.io.histories.fault_log import Log, scale_of
from subrel.io.tables import heading, records
from subrel.io.tables.account import Account
from subrel.io.tables.table import END_OF_ROW, Table, coded
from subrel.model.sets import Array


class FaultEvent(NamedTuple):
    """The start or the end of a fault. `further` has any keys beyond the four usual ones."""

    node: str
    time: str
    is_start: bool
    fault_type: str
    further: dict[str, object] | None


_STARTS_A_FAULT = {"fault_start": True, "fault_end": False}
_KEYS = {"node_id", "event_time", "event_type", "fault_type"}
_NODE_COLUMN = 0


def _event(fields: dict[str, object]) -> FaultEvent | dict[str, object] | None:
    """An event as a tuple, made while the text is parsed, so that a million take little room.

    Other objects stay as they are. One that is only nearly an event becomes None.
    """
    if "event_type" not in fields or "event_time" not in fields:
        return fields
    is_start = _STARTS_A_FAULT.get(str(fields["event_type"]))
    node = fields.get("node_id")
    time = fields["event_time"]
    if is_start is None or not isinstance(node, str) or not isinstance(time, str):
        return None
    kind = fields.get("fault_type")
    if isinstance(kind, dict):
        kind = sorted(kind.items())
    further = None
    if not _KEYS.issuperset(fields):
        further = {key: value for key, value in fields.items() if key not in _KEYS}
    return FaultEvent(sys.intern(node), time, is_start, sys.intern(str(kind or "")), further)


def _paired(keys: Sequence[object], is_start: Sequence[bool], at: Array) -> Array:
    """Two rows: for each fault the event that starts it, and the one that ends it, or -1 for none.

    An end belongs to the oldest open start with the same key. At one time, starts come first.
    """
    waiting: dict[object, deque[int]] = defaultdict(deque)
    ends = [-1] * len(keys)
    orphans = []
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
    first = np.concatenate([starts, np.full(len(orphans), -1)])
    last = np.concatenate([np.array(ends)[starts], np.array(orphans, int)])
    return np.stack([first, last])


def _table_of(name: str, events: Sequence[FaultEvent]) -> Table:
    """A row for each event, with its node and, if any event has further keys, with those."""
    if any(event.further for event in events):
        objects = ({"node_id": event.node, **(event.further or {})} for event in events)
        return records.of_objects(name, objects)
    # One run of cells is much faster to code than a million rows.
    cells = [END_OF_ROW] * (2 * len(events) + 2)
    cells[::2] = ["node_id", *(event.node.replace(END_OF_ROW, "") for event in events)]
    return replace(coded(name, [(cells, range(len(events) + 1))], tidy=False), row_noun="item")


def _of_events(name: str, events: Sequence[FaultEvent]) -> Log:
    """The faults whose starts and ends are paired by their node and their whole type."""
    whole = _table_of(name, events)
    headed = heading.Headed(whole, whole.row(0), whole[1:])
    scale = scale_of(headed.body, [event.time for event in events])
    is_open = np.isnan(scale.times)
    if is_open.any():
        raise whole.error(
            headed.body.row(is_open.argmax()), "this event has no time", "give it one"
        )

    keys: list[object]
    if all(event.fault_type for event in events):
        keys = [(event.node, event.fault_type) for event in events]
    else:  # an end that does not say which fault it ends may end any
        keys = [event.node for event in events]
    pairs = _paired(keys, [event.is_start for event in events], scale.times)
    spans = scale.times[pairs]
    spans[pairs < 0] = None  # which NumPy stores as NaN or NaT
    rows = np.where(pairs[0] < 0, pairs[1], pairs[0])
    account = Account(headed, [_NODE_COLUMN])
    return Log("JSON events", account, rows, _NODE_COLUMN, scale, start=spans[0], end=spans[1])


def read(text: str, name: str, columns: Sequence[str] | None) -> Log:
    """The faults in a JSON list. With `columns`, its items are records whatever their keys."""
    from subrel.io.graphs import json_forms

    hook = _event if columns is None else None
    items: Any = json_forms.load(text, name, object_hook=hook, parse_float=str, parse_int=str)
    if not isinstance(items, list):
        items = [None]
    if all(isinstance(item, dict) for item in items):
        return fault_table.read(records.of_objects(name, items), columns)
    for number, item in enumerate(items, 1):
        if not isinstance(item, tuple):
            raise InputError(
                f"{name}, item {number}: this is no event",
                "give a list of objects with node, start and end; or with node_id, event_time, "
                "and an event_type of fault_start or fault_end",
            )
    return _of_events(name, items)
