"""What the further columns of a history say against counting every row as a fault.

A *contradiction* is always refused: a row that says it is no fault, or is of another machine.
A *doubt* is refused until the user confirms the columns, by naming those of the node and the times
in an option. It is then a warning.
"""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from typing import NoReturn

import numpy as np

from subrel.errors import note, quote
from subrel.io import states
from subrel.io.histories.fault_log import Log
from subrel.io.histories.fault_table import TIME_OF_DAY
from subrel.io.states import State, slurm_state
from subrel.io.tables import headers
from subrel.io.tables.account import truth_of
from subrel.io.tables.cells import value_of
from subrel.io.tables.kinds import Kind
from subrel.model.sets import Array

_HARMLESS = (
    Kind.NUMBERING
    | Kind.PLACE
    | Kind.POSITION
    | Kind.EQUIPMENT
    | Kind.USE
    | Kind.ADDRESS
    | Kind.REMARK
)
_WORKING = headers.vocabulary("up ok healthy online ready idle")
# Among a ticket's states these could mean "repaired", so they count only beside a bad state.
_PERHAPS_WORKING = {*headers.WORKS, *headers.vocabulary("running normal okay")}
# Words for a row that a user may not want to count, and for one that is meant to count
_EXCUSES = re.compile(
    "planned|scheduled|maint(?:enance)?|test|drill|simulated|ignored?|excluded?|cancell?ed|rejected|"
    "deleted|false(?:alarm|positive)|no(?:ta?)?fault(?:found)?"
)
_ASSURANCES = re.compile("unplanned|unscheduled|real(?:fault)?|valid|confirmed|included?|counted")
_MACHINES = headers.vocabulary("cluster system machine site datacenter datacentre")
_ZONES = headers.vocabulary("tz timezone utcoffset")
_OTHER_MOMENTS = {"before", "after", "current", "final"}  # than that of the fault
_MOST_STATES = 100  # a column with more distinct words is free text
_DURATIONS = {"duration", "downtime", "elapsed"}
# With these the duration is still the fault's. A planned_duration or a job_duration is not.
_DURATION_WORDS = _DURATIONS | {
    *headers.vocabulary("fault failure outage down time in ms s sec secs seconds m min mins"),
    *headers.vocabulary("minutes h hr hrs hours d days"),
}
_SPAN = re.compile(r"(?:(\d{1,9})(?:-| days?,? ))?(\d{1,9}):(\d\d)(?::(\d\d(?:\.\d+)?))?")
_UNITS = (1e-9, 1e-6, 1e-3, 1, 60, 3600, 86400)  # in seconds
_EDIT_ROWS = "remove the rows that are no faults"
_EDIT_FILE = f"{_EDIT_ROWS}, or this column if all rows are faults"


@dataclass(frozen=True)
class _CountedFaults:
    """The faults that count: each one's entry in the `log`, and the number of its node."""

    log: Log
    entries: Array
    nodes: Array

    def cells(self, column: int) -> list[str]:
        """Their distinct cells in a column."""
        return self.log.body.strings.of(np.unique(self.log.codes(column)[self.entries]))

    def first_with(self, column: int, cells: list[str]) -> int:
        """The first entry that has one of these cells."""
        return int(self.entries[self.log.has(column, set(cells))[self.entries].argmax()])

    def header(self, column: int) -> str:
        """The header of a column."""
        return self.log.account.headed.header_of(column)

    def contradiction(self, column: int, entry: int, problem: str, advice: str) -> NoReturn:
        """Refuse the file for the cell of one entry."""
        row = self.log.row(entry)
        cell = f"{quote(row.cell(column))} in the column {self.log.account.title(column)}"
        raise self.log.account.refusal(f"{cell} {problem}", advice, column, row)

    def doubt(self, column: int, entry: int, problem: str, advice: str) -> None:
        """Refuse the file for the cell of one entry, or warn if the columns are confirmed."""
        if self.log.is_confirmed:
            self.warn(column, entry, problem)
        elif self.log.confirmation:
            ending = f"or, if this column does not matter, give {self.log.confirmation}"
            self.contradiction(column, entry, problem, f"{advice}; {ending}")
        else:
            self.contradiction(column, entry, problem, f"{advice}, or remove this column")

    def warn(self, column: int, entry: int, problem: str) -> None:
        """Warn of the cell of one entry. That accounts for its column."""
        body = self.log.body
        row = self.log.row(entry)
        self.log.account.use(column)
        note(
            f"warning: {body.name}, {body.row_noun} {row.line}: {quote(row.cell(column))} in the "
            f"column {self.log.account.title(column)} {problem}; every such row counts as a fault"
        )


def _check_flag(faults: _CountedFaults, column: int) -> None:
    """A column of truth values, such as is_fault or planned."""
    words = [word for word in headers.words(faults.header(column)) if word not in ("is", "was")]
    cells = faults.cells(column)
    true = [cell for cell in cells if truth_of(cell)]
    false = [cell for cell in cells if truth_of(cell) is False]
    problem = "could mean no fault"

    chance = headers.chance_meant(" ".join(words)) if len("".join(words)) > 1 else None
    if chance is headers.ChanceOf.FAILING and false:
        faults.contradiction(column, faults.first_with(column, false), problem, _EDIT_FILE)
    elif chance is headers.ChanceOf.WORKING and true:  # or else that the node is up again by now
        faults.doubt(column, faults.first_with(column, true), problem, _EDIT_ROWS)
    elif len(cells) > 1:
        if true and any(map(_EXCUSES.fullmatch, [*words, "".join(words)])):
            faults.doubt(column, faults.first_with(column, true), problem, _EDIT_ROWS)
        elif false and any(map(_ASSURANCES.fullmatch, [*words, "".join(words)])):
            faults.doubt(column, faults.first_with(column, false), problem, _EDIT_ROWS)


def _up_states(cells: list[str], is_headed_state: bool) -> list[str]:
    """The cells that say that a node is up. Slurm's words, such as cloud, need more evidence."""
    up = [cell for cell in cells if cell.lower() in (*_WORKING, *_PERHAPS_WORKING)]
    if is_headed_state or State.UNKNOWN not in map(slurm_state, filter(None, cells)):
        up += [cell for cell in cells if slurm_state(cell) is State.UP]
    return up


def _check_states(faults: _CountedFaults, column: int) -> None:
    """A column of words, some of which may be states such as up, idle or cancelled."""
    kind = faults.log.account.kind(column)
    header = faults.header(column)
    cells = faults.cells(column)
    if kind is Kind.REMARK or len(cells) > _MOST_STATES:
        return
    if states.is_about_another_time(header) or _OTHER_MOMENTS & {*headers.words(header)}:
        return
    problem = "could mean no fault"
    working = [cell for cell in cells if cell.lower() in _WORKING]
    up = _up_states(cells, kind is Kind.STATE)
    down = [x for x in cells if slurm_state(x) is State.DOWN or x.lower() in headers.FAILS]
    excused = [cell for cell in cells if _EXCUSES.fullmatch(headers.key(cell))]

    if working and headers.noun(header) in states.HEADERS:
        faults.contradiction(column, faults.first_with(column, working), problem, _EDIT_FILE)
    elif up and down and not header:  # such a table is never read unless it is confirmed
        faults.contradiction(column, faults.first_with(column, up), problem, _EDIT_FILE)
    elif (up and down) or (working and kind is Kind.STATE):
        faults.doubt(column, faults.first_with(column, up), problem, _EDIT_ROWS)
    elif excused and len(cells) > 1:
        entry = faults.first_with(column, excused)
        # A node in maintenance is down, but a fault that was cancelled or is only planned is none.
        if kind is Kind.STATE and not set(excused) <= set(down):
            faults.doubt(column, entry, problem, _EDIT_ROWS)
        else:
            faults.warn(column, entry, problem)


def _check_place(faults: _CountedFaults, column: int) -> None:
    """A column such as cluster or rack, in which one name under two values may be two nodes."""
    noun = headers.noun(faults.header(column))
    is_machine = re.sub("(?:id|name|no|num|number)$", "", noun) in _MACHINES
    if not is_machine and faults.log.account.kind(column) is not Kind.PLACE:
        return
    places = faults.log.codes(column)[faults.entries]  # 0 for an empty cell
    entries = faults.entries[places > 0]
    nodes = faults.nodes[places > 0]
    places = places[places > 0]
    if not len(places) or (places == places[0]).all():
        return
    named, first_faults = np.unique(nodes, return_index=True)
    # For each fault, the place in which its node had its first one
    first_places = places[first_faults][np.searchsorted(named, nodes)]
    has_moved = places != first_places
    if has_moved.any():
        entry = entries[has_moved.argmax()]
        other = quote(faults.log.body.strings.texts[first_places[has_moved.argmax()]])
        problem = f"has a node of the same name as one in {other}"
        if is_machine:
            advice = "keep the rows of one machine, or remove this column if they are of one"
            faults.contradiction(column, entry, problem, advice)
        faults.doubt(column, entry, problem, "give each node a name of its own")
    elif is_machine:
        entry = entries[np.argmax(places != places[0])]
        faults.warn(column, entry, "could be another machine than that of the first fault")


def _seconds_in(cell: str) -> float:
    """The seconds in a length such as 1-02:30:00, or NaN."""
    span = _SPAN.fullmatch(cell)
    if span is None:
        return math.nan
    days, hours, minutes, seconds = map(float, span.groups("0"))
    return ((days * 24 + hours) * 60 + minutes) * 60 + seconds


def _has_only_days(log: Log) -> bool:
    """Whether all dates are at midnight."""
    dates = log.scale.times[~np.isnan(log.scale.times)]
    return bool((dates == dates.astype("datetime64[D]")).all())


def _check_duration(faults: _CountedFaults, column: int) -> None:
    """A column of durations, which in some unit must be the time from each start to its end."""
    log = faults.log
    codes, cell_of_fault = np.unique(log.codes(column)[faults.entries], return_inverse=True)
    cells = log.body.strings.of(codes)
    lengths = (log.end - log.start)[faults.entries]
    # `factors` are the possible ratios of the durations' unit to that of `lengths`.
    if log.scale.has_dates:
        lengths = lengths / np.timedelta64(1, "s")
        slack = 86400.0 if _has_only_days(log) else 60.0  # dates may lack hours or seconds
        factors = set(_UNITS)
    else:
        slack = 0.0
        factors = {unit / other for unit in _UNITS for other in _UNITS}
    if any(":" in cell for cell in cells):
        durations = np.array(list(map(_seconds_in, cells)))[cell_of_fault]
        factors = {1} if log.scale.has_dates else {1 / unit for unit in _UNITS}
    else:
        durations = np.array(list(map(value_of, cells)))[cell_of_fault]
    is_compared = ~np.isnan(durations + lengths)
    if not durations[is_compared].any():
        return

    last_digit = 0.1 if np.nansum(durations % 1) else 1.0  # by how much they may be rounded
    misfits = []
    for factor in sorted(factors, key=lambda factor: abs(math.log(factor))):
        # Rounding excuses little in a unit so large that the durations would say nothing.
        rounding = min(factor * last_digit, np.nanmax(lengths) / 2)
        allowed = slack + rounding + 0.01 * lengths
        misfits.append(np.abs(durations * factor - lengths) >= allowed + 1e-12)
    misfit = min(misfits, key=np.count_nonzero)  # in the unit that fits the most faults
    if misfit.any():
        advice = "correct the times, in UTC if the clocks changed between them"
        problem = "is not the time from the start to the end"
        faults.doubt(column, faults.entries[misfit.argmax()], problem, advice)
    elif not (np.isnan(lengths) & ~np.isnan(durations)).any():
        log.account.use(column)  # but the duration of an open fault may say when it ended


def _check_parts_of_dates(faults: _CountedFaults, column: int) -> None:
    """A column of zones or of times of day, beside dates that lack them."""
    log = faults.log
    cells = [cell for cell in faults.cells(column) if cell]
    if not log.scale.has_dates or not cells:
        return
    if headers.noun(faults.header(column)) in _ZONES and len(cells) > 1 and not log.scale.zoned:
        entry = faults.first_with(column, cells[1:])
        faults.doubt(column, entry, "is a second time zone", "write each date with its offset")
    elif all(map(TIME_OF_DAY.fullmatch, cells)) and _has_only_days(log):
        entry = faults.first_with(column, cells)
        advice = "write each date with its time of day in one cell"
        faults.doubt(column, entry, "could be the time of day of a date", advice)


def account_for(log: Log, entries: Array, nodes: Array) -> list[str]:
    """Refuse or name each column that is not used so far. Returns remarks for the note on the file.

    `entries` and `nodes` give the faults that count. What the other rows hold does not matter.
    """
    faults = _CountedFaults(log, entries, nodes)
    for column in log.account.unused[:200]:
        words = set(headers.words(faults.header(column)))
        if words & _DURATIONS and words <= _DURATION_WORDS:
            _check_duration(faults, column)
            continue
        _check_place(faults, column)
        _check_parts_of_dates(faults, column)
        if log.account.is_flag(column):
            _check_flag(faults, column)
        else:
            _check_states(faults, column)
    return log.account.close(_HARMLESS, "if that makes a row no fault, remove the row")
