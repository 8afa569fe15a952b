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

# A reader yields each way to read a table in its format, the plainest first, or raises an error.
# It may also do both, if only some ways are ruled out.
READERS: dict[str, Callable[[Table, FormatHints], Iterator[Reading]]] = {
    "edgelist": links.edge_list,
    "counted": links.counted_list,
    "edge-index": links.edge_index,
    "matrix": matrix.adjacency_matrix,
    "adjlist": adjacency.adjacency_list,
    "neighbours": adjacency.neighbour_rows,
    "metis": adjacency.metis,
}


def _gather(
    table: Table, hints: FormatHints, formats: Sequence[str]
) -> tuple[list[Reading], InputError | None]:
    """The readings that have any evidence, and the objection of the likeliest format, the first."""
    readings = []
    objection = None
    for name in formats:
        try:
            for reading in READERS[name](table, hints):
                if reading.evidence > Evidence.NONE:
                    readings.append(reading)
        except InputError as error:
            if name == formats[0]:
                objection = error
    return readings, objection


def _with_spelling_checked(reading: Reading, table: Table) -> Reading:
    """The reading, with a warning if a file of text has two labels such as Lima and LIMA."""
    if table.row_noun == "line" and (twins := misspelt(reading.labels)):
        return replace(reading, warnings=[*reading.warnings, f"{twins}; {SPELL_ALIKE} if they are"])
    return reading


def read(table: Table, hints: FormatHints, formats: Sequence[str] = tuple(READERS)) -> Reading:
    """The network in a table, in the format that the user names or else in one of `formats`.

    A reading with proof puts all without it aside. The best reading is taken if its evidence is
    good and all that remain give the same network. Otherwise the error offers each with its option.
    """
    if hints.format or hints.columns:
        return next(READERS[hints.format or "edgelist"](table, hints))

    readings, objection = _gather(table, hints, formats)
    if not readings:
        raise objection or InputError(
            f"{table.name} is in no format that is read", f"{hints.from_option()} names one"
        )
    if proven := [reading for reading in readings if reading.evidence == Evidence.PROOF]:
        readings = proven
    best = max(readings, key=lambda reading: reading.evidence)
    if best.evidence >= Evidence.GOOD and all(map(best.agrees, readings)):
        return _with_spelling_checked(best, table)

    choices = " or ".join(f"{reading.form} ({reading.mention})" for reading in readings)
    offers_columns = any(reading.picks_columns for reading in readings)
    if objection and best.evidence == Evidence.SOME and not offers_columns:
        raise objection.adding_advice(f"or say that it is {choices}")
    problem = f"this could be {choices}"
    advice = "add the option that fits" if len(readings) > 1 else "add that option if it is"
    if best.picks_columns and best.account and best.account.unused:
        raise best.account.refusal(problem, advice, row=table.row(0))
    raise table.error(table.row(0), problem, advice)
