"""A table with one row for each result."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from subrel.results.declaration import Answer, AnswerValues
from subrel.results.display import columns_of
from subrel.results.record import Record, Skipped
from subrel.tabulation import footnotes, labels
from subrel.tabulation.numerals import Numerals, numerals
from subrel.tabulation.sheet import (
    BLANK,
    ColumnGroup,
    Numeral,
    Phrase,
    Piece,
    Sheet,
    Term,
    number_or_word,
)


class _WrittenAnswer(NamedTuple):
    """An answer as one result gives it, in numbers and as text."""

    answer: Answer
    values: AnswerValues
    texts: Numerals


def listing(results: Sequence[Record], option_names: Collection[str], digits: int) -> Sheet:
    """The table of `results`, to at most so many `digits`. `option_names` are the call's options.

    What is the same in all rows has no column, but a footnote.
    """
    row_labels = labels.labels_of(results, option_names)
    constant = labels.constants(row_labels)
    key_names = [name for name in columns_of(row_labels) if name not in constant]
    constant = labels.worth_saying(constant)
    if not key_names and constant:  # even a single row says what it is about
        key_names = [_leading_label(constant, option_names)]
        del constant[key_names[0]]
    keys = [labels.label_column(name, row_labels) for name in key_names]

    rows = [_answers_of(result, digits) for result in results]
    body = list(_answer_columns(results, rows))
    if "method" not in key_names:
        methods = [getattr(result, "method", None) for result in results]
        different = labels.distinct(methods)
        if len(different) > 1:
            body.append(labels.label_column("method", [{"method": name} for name in methods]))
        elif different and different[0] not in ("exact", "bounds"):  # the guarantee says as much
            constant["method"] = different[0]

    guarantees = [_main_guarantee(row) for row in rows]
    if len(labels.distinct(guarantees)) > 1:
        body.append(labels.label_column("guarantee", [{"guarantee": kind} for kind in guarantees]))

    notes = [
        *_summary(results, constant, labels.distinct(guarantees)),
        *footnotes.marked_meanings(_other_guarantees(rows), results),
        *footnotes.remarks(results),
    ]
    return Sheet(keys, body, notes)


def _leading_label(constant: labels.Labels, option_names: Collection[str]) -> str:
    """The label that keeps its column in a table of one row: one that the user gave, if any."""
    return next((name for name in constant if name in option_names), next(iter(constant)))


def _answers_of(result: Record, digits: int) -> dict[str, _WrittenAnswer]:
    return {
        answer.name: _WrittenAnswer(answer, answer.read(result), numerals(answer, result, digits))
        for answer in result.shown_answers()
    }


def _main_guarantee(row: dict[str, _WrittenAnswer]) -> str | None:
    """The guarantee of a row's first answer. A skipped row has none."""
    return next((written.values.guarantee for written in row.values()), None)


def _other_guarantees(rows: Sequence[dict[str, _WrittenAnswer]]) -> set[str]:
    """The guarantees of the answers that have another one than their row."""
    return {
        written.values.guarantee
        for row in rows
        for written in row.values()
        if written.values.guarantee and written.values.guarantee != _main_guarantee(row)
    }


def _answer_columns(
    results: Sequence[Record], rows: Sequence[dict[str, _WrittenAnswer]]
) -> Iterator[ColumnGroup]:
    """Up to three columns for the main answer, and one for each other."""
    skip_marks = footnotes.skip_marks(results)
    names = columns_of(rows)
    if names:
        columns = _main_columns([row.get(names[0]) for row in rows])
    else:
        columns = [(Phrase("result"), [BLANK] * len(rows))]

    first_cells = columns[0][1]
    last_cells = columns[-1][1]
    for place, result in enumerate(results):
        if isinstance(result, Skipped):
            first_cells[place] = Phrase("skipped", mark=skip_marks[result.skipped])
        elif footnotes.precision_mark(result):
            last_cells[place] = last_cells[place].marked(footnotes.TOO_WIDE)
    for heading, cells in columns:
        yield ColumnGroup.single(heading, cells)

    for name in names[1:]:
        answer = next(row[name].answer for row in rows if name in row)
        cells = [_compact_cell(row, name) for row in rows]
        yield ColumnGroup.single(Phrase(labels.term_of(answer)), cells)


def _main_columns(answers: Sequence[_WrittenAnswer | None]) -> list[tuple[Phrase, list[Phrase]]]:
    """The value if some row has one of its own, and the two ends if some row has those."""
    present = [written for written in answers if written is not None]
    name = labels.term_of(present[0].answer)
    headings = {}
    if any(written.values.estimated for written in present):
        headings["value"] = Phrase(name)
    if any(written.texts.lower for written in present):
        prefix: list[Piece] = [] if headings else [name, " "]
        headings |= {end: Phrase(*prefix, Term(end)) for end in ("lower", "upper")}

    columns = []
    for part, heading in headings.items():
        texts = [getattr(written.texts, part) if written else "" for written in answers]
        columns.append((heading, [Phrase(number_or_word(text)) for text in texts]))
    return columns


def _compact_cell(row: dict[str, _WrittenAnswer], name: str) -> Phrase:
    """An answer with its interval in one cell, marked if its guarantee is not that of the row."""
    if name not in row:
        return BLANK
    texts = row[name].texts
    guarantee = row[name].values.guarantee
    mark = ""
    if guarantee and guarantee != _main_guarantee(row):
        mark = footnotes.GUARANTEE_MARKS[guarantee]
    if texts.lower and not texts.with_margin:
        return Phrase(Numeral(texts.lower), " to ", Numeral(texts.upper), mark=mark)
    return Phrase(number_or_word(texts.with_margin or texts.value), mark=mark)


def _summary(
    results: Sequence[Record], constant: labels.Labels, guarantees: Sequence[object]
) -> Iterator[Phrase]:
    """The constant labels, and what the numbers are worth where no column says that in full."""
    if constant:
        yield Phrase(*labels.equations(constant))
    if len(guarantees) == 1:
        guarantee = str(guarantees[0])
        clauses = [footnotes.meaning(guarantee, results), footnotes.sources(results)]
        yield Phrase("guarantee: " + "; ".join(filter(None, clauses)))
        return
    if "confidence" in guarantees:
        yield Phrase(footnotes.meaning("confidence", results))
    if "none" in guarantees:
        yield Phrase(f"none: {footnotes.meaning('none', results)}")
