"""Which result goes in which cell of a table with one column for each value of an option."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Sequence
from typing import NamedTuple

from subrel.errors import InputError, option, quote
from subrel.results.declaration import Answer
from subrel.results.display import columns_of, text_of
from subrel.results.record import Record
from subrel.tabulation.labels import Labels, constants, distinct, identity


class PivotRow(NamedTuple):
    """A row of a `Pivot`: its labels, the name of its answer, and a result for each column."""

    labels: Labels
    answer_name: str
    results: list[Record | None]

    def answer_in(self, result: Record | None) -> Answer | None:
        """The row's answer as `result` gives it, if it does."""
        answers = result.shown_answers() if result is not None else []
        return next((answer for answer in answers if answer.name == self.answer_name), None)


class Pivot(NamedTuple):
    """Results laid out with one column for each of the `values` of the option `name`.

    Results that give several answers take a row for each.
    """

    name: str
    values: list[object]
    rows: list[PivotRow]

    @property
    def has_several_answers(self) -> bool:
        """Whether the rows need a label that names their answer."""
        return len({row.answer_name for row in self.rows}) > 1


def keyword_of(name: object) -> str:
    """The keyword for the name of an option, which may be spelled as its flag."""
    return str(name).strip().lstrip("-").replace("-", "_")


def varying_names(results: Sequence[Record]) -> list[str]:
    """The keys of `asked` that have several values."""
    asked = [result.asked or {} for result in results]
    constant = constants(asked)
    return [name for name in columns_of(asked) if name not in constant]


def is_asked(results: Sequence[Record], name: str) -> bool:
    """Whether some result has the key `name` in its `asked`."""
    return any(name in (result.asked or ()) for result in results)


def does_not_vary(name: str, varying: Sequence[str]) -> InputError:
    """The error for a table across `name`, where only the options `varying` vary."""
    if varying:
        advice = f"name one that does: {', '.join(varying)}"
    else:
        advice = "give several networks, or a list of values for an option, and name that"
    return InputError(f"{option('across')} names {quote(name)}, which does not vary here", advice)


def with_asked(results: Sequence[Record], option_names: Collection[str]) -> list[Record]:
    """The results, with the value of each list among the `option_names` added to their `asked`."""
    conditions = [
        {
            name: value
            for name, value in result.conditions(option_names).items()
            if name in option_names
        }
        for result in results
    ]
    constant = constants(conditions)
    labelled = []
    for result, values in zip(results, conditions, strict=True):
        varying = {name: value for name, value in values.items() if name not in constant}
        labelled.append(result.labelled(asked={**(result.asked or {}), **varying}))
    return labelled


def pivot_of(results: Sequence[Record], name: str) -> Pivot:
    """Lay out `results` across the key `name` of their `asked`.

    A result whose `asked` lacks a key does not depend on it, so it stands in each row or column of
    that key.
    """
    varying = varying_names(results)
    # Of several values, all but one may have been left out. That one still gets its column.
    if not is_asked(results, name):
        raise does_not_vary(name, varying)
    asked = [result.asked or {} for result in results]
    values = distinct(labels.get(name) for labels in asked)
    row_names = [key for key in varying if key != name]
    row_labels = [{key: labels[key] for key in row_names if key in labels} for labels in asked]

    rows = []
    for labels, members in _rows(row_labels):
        cells = _cells([results[member] for member in members], name, values)
        answers = [dict.fromkeys(_answer_names(cell)) for cell in cells]
        for answer_name in columns_of(answers) or [_main_answer_name(results)]:
            rows.append(PivotRow(labels, answer_name, cells))
    return Pivot(name, values, rows)


def _answer_names(result: Record | None) -> list[str]:
    return [] if result is None else [answer.name for answer in result.shown_answers()]


def _main_answer_name(results: Sequence[Record]) -> str:
    """The name for a row in which everything was skipped."""
    return next((name for result in results for name in _answer_names(result)), "result")


def _key(labels: Labels, names: Iterable[str]) -> tuple[Hashable, ...]:
    return tuple(identity(labels[name]) for name in names)


def _rows(row_labels: Sequence[Labels]) -> list[tuple[Labels, list[int]]]:
    """The labels of each row, with the places of the results that stand in it."""
    places: dict[tuple[str, ...], dict[tuple[Hashable, ...], list[int]]] = defaultdict(dict)
    for place, labels in enumerate(row_labels):
        names = tuple(labels)
        places[names].setdefault(_key(labels, names), []).append(place)

    joined: list[Labels] = []
    for names in sorted(places, key=len, reverse=True):
        joined = _outer_join(joined, [row_labels[same[0]] for same in places[names].values()])

    rows = []
    for labels in joined:
        members = []
        for names, by_key in places.items():
            if all(name in labels for name in names):
                members += by_key.get(_key(labels, names), [])
        rows.append((labels, sorted(members)))
    return sorted(rows, key=lambda row: row[1])


def _outer_join(rows: Sequence[Labels], others: Sequence[Labels]) -> list[Labels]:
    """Each row merged with each of the `others` that agrees with it, and all that have no partner.

    The `others` all have the same keys.

    >>> _outer_join([{"m": 1, "order": 2}, {"m": 1, "order": 3}], [{"m": 1}, {"m": 2}])
    [{'m': 1, 'order': 2}, {'m': 1, 'order': 3}, {'m': 2}]
    """
    indexes: dict[tuple[str, ...], dict[tuple[Hashable, ...], list[int]]] = {}
    partnered = set()
    joined: list[Labels] = []
    for row in rows:
        shared = tuple(name for name in others[0] if name in row)
        if shared not in indexes:
            indexes[shared] = defaultdict(list)
            for place, other in enumerate(others):
                indexes[shared][_key(other, shared)].append(place)
        partners = indexes[shared].get(_key(row, shared), [])
        partnered.update(partners)
        joined += [{**row, **others[place]} for place in partners] or [row]
    return joined + [other for place, other in enumerate(others) if place not in partnered]


def _cells(members: Sequence[Record], name: str, values: Sequence[object]) -> list[Record | None]:
    """For each value of `name`, the one member of a row that belongs to it."""
    cells: dict[Hashable, Record | None] = dict.fromkeys(map(identity, values))
    for result in members:
        asked = result.asked or {}
        columns = [identity(asked[name])] if name in asked else list(cells)
        for column in columns:
            rival = cells[column]
            if rival is not None and rival.to_dict() != result.to_dict():
                case = ", ".join(f"{key} = {text_of(value, 12)}" for key, value in asked.items())
                raise InputError(
                    f"two results would share the cell of {case}",
                    f"give each value once, or leave out {option('across')}",
                )
            cells[column] = result
    return list(cells.values())
