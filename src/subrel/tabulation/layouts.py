"""The choice between the two layouts of a table: a row for each result, or across an option."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial

from subrel.results.display import columns_of
from subrel.results.record import Record
from subrel.tabulation import labels
from subrel.tabulation.across import across_sheet
from subrel.tabulation.listing import listing
from subrel.tabulation.pivot import pivot_of
from subrel.tabulation.sheet import Phrase, Sheet, SheetMaker

# The footnotes on guarantees and precision speak of these already.
_ON_THE_METHOD = ("method", "order", "trials", "confidence", "atol", "rtol")


def layout(
    results: Sequence[Record], option_names: Collection[str] = (), across: str | None = None
) -> SheetMaker:
    """The table of `results`, with a column for each value of `across` if that is not None.

    `option_names` are the options of the call, which decide whether a point is shown as p or as q.
    """
    if across is None:
        return partial(listing, results, option_names)
    return partial(across_sheet, pivot_of(results, across), results, option_names)


def standing_alone(make: SheetMaker, results: Sequence[Record]) -> SheetMaker:
    """A table that also names what all its cases share, for a reader who sees no command."""
    in_the_table = {*columns_of(labels.labels_of(results, ())), *_ON_THE_METHOD}
    shared = labels.constants([result.case for result in results])
    unsaid = {name: value for name, value in shared.items() if name not in in_the_table}

    def make_with_case(digits: int) -> Sheet:
        sheet = make(digits)
        return replace(sheet, footnotes=[Phrase(*labels.equations(unsaid)), *sheet.footnotes])

    return make_with_case if unsaid else make
