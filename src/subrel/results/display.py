"""Values as text, and rows of them as an HTML table."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from flint import fmpz

from subrel.numeric.real import Real

OutputRows = Sequence[Mapping[str, object]]


def text_of(value: object, digits: int = 17) -> str:
    """A value as text: a `Real` to `digits` digits, an integer in full, and None as nothing."""
    if isinstance(value, Real):
        return value.text(digits)
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, int):
        return str(fmpz(value))  # Python refuses to write more than 4,300 digits
    return "" if value is None else str(value)


def columns_of(rows: OutputRows) -> list[str]:
    """The keys that any row has. A new key goes just after the one before it in its row.

    >>> columns_of([{"p": 1, "R": 1}, {"p": 1, "time": 1, "R": 1}])
    ['p', 'time', 'R']
    """
    columns: list[str] = []
    for keys in dict.fromkeys(tuple(row) for row in rows):
        place = 0
        for key in keys:
            if key not in columns:
                columns.insert(place, key)
            place = columns.index(key) + 1
    return columns


def html_table(rows: OutputRows, digits: int = 15) -> str:
    """The rows as an HTML table, with numbers to `digits` digits."""
    from html import escape

    columns = columns_of(rows)
    head = "".join(f"<th>{escape(column)}</th>" for column in columns)
    body = []
    for row in rows:
        texts = [text_of(row.get(column), digits) for column in columns]
        cells = "".join(f"<td>{escape(text)}</td>" for text in texts)
        body.append(f"<tr>{cells}</tr>")
    return f"<table><thead><tr>{head}</tr></thead><tbody>{''.join(body)}</tbody></table>"
