"""Graphs from GraphML, GML, JSON, graph6, edge lists and NetworkX."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from subrel.files import edge_list, table
from subrel.files.text import PathLike, decode, read_bytes, shown
from subrel.model import limits
from subrel.model.errors import InputError, note, quote
from subrel.networks.graph import Graph

_GRAPH6_NODES = 5000


def read_graph(path: PathLike, encoding: str | None = None) -> Graph:
    """The graph in a file. The content tells its format, helped by the file's ending."""
    data, name, ending = read_bytes(path), shown(path), Path(path).suffix.lower()
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"'](?!(?i:utf))([-\w]+)", data[:200])
    text = decode(data, name, encoding or (declared[1].decode() if declared else None))
    start = text.lstrip()[:4000]
    if ending in (".graphml", ".xml") or re.match(r"<(?:\?xml|graphml|!)", start):
        return _graphml(text, name)
    if ending == ".gml" or re.search(r"^\s*graph\s*\[", start, re.MULTILINE):
        return _gml(text, name)
    if ending in (".g6", ".graph6", ".s6") or start.startswith((">>graph6<<", ">>sparse6<<")):
        return _graph6(text, name)
    if ending == ".json" or re.match(r'\{\s*"[^"]*"\s*:|\[\s*\{\s*"', start):
        return _json(text, name)
    if ending in (".dot", ".gv", ".gexf", ".net", ".mtx", ".adjlist"):
        raise InputError(
            f"{name}: {ending} files are not read; convert it to GraphML or a link list"
        )
    return edge_list.graph(table.parse(text, name))


def label_of(key: object) -> str:
    """The label of a node that Python or JSON gives as a number, a text or a tuple."""
    if isinstance(key, float) and key.is_integer():
        return str(int(key))
    return "-".join(map(label_of, key)) if isinstance(key, tuple | list) else str(key)


def _build(
    name: str,
    nodes: Sequence[tuple[object, object]],
    links: Iterable[tuple[object, object]],
    directed: bool,
    parallel: bool,
) -> Graph:
    """A graph from (key, other name) pairs and links between keys."""
    labels = [label_of(key) for key, _ in nodes]
    index, pairs = {label: place for place, label in enumerate(labels)}, []
    for number, link in enumerate(links, 1):
        for end in map(label_of, link):
            if end not in index:
                raise InputError(f"{name}: link {number} ends at {quote(end)}, which is not a node")
        pairs.append((index[label_of(link[0])], index[label_of(link[1])]))
    if directed:
        note(f"{name} is directed; each arc is read as a link, and opposite arcs as one")
    aliases = [None if alias is None else str(alias) for _, alias in nodes]
    return Graph(name, labels, pairs, parallel and not directed, aliases)


def _alias(attributes: Mapping[str, Any]) -> object:
    return attributes.get("label", attributes.get("name"))


def from_networkx(graph: Any, name: str | None = None) -> Graph:
    """The graph of a NetworkX object. Only a multigraph has parallel links."""
    nodes = [(key, _alias(attributes)) for key, attributes in graph.nodes(data=True)]
    name = name or str(graph.name) or "the graph"
    return _build(name, nodes, graph.edges(), graph.is_directed(), graph.is_multigraph())


def _graphml(text: str, name: str) -> Graph:
    from defusedxml import DefusedXmlException, ElementTree

    try:
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", text, count=1))
    except DefusedXmlException:
        raise InputError(
            f"{name} declares XML entities, which are not expanded; remove them"
        ) from None
    except (ElementTree.ParseError, ValueError) as error:
        line = getattr(error, "position", (1,))[0]
        raise InputError(f"{name}, line {line}: this is not well-formed GraphML") from None
    graphs = root.findall("{*}graph")
    if len(graphs) != 1 or root.find(".//{*}hyperedge") is not None:
        raise InputError(f"{name} must hold one GraphML graph, without hyperedges")
    titles: dict[str, Any] = {key.get("id"): key.get("attr.name") for key in root.findall("{*}key")}
    nodes = [
        (
            node.get("id"),
            _alias({titles.get(d.get("key"), ""): d.text for d in node.findall("{*}data")}),
        )
        for node in graphs[0].findall(".//{*}node")
    ]
    if any(key is None for key, _ in nodes):
        raise InputError(f"{name} has a node without an id")
    edges = graphs[0].findall(".//{*}edge")
    directed = graphs[0].get("edgedefault") == "directed"
    directed |= any(edge.get("directed") == "true" for edge in edges)
    return _build(name, nodes, [(e.get("source"), e.get("target")) for e in edges], directed, True)


def _gml(text: str, name: str) -> Graph:
    import networkx as nx

    parallel = bool(re.search(r"^\s*multigraph\s+1\b", text, re.MULTILINE))
    if not parallel:  # NetworkX refuses a link that is listed twice, unless it is told this
        text = re.sub(r"\bmultigraph\s+0\b", "", text, count=1)
        text = re.sub(r"\bgraph\s*\[", r"\g<0> multigraph 1 ", text, count=1)
    try:
        graph = nx.parse_gml(text, label="id")
    except Exception as error:  # the parser raises many types for broken input
        place = re.search(r"at \((\d+), \d+\)", str(error))
        line = f", line {place[1]}" if place else ""
        raise InputError(f"{name}{line}: this is not valid GML ({quote(error)})") from None
    names = {key: _alias(attributes) for key, attributes in graph.nodes(data=True)}
    if None in names.values() or len(set(map(str, names.values()))) < len(names):
        nodes, names = list(names.items()), {key: key for key in names}
    else:
        nodes = [(label, key) for key, label in names.items()]
    links = [(names[a], names[b]) for a, b in graph.edges()]
    return _build(name, nodes, links, graph.is_directed(), parallel)


def _graph6(text: str, name: str) -> Graph:
    import networkx as nx

    words = re.sub(">>(?:graph|sparse)6<<", "", text).split()
    if len(words) != 1:
        raise InputError(f"{name} holds {len(words)} graphs; give a graph6 file with one")
    if not re.fullmatch(":?[?-~]+", words[0]):
        raise InputError(f"{name}, line 1: this is not graph6")
    digits, size = [ord(c) - 63 for c in words[0].lstrip(":")[:8]], 0
    for digit in (
        digits[:1] if digits[0] < 63 else digits[2:] if digits[1:2] == [63] else digits[1:4]
    ):
        size = 64 * size + digit
    limits.require(size, _GRAPH6_NODES, "nodes in graph6", "use an edge list")
    read = nx.from_sparse6_bytes if words[0].startswith(":") else nx.from_graph6_bytes
    try:
        return from_networkx(read(words[0].encode()), name)
    except (nx.NetworkXError, IndexError):
        raise InputError(f"{name}, line 1: this is not graph6; its length is wrong") from None


def _json(text: str, name: str) -> Graph:
    try:
        return _json_graph(json.loads(text, parse_constant=lambda _: None), name)
    except json.JSONDecodeError as error:
        raise InputError(f"{name}, line {error.lineno}: this is not JSON ({error.msg})") from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError(f"{name} nests too deeply or has too long a number") from None


def _json_graph(data: Any, name: str) -> Graph:
    whole = data if isinstance(data, dict) else {"links": data}
    items, listed = whole.get("links", whole.get("edges")), whole.get("nodes", [])
    if not isinstance(items, list) or not isinstance(listed, list):
        raise InputError(f"{name} must be node-link JSON, or a list of pairs like [[1, 2], [2, 3]]")
    links = []
    for number, item in enumerate(items, 1):
        ends = [item.get("source"), item.get("target")] if isinstance(item, dict) else item
        if not isinstance(ends, list) or len(ends) < 2 or None in ends[:2]:
            raise InputError(f"{name}: link {number} needs two ends, not {quote(item)}")
        links.append((ends[0], ends[1]))
    # A node without an id goes by its place in the list, as in D3.
    nodes = [
        (node.get("id", place), _alias(node)) if isinstance(node, dict) else (node, None)
        for place, node in enumerate(listed)
    ] or [(label, None) for label in dict.fromkeys(label_of(end) for link in links for end in link)]
    return _build(
        name, nodes, links, whole.get("directed") is True, whole.get("multigraph") is True
    )
