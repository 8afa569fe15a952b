"""Columns beside a chance that would change its meaning: a unit, a span of time, or a state.

No reader applies such a column, so a table is refused where its cells show that it matters.
"""

from __future__ import annotations

import re

from subrel.errors import option, quote
from subrel.io import states
from subrel.io.tables import headers
from subrel.io.tables.account import Account, truth_of
from subrel.io.tables.kinds import Kind

_SPAN_WORDS = headers.vocabulary(
    "t time duration horizon period mission window interval span per over in unit units "
    "h hour hours d day days week weeks month months years"
)
_SPAN = re.compile(r"(?i)(?:per |/)?[\d.,]*\ ?(?:[hd]|(?:hour|hr|day|week|month|year|yr)s?)?")
_SCALE = re.compile(r"(?i)%|‰|per ?cent(?:age)?|pct|ppm|fit|1/\w+")


def _filled(account: Account, column: int) -> list[str]:
    return [cell for cell in account.values(column) if cell]


def _has_spans(account: Account, column: int) -> bool:
    """Whether a column gives spans of time that differ, as 24 and 8760 do below "hours"."""
    words = headers.words(account.headed.header_of(column))
    if not words or not all(word in _SPAN_WORDS for word in words):
        return False
    cells = _filled(account, column)
    if words == ["unit"] and all(map(str.isdigit, cells)):
        return False  # the height in a rack
    return len(cells) > 1 and all(_SPAN.fullmatch(cell[:100]) for cell in cells)


def _mixes_meanings(account: Account, column: int) -> bool:
    """Whether a column calls some rows' numbers a "reliability" and others' a "failure" or so."""
    cells = _filled(account, column)
    if all(states.is_known(cell) for cell in cells):  # "up" and "down" are states
        return False
    if any(headers.chance_meant(cell) is None for cell in cells):
        return False
    return len(set(map(headers.chance_meant, cells))) > 1


def refuse_units(account: Account) -> None:
    """Refuse an unused column that puts the chances on another scale, or on several."""
    for column in account.unused:
        if account.kind(column) is Kind.REMARK:
            continue
        title = account.title(column)
        if any(_SCALE.fullmatch(cell) for cell in _filled(account, column)):
            raise account.refusal(
                f"column {title} seems to give the unit of the chances",
                "write each chance like 0.95 or 95%, and remove that column",
                column,
            )
        if _mixes_meanings(account, column):
            raise account.refusal(
                f"by column {title}, the rows mix chances to work and to fail",
                "give each row the chance that the header names, and remove that column",
                column,
            )
        if _has_spans(account, column):
            raise account.refusal(
                f"by column {title}, the chances seem to hold for different spans of time",
                "give all chances for one span, and remove that column",
                column,
            )


def _cells_that_say_down(account: Account, column: int) -> list[str]:
    """The cells of a column of states that say that a node is down. Other columns have none."""
    cells = _filled(account, column)
    when_true = states.meaning_of_true(account.headed.header_of(column))
    if when_true is not states.State.UNKNOWN and account.is_flag(column):  # as below "failed"
        return [cell for cell in cells if truth_of(cell) == (when_true is states.State.DOWN)]
    kind = account.kind(column)
    holds_states = kind is None and all(states.is_known(cell) for cell in cells)
    if kind is Kind.STATE or holds_states:
        return [cell for cell in cells if states.state_of(cell) is states.State.DOWN]
    return []


def refuse_down_nodes(account: Account, may_work: set[int], advice: str) -> None:
    """Refuse an unused column by which a node is down, on one of the lines where it `may_work`."""
    body = account.headed.body
    for column in account.unused:
        down = set(_cells_that_say_down(account, column))
        if not down:
            continue
        for row in body.rows:
            if row.cell(column) in down and row.line in may_work:
                raise account.refusal(
                    f"{quote(row.cell(column))} in column {account.title(column)} says that the "
                    f"node is down, but {option('node_p')} takes no states",
                    advice,
                    column,
                    row,
                )
