"""Which columns of a table of faults hold states, and so which of its rows are down.

A column holds states if the user says so, if its header does, or if its cells are known states.
Every other column is then checked: if it could turn a row from up to down or back, the table is
refused, with the options that would settle the matter.

A *flag* is a column of truth values, such as 0 and 1. The table's `Account` records which columns
are used. An *open* column is not used so far, and does more than number the rows.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from subrel.errors import InputError, note, option, quote
from subrel.io import states
from subrel.io.node_states.hints import StateHints
from subrel.io.states import State
from subrel.io.tables import headers
from subrel.io.tables.account import Account, truth_of
from subrel.io.tables.cells import is_number, value_of
from subrel.io.tables.heading import columns_option
from subrel.io.tables.kinds import Kind
from subrel.model.sets import Array

Meanings = dict[str, State]  # of each distinct cell of a column

# These tell more of a node or its fault, and not whether there is one.
HARMLESS = ~(Kind.STATE | Kind.CHANCE)
# Under these, a word such as "normal" or "active" is a name: partition=normal.
_NAMING = Kind.USE | Kind.PLACE | Kind.POSITION | Kind.ADDRESS | Kind.TIME
# What makes a header of no known kind as harmless, also within a word, as in rootcause or jobid
_TELLS_MORE = re.compile(
    "reason|why|cause|comment|note|remark|desc|detail|messag|type|class|kind|categ|compon|ticket|"
    "owner|user|rack|slot|port|socket|row|site|loc|zone|partition|group|role|gpu|id$|name|num|"
    "when|day|date|time|since|age$"
)
# Without a header, a column with such a word holds reasons: "n7 fan".
_CAUSES = headers.vocabulary(
    "fan fans disk ssd nvme hdd psu power gpu cpu dimm memory mem ram ecc nic cable network ib "
    "board mainboard motherboard hardware hw heat overheating thermal leak firmware kernel xid"
)
# Schedulers have such words in states that work: job-exclusive, job-busy, closed_Full, Claimed.
_OCCUPIED = headers.vocabulary("exclusive busy closed claimed unclaimed")
_NO_FAULT = ("", "none", "-")
_FEW_VALUES = 3  # as in up, down and degraded
_MOST_COLUMNS = 1000


def meaning_by_hints(hints: StateHints, cell: str) -> State:
    """Up if the user has named this state, or each of the states that it joins. Else down."""
    named = {state.casefold() for state in hints.up}
    if cell.casefold() in named or named.issuperset(states.parts_of(cell.casefold())):
        return State.UP
    return State.DOWN


def warn_if_none_is_up(hints: StateHints, name: str, any_is_up: bool) -> None:
    """A mistyped state would make every node down."""
    if hints.up and not any_is_up:
        note(f"warning: {name} has no node in a state that {option('up')} names, so all are down")


@dataclass(frozen=True)
class RowStates:
    """The `columns` of a table that hold states, and for each row whether it `is_up` in all.

    With no such column, every row is a fault.
    """

    columns: list[int]
    is_up: Array


class Judge:
    """Finds the states in a table, and enters their columns in its account.

    Args:
        account: That of the table, with the columns of the node or the link already used.
        elements: Those columns.
        hints: What the user has said. None where the options do not apply, as for faulty links.
        listed_share: The share of the network's nodes that the rows name.
    """

    def __init__(
        self,
        account: Account,
        elements: Sequence[int],
        hints: StateHints | None,
        listed_share: float = 0,
    ) -> None:
        self._account = account
        self._headed = account.headed
        self._elements = elements
        self._hints = hints or StateHints()
        self._offers_options = hints is not None and len(elements) == 1
        self._listed_share = listed_share
        self._meanings: dict[int, Meanings] = {}

    # Refusals

    def _options(self, columns: Sequence[int]) -> str:
        """The option that picks the node's column and these."""
        choices = self._headed.choices_of([*self._elements, *columns])
        return columns_option("state_columns", *choices)

    def _advice(self, column: int) -> str:
        """How to read the table with `column` as one of its states, and how without it."""
        if not self._offers_options:
            return (
                "write up or down, or head 0 and 1 with failed or up, "
                "or list only the faults without this column"
            )
        flags = [other for other in self._open_columns() if self._flag_meanings(other)]
        others = [other for other in [*self._meanings, *flags] if other != column]
        cells = [cell for other in [*others, column] for cell in self._account.values(other)]
        surely_up = [cell for cell in dict.fromkeys(cells) if states.state_of(cell) is State.UP]
        up = option("up", ",".join([*surely_up[:20], "..."]))
        without = "it does not matter" if others else "every row is a fault"
        return (
            f"add {self._options([*others, column])} {up}, with the states that count as up in "
            f"place of the dots; or if {without}, {self._options(others)}"
        )

    def _refusal(self, column: int, cell: str) -> InputError:
        problem = f"{quote(cell)} in column {self._account.title(column)} could mean up or down"
        row = self._headed.row_with(column, cell)
        return self._account.refusal(problem, self._advice(column), column, row)

    def _no_states(self, problem: str) -> InputError:
        advice = "list only the faults"
        if self._offers_options:
            advice = (
                f"name the column of states and those that are up, with "
                f"{option('state_columns', f'{self._elements[0] + 1},...')} {option('up', '...')}; "
                f"or if every row is a fault, add {self._options([])}"
            )
        return self._account.refusal(problem, advice)

    # The meaning of a column's cells

    def _flag_meanings(self, column: int) -> Meanings | None:
        """The state for each truth value of a column, if its header says which is up."""
        cells = self._account.values(column)
        when_true = states.meaning_of_true(self._headed.header_of(column))
        if when_true is State.UNKNOWN or "" in cells or not self._account.is_flag(column):
            return None
        when_false = State.DOWN if when_true is State.UP else State.UP
        return {cell: when_true if truth_of(cell) else when_false for cell in cells}

    def use(self, column: int, meanings: Meanings | None = None) -> None:
        """Take a column for one of states. Each of its cells must then have a meaning.

        `meanings` are those of a scheduler's own words, where it is known which wrote them.
        """
        cells = self._account.values(column)
        by_hints = {cell: meaning_by_hints(self._hints, cell) for cell in cells}
        by_header = self._flag_meanings(column)
        # Among several columns, a value that is named as up may be meant for another flag.
        is_only_column = not self._meanings and len(self._hints.state_columns) <= 2  # node,state
        overrules_header = is_only_column and State.UP in by_hints.values()
        if self._hints.up and (by_header is None or overrules_header):
            meanings = by_hints
        meanings = meanings or by_header or states.states_of_column(cells)
        for cell in cells:
            if meanings[cell] is State.UNKNOWN:
                raise self._refusal(column, cell)
        self._meanings[column] = meanings
        self._account.use(column)

    def _rows_with(self, column: int, cells: Collection[str]) -> Array:
        """For each row, whether it has one of `cells` in `column`."""
        return np.array([cell in cells for cell in self._headed.cells(column)], bool)

    def _is_up(self) -> Array:
        """For each row, whether it is up in all the columns that are used so far."""
        is_up = np.full(len(self._headed.body), bool(self._meanings))
        for column, meanings in self._meanings.items():
            up_cells = {cell for cell, state in meanings.items() if state is State.UP}
            is_up &= self._rows_with(column, up_cells)
        return is_up

    # Finding the columns

    def _open_columns(self) -> list[int]:
        unused = self._account.unused[:_MOST_COLUMNS]
        return [column for column in unused if self._account.kind(column) is not Kind.NUMBERING]

    def _tells_more(self, column: int) -> bool:
        """Whether the header of a column says that it holds something else than states."""
        kind = self._account.kind(column)
        if kind is not None:
            return kind in HARMLESS
        return bool(_TELLS_MORE.search(self._headed.header_of(column).lower()))

    def _holds_states(self, column: int) -> bool:
        """Whether a column holds states, in a table in which none is headed so."""
        header = self._headed.header_of(column)
        cells = self._account.values(column)
        kind = self._account.kind(column)
        if self._flag_meanings(column) is not None:
            return True
        if header:
            are_chances = kind is Kind.CHANCE and any(map(is_number, cells))
        else:
            are_chances = all(0 <= value_of(cell) <= 1 for cell in cells)
        has_gaps = "" in cells and states.is_known(header)  # as under "failed", with 1 or nothing
        # A flag without a header, or with gaps, is taken for marks and not for chances of 0 and 1.
        if are_chances and not (self._account.is_flag(column) and (has_gaps or not header)):
            raise self._account.refusal(
                f"column {self._account.title(column)} looks like chances",
                f"give such a table to {option('node_p')}",
                row=self._headed.body.row(0),
            )
        if states.is_about_another_time(header) or states.says_occupied(header):
            return False
        if kind is Kind.STATE or states.state_of(header) is State.UP:
            return True
        meanings = set(states.states_of_column(cells).values())
        if kind is not None and kind in _NAMING and State.DOWN not in meanings:
            return False
        return State.UP in meanings or (meanings == {State.DOWN} and not self._tells_more(column))

    def _use_the_named_states(self) -> None:
        """Find the one column in which the states that the user names can stand."""
        columns = self._open_columns()
        holding = [
            column
            for column in columns
            for cell in self._account.values(column)
            if any(meaning_by_hints(self._hints, x) is State.UP for x in states.parts_of(cell))
        ]
        candidates = sorted(set(holding)) or columns
        if len(candidates) != 1:
            which = "several columns could hold" if candidates else "no column holds"
            raise self._no_states(f"{which} the states that {option('up')} names")
        self.use(candidates[0])

    def find(self) -> None:
        """Use the columns that hold states, by their headers or else by their cells."""
        for column in self._open_columns():
            if headers.key(self._headed.header_of(column)) in states.HEADERS:
                self.use(column)
        if self._meanings:
            return
        if self._hints.up:
            self._use_the_named_states()
            return
        for column in self._open_columns():
            if self._holds_states(column):
                self.use(column)

    # The other columns

    def _could_overrule(self, column: int, is_up: Array) -> str | None:
        """A cell that may contradict the columns of states, if this further column has one."""
        header = self._headed.header_of(column)
        cells = self._account.values(column)
        kind = self._account.kind(column)
        if kind is Kind.REMARK or states.is_about_another_time(header):
            return None
        if self._account.is_flag(column):
            truths = {bool(truth_of(cell)) for cell in cells}
            is_harmless = (kind is not None and kind in HARMLESS) or states.says_occupied(header)
            if len(truths) > 1 and not is_harmless:
                return next(cell for cell in cells if truth_of(cell))
            return cells[0] if states.says_mended(header) and truths == {True} else None

        is_state_word = len(headers.words(header)) == 1 and states.is_known(header)
        is_about_health = len(cells) > 1 and (kind is Kind.STATE or is_state_word)
        # Only a row that is up so far can be wrong, since any one state makes a row down.
        for cell in dict.fromkeys(compress(self._headed.cells(column), is_up)):
            if "=" in cell or cell.lower() in _NO_FAULT or is_number(cell):
                continue  # settings such as mig=disabled, or nothing to tell
            if states.state_of(cell) is State.DOWN or (
                is_about_health and not states.is_known(cell)
            ):
                return cell
        return None

    def _could_be_a_state(self, column: int) -> str | None:
        """A cell that may say that its row is no fault, in a table without a column of states."""
        header = self._headed.header_of(column)
        cells = self._account.values(column)
        if "0" in cells and re.search("error|fail|fault", header.lower()):
            return "0"  # a count of errors
        if states.state_of(header) is State.DOWN:
            # Under "fault" the cells describe faults, unless some say that there is none.
            is_flag = self._account.is_flag(column)
            return next((x for x in cells if is_flag or x.lower() in _NO_FAULT), None)
        if self._tells_more(column):
            return None
        unknown = [cell for cell in cells if not states.is_known(cell)]
        if not unknown:
            return None
        if self._account.is_flag(column) and len(cells) > 1:
            return unknown[0]

        words = set(re.findall("[a-z]+", " ".join(cells).lower()))
        if words.intersection(_CAUSES):
            return None
        if words.intersection(_OCCUPIED):
            return unknown[0]
        repeats = len(cells) < len(self._headed.body)
        if header and repeats and 1 < len(cells) <= _FEW_VALUES:
            return unknown[0]
        are_words = all(re.fullmatch(r"[^\W\d](?:[^\W\d]|[-,+])*", cell) for cell in cells)
        is_beside_down = len(unknown) < len(cells)
        if are_words and repeats and (is_beside_down or self._listed_share > 0.5):
            return unknown[0]
        return None

    def _is_inventory(self) -> bool:
        """Whether a table without states lists what there is, and not what has failed."""
        columns = self._open_columns()
        kinds = [self._account.kind(column) for column in columns]
        header = self._headed.header
        if header is None or not columns or Kind.REMARK in kinds:
            return False
        if any(states.state_of(self._headed.header_of(x)) is State.DOWN for x in columns):
            return False
        lists_every_node = self._listed_share >= 1 and len(self._headed.body) > 2
        # As qhost prints:  HOSTNAME ARCH NCPU LOAD MEMTOT
        is_printout = str(header).isupper() and len(columns) > 2 and Kind.TIME not in kinds
        unplaced = [x for x in columns if self._account.kind(x) not in (Kind.PLACE, Kind.POSITION)]
        has_figures = any(is_number(cell) for x in unplaced for cell in self._account.values(x))
        return lists_every_node or (is_printout and has_figures)

    def check_others(self) -> None:
        """Use any flag that says up or down. Refuse a column that could change a row's state."""
        if not self._meanings:
            if self._is_inventory():
                raise self._no_states("no column holds a state, so every row would be a fault")
            for column in self._open_columns():
                if (cell := self._could_be_a_state(column)) is not None:
                    raise self._refusal(column, cell)
            return
        for column in self._open_columns():
            is_mended = states.says_mended(self._headed.header_of(column))
            if not is_mended and self._flag_meanings(column) is not None:
                self.use(column)
        is_up = self._is_up()
        for column in self._open_columns():
            if (cell := self._could_overrule(column, is_up)) is not None:
                raise self._refusal(column, cell)

    def verdict(self) -> RowStates:
        """The state of each row, by the columns that are used."""
        is_up = self._is_up()
        if len(is_up):
            warn_if_none_is_up(self._hints, self._headed.body.name, bool(is_up.any()))
        return RowStates(sorted(self._meanings), is_up)


def row_states(
    account: Account,
    elements: Sequence[int],
    hints: StateHints | None = None,
    chosen: Sequence[int] | None = None,
    listed_share: float = 0,
) -> RowStates:
    """The state of each row of a table. The arguments are those of `Judge`.

    `chosen` are the columns of states, if the user has picked them.
    """
    judge = Judge(account, elements, hints, listed_share)
    if chosen is None:
        judge.find()
        judge.check_others()
    else:
        for column in chosen:
            judge.use(column)
    verdict = judge.verdict()

    earlier: dict[tuple[str, ...], bool] = {}
    body = account.headed.body
    names = zip(*map(account.headed.cells, elements), strict=True)
    for index, (element, is_up) in enumerate(zip(names, verdict.is_up.tolist(), strict=True)):
        if any(element) and earlier.setdefault(element, is_up) != is_up:
            problem = f"{quote(' '.join(element))} is both up and down"
            raise body.error(body.row(index), problem, "keep only its latest row")
    return verdict
