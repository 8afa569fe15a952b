"""The results of a sweep as flat rows, for CSV and for data frames."""

from __future__ import annotations

from collections.abc import Sequence

from subrel.numeric.real import Real
from subrel.results.display import columns_of
from subrel.results.record import Record


def flat_rows(results: Sequence[Record]) -> list[dict[str, object]]:
    """A row for each result. All have the same keys, with None for what a result lacks.

    The keys of `asked` come first, with ``asked_`` before a name that a field has too.
    """
    asked = [result.asked or {} for result in results]
    fields = [result.flat_fields() for result in results]
    asked_names = columns_of(asked)
    field_names = columns_of(fields)
    if "skipped" in field_names:  # last, wherever the first skipped row stands
        field_names.remove("skipped")
        field_names.append("skipped")

    # A distribution that ends early gives no chance to the higher numbers of jobs.
    chances = [name for name in field_names if name.startswith("chance_")]
    fields = [
        dict.fromkeys(chances, Real(0)) | values if "chance_0" in values else values
        for values in fields
    ]

    rows = []
    for labels, values in zip(asked, fields, strict=True):
        row = {}
        for name in asked_names:
            row[f"asked_{name}" if name in field_names else name] = labels.get(name)
        rows.append(row | {name: values.get(name) for name in field_names})
    return rows
