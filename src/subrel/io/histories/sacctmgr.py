"""The events that ``sacctmgr show event`` prints, with or without its header."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from subrel.errors import note, option, quote
from subrel.io.histories import fault_table, times
from subrel.io.histories.fault_log import Log
from subrel.io.histories.fault_table import SACCTMGR
from subrel.io.notes import counted
from subrel.io.states import State, slurm_state
from subrel.io.tables import headers, printed
from subrel.io.tables.lines import unix_lines
from subrel.io.tables.table import Table

_ASK = f"give the output of {SACCTMGR}"
_HEAD = 20_000
# The header, with bars or above a rule of dashes
_BARRED = re.compile(r"(?m)^(?=.*\|)(?:.*\|)? *+NodeName *+(?:\||$)")
_RULED = re.compile(r"(?m)^.*\bNodeName\b.*\n *+-++ ++-")
# A first line without a header:  [cluster|]n1|2026-01-01T00:00:00|Unknown|DOWN*|...
_DATE = r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d"
_EVENT = re.compile(
    rf"(?P<cluster>[\w.-]++\|(?!{_DATE}))?(?P<node>[\w.-]*+)\|{_DATE}\|(?:{_DATE}|Unknown)"
    r"\|(?P<state>[^|]*+)(?:\|.*)?"
)
_USER = re.compile(r"(?:[^|()]*+\(\d++\))?")  # as in root(0)
_NOT_NEEDED = headers.vocabulary("clusternodes event eventraw stateraw tres")
_POWER_SAVING = re.compile(r"(?i)power(?:ed|ing)? ?(?:down|up|sav\w+)")


def _missing_header(lines: Sequence[str]) -> list[str] | None:
    """The header that ``sacctmgr -n -P`` has left out, if all these lines are events."""
    events = [_EVENT.fullmatch(line) for line in lines]
    if not events or not all(events):
        return None
    for event in filter(None, events):
        if event["node"] and slurm_state(event["state"]) is State.UNKNOWN:
            return None
    header = ["NodeName", "TimeStart", "TimeEnd", "State", "Reason"]
    if all(event and event["cluster"] for event in events):
        header.insert(0, "Cluster")
    width = min(line.count("|") + 1 for line in lines)
    if all(line.endswith("|") for line in lines) and width > len(header):
        width -= 1  # -p ends each line with a bar
        lines = [line[:-1] for line in lines]
    header = (header + [""] * width)[:width]
    if not header[-1] and all(_USER.fullmatch(line.rpartition("|")[2]) for line in lines):
        header[-1] = "User"
    return header


def _table(text: str, name: str, head: str) -> Table | None:
    """The table of the events in a text that begins with `head`. None for any other text."""
    if _BARRED.search(head) or _RULED.search(head):
        return printed.find(text, name, lambda row: "NodeName" in row.cells)
    lines = head.split("\n")
    if len(text) > _HEAD:
        lines.pop()  # it may be cut
    header = _missing_header([line for line in lines if line.strip() and line[0] != "#"])
    return printed.without_header(text, name, header) if header else None


def _refuse_cut_cells(log: Log, state_column: int | None, is_ruled: bool) -> None:
    """Without -P, a cell that is too long for its column ends in a plus."""
    names = log.account.values(log.node_column)
    cut = [(log.node_column, name) for name in names if name.endswith("+") or " " in name]
    if is_ruled and state_column is not None:  # what is cut off a good state could be a bad one
        for state in log.account.values(state_column):
            if state.endswith("+") and slurm_state(state) is State.UP:
                cut.append((state_column, state))
    if cut:
        column, cell = cut[0]
        raise log.error(log.has(column, {cell}).argmax(), f"{quote(cell)} is cut short", _ASK)


def _warn_of_a_short_reach(log: Log) -> None:
    """By default, sacctmgr gives only the events that are open or ended yesterday or today."""
    if not log.scale.has_dates:
        return
    latest = np.nanmax(log.scale.times)
    if not (log.end < latest - 48 * times.HOUR).any():
        note(
            f"warning: {log.body.name} may cover only its last day or two, since no event in it "
            "ended earlier, and sacctmgr by default reaches back only to the start of yesterday; "
            f"run it with All_Time, or with Start= and give the same date to {option('start')}"
        )


def read(text: str, name: str, columns: Sequence[str] | None) -> Log | None:
    """The faults among the events in a text. None if the text is not from sacctmgr."""
    head = unix_lines(text[:_HEAD])
    try:
        whole = _table(text, name, head)
    except printed.Misfit as error:
        raise error.advising(_ASK) from None
    if whole is None:
        return None
    log = fault_table.entries(whole, columns)
    log.form = "the events of sacctmgr"
    header = log.account.headed.header
    if header and header.line == 0:
        log.remarks = [f"it has no header, so the columns are taken for {', '.join(header.filled)}"]
    keys = [headers.key(cell) for cell in header.cells] if header else []
    state_column = keys.index("state") if "state" in keys else None
    _refuse_cut_cells(log, state_column, is_ruled=bool(_RULED.search(head)))
    log.account.use(*(column for column, key in enumerate(keys) if key in _NOT_NEEDED))

    log.is_fault = ~log.has(log.node_column, {""})
    cluster_events = int(np.count_nonzero(~log.is_fault))
    if state_column is not None:
        if unknown := log.unknown_states(state_column):
            entry = np.argmax(log.has(state_column, {unknown[0]}) & log.is_fault)
            raise log.error(entry, f"the state {quote(unknown[0])} is not known", _ASK)
        log.keep_down(state_column)
    else:
        if "reason" in keys:
            reasons = log.account.values(keys.index("reason"))
            savings = set(filter(_POWER_SAVING.fullmatch, reasons))
            log.is_fault &= ~log.has(keys.index("reason"), savings)
        log.remarks.append("warning: without State, only a Reason tells power saving from faults")
    if cluster_events:
        log.remarks.append(f"left out {counted(cluster_events, 'cluster event')}")
    _warn_of_a_short_reach(log)
    return log
