"""Recognising a table: every reader tries it, and the evidence must leave one network."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from subrel.errors import InputError
from subrel.io.graphs import adjacency, links, matrix
from subrel.io.graphs.reading import Evidence, Reading
from subrel.io.tables.cells import SPELL_ALIKE, misspelt
from subrel.io.tables.hints import FormatHints
from subrel.io.tables.table import Table

# A reader raises an error for a table that cannot be in its format.
READERS: dict[str, Callable[[Table, FormatHints], Iterator[Reading]]] = {
    "edgelist": links.edge_list,
    "counted": links.counted_list,
    "edge-index": links.edge_index,
    "matrix": matrix.adjacency_matrix,
    "adjlist": adjacency.adjacency_list,
    "neighbours": adjacency.neighbour_rows,
    "metis": adjacency.metis,
}


def read(table: Table, hints: FormatHints, formats: Sequence[str] = tuple(READERS)) -> Reading:
    """The network in a table, in the format that the user names or else in one of `formats`."""
    if hints.format or hints.columns:
        return next(READERS[hints.format or "edgelist"](table, hints))
    readings: list[Reading] = []
    refusal = InputError(
        f"{table.name} is in no format that is read", f"{hints.from_option()} names one"
    )
    is_list = True  # whether the first of the formats, the likeliest, has no objection
    for name in formats:
        try:
            for found in READERS[name](table, hints):
                readings += [found] if found.evidence else []
        except InputError as error:
            if name == formats[0]:
                refusal, is_list = error, False
    readings = [found for found in readings if found.evidence == Evidence.PROOF] or readings
    if not readings:
        raise refusal
    best = max(readings, key=lambda found: found.evidence)
    if best.evidence >= Evidence.GOOD and all(best.agrees(found) for found in readings):
        if table.row_noun == "line" and (twins := misspelt(best.labels)):
            return replace(best, warnings=[*best.warnings, f"{twins}; {SPELL_ALIKE} if they are"])
        return best
    choices = " or ".join(f"{found.form} ({found.mention})" for found in readings)
    offers_columns = any(reading.picks_columns for reading in readings)
    if not is_list and best.evidence == Evidence.SOME and not offers_columns:
        raise refusal.adding_advice(f"or say that it is {choices}")
    advice = "add the option that fits" if len(readings) > 1 else "add that option if it is"
    problem = f"this could be {choices}"
    if best.picks_columns and best.account and best.account.unused:
        raise best.account.refusal(problem, advice, row=table.row(0))
    raise table.error(table.row(0), problem, advice)
