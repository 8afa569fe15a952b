"""The one note on each file that is read: its format, its counts, and its first entry."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection
from itertools import islice

from subrel.errors import note, plain, quote
from subrel.io.tables.heading import Headed
from subrel.io.tables.table import Table

_MOST_NAMED = 30


def counted(count: int, thing: str) -> str:
    """A count with its noun."""
    ending = "es" if thing.endswith(("s", "ch")) else "s"
    return f"{count:,} {thing}{'' if count == 1 else ending}"


def some(names: Collection[str]) -> str:
    """Names for a message, joined by commas. Of very many, only the first are shown."""
    shown = ", ".join(plain(name[:100]) for name in islice(names, _MOST_NAMED)) or "none"
    return f"{shown}, ..." if len(names) > _MOST_NAMED else shown


def tally(counts: Counter[str]) -> str:
    """How often each state was met, the commonest first."""
    return some([f"{count:,} {state}" for state, count in counts.most_common()])


def summary(name: str, form: str, sizes: str, first: str | None, *remarks: str) -> str:
    """The note on the file `name`, which was read as a `form`, with its `first` entry.

    >>> summary("down.txt", "a list of faults", "2 faulty nodes", "n7", "left out 1 row")
    "read down.txt as a list of faults: 2 faulty nodes, the first 'n7'; left out 1 row"
    """
    example = f", the first {quote(first)}" if first else ""
    return "; ".join([f"read {name} as {form}: {sizes}{example}", *remarks])


def heading_remark(table: Table, body: Table) -> list[str]:
    """A remark on the rows of `table` that stand above `body`, if there are any."""
    above = Headed(table, None, body).above
    if not len(above):
        return []
    more = f", below {counted(len(above) - 1, 'more line')}" if len(above) > 1 else ""
    return [f"the heading is {quote(above.row(-1))}{more}"]


def tell(table: Table, body: Table, form: str, sizes: str, first: str | None, *more: str) -> None:
    """Give the note for a table whose rows are `body`, unless it was typed as an option."""
    if table.row_noun:
        note(
            summary(table.name, form, sizes, first, *heading_remark(table, body), *more),
            routine=True,
        )
