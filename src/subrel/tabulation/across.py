"""A table with one column for each value of an option, as papers print it."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from subrel.results.declaration import Answer, AnswerValues
from subrel.results.display import OutputRows, columns_of
from subrel.results.record import Record, Skipped
from subrel.tabulation import footnotes, labels
from subrel.tabulation.numerals import Numerals, numerals
from subrel.tabulation.pivot import Pivot, PivotRow
from subrel.tabulation.sheet import (
    BLANK,
    ColumnGroup,
    Numeral,
    Phrase,
    Piece,
    Sheet,
    number_or_word,
)

_QUANTITY = "quantity"  # the column that names each row's answer, if there are several
_SELF_EXPLAINING = ("network", "method")  # their values need no "name=" in a heading
_MOST_DIGITS = 6  # columns that stand side by side are for comparing
_NEEDS_ITS_COMPLEMENT = -8  # log10 of 1 - R, below which R has lost half of its digits
_ENDS = ("lower", "upper")


class _PivotCell(NamedTuple):
    """What stands in one row under one value. Without an answer, the rest may be absent too."""

    result: Record | None
    answer: Answer | None
    values: AnswerValues | None

    @property
    def guarantee(self) -> str | None:
        return None if self.values is None else self.values.guarantee


def _column(pivot: Pivot, place: int) -> list[_PivotCell]:
    entries = []
    for row in pivot.rows:
        result = row.results[place]
        answer = row.answer_in(result)
        entries.append(_PivotCell(result, answer, answer.read(result) if answer else None))
    return entries


def _guarantees(entries: Sequence[_PivotCell]) -> set[str]:
    return {entry.guarantee for entry in entries if entry.guarantee}


def _answer_of(row: PivotRow) -> Answer:
    """The answer of a row. One in which everything was skipped has only its name."""
    answers = filter(None, map(row.answer_in, row.results))
    return next(answers, Answer(None, row.answer_name))


def across_sheet(
    pivot: Pivot, results: Sequence[Record], option_names: Collection[str], digits: int
) -> Sheet:
    """The table of `results`, laid out by `pivot`. `option_names` are the call's options.

    Where guarantees differ, each column carries the mark of its own, or else each of its cells.
    """
    row_labels = [row.labels for row in pivot.rows]
    keys = [labels.label_column(name, row_labels) for name in columns_of(row_labels)]
    answers = list(map(_answer_of, pivot.rows))
    constant = labels.worth_saying(labels.constants(labels.labels_of(results, option_names)))
    subject: list[Piece] = []
    if pivot.has_several_answers or not keys:
        names = [Phrase(labels.term_of(answer)) for answer in answers]
        keys.append(ColumnGroup.single(Phrase(_QUANTITY), names))
    else:
        main = next((answer for result in results for answer in result.answers()), answers[0])
        subject = [f"values: {main.words}", "; " if constant else ""]

    columns = [_column(pivot, place) for place in range(len(pivot.values))]
    guarantees = _guarantees([entry for column in columns for entry in column])
    skip_marks = footnotes.skip_marks(results)
    body = []
    for value, column in zip(labels.pieces_of(pivot.values), columns, strict=True):
        if pivot.name in _SELF_EXPLAINING:
            heading = Phrase(value)
        else:
            heading = Phrase(labels.term(pivot.name), "=", value)
        in_column = _guarantees(column)
        if len(guarantees) > 1 and len(in_column) == 1:
            heading = heading.marked(footnotes.GUARANTEE_MARKS[in_column.pop()])
        body.append(_group(heading, column, min(digits, _MOST_DIGITS), skip_marks))

    notes = [Phrase(*subject, *labels.equations(constant))] if subject or constant else []
    if len(guarantees) == 1:
        notes.append(Phrase(f"guarantee: {footnotes.meaning(guarantees.pop(), results)}"))
    else:
        notes += footnotes.marked_meanings(guarantees, results)
    return Sheet(keys, body, [*notes, *footnotes.remarks(results)])


def _group(
    heading: Phrase, column: Sequence[_PivotCell], digits: int, skip_marks: dict[str, str]
) -> ColumnGroup:
    """The column for one value, or two if it holds an interval that no margin can stand for."""
    texts = [
        numerals(entry.answer, entry.result, digits) if entry.answer else Numerals("")
        for entry in column
    ]
    as_pairs = any(text.lower and not text.with_margin for text in texts)
    marks_cells = len(_guarantees(column)) > 1

    rows = []
    for entry, text in zip(column, texts, strict=True):
        if isinstance(entry.result, Skipped):
            rows.append([Phrase("skipped", mark=skip_marks[entry.result.skipped])])
            continue
        if entry.result is None or entry.answer is None:
            rows.append([BLANK])
            continue
        mark = footnotes.precision_mark(entry.result)
        if marks_cells and entry.guarantee:
            mark = footnotes.GUARANTEE_MARKS[entry.guarantee] + mark
        if as_pairs and text.lower:
            rows.append([Phrase(Numeral(text.lower)), Phrase(Numeral(text.upper), mark=mark)])
        else:
            rows.append([Phrase(number_or_word(text.with_margin or text.value), mark=mark)])
    return ColumnGroup(heading, rows, _ENDS if as_pairs else ())


def across_rows(pivot: Pivot) -> OutputRows:
    """The rows of the same table for CSV, with all digits.

    One last column has the guarantee if that is the same along each row. Otherwise each value has
    a column for its own.
    """
    columns = [_column(pivot, place) for place in range(len(pivot.values))]
    along_rows = [_guarantees(entries) for entries in zip(*columns, strict=True)]
    one_for_each_row = all(len(guarantees) <= 1 for guarantees in along_rows)

    key_names = columns_of([row.labels for row in pivot.rows])
    rows = [{name: row.labels.get(name) for name in key_names} for row in pivot.rows]
    if pivot.has_several_answers:
        for row, pivot_row in zip(rows, pivot.rows, strict=True):
            row[_QUANTITY] = pivot_row.answer_name

    for value, column in zip(labels.pieces_of(pivot.values), columns, strict=True):
        title = f"{pivot.name}={Phrase(value).text}"
        for suffix, cells in _csv_columns(column, with_guarantee=not one_for_each_row):
            for row, cell in zip(rows, cells, strict=True):
                row[title + suffix] = cell
    if one_for_each_row:
        for row, guarantees in zip(rows, along_rows, strict=True):
            row["guarantee"] = next(iter(guarantees), None)
    return rows


def _csv_columns(
    column: Sequence[_PivotCell], with_guarantee: bool
) -> Iterator[tuple[str, list[object]]]:
    """The columns for one value that are not empty, each with the end of its name."""
    cells: list[dict[str, object]] = []
    for entry in column:
        if isinstance(entry.result, Skipped):
            cells.append({" skipped": entry.result.skipped})
        elif entry.values is None:
            cells.append({})
        else:
            cells.append(
                {
                    **_complement_cells(entry),
                    "": entry.values.value if entry.values.estimated else None,
                    " lower": entry.values.lower,
                    " upper": entry.values.upper,
                    " guarantee": entry.guarantee if with_guarantee else None,
                }
            )
    of_complement = (" complement", " complement lower", " complement upper")
    for suffix in ("", " lower", " upper", *of_complement, " guarantee", " skipped"):
        values = [cell.get(suffix) for cell in cells]
        if any(value is not None for value in values):
            yield suffix, values


def _complement_cells(entry: _PivotCell) -> dict[str, object]:
    """1 minus a chance that is so near 1 that its own digits say little."""
    if entry.answer is None or entry.answer.complement is None:
        return {}
    complement = entry.answer.complement.read(entry.result)
    least = complement.value
    if least is None or not -math.inf < least.log10 < _NEEDS_ITS_COMPLEMENT:
        return {}
    return {
        " complement": complement.value if complement.estimated else None,
        " complement lower": complement.lower,
        " complement upper": complement.upper,
    }
