"""Values as text, and rows of them as an HTML table."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from flint import fmpz

from subrel.numeric.real import Real

OutputRows = Sequence[Mapping[str, object]]


def text_of(value: object, digits: int = 17) -> str:
    """One value. Integers of any length, and reals beyond a double's range, are written whole."""
    if isinstance(value, Real):
        return value.text(digits)
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, int):
        return str(fmpz(value))
    return "" if value is None else str(value)


def columns_of(rows: OutputRows) -> list[str]:
    """The keys that any row has, in the order of the rows' own."""
    columns: list[str] = []
    for keys in dict.fromkeys(tuple(row) for row in rows):
        place = 0
        for key in keys:
            if key not in columns:
                columns.insert(place, key)
            place = columns.index(key) + 1
    return columns


def html_table(rows: OutputRows, digits: int = 15) -> str:
    """A table."""
    from html import escape

    columns = columns_of(rows)
    head = "".join(f"<th>{escape(column)}</th>" for column in columns)
    body = "".join(
        "<tr>"
        + "".join(f"<td>{escape(text_of(row.get(column), digits))}</td>" for column in columns)
        + "</tr>"
        for row in rows
    )
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
