"""The choice between the two layouts of a table: a row for each result, or across an option."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import partial

from subrel.results.record import Record
from subrel.tabulation.across import across_sheet
from subrel.tabulation.listing import listing
from subrel.tabulation.pivot import pivot_of
from subrel.tabulation.sheet import SheetMaker


def layout(
    results: Sequence[Record], option_names: Collection[str] = (), across: str | None = None
) -> SheetMaker:
    """The table of `results`, with a column for each value of `across` if that is not None.

    `option_names` are the options of the call, which decide whether a point is shown as p or as q.
    """
    if across is None:
        return partial(listing, results, option_names)
    return partial(across_sheet, pivot_of(results, across), results, option_names)
