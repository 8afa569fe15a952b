"""What every form of a history is brought to: entries with a node, a start and an end."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from subrel.errors import InputError
from subrel.io.histories import times
from subrel.io.histories.dates import BadTime
from subrel.io.notes import tally
from subrel.io.states import State, slurm_state
from subrel.io.tables.account import Account
from subrel.io.tables.table import Row, Table
from subrel.model.sets import Array


@dataclass
class Log:
    """Entries in the file's order, of which only some may be faults.

    Attributes:
        form: The kind of file, for the note on it.
        account: Of the columns of the file's table.
        rows: Each entry's row in the body of that table.
        node_column: The column that names the nodes.
        scale: All times of the file. `start` and `end` are among them.
        confirmation: The option by which a user confirms the columns, if the form has one.
        is_confirmed: Whether the user has given that option.
    """

    form: str
    account: Account
    rows: Array
    node_column: int
    scale: times.Scale
    start: Array
    end: Array
    confirmation: str | None = None
    is_confirmed: bool = False
    remarks: list[str] = field(default_factory=list)
    is_fault: Array = field(init=False)

    def __post_init__(self) -> None:
        self.is_fault = np.ones(len(self.rows), bool)

    @property
    def body(self) -> Table:
        """The rows of the file below its header."""
        return self.account.headed.body

    def codes(self, column: int) -> Array:
        """The code of each entry's cell in one column."""
        codes: Array = self.body.column(column)[self.rows]
        return codes

    def has(self, column: int, cells: set[str]) -> Array:
        """Whether each entry has one of these `cells` in a column."""
        codes = self.codes(column)
        texts = self.body.strings.texts
        return np.isin(codes, [code for code in np.unique(codes).tolist() if texts[code] in cells])

    def row(self, entry: int | np.integer) -> Row:
        """The row of the file that one entry comes from."""
        return self.body.row(self.rows[entry])

    def error(self, entry: int | np.integer, problem: str, advice: str) -> InputError:
        """An error that names the line of one entry."""
        return self.body.error(self.row(entry), problem, advice)

    def unknown_states(self, column: int) -> list[str]:
        """The cells of the faults in a column that are no states of Slurm."""
        return [state for state in self._tally(column) if slurm_state(state) is State.UNKNOWN]

    def keep_down(self, column: int) -> None:
        """Leave out the entries that have one of Slurm's good states in this column."""
        counts = self._tally(column)
        up = Counter({state: counts[state] for state in counts if slurm_state(state) is State.UP})
        self.account.use(column)
        self.is_fault &= ~self.has(column, set(up))
        if down := counts - up:
            self.remarks.append(f"counted as down: {tally(down)}")
        if up:
            self.remarks.append(f"left out as no faults: {tally(up)}")

    def _tally(self, column: int) -> Counter[str]:
        return Counter(self.body.strings.of(self.codes(column)[self.is_fault]))


def scale_of(body: Table, cells: list[str]) -> times.Scale:
    """The times in the cells of one or more whole columns of `body`, one after the other."""
    try:
        return times.scale(cells)
    except BadTime as error:
        row = body.row(cells.index(error.cell) % len(body))
        raise body.located(row, InputError.caused_by(error)) from None
