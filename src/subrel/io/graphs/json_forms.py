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
from subrel.io.graphs.node_link import EndPairs, Fields, Items, fields, first_value, is_list, items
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
    """The value in a text of JSON, or of a dictionary as Python prints it. NaN in JSON is None.

    With `hooks`, which are keywords of `json.loads`, the text must be JSON.
    """
    try:
        return json.loads(text, parse_constant=lambda _: None, **hooks)
    except json.JSONDecodeError as error:
        problem = f"{name}, line {error.lineno}: this is not JSON ({error.msg})"
    except (RecursionError, ValueError):
        raise InputError(f"{name} nests too deeply or has too long a number") from None
    may_be_python = text.lstrip().startswith("{") and "\\" not in text
    if may_be_python and not hooks and len(text) < _PYTHON_LENGTH:
        try:
            return ast.literal_eval(text.strip())
        except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
            pass
    raise InputError(problem)


def _of_rows(name: str, rows: Iterable[Items], hints: FormatHints) -> Reading:
    """The network in some lists, which are recognised as the rows of a table are."""
    table = node_link.table_of(name, rows)
    if hints.format == "adjlist":  # in JSON, a row seldom begins with its own node
        try:
            return table_formats.read(table, replace(hints, format=None), ("adjlist",))
        except InputError:
            hints = replace(hints, format="neighbours")
    reading = table_formats.read(table, hints, node_link.ROW_FORMATS)
    return replace(reading, form=f"{reading.form}, in JSON")


def _of_columns(name: str, document: Fields, hints: FormatHints) -> Reading | None:
    """The network in a frame with a key for each column. None if the object is no such frame.

    A column is a list, or a map from the names of the rows: {"src": {"0": "a", "1": "b"}, ...}.
    """
    keys = list(map(label_of, document))
    columns: list[Items] = []
    row_names: list[list[str] | None] = []  # as each column has them
    for column in document.values():
        if isinstance(column, dict):
            columns.append(list(column.values()))
            row_names.append(list(map(label_of, column)))
        else:
            columns.append(items(column))
            row_names.append(None)
    is_nested = any(isinstance(cell, dict) for column in columns for cell in column)
    have_one_length = len(set(map(len, columns))) == 1
    if is_nested or not have_one_length or any(names != row_names[0] for names in row_names):
        return None

    row_count = len(columns[0])
    if hints.format in (None, "edgelist") and (hints.columns or end_columns(keys)):
        return _of_rows(name, [keys, *zip(*columns, strict=True)], hints)
    if hints.format in (None, "matrix") and row_count == len(keys):
        # This is the transpose, which has the same links.
        rows = ([key, *column] for key, column in zip(keys, columns, strict=True))
        return _of_rows(name, [["", *(row_names[0] or keys)], *rows], hints)
    has_default_keys = keys == numbered(len(keys), 0)  # as pandas gives columns without names
    if has_default_keys and row_count > len(keys) > 1 and hints.format != "adjlist":
        return _of_rows(name, zip(*columns, strict=True), hints)
    return None


def _neighbours(listed: object, nodes: set[str]) -> list[object]:
    """The neighbours in a map to weights, or in a list of ids, records or pairs with a weight."""
    if isinstance(listed, dict):
        return [neighbour for neighbour, weight in listed.items() if weight not in (0, None)]
    neighbours = []
    for entry in items(listed):
        if isinstance(entry, dict):
            neighbours.append(first_value(entry, "id", "node", "to", "target"))
        elif is_list(entry) and len(entry) == 2 and label_of(entry) not in nodes:
            neighbours.append(items(entry)[0])  # ["b", 2.5], unless it is a node such as (0, 1)
        else:
            neighbours.append(entry)
    return neighbours


def _of_adjacency(name: str, document: Fields, hints: FormatHints) -> Reading:
    """The network in a map from each node to its neighbours."""
    keys = list(map(label_of, document))
    key_set = set(keys)
    links: EndPairs = [
        (key, neighbour)
        for key, listed in zip(keys, document.values(), strict=True)
        for neighbour in _neighbours(listed, key_set)
    ]
    if any(neighbour is None for _, neighbour in links) or hints.format not in (None, "adjlist"):
        raise InputError(
            f"{name} is no {hints.format or 'network'}", "give each node its neighbours"
        )
    if hints.columns:
        raise InputError(
            f"{name} has no columns of one length", f"leave out {hints.columns_option()}"
        )
    neighbours = dict.fromkeys(label_of(neighbour) for _, neighbour in links)
    # {"racks": ["r1"], "users": ["ann"]} is no network. Half of the fewer names is a choice.
    in_common = len(key_set.intersection(neighbours))
    if not hints.format and 2 * in_common < min(len(key_set), len(neighbours)):
        raise InputError(
            f"{name} has keys that its lists do not name, so it may be no network",
            f"if each key is a node with its neighbours, add {hints.from_option('adjlist')}",
        )
    nodes = list(dict.fromkeys(keys) | neighbours)
    reading = node_link.of_nodes_and_links(name, "an adjacency list, in JSON", nodes, links)
    return replace(reading, pairs=one_way(reading.pairs))


def _account(name: str, records: Items, hints: FormatHints) -> Account | None:
    """The account of the keys in records of links, as if they were the columns of a table."""
    sample = records[:SAMPLE]  # the keys of the first records stand for those of all
    keys = list(dict.fromkeys(key for record in sample for key in fields(record)))
    columns = end_columns(list(map(str, keys)))
    if hints.columns or columns is None or len(keys) == 2:
        return None
    return at_devices(node_link.records_as_ends(name, keys, sample, columns)).account()


def _of_records(name: str, records: Items, hints: FormatHints) -> Reading:
    """The network in a list of objects: Cytoscape's elements, links, or the rows of a matrix."""
    if all(isinstance(record, dict) and isinstance(record.get("data"), dict) for record in records):
        return node_link.cytoscape(name, {"elements": records}, hints)
    # R writes the name of each row under "_row". That column must come first.
    keys = sorted(fields(records[0]), key=lambda key: key != "_row")
    if hints.columns or end_columns(list(map(str, keys))):
        links = node_link.end_pairs(name, records, hints)
        reading = node_link.of_nodes_and_links(name, "a list of links, in JSON", [], links)
        return replace(reading, account=_account(name, records, hints))

    is_square = len(records) == sum(key != "_row" for key in keys)
    if not is_square:
        raise InputError(
            f"{name}: no two keys of {quote(records[0])} name the ends of a link",
            f"if two hold them, give those to {hints.columns_option()}",
        )
    rows = ([fields(record).get(key) for key in keys] for record in records)
    return _of_rows(name, [keys, *rows], hints)


def _of_split_frame(name: str, document: Fields, hints: FormatHints) -> Reading | None:
    """The network in pandas' split form, with "columns", "index" and "data". None for another."""
    columns = items(document.get("columns"))
    rows = items(document.get("data"))
    if not (columns and rows):
        return None
    row_names = items(document.get("index"))
    if len(row_names) != len(rows):
        row_names = range(len(rows))
    body = ([row_name, *items(row)] for row_name, row in zip(row_names, rows, strict=True))
    return _of_rows(name, [["", *columns], *body], hints)


def _is_container(value: object) -> bool:
    return is_list(value) or isinstance(value, dict)


def _could_hold_network(value: object) -> bool:
    """Whether a value is an object, or a list of lists or objects, and is not empty."""
    if isinstance(value, dict):
        return bool(value)
    return bool(items(value)) and all(map(_is_container, items(value)))


def _of_wrapper(name: str, document: Fields, hints: FormatHints) -> Reading | None:
    """The network under a key such as "matrix", with the labels that stand beside it, or None."""
    for key, implied_format in _WRAPPERS.items():
        if not _could_hold_network(document.get(key)):
            continue
        reading = read(document[key], name, replace(hints, format=hints.format or implied_format))
        labels = items(first_value(document, "nodes", "labels", "names"))
        if list(reading.labels) != numbered(len(labels), 0):
            return reading  # its nodes are no positions in the list of labels
        labelled = node_link.of_nodes_and_links(name, reading.form, labels, [])
        return replace(labelled, pairs=reading.pairs, arcs=reading.arcs)
    return None


def _of_object(name: str, document: Fields, hints: FormatHints) -> Reading:
    """The network in an object: by its keys if they have a meaning, or else by its shape."""
    for read_by_keys in (node_link.by_keys, _of_split_frame, _of_wrapper):
        if reading := read_by_keys(name, document, hints):
            return reading
    if not document or not all(map(_is_container, document.values())):
        raise InputError(
            f"{name} holds no network that is read",
            "give nodes and links, a list of pairs, a matrix, or each node with its neighbours",
        )
    return _of_columns(name, document, hints) or _of_adjacency(name, document, hints)


def read(document: object, name: str, hints: FormatHints) -> Reading:
    """The network in a value that `load` has given, of the file that messages call `name`."""
    entries = items(document)
    try:
        if isinstance(document, dict):
            return _of_object(name, document, hints)
        if entries and all(isinstance(entry, dict) for entry in entries):
            return _of_records(name, entries, hints)
        if any(map(is_list, entries)):  # MATLAB and R write a list of one as that one
            return _of_rows(
                name, (entry if is_list(entry) else [entry] for entry in entries), hints
            )
    except RecursionError:
        raise InputError(f"{name} nests too deeply") from None
    raise InputError(f"{name} must be node-link JSON, or a list of pairs like [[1, 2], [2, 3]]")
