"""JSON with keys for its nodes and links, as NetworkX, D3, Cytoscape, Qiskit and PyG write it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import replace
from typing import TypeAlias, TypeGuard

from subrel.errors import InputError, quote
from subrel.io.graphs import table_formats
from subrel.io.graphs.endpoint_columns import Ends, at_devices
from subrel.io.graphs.link_headers import end_columns, side_columns
from subrel.io.graphs.links import check_sides
from subrel.io.graphs.reading import Reading, labels_clash_with_ids, numbered, of_named
from subrel.io.tables.cells import label_of
from subrel.io.tables.hints import FormatHints
from subrel.io.tables.table import Row, Table, of_items

Items: TypeAlias = Sequence[object]  # a list of JSON
Fields: TypeAlias = Mapping[object, object]  # an object of JSON; one in a list is called a *record*
EndPairs: TypeAlias = list[tuple[object, object]]  # the two ends of each link, as the file has them

# The formats of tables that a list of lists may have
ROW_FORMATS = ("edgelist", "edge-index", "matrix", "adjlist", "neighbours")


def is_list(value: object) -> TypeGuard[Items]:
    """Whether a value is a list, or a tuple or a set, which Python prints."""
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
    if not nested:
        return value
    return {key: field for part in (*nested, value) for key, field in part.items()}


def first_value(record: Fields, *keys: str) -> object:
    """The value of the first of `keys` that has one other than null, or None."""
    return next((record[key] for key in keys if record.get(key) is not None), None)


def _cells(row: Items) -> list[str]:
    """A list as cells, without any record that describes its link, as in [1, 2, {"weight": 3}]."""
    return ["" if cell is None else label_of(cell) for cell in row if not isinstance(cell, dict)]


def table_of(name: str, rows: Iterable[Items]) -> Table:
    """A table with a row for each list."""
    return of_items(name, map(_cells, rows))


def records_as_ends(name: str, keys: Items, records: Items, columns: tuple[int, int]) -> Ends:
    """Records as a table under their keys, with the ends of links in two of its columns."""

    def as_row(record: object) -> Items:
        values = map(fields(record).get, keys)
        return ["" if isinstance(value, dict) else value for value in values]

    body = table_of(name, map(as_row, records))
    return Ends(body, columns, Row(1, list(map(str, keys))), named=True)


def _device_columns(
    name: str, keys: Items, records: Items, columns: tuple[int, int], hints: FormatHints
) -> tuple[int, int]:
    """The indices of the keys that hold the devices, where each side of a link has several keys."""
    first_side, _ = side_columns(list(map(str, keys)), columns)
    if len(first_side) < 2:
        return columns
    devices = at_devices(records_as_ends(name, keys, records, columns))
    check_sides(devices, hints)
    return devices.columns


def _end_keys(name: str, links: Items, hints: FormatHints) -> tuple[Items, Items]:
    """Where a link has its ends: two indices if it is a list, and two keys if it is a record."""
    keys = list(fields(links[0])) if links else []
    indices = (0, 1)
    columns = end_columns(list(map(str, keys)))
    if hints.columns:
        _, chosen = hints.find(table_of(name, [keys or items(link) for link in links[:1]]))
        if len(chosen) != 2:
            raise InputError(f"{hints.columns_option()} takes the two keys of a link's ends")
        indices = columns = (chosen[0], chosen[1])
    elif columns and len(keys) > 3:
        columns = _device_columns(name, keys, links, columns, hints)
    if keys and columns:
        return indices, [keys[column] for column in columns]
    return indices, ["source", "target"]


def _may_not_be_links(rows: Items) -> bool:
    """Whether lists have more than two cells, and are ragged or no more than they are wide.

    They may then be an edge index, a matrix or lists of neighbours, and no links with weights.
    """
    widths = {sum(not isinstance(cell, dict) for cell in items(row)) for row in rows}
    if max(widths, default=0) <= 2 or not all(map(is_list, rows)):
        return False
    return len(widths) > 1 or 1 < len(rows) <= max(widths)


def _node_at(end: object) -> object:
    """The id at the end of a link. Once it has run, D3 has put the whole node in its place."""
    return first_value(end, "id", "name", "index") if isinstance(end, dict) else end


def end_pairs(name: str, links: object, hints: FormatHints) -> EndPairs:
    """The two ends of each link, from pairs, from records, or from rows such as an edge index."""
    if not is_list(links):
        raise InputError(f"{name} needs a list of links, like [[1, 2], [2, 3]]")
    links = items(links)
    if _may_not_be_links(links) or hints.format not in (None, "edgelist"):
        reading = table_formats.read(table_of(name, map(items, links)), hints, ROW_FORMATS)
        return [(reading.labels[u], reading.labels[v]) for u, v in reading.pairs.tolist()]

    indices, keys = _end_keys(name, links, hints)
    pairs: EndPairs = []
    for number, link in enumerate(links, 1):
        if is_list(link):
            cells: Fields = dict(enumerate(items(link)))
            source, target = (_node_at(cells.get(index)) for index in indices)
        else:
            record = fields(link)
            source, target = (_node_at(record.get(key)) for key in keys)
        if source is None or target is None:
            raise InputError(f"{name}: link {number} needs a source and a target: {quote(link)}")
        pairs.append((source, target))
    return pairs


def _node_records(nodes: object, linked: Iterable[str]) -> list[Fields]:
    """A record for each node of a list, or of a map from ids. With none, for each `linked` id."""
    if isinstance(nodes, dict):
        nodes = [{**fields(record), "id": node_id} for node_id, record in nodes.items()]
    listed = items(nodes) or linked
    return [fields(node) if isinstance(node, dict) else {"id": node} for node in listed]


def _id_and_label(position: int, record: Fields) -> tuple[str, str | None]:
    """A node's id, for which its position in the list may stand in, and its label if it has one."""
    node_id = first_value(record, "id", "key")
    label = first_value(record, "label", "name")
    if node_id is None:
        node_id = position
    return label_of(node_id), None if label is None else label_of(label)


def _ids_meant(
    nodes: list[tuple[str, str | None]], links: EndPairs, ends: Set[str]
) -> dict[str, str]:
    """The id that each end means, if links name their `ends` by label or by position. Else {}."""
    ids = [node_id for node_id, _ in nodes]
    if ends <= set(ids):
        return {}
    id_of_label = {label: node_id for node_id, label in nodes if label is not None}
    if len(id_of_label) == len(nodes) and ends <= id_of_label.keys():
        return id_of_label
    # D3 names the ends by position. Where an id is a number too, they are likelier wrong ids.
    are_integers = all(type(end) is int for link in links for end in link)
    if are_integers and not any(map(str.isdigit, ids)):
        return dict(zip(numbered(len(ids), 0), ids, strict=True))
    return {}


def of_nodes_and_links(
    name: str, form: str, listed_nodes: object, links: EndPairs, prefer_labels: bool = False
) -> Reading:
    """The reading of links that name their ends by id, or failing that by label or by position.

    `listed_nodes` holds ids or records. If it is empty, the nodes are the ends of the links.
    """
    pairs = [(label_of(source), label_of(target)) for source, target in links]
    ends = dict.fromkeys(end for pair in pairs for end in pair)  # in the order of first use
    records = _node_records(listed_nodes, ends)
    nodes = [_id_and_label(position, record) for position, record in enumerate(records)]
    id_meant = _ids_meant(nodes, links, ends.keys())
    pairs = [
        (id_meant.get(source, source), id_meant.get(target, target)) for source, target in pairs
    ]

    # Positions are no ids that a user could mean.
    has_no_ids = all(first_value(record, "id", "key") is None for record in records)
    if has_no_ids and (id_meant or labels_clash_with_ids(nodes)):
        prefer_labels = True
    return of_named(name, form, nodes, pairs, prefer_labels=prefer_labels)


def cytoscape(name: str, document: Fields, hints: FormatHints) -> Reading:
    """Cytoscape's "elements", which are in one list, or in one for nodes and one for links."""
    elements = document["elements"]
    if isinstance(elements, dict):
        nodes = items(elements.get("nodes"))
        edges = elements.get("edges", [])
    else:
        nodes = [element for element in items(elements) if "source" not in fields(element)]
        edges = [element for element in items(elements) if "source" in fields(element)]
    # A parent is only a box around other nodes.
    boxes = {label_of(fields(node)["parent"]) for node in nodes if "parent" in fields(node)}
    nodes = [node for node in nodes if label_of(fields(node).get("id")) not in boxes]
    is_desktop = any("SUID" in fields(node) for node in nodes)  # its ids are not shown
    links = end_pairs(name, edges, hints)
    return replace(
        of_nodes_and_links(name, "Cytoscape JSON", nodes, links, prefer_labels=is_desktop),
        arcs=document.get("directed") is not False,
        parallel=document.get("multigraph") is not False,
    )


def _numbered_arcs(name: str, form: str, node_count: object, links: EndPairs) -> Reading:
    """Arcs between the nodes 0, 1, ..., or between their ends alone if `node_count` is missing."""
    nodes = numbered(node_count, 0) if type(node_count) is int else []
    return replace(of_nodes_and_links(name, form, nodes, links), arcs=True)


def _qiskit(name: str, document: Fields, hints: FormatHints) -> Reading:
    """A backend's configuration, with a coupling map, or its properties, with two-qubit gates."""
    qubits = document.get("qubits")
    node_count = first_value(document, "n_qubits", "num_qubits")
    couplings = document.get("coupling_map")
    if "coupling_map" not in document and is_list(qubits):
        node_count = len(qubits)
        operands = (items(fields(gate).get("qubits")) for gate in items(document.get("gates")))
        couplings = [pair for pair in operands if len(pair) == 2]
    if couplings is None:
        raise InputError(f"{name} is a Qiskit backend without a coupling map", "give a device's")
    return _numbered_arcs(name, "a Qiskit backend", node_count, end_pairs(name, couplings, hints))


def _edge_index(name: str, document: Fields, hints: FormatHints) -> Reading:
    """PyTorch Geometric's "edge_index", which has a list of sources and a list of targets."""
    if len(items(document["edge_index"])) == 2 and not hints.format:
        hints = replace(hints, format="edge-index")
    links = end_pairs(name, document["edge_index"], hints)
    return _numbered_arcs(name, "an edge index, in JSON", document.get("num_nodes"), links)


def by_keys(name: str, document: Fields, hints: FormatHints) -> Reading | None:
    """The network in an object whose keys say what it is. None if they do not."""
    if "coupling_map" in document or "backend_name" in document:
        return _qiskit(name, document, hints)
    if "elements" in document:
        return cytoscape(name, document, hints)
    if "edge_index" in document:
        return _edge_index(name, document, hints)

    nodes = first_value(document, "nodes", "vertices")
    listed_links = first_value(document, "links", "edges", "edge_list")
    adjacency = items(document.get("adjacency"))
    if listed_links is not None:
        links = end_pairs(name, listed_links, hints)
        are_arcs = document.get("directed") is True
    elif adjacency and len(adjacency) == len(items(nodes)) and "multigraph" in document:
        links = [
            (fields(node).get("id"), fields(neighbour).get("id"))
            for node, neighbours in zip(items(nodes), adjacency, strict=True)
            for neighbour in items(neighbours)
        ]
        are_arcs = True  # NetworkX's adjacency_data lists each link at both ends
    else:
        return None
    reading = of_nodes_and_links(name, "node-link JSON", nodes, links)
    return replace(reading, arcs=are_arcs, parallel=document.get("multigraph") is True)
