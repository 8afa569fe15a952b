"""JSON with keys for its nodes and links, as NetworkX, D3, Cytoscape, Qiskit and PyG write it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TypeAlias, TypeGuard

from subrel.errors import InputError, quote
from subrel.io.graphs import table_formats
from subrel.io.graphs.endpoint_columns import Ends, at_devices
from subrel.io.graphs.link_headers import end_columns, side_columns
from subrel.io.graphs.links import check_sides
from subrel.io.graphs.reading import Reading, clash, numbered, of_named
from subrel.io.tables import table
from subrel.io.tables.cells import label_of
from subrel.io.tables.hints import FormatHints

Items: TypeAlias = Sequence[object]
Fields: TypeAlias = Mapping[object, object]
Links: TypeAlias = list[tuple[object, object]]

ROW_FORMATS = ("edgelist", "edge-index", "matrix", "adjlist", "neighbours")


def is_list(value: object) -> TypeGuard[Items]:
    """Whether a value is a list, or one of Python's other kinds."""
    return isinstance(value, list | tuple | set)


def items(value: object) -> Items:
    """The items of a list. Any other value has none."""
    if isinstance(value, set):
        return sorted(value, key=label_of)
    return value if is_list(value) else ()


def fields(value: object) -> Fields:
    """The fields of a node or a link, with those that Cytoscape and Graphology nest."""
    if not isinstance(value, dict):
        return {}
    nested = [value[key] for key in ("attributes", "data") if isinstance(value.get(key), dict)]
    return (
        {key: item for part in (*nested, value) for key, item in part.items()} if nested else value
    )


def first(record: Fields, *keys: str) -> object:
    """The value of the first of `keys` that has one."""
    return next((record[key] for key in keys if record.get(key) is not None), None)


def table_of(name: str, rows: Iterable[Items]) -> table.Table:
    """Lists as a table, without the records that describe their links."""
    kept = ([cell for cell in row if not isinstance(cell, dict)] for row in rows)
    return table.of_items(name, (["" if x is None else label_of(x) for x in row] for row in kept))


def _by_shape(name: str, rows: Items, hints: FormatHints) -> Links:
    """The links in lists that may be other than a link each: an edge index, or a matrix."""
    found = table_formats.read(table_of(name, map(items, rows)), hints, ROW_FORMATS)
    return [(found.labels[a], found.labels[b]) for a, b in found.pairs.tolist()]


def records_as_ends(name: str, keys: Items, records: Items, columns: tuple[int, int]) -> Ends:
    """Records as a table under their keys, with the ends of links in two of its columns."""
    cells = ([fields(record).get(key) for key in keys] for record in records)
    body = table_of(name, (["" if isinstance(x, dict) else x for x in row] for row in cells))
    return Ends(body, columns, table.Row(1, list(map(str, keys))), named=True)


def _device_keys(
    name: str, keys: Items, records: Items, columns: tuple[int, int], hints: FormatHints
) -> tuple[int, int]:
    """The keys of the ends, where each side of a link may have several, as in a table."""
    if len(side_columns(list(map(str, keys)), columns)[0]) < 2:
        return columns
    devices = at_devices(records_as_ends(name, keys, records, columns))
    check_sides(devices, hints)
    return devices.columns


def ends(name: str, listed: object, hints: FormatHints) -> Links:
    """The two ends of each link, from pairs, from records, or from an edge index."""
    if not is_list(listed):
        raise InputError(f"{name} needs a list of links, like [[1, 2], [2, 3]]")
    rows = items(listed)
    widths = {sum(not isinstance(cell, dict) for cell in items(row)) for row in rows}
    is_wide = max(widths, default=0) > 2 and (len(widths) > 1 or 1 < len(rows) <= max(widths))
    if (is_wide and all(map(is_list, rows))) or hints.format not in (None, "edgelist"):
        return _by_shape(name, rows, hints)
    keys = list(fields(rows[0])) if rows else []
    named = end_columns(list(map(str, keys)))
    placed = (0, 1)
    if hints.columns:
        _, chosen = hints.find(table_of(name, [keys or items(row) for row in rows[:1]]))
        if len(chosen) != 2:
            raise InputError(f"{hints.columns_option()} takes the two keys of a link's ends")
        named = placed = (chosen[0], chosen[1])
    elif named and len(keys) > 3:
        named = _device_keys(name, keys, rows, named, hints)
    wanted = [keys[column] for column in named] if keys and named else ["source", "target"]
    links: Links = []
    for number, item in enumerate(rows, 1):
        record: Fields = dict(enumerate(items(item))) if is_list(item) else fields(item)
        pair = [record.get(key) for key in (placed if is_list(item) else wanted)]
        # Once it has run, D3 has replaced the ends by the nodes themselves.
        one, other = (first(x, "id", "name", "index") if isinstance(x, dict) else x for x in pair)
        if one is None or other is None:
            raise InputError(f"{name}: link {number} needs a source and a target: {quote(item)}")
        links.append((one, other))
    return links


def reading(name: str, form: str, listed: object, links: Links, shown: bool = False) -> Reading:
    """Links name their ends by id; failing that by name, or by place as in D3."""
    if isinstance(listed, dict):
        listed = [{**fields(record), "id": key} for key, record in listed.items()]
    pairs = [(label_of(one), label_of(other)) for one, other in links]
    used = dict.fromkeys(end for pair in pairs for end in pair)
    records: list[Fields] = [
        fields(x) if isinstance(x, dict) else {"id": x} for x in items(listed) or used
    ]
    ids, nodes = [first(record, "id", "key") for record in records], []
    for place, (key, record) in enumerate(zip(ids, records, strict=True)):
        label = first(record, "label", "name")
        nodes.append(
            (label_of(place if key is None else key), None if label is None else label_of(label))
        )
    keys, index = [key for key, _ in nodes], {}
    if not used.keys() <= set(keys):
        index = {label: key for key, label in nodes if label is not None}
        if len(index) < len(nodes) or not used.keys() <= index.keys():
            is_placed = all(type(end) is int for link in links for end in link)
            is_placed &= not any(map(str.isdigit, keys))
            index = dict(zip(numbered(len(keys), 0), keys, strict=True)) if is_placed else {}
    # Places are no ids that a user could mean.
    shown |= all(key is None for key in ids) and (bool(index) or clash(nodes))
    pairs = [(index.get(one, one), index.get(other, other)) for one, other in pairs]
    return of_named(name, form, nodes, pairs, shown=shown)


def cytoscape(name: str, data: Fields, hints: FormatHints) -> Reading:
    """Elements in one list, or in one for nodes and one for links."""
    elements = data["elements"]
    if isinstance(elements, dict):
        nodes, edges = items(elements.get("nodes")), elements.get("edges", [])
    else:
        edges = [item for item in items(elements) if "source" in fields(item)]
        nodes = [item for item in items(elements) if "source" not in fields(item)]
    boxes = {label_of(fields(node)["parent"]) for node in nodes if "parent" in fields(node)}
    nodes = [node for node in nodes if label_of(fields(node).get("id")) not in boxes]
    is_desktop = any("SUID" in fields(node) for node in nodes)  # its ids are not shown
    found = reading(name, "Cytoscape JSON", nodes, ends(name, edges, hints), is_desktop)
    directed, parallel = (data.get(key) is not False for key in ("directed", "multigraph"))
    return replace(found, arcs=directed, parallel=parallel)


def _counted(name: str, form: str, size: object, links: Links) -> Reading:
    """Arcs between nodes that are numbered from 0, if `size` says how many they are."""
    nodes = numbered(size, 0) if type(size) is int else []
    return replace(reading(name, form, nodes, links), arcs=True)


def _qiskit(name: str, data: Fields, hints: FormatHints) -> Reading:
    """A backend's configuration, or its properties."""
    size, pairs = first(data, "n_qubits", "num_qubits"), data.get("coupling_map")
    if "coupling_map" not in data and is_list(qubits := data.get("qubits")):
        acted = (items(fields(gate).get("qubits")) for gate in items(data.get("gates")))
        size, pairs = len(qubits), [pair for pair in acted if len(pair) == 2]
    if pairs is None:
        raise InputError(f"{name} is a Qiskit backend without a coupling map", "give a device's")
    return _counted(name, "a Qiskit backend", size, ends(name, pairs, hints))


def by_keys(name: str, data: Fields, hints: FormatHints) -> Reading | None:
    """The network in an object whose keys say what it is, if they do."""
    if "coupling_map" in data or "backend_name" in data:
        return _qiskit(name, data, hints)
    if "elements" in data:
        return cytoscape(name, data, hints)
    if "edge_index" in data:
        is_index = len(items(data["edge_index"])) == 2 and not hints.format
        hints = replace(hints, format="edge-index") if is_index else hints
        pairs = ends(name, data["edge_index"], hints)
        return _counted(name, "an edge index, in JSON", data.get("num_nodes"), pairs)
    nodes, links = first(data, "nodes", "vertices"), first(data, "links", "edges", "edge_list")
    directed, lists = data.get("directed") is True, items(data.get("adjacency"))
    if links is not None:
        pairs = ends(name, links, hints)
    elif lists and len(lists) == len(items(nodes)) and "multigraph" in data:
        # NetworkX's adjacency_data lists each link at both ends.
        rows, directed = zip(items(nodes), lists, strict=True), True
        pairs = [(fields(a).get("id"), fields(b).get("id")) for a, row in rows for b in items(row)]
    else:
        return None
    found = reading(name, "node-link JSON", nodes, pairs)
    return replace(found, arcs=directed, parallel=data.get("multigraph") is True)
