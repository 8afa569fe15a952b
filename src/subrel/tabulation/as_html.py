"""A table as HTML for a notebook."""

from __future__ import annotations

from html import escape

from subrel.tabulation.as_text import cell_text, footnote_text
from subrel.tabulation.sheet import Sheet


def notebook_table(sheet: Sheet) -> str:
    """The table, which has no column of several parts, and its footnotes."""
    head = "".join(f"<th>{escape(cell_text(group.heading))}</th>" for group in sheet.groups)
    body = []
    for row in zip(*(group.rows for group in sheet.groups), strict=True):
        cells = "".join(f"<td>{escape(cell_text(cell))}</td>" for (cell,) in row)
        body.append(f"<tr>{cells}</tr>")
    notes = "<br>".join(escape(footnote_text(footnote)) for footnote in sheet.footnotes)
    return (
        f"<table><thead><tr>{head}</tr></thead><tbody>{''.join(body)}</tbody></table><p>{notes}</p>"
    )
