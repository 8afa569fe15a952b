"""Results as JSON, CSV and plain tables. Numbers keep their digits, and labels stay plain text."""

from __future__ import annotations

import csv
import io
import json
from collections.abc import Mapping, Sequence

from subrel.errors import plain
from subrel.numeric.real import Real
from subrel.results.display import OutputRows, columns_of, text_of
from subrel.results.record import Record


def to_json(value: object, indent: str = "") -> str:
    """JSON in which a `Real` is a number with its own digits."""
    inner = indent + "  "
    if isinstance(value, Record):
        value = value.to_dict()
    if isinstance(value, Mapping):
        items = [f"{inner}{json.dumps(key)}: {to_json(item, inner)}" for key, item in value.items()]
        return "{\n" + ",\n".join(items) + f"\n{indent}}}" if items else "{}"
    if isinstance(value, list | tuple):
        if all(isinstance(item, int | Real) for item in value):
            return f"[{', '.join(map(to_json, value))}]"
        return "[\n" + ",\n".join(inner + to_json(item, inner) for item in value) + f"\n{indent}]"
    if isinstance(value, Real):
        text = value.text()
        return f"{text}.0" if text.lstrip("-").isdigit() else text
    return text_of(value) if isinstance(value, int) else json.dumps(value)


def to_csv(rows: OutputRows, columns: Sequence[str] = ()) -> str:
    """CSV with a header."""
    from subrel.io.tables.cells import guard_cell

    out, columns = io.StringIO(), columns or columns_of(rows)
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(columns)
    for row in rows:
        cells = (row.get(column) for column in columns)
        writer.writerow(guard_cell(plain(c)) if isinstance(c, str) else text_of(c) for c in cells)
    return out.getvalue().removesuffix("\n")


def to_table(rows: OutputRows, digits: int = 15) -> str:
    """Aligned columns under a header."""
    columns = columns_of(rows)
    lines = [columns, *([plain(text_of(row.get(c), digits)) for c in columns] for row in rows)]
    widths = [max(len(line[i]) for line in lines) for i in range(len(columns))]
    return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)
