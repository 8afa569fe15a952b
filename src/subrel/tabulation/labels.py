"""What tells the rows of a table apart: the network, the options and the point."""

from __future__ import annotations

import re
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence

from subrel.numeric.real import Real
from subrel.results.declaration import Answer
from subrel.results.display import columns_of, text_of
from subrel.results.record import Record
from subrel.tabulation.sheet import BLANK, ColumnGroup, Numeral, Phrase, Piece, Term

Labels = Mapping[str, object]

_SYMBOLS = {"p": "p", "q": "q", "m": "m", "time": "t"}
_UNSAID = {"at_least": 1, "per_job": 1}  # what goes without saying, if it holds for all rows
_DOUBLE_DIGITS = 15
_TYPED_DIGITS = 12  # a number with more was computed, as for a range, and is shown shorter
# The digits of such a number past its leading nines. More are taken where fewer would mislead.
_COMPUTED_DIGITS = (6, 12, 17, 40)


def term(name: str) -> Term:
    """The name of an option or a field."""
    return Term(name, _SYMBOLS.get(name, ""))


def term_of(answer: Answer) -> Term:
    """The name of an answer."""
    return Term(answer.name, answer.symbol)


def identity(value: object) -> Hashable:
    """A key that tells values apart, even two `Real`s that have the same double."""
    return value.text(_COMPUTED_DIGITS[-1]) if isinstance(value, Real) else text_of(value)


def distinct(values: Iterable[object]) -> list[object]:
    """The values other than None, each once, in their order."""
    return list({identity(value): value for value in values if value is not None}.values())


def labels_of(results: Sequence[Record], option_names: Collection[str]) -> list[Labels]:
    """For each result, what a sweep asked of it and the fields that state its question.

    `option_names` are the options of the call.
    """
    asked_names = {name for result in results for name in result.asked or ()}
    options = {*option_names, *asked_names}
    labels: list[Labels] = []
    for result in results:
        asked = dict(result.asked or {})
        conditions = result.conditions(options)
        labels.append(asked | {name: conditions[name] for name in conditions if name not in asked})
    return labels


def constants(labels: Sequence[Labels]) -> dict[str, object]:
    """The labels that have one value, in all the rows that have them."""
    single_values = {}
    for name in columns_of(labels):
        values = distinct(row.get(name) for row in labels)
        if len(values) == 1:
            single_values[name] = values[0]
    return single_values


def worth_saying(constant: Labels) -> dict[str, object]:
    """The constant labels, without defaults such as ``at_least = 1``."""
    return {name: value for name, value in constant.items() if _UNSAID.get(name) != value}


def pieces_of(values: Sequence[object]) -> list[Piece]:
    """The values of one label. Two that differ never look alike, and none is rounded to 1."""
    keys = list(map(identity, values))
    different = dict(zip(keys, values, strict=True))
    for digits in _COMPUTED_DIGITS:
        pieces = {key: _piece(value, digits) for key, value in different.items()}
        if len(set(pieces.values())) == len(pieces):
            break
    return [pieces[key] for key in keys]


def _piece(value: object, digits: int) -> Piece:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return text_of(value)
    if not isinstance(value, Real):
        return Numeral(text_of(value))
    leading = re.match(r"0\.(9+)", value.text(_COMPUTED_DIGITS[-1]))
    nines = len(leading[1]) if leading else 0
    typed = value.text(max(_TYPED_DIGITS, nines + 3))
    if digits <= _TYPED_DIGITS and typed == value.text(max(_DOUBLE_DIGITS, nines + 5)):
        return Numeral(typed)
    return Numeral(value.text(digits + nines))


def label_column(name: str, labels: Sequence[Labels]) -> ColumnGroup:
    """The column of one label. It is blank in a row that does not depend on it."""
    values = [row.get(name) for row in labels]
    cells = [Phrase(piece) if piece else BLANK for piece in pieces_of(values)]
    return ColumnGroup.single(Phrase(term(name)), cells)


def equations(constant: Labels) -> list[Piece]:
    """Labels as words of a footnote: ``p = 0.9, at_least = 8``."""
    pieces: list[Piece] = []
    for name, value in constant.items():
        pieces += [", ", term(name), " = ", *pieces_of([value])]
    return pieces[1:]
