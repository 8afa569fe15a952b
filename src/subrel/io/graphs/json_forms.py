"""Networks in JSON, or as Python prints them: which form a value has.

Bare lists of rows, and frames of pandas and R, are recognised as tables are.
"""

from __future__ import annotations

import ast
import json
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from subrel.errors import InputError, quote
from subrel.io.graphs import node_link, table_formats
from subrel.io.graphs.endpoint_columns import at_devices
from subrel.io.graphs.link_headers import end_columns
from subrel.io.graphs.node_link import Fields, Items, Links, fields, first, is_list
from subrel.io.graphs.reading import Reading, numbered, one_way
from subrel.io.tables.account import Account
from subrel.io.tables.cells import label_of
from subrel.io.tables.hints import FormatHints
from subrel.io.tables.table import SAMPLE

# Keys that only wrap a network, and the format that they imply
_WRAPPERS = {
    **dict.fromkeys(("graph", "network", "configuration", "topology", "data")),
    **dict.fromkeys(("adjacency", "adj", "adjacency_list", "adjlist", "neighbors", "neighbours")),
    **dict.fromkeys(("matrix", "adjacency_matrix", "adj_matrix"), "matrix"),
}
_PYTHON_LENGTH = 10**6  # beyond which Python's own parser takes too much memory


def load(text: str, name: str, **hooks: Any) -> object:
    """The value in a text. With `hooks` for `json.loads`, it must be JSON."""
    try:
        return json.loads(text, parse_constant=lambda _: None, **hooks)
    except json.JSONDecodeError as error:
        problem = f"{name}, line {error.lineno}: this is not JSON ({error.msg})"
    except (RecursionError, ValueError):
        raise InputError(f"{name} nests too deeply or has too long a number") from None
    if not hooks and len(text) < _PYTHON_LENGTH and text.lstrip()[:1] == "{" and "\\" not in text:
        try:
            return ast.literal_eval(text.strip())
        except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
            pass
    raise InputError(problem)


def _rows(name: str, rows: Iterable[Items], hints: FormatHints) -> Reading:
    found = node_link.table_of(name, rows)
    if hints.format == "adjlist":  # in JSON, a row seldom begins with its own node
        try:
            return table_formats.read(found, replace(hints, format=None), ("adjlist",))
        except InputError:
            hints = replace(hints, format="neighbours")
    reading = table_formats.read(found, hints, node_link.ROW_FORMATS)
    return replace(reading, form=f"{reading.form}, in JSON")


def _frame(name: str, data: Fields, hints: FormatHints) -> Reading | None:
    """A frame by columns, of links or of a matrix."""
    keys, indices, columns = list(map(label_of, data)), [], []
    for value in data.values():
        indices.append(list(map(label_of, value)) if isinstance(value, dict) else None)
        columns.append(list(value.values()) if isinstance(value, dict) else node_link.items(value))
    is_flat = not any(isinstance(cell, dict) for column in columns for cell in column)
    if not is_flat or len(set(map(len, columns))) != 1 or indices.count(indices[0]) < len(keys):
        return None
    if hints.format in (None, "edgelist") and (hints.columns or end_columns(keys)):
        return _rows(name, [keys, *zip(*columns, strict=True)], hints)
    if hints.format in (None, "matrix") and len(columns[0]) == len(keys):
        rows = ([key, *column] for key, column in zip(keys, columns, strict=True))
        return _rows(name, [["", *(indices[0] or keys)], *rows], hints)
    is_unnamed = keys == numbered(len(keys), 0) and len(columns[0]) > len(keys) > 1
    if is_unnamed and hints.format != "adjlist":
        return _rows(name, zip(*columns, strict=True), hints)
    return None


def _neighbours(value: object, known: set[str]) -> list[object]:
    """The nodes in a list, perhaps each with a weight or as a record, or in a map to weights."""
    if isinstance(value, dict):
        return [other for other, weight in value.items() if weight not in (0, None)]
    found = []
    for item in node_link.items(value):
        if isinstance(item, dict):
            found.append(first(item, "id", "node", "to", "target"))
        else:
            is_weighted = is_list(item) and len(item) == 2 and label_of(item) not in known
            found.append(node_link.items(item)[0] if is_weighted else item)
    return found


def _adjacency(name: str, data: Fields, hints: FormatHints) -> Reading:
    """Each node with its neighbours."""
    keys = list(map(label_of, data))
    known, lists = set(keys), zip(keys, data.values(), strict=True)
    links: Links = [(key, other) for key, value in lists for other in _neighbours(value, known)]
    if any(other is None for _, other in links) or hints.format not in (None, "adjlist"):
        raise InputError(
            f"{name} is no {hints.format or 'network'}", "give each node its neighbours"
        )
    if hints.columns:
        raise InputError(
            f"{name} has no columns of one length", f"leave out {hints.columns_option()}"
        )
    others = dict.fromkeys(label_of(other) for _, other in links)
    if not hints.format and 2 * len(known.intersection(others)) < min(len(known), len(others)):
        raise InputError(
            f"{name} has keys that its lists do not name, so it may be no network",
            f"if each key is a node with its neighbours, add {hints.from_option('adjlist')}",
        )
    nodes = list(dict.fromkeys(keys) | others)
    reading = node_link.reading(name, "an adjacency list, in JSON", nodes, links)
    return replace(reading, pairs=one_way(reading.pairs))


def _account(name: str, records: Items, hints: FormatHints) -> Account | None:
    """The account of the keys in records of links, as if they were the columns of a table."""
    sample = records[:SAMPLE]  # the keys of the first records stand for those of all
    keys = list(dict.fromkeys(key for record in sample for key in fields(record)))
    columns = end_columns(list(map(str, keys)))
    if hints.columns or columns is None or len(keys) == 2:
        return None
    return at_devices(node_link.records_as_ends(name, keys, sample, columns)).account()


def _records(name: str, data: Items, hints: FormatHints) -> Reading:
    """Cytoscape's elements, or a frame by rows."""
    if all(isinstance(item, dict) and isinstance(item.get("data"), dict) for item in data):
        return node_link.cytoscape(name, {"elements": data}, hints)
    keys = sorted(fields(data[0]), key=lambda key: key != "_row")  # R's names of rows come first
    if hints.columns or end_columns(list(map(str, keys))):
        links = node_link.ends(name, data, hints)
        reading = node_link.reading(name, "a list of links, in JSON", [], links)
        return replace(reading, account=_account(name, data, hints))
    if len(data) != len(keys) - ("_row" in keys):
        raise InputError(
            f"{name}: no two keys of {quote(data[0])} name the ends of a link",
            f"if two hold them, give those to {hints.columns_option()}",
        )
    rows = ([fields(item).get(key) for key in keys] for item in data)
    return _rows(name, [keys, *rows], hints)


def _unwrapped(name: str, data: Fields, hints: FormatHints) -> Reading | None:
    """The network under a key such as "matrix", with the labels that stand beside it."""
    for key, implied in _WRAPPERS.items():
        inner = data.get(key)
        parts = node_link.items(inner)
        is_nested = parts and all(is_list(part) or isinstance(part, dict) for part in parts)
        if not (is_nested or (inner and isinstance(inner, dict))):
            continue
        reading = read(inner, name, replace(hints, format=hints.format or implied))
        labels = node_link.items(first(data, "nodes", "labels", "names"))
        if list(reading.labels) != numbered(len(labels), 0):
            return reading
        named = node_link.reading(name, reading.form, labels, [])
        return replace(named, pairs=reading.pairs, arcs=reading.arcs)
    return None


def _object(name: str, data: Fields, hints: FormatHints) -> Reading:
    if found := node_link.by_keys(name, data, hints):
        return found
    columns, rows, index = (node_link.items(data.get(key)) for key in ("columns", "data", "index"))
    if columns and rows:  # the split form of pandas
        names = index if len(index) == len(rows) else range(len(rows))
        body = ([key, *node_link.items(row)] for key, row in zip(names, rows, strict=True))
        return _rows(name, [["", *columns], *body], hints)
    if found := _unwrapped(name, data, hints):
        return found
    if not data or not all(is_list(value) or isinstance(value, dict) for value in data.values()):
        raise InputError(
            f"{name} holds no network that is read",
            "give nodes and links, a list of pairs, a matrix, or each node with its neighbours",
        )
    return _frame(name, data, hints) or _adjacency(name, data, hints)


def read(data: object, name: str, hints: FormatHints) -> Reading:
    """The network in a value."""
    items = node_link.items(data)
    try:
        if isinstance(data, dict):
            return _object(name, data, hints)
        if items and all(isinstance(item, dict) for item in items):
            return _records(name, items, hints)
        if any(map(is_list, items)):  # MATLAB and R write a list of one as that one
            return _rows(name, (item if is_list(item) else [item] for item in items), hints)
    except RecursionError:
        raise InputError(f"{name} nests too deeply") from None
    raise InputError(f"{name} must be node-link JSON, or a list of pairs like [[1, 2], [2, 3]]")
