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


def _block(opening: str, lines: list[str], closing: str, indent: str) -> str:
    """An object or a list of JSON, with one entry on each line."""
    entries = ",\n".join(f"{indent}  {line}" for line in lines)
    return f"{opening}\n{entries}\n{indent}{closing}"


def to_json(value: object, indent: str = "") -> str:
    """JSON in which a `Real` keeps its own digits, even beyond the range of a double."""
    inner = indent + "  "
    if isinstance(value, Record):
        value = value.to_dict()
    if isinstance(value, Mapping):
        lines = [f"{json.dumps(key)}: {to_json(item, inner)}" for key, item in value.items()]
        return _block("{", lines, "}", indent) if lines else "{}"
    if isinstance(value, list | tuple):
        if all(isinstance(item, int | Real) for item in value):
            return f"[{', '.join(map(to_json, value))}]"
        return _block("[", [to_json(item, inner) for item in value], "]", indent)
    if isinstance(value, Real):
        text = value.text()
        looks_whole = text.lstrip("-").isdigit()
        return f"{text}.0" if looks_whole else text
    if isinstance(value, int):
        return text_of(value)
    return json.dumps(value)


def to_csv(rows: OutputRows, columns: Sequence[str] = ()) -> str:
    """CSV with a header. By default it has every column that some row has."""
    from subrel.io.tables.cells import guard_cell

    def cell(value: object) -> str:
        return guard_cell(plain(value)) if isinstance(value, str) else text_of(value)

    columns = columns or columns_of(rows)
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    for row in rows:
        writer.writerow(cell(row.get(column)) for column in columns)
    return text.getvalue().removesuffix("\n")


def to_table(rows: OutputRows, digits: int = 15) -> str:
    """Aligned columns under a header."""
    columns = columns_of(rows)
    lines = [columns]
    for row in rows:
        lines.append([plain(text_of(row.get(column), digits)) for column in columns])
    widths = [max(map(len, cells)) for cells in zip(*lines, strict=True)]
    return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)
