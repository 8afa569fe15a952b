"""A history as a table, with a row for each fault: which columns hold the node and the times."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from subrel.errors import InputError, note, quote
from subrel.io import states
from subrel.io.histories import dates, times
from subrel.io.histories.fault_log import Log, scale_of
from subrel.io.notes import heading_remark
from subrel.io.tables import headers, heading
from subrel.io.tables.account import Account
from subrel.io.tables.cells import is_number
from subrel.io.tables.heading import Headed
from subrel.io.tables.kinds import Kind
from subrel.io.tables.table import SAMPLE, Row, Table
from subrel.model.sets import Array

SACCTMGR = "TZ=UTC sacctmgr -P show event All_Time"
TIME_OF_DAY = re.compile(r"(?i)\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[AP]M)?")
_HAS_DIGITS = re.compile(r"^\d|\d\D+\d")  # as a mistyped time has, and a header such as t1 has not
_KEYWORD = "history_columns"
_STARTS = headers.vocabulary("start started begin began from since down failed")
_ENDS = headers.vocabulary("end ended stop finish to until up repaired recovered resolved")
_SIDE_WORDS = {*_STARTS, *_ENDS, "time", "date", "at"}
# With these, a header still names the times of the fault itself, and not those of a job or a plan.
_FAULT_WORDS = {*_SIDE_WORDS, *headers.vocabulary("fault failure outage downtime actual")}
_NAMES_A_NODE = re.compile("node|host|server|machine|device|instance")
# Headers that are taken for the node's for want of a better one, and those that may head a count
_VAGUE = headers.vocabulary("fault label name id link")
_PLURAL = headers.vocabulary("nodes faultynodes failednodes faults links")


class HistoryColumns(NamedTuple):
    """The three columns that a history needs."""

    node: int
    start: int
    end: int


def _time_pairs(header: Row) -> list[tuple[int, int]]:
    """Each start and end whose headers agree in all else, and so in their units. The best first."""
    words = [set(headers.words(cell)) for cell in header.cells[:100]]
    starts = [column for word in _STARTS for column, cell in enumerate(words) if word in cell]
    ends = [column for word in _ENDS for column, cell in enumerate(words) if word in cell]
    return [
        (start, end)
        for start in starts
        for end in ends
        if start != end and words[start] ^ words[end] <= _SIDE_WORDS
    ]


def _known_columns(header: Row) -> HistoryColumns | None:
    node = headers.find_columns(header, headers.NODES)
    pairs = _time_pairs(header)
    return HistoryColumns(node[0], *pairs[0]) if node and pairs else None


def is_header(row: Row, names: Sequence[str] | None) -> bool:
    """Whether a row heads a history, whose columns the user may have picked by these `names`."""
    if names is None:
        return _known_columns(row) is not None
    if all(map(str.isdigit, names)):
        return not any(map(times.is_time, row.cells))
    return heading.named_columns(row, names) is not None


def _sample(headed: Headed, column: int) -> list[str]:
    """The first distinct cells of a column that are not empty."""
    codes = headed.body[:SAMPLE].column(column)
    return headed.body.strings.of(np.unique(codes[codes > 0]))


def _may_be_a_count(headed: Headed, column: int) -> bool:
    """Whether a column is like ``nodes`` with 4, 4, 128."""
    is_plural = headers.noun(headed.header_of(column)) in _PLURAL
    return is_plural and all(map(str.isdigit, _sample(headed, column)))


def _node_columns(account: Account) -> list[int]:
    """The columns whose headers say that they could name the node, as nodenum and host_id do."""
    headed = account.headed
    return [
        column
        for column in range(min(headed.body.width, 100))
        if _NAMES_A_NODE.search(headers.key(headed.header_of(column)))
        and account.kind(column) in (None, Kind.NAME, Kind.NUMBERING)
        and not _may_be_a_count(headed, column)
        and not account.is_flag(column)
    ]


def _option(headed: Headed, columns: Sequence[int | None]) -> str:
    """The option that picks these columns, with a word to replace for each that is not known."""
    choices = iter(headed.choices_of([column for column in columns if column is not None]))
    picks = [
        blank if column is None else next(choices)
        for column, blank in zip(columns, ("NODE", "START", "END"), strict=True)
    ]
    return heading.columns_option(_KEYWORD, *picks)


def _under_titles(whole: Table, time_columns: Sequence[int]) -> Headed:
    """A table whose rows begin with the first that has something like a time in these columns."""

    def has_no_time(row: Row) -> bool:
        cells = map(row.cell, time_columns)
        return not any(times.is_time(cell) or _HAS_DIGITS.search(cell[:100]) for cell in cells)

    def has_headers(row: Row) -> bool:
        return has_no_time(row) and all(map(row.cell, time_columns))

    def is_title(rest: Table) -> bool:
        row = rest.row(0)
        return has_headers(row) or (has_no_time(row) and len(row.filled) == 1) or row.line == 0

    count = heading.count_titles(whole, is_title)
    if count and has_headers(whole.row(count - 1)):
        return heading.under(whole, whole.row(count - 1))

    def is_commented_header(row: Row) -> bool:
        return whole.is_comment(row) and has_headers(row) and len(row.cells) == whole.width

    if not count and (commented := heading.find_header(whole, is_commented_header)):
        return commented[0]
    return Headed(whole, None, whole[count:])


def _as_far_as_known(whole: Table) -> Headed:
    """A table whose columns are not known, under what seems to be its header. For messages."""
    last_row = whole.row(len(whole) - 1).cells[:100] if len(whole) else []
    with_times = [column for column, cell in enumerate(last_row) if times.is_time(cell)]
    return _under_titles(whole, with_times[-2:]) if with_times else Headed(whole, None, whole)


def _no_history(whole: Table, problem: str) -> InputError:
    """The refusal of a table whose columns are not known, with as much of the option as is sure."""
    headed = _as_far_as_known(whole)
    account = Account(headed)
    nodes = _node_columns(account)

    dated = []
    for column in range(min(headed.body.width, 100)):
        cells = _sample(headed, column)[:50]
        if all(map(times.is_time, cells)) and any(map(dates.is_date, cells)):
            dated.append(column)
    pairs = _time_pairs(headed.header) if headed.header else []
    span: Sequence[int | None] = (None, None)
    if len(pairs) == 1:
        span = pairs[0]
    elif len(dated) == 2:  # if these are the wrong way round, the next run says so
        span = dated
    flag = _option(headed, [nodes[0] if len(nodes) == 1 else None, *span])
    return account.refusal(
        problem,
        f"pick the node, the start and the end with {flag}, all by header or all by number; "
        f"or give a table headed node,start,end, or the output of {SACCTMGR}",
    )


def _picked(whole: Table, names: Sequence[str]) -> tuple[Headed, HistoryColumns]:
    """The columns that the user picks, and the table under its header if it has one."""
    try:
        header, columns = heading.choose_columns(whole, names, _KEYWORD)
    except InputError:
        raise _no_history(whole, f"{quote(','.join(names))} does not fit this table") from None
    if len(columns) != 3 or len(set(columns)) != 3:
        raise InputError(
            f"{heading.columns_option(_KEYWORD)} takes three different columns",
            "give those of the node, the start and the end, like 1,3,4",
        )
    if header is None:
        return _under_titles(whole, columns[1:]), HistoryColumns(*columns)
    return heading.under(whole, header), HistoryColumns(*columns)


def _check_widths(headed: Headed, columns: HistoryColumns) -> None:
    body = headed.body
    if headed.header is None or headed.header.line == 0:
        return
    width = len(headed.header.cells)
    is_odd = body.widths > width
    # Between spaces, only the last cell of a row can be missing without moving another.
    if not body.delimiter and columns.end < width - 1:
        is_odd |= body.widths < width
    if is_odd.any():
        problem = "the cells do not line up with the header"
        raise body.error(body.row(is_odd.argmax()), problem, "use commas, and quote lists")


def _check_node_column(account: Account, columns: HistoryColumns) -> None:
    """Refuse or warn if the column that was taken for the node's has no sure header."""
    headed = account.headed
    is_vague = headers.noun(headed.header_of(columns.node)) in _VAGUE
    if not is_vague and not _may_be_a_count(headed, columns.node):
        return
    rivals = [column for column in _node_columns(account) if column not in columns]
    names = headed.cells(columns.node)
    for rival in rivals:
        pairs = set(zip(names, headed.cells(rival), strict=True))
        is_alias = len(pairs) == len(set(names)) == len(account.values(rival))
        if not is_alias:
            raise account.refusal(
                f"{account.title(columns.node)} or {account.title(rival)} could name the node",
                f"say which, as with {_option(headed, columns._replace(node=rival))}",
            )
    if not is_vague or account.unused:
        note(
            f"warning: {headed.body.name}: the column {account.described(columns.node, 3)} is "
            f"taken for the names of the nodes; if they are in another, give "
            f"{_option(headed, [None, columns.start, columns.end])}"
        )


def _check_time_columns(log: Log, columns: HistoryColumns) -> None:
    """Refuse if another start and end give other lengths, and could as well be the faults'."""
    headed = log.account.headed
    assert headed.header is not None

    def is_of_the_fault(column: int) -> bool:
        return _FAULT_WORDS.issuperset(headers.words(headed.header_of(column)))

    for start, end in _time_pairs(headed.header):
        if not {start, end}.issubset(log.account.unused):
            continue
        if is_of_the_fault(columns.start) and not is_of_the_fault(start):
            continue
        try:
            other = times.scale(headed.cells(start) + headed.cells(end))
        except InputError:
            continue
        if other.has_dates != log.scale.has_dates:  # the same times as numbers, most likely
            continue
        other_start, other_end = other.times.reshape(2, -1)
        if _in_proportion(other_end - other_start, log.end - log.start):
            continue
        flag = _option(headed, [columns.node, start, end])
        raise log.account.refusal(
            f"a fault could start at {log.account.title(columns.start)} or at "
            f"{log.account.title(start)}",
            f"say which, with {log.confirmation} or {flag}",
        )


def _in_proportion(lengths: Array, others: Array) -> bool:
    """Whether two lists of lengths of time are the same but for their unit."""
    is_closed = ~np.isnan(lengths) & ~np.isnan(others)
    first = lengths[is_closed].astype(float)
    second = others[is_closed].astype(float)
    if lengths.dtype.kind == "m":
        return bool(np.allclose(first, second))
    return bool(np.allclose(first * second.sum(), second * first.sum(), rtol=0.01))


def _hour_column(headed: Headed, column: int) -> int | None:
    """The column with the times of day for a column of bare dates, if there is one.

    For ``start date`` it is headed ``start time`` or ``start hour``. Or else it is the next column,
    if that has no header, or one that says only ``time``.
    """
    if any(":" in day or is_number(day) for day in _sample(headed, column)):
        return None
    side = set(headers.words(headed.header_of(column))) - {"date", "day"}
    words = [set(headers.words(headed.header_of(i))) for i in range(min(headed.body.width, 100))]
    candidates = [i for i, cell in enumerate(words) if side and side ^ cell in ({"time"}, {"hour"})]
    if set(headers.words(headed.header_of(column + 1))) <= {"time"}:
        candidates.append(column + 1)
    for other in candidates:
        cells = _sample(headed, other)
        if "hour" in headers.words(headed.header_of(other)):
            cells = list(map(_with_minutes, cells))
        if cells and all(map(TIME_OF_DAY.fullmatch, cells)):
            return other
    return None


def _with_minutes(hour: str) -> str:
    return f"{hour}:00" if hour.isdigit() else hour


def _time_cells(account: Account, columns: HistoryColumns) -> list[str]:
    """The starts and then the ends. A date is joined with a time of day from another column."""
    headed = account.headed
    start_hours = _hour_column(headed, columns.start)
    end_hours = _hour_column(headed, columns.end)
    lacks_end_hours = end_hours in (None, start_hours) and _sample(headed, columns.end)
    if start_hours is None or lacks_end_hours:
        return headed.cells(columns.start) + headed.cells(columns.end)
    cells = []
    for days, hours in ((columns.start, start_hours), (columns.end, end_hours)):
        if hours is None:  # no fault has ended
            cells += headed.cells(days)
            continue
        account.use(hours)
        parts = zip(headed.cells(days), headed.cells(hours), strict=True)
        cells += [f"{day} {_with_minutes(hour)}".strip() for day, hour in parts]
    return cells


def entries(whole: Table, names: Sequence[str] | None) -> Log:
    """An entry for each row of a table, from the columns with these `names` or with known ones."""
    if names is not None:
        headed, columns = _picked(whole, names)
    elif by_header := heading.find_header(whole, _known_columns):
        headed, columns = by_header
    else:
        raise _no_history(whole, "no header names a node, a start and an end in one unit")
    _check_widths(headed, columns)
    account = Account(headed, columns)
    if names is None:
        _check_node_column(account, columns)
    scale = scale_of(headed.body, _time_cells(account, columns))
    start, end = scale.times.reshape(2, -1)
    log = Log(
        form="a table of faults",
        account=account,
        rows=np.arange(len(headed.body)),
        node_column=columns.node,
        scale=scale,
        start=start,
        end=end,
        confirmation=_option(headed, columns),
        is_confirmed=names is not None,
        remarks=heading_remark(whole, headed.body),
    )
    if names is None:
        _check_time_columns(log, columns)
    return log


def read(whole: Table, names: Sequence[str] | None) -> Log:
    """The faults in a table: all its rows, unless a column gives each a state of Slurm."""
    log = entries(whole, names)
    header = log.account.headed.header
    state = headers.find_columns(header, states.HEADERS) if header else None
    if state and not log.unknown_states(state[0]):
        log.keep_down(state[0])
    return log
