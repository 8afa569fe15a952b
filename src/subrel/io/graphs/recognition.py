"""Networks from files: first the format is recognised, and then the file is read.

A format is known by what the user says, by a mark in the text, or by the file's ending. Anything
else is a table, which `table_formats` weighs in every way that it can be read.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from subrel.errors import InputError, note, plain, quote
from subrel.io import sniff
from subrel.io.graphs import json_forms, marked, markup, table_formats
from subrel.io.graphs.reading import Reading, of_named
from subrel.io.notes import some
from subrel.io.tables import delimited, literals
from subrel.io.tables.cells import label_of
from subrel.io.tables.hints import FormatHints
from subrel.io.tables.kinds import Kind, kind_of
from subrel.io.tables.lines import attribute_names
from subrel.io.text import PathLike, read_text, shown
from subrel.networks.graph import Graph

if TYPE_CHECKING:
    import networkx as nx

# For each format with a mark: how `sniff` calls it, and its reader
_MARKED: dict[str, tuple[str, Callable[[str, str], Reading]]] = {
    "graphml": (sniff.GRAPHML, markup.graphml),
    "gml": (sniff.GML, markup.gml),
    "dimacs": (sniff.DIMACS, marked.dimacs),
    "pajek": (sniff.PAJEK, marked.pajek),
    "matrix-market": (sniff.MATRIX_MARKET, marked.matrix_market),
    "graph6": (sniff.GRAPH6, marked.graph6),
}
FORMATS = (*table_formats.READERS, *_MARKED, "json")
# What a user may call each format, in lower case and without punctuation
_SPELLINGS = {
    **dict.fromkeys(("csv", "tsv", "edges", "links"), "edgelist"),
    **dict.fromkeys(("nodelink", "d3", "cytoscape", "cyjs", "qiskit"), "json"),
    **dict.fromkeys(("g6", "s6", "sparse6"), "graph6"),
    "adjacencymatrix": "matrix",
    "adjacencylist": "adjlist",
    "neighbors": "neighbours",
    "mtx": "matrix-market",
    **{name.replace("-", ""): name for name in FORMATS},
}
_ENDINGS = {
    **dict.fromkeys((".graphml", ".xml"), "graphml"),
    **dict.fromkeys((".g6", ".graph6", ".s6"), "graph6"),
    **dict.fromkeys((".json", ".cyjs"), "json"),
    ".gml": "gml",
    ".adjlist": "adjlist",
    ".metis": "metis",
}
# The endings of formats that are refused by name
_UNREAD = {
    **dict.fromkeys((".dot", ".gv"), "Graphviz DOT"),
    **{ending: ending[1:].upper() for ending in (".gexf", ".tgf", ".lgl")},
}
# What a link may have that changes neither the network nor the chance that the link works
_HARMLESS = ~(Kind.NAME | Kind.STATE | Kind.CHANCE | Kind.RATE)
_MISSING_KEYS = ("nan", "<NA>", "NaT")  # how the empty cells of a pandas frame print
# How an object of JSON, a dictionary of Python, or a list of objects begins
_OBJECT = re.compile(
    r"""
    \s*+
    (?: \{ \s*+ (?: "[^"]*+" | '[^']*+' | \d++ | \([^()]*+\) ) \s*+ :  # {"a":  {'a':  {1:  {(0, 1):
      | \[ \s*+ \{ \s*+ "[^"]*+" \s*+ :                                # [{"a":
    )
    """,
    re.VERBOSE,
)
_NESTED_LIST = re.compile(r"\s*+\[\s*+\[")  # [[1, 2], ...] is JSON, but [[0 1] ...] is a print-out
# What a cluster's JSON or table has. It only adds advice to a refusal.
_CLUSTER = re.compile(
    r'"kind"\s*+:\s*+"(?:Node|List|NodeList)"'  # the JSON of Kubernetes
    r'|"(?:cluster_default|torus3d|switches|blocks)"\s*+:'  # the JSON of a Slurm topology
    r"|(?im:^\W*+(?:node|host)\w*+\W++(?:rack|block|zone|domain|pod|chassis))"  # node,rack
)


def _format_name(hints: FormatHints) -> str | None:
    """The one of `FORMATS` that the user has named, if any."""
    if hints.format is None:
        return None
    if name := _SPELLINGS.get(re.sub(r"[-_ .]", "", str(hints.format).lower())):
        return name
    raise InputError(
        f"{hints.from_option()} {quote(hints.format)} is no format", f"use {', '.join(FORMATS)}"
    )


def _announced_kind(text: str) -> str | None:
    """The format that a text announces. What the strings of JSON hold announces nothing."""
    return None if _OBJECT.match(text) else sniff.kind_of(text)


def _choose_format(text: str, name: str, hints: FormatHints, ending: str) -> str | None:
    """The one of `FORMATS` that the user, a mark or the ending names. None if none of them does."""
    requested = _format_name(hints)
    kind = _announced_kind(text)
    if kind == sniff.XML and ending == ".graphml":  # its root may follow long comments
        kind = sniff.GRAPHML
    if kind in sniff.INFINIBAND and hints.columns:  # some of these are tables of links
        kind = None
    announced = next((form for form, (mark, _) in _MARKED.items() if mark == kind), None)

    if requested == "matrix" and announced == "matrix-market":
        return announced
    if requested in table_formats.READERS and announced:
        raise InputError(f"{name} is {kind}", f"leave out {hints.from_option(hints.format)}")
    if requested or announced:
        return requested or announced
    if unread := kind or _UNREAD.get(ending):
        raise InputError(
            f"{name} is {unread}, which is not read as a network", "give GraphML or a list of links"
        )
    return _ENDINGS.get(ending)


def read_network(text: str, name: str, hints: FormatHints, ending: str = "") -> Reading:
    """The network in the text of a file, whose name has this `ending`, such as ".gml"."""
    form = _choose_format(text, name, hints, ending)
    if hints.columns and form not in (None, "edgelist", "json"):
        raise InputError(
            f"{hints.columns_option()} picks the ends in a list of links, "
            f"and {name} is read as {form}"
        )
    if form in _MARKED:
        _, read_marked = _MARKED[form]
        return read_marked(text, name)

    # From here on, the format says only how rows are read, be they in JSON or in a table.
    hints = replace(hints, format=None if form == "json" else form)
    if form == "json" or _OBJECT.match(text):
        return json_forms.read(json_forms.load(text, name), name, hints)
    if _NESTED_LIST.match(text):
        try:
            document = json_forms.load(text, name)
        except InputError:
            pass
        else:
            return json_forms.read(document, name, hints)
    return _read_table(text, name, hints)


def _is_harmless(attribute: str) -> bool:
    kind = kind_of(attribute)
    return kind is not None and kind in _HARMLESS


def _read_table(text: str, name: str, hints: FormatHints) -> Reading:
    """The reading of a table or a print-out, with a word on any attributes of its links."""
    plain_text = literals.plain_spelling(text)
    table = literals.parse(plain_text, name, are_links=True)
    if table is None:
        table = delimited.parse(plain_text, name)
    reading = table_formats.read(table, hints)

    attributes = attribute_names(text)
    if not attributes:
        return reading
    if all(map(_is_harmless, attributes)):
        return replace(reading, remarks=[*reading.remarks, f"not needed: {some(attributes)}"])
    warning = f"no use was made of the attributes {some(attributes)}"
    return replace(reading, warnings=[*reading.warnings, warning])


def read_graph(path: PathLike, hints: FormatHints, encoding: str | None = None) -> Graph:
    """The graph in a file. One note says what was read."""
    name = shown(path)
    text = read_text(path, encoding)
    if hints.format is None and (kind := _announced_kind(text)) in sniff.CLUSTERS:
        raise InputError(f"{name} is {kind}, and no network of links", f"write cluster:{name}")
    try:
        reading = read_network(text, name, hints, Path(path).suffix.lower())
    except InputError as error:
        if _CLUSTER.search(text, 0, 20_000):
            raise error.adding_advice(f"for a cluster's racks, write cluster:{name}") from None
        raise
    graph = reading.graph(name)
    if reading.warnings:
        note(f"warning: {name}: {'; '.join(reading.warnings)}")
    if reading.account:
        reading = replace(reading, remarks=[*reading.remarks, *reading.account.close(_HARMLESS)])
    note(reading.summary(graph), routine=True)
    return graph


def from_networkx(source: nx.Graph) -> Graph:
    """The graph of a NetworkX object. Only a multigraph has parallel links."""
    name = str(source.name) or "the graph"
    labels = set(map(label_of, source))
    nodes: list[tuple[str, str | None]] = []
    for key, fields in source.nodes(data=True):
        if not isinstance(key, str) and str(key) in _MISSING_KEYS:
            raise InputError(
                f"{plain(name)}: the node {quote(key)} marks a missing value",
                "drop the rows with empty cells before you make the graph",
            )
        alias = fields.get("label", fields.get("name"))
        if alias is None or str(alias) in labels:  # a name that is some node's key means that node
            nodes.append((label_of(key), None))
        else:
            nodes.append((label_of(key), str(alias)))
    links = ((label_of(a), label_of(b)) for a, b in source.edges())
    reading = replace(
        of_named(name, "NetworkX", nodes, links),
        arcs=source.is_directed(),
        parallel=source.is_multigraph(),
    )
    graph = reading.graph(name)
    if changes := reading.changes(graph):
        note(f"{name}: {'; '.join(changes)}")
    return graph
