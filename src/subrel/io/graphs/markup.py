"""GraphML and GML. Both have parallel links, a direction for each link, and yEd's group boxes."""

from __future__ import annotations

import html
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np

from subrel.errors import InputError, quote
from subrel.io import sniff
from subrel.io.graphs.reading import Reading, labels_clash_with_ids, of_named
from subrel.io.notes import counted
from subrel.io.tables.lines import unix_lines

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

_TRUTH = {"true": True, "1": True, "false": False, "0": False}
# A comment, a string, a bracket, a key or a number, or a quotation mark that never closes
_GML_TOKEN = re.compile(r'#.*|"[^"]*+"|[\[\]]|[^\s\[\]"]++|"')
_GML_KEY = re.compile(r"[^\W\d][-\w.]*")
_ENTITY = re.compile(r"&#?\w{1,9};")  # as &amp; and &#252;

# What GML has between square brackets: for each key, all the values that it is given
_GmlList: TypeAlias = "dict[str, list[str | _GmlList]]"


class _Edge(NamedTuple):
    """A link between the nodes with two ids."""

    source: str
    target: str
    is_directed: bool


def _reading(
    name: str,
    form: str,
    nodes: Sequence[tuple[str, str | None]],
    boxes: set[str],
    edges: Sequence[_Edge],
    prefer_labels: bool,
) -> Reading:
    """The network of `nodes`, each an id and a label, without the `boxes` that only group them."""
    links = [(edge.source, edge.target) for edge in edges]
    if linked_boxes := boxes.intersection(end for link in links for end in link):
        raise InputError(
            f"{name}: a link ends at the group {quote(min(linked_boxes))}",
            "attach it to a node inside",
        )
    nodes = [
        (node_id, " ".join(label.split()) if label else label)  # a drawn label may have line breaks
        for node_id, label in nodes
        if node_id not in boxes
    ]
    prefer_labels = prefer_labels or labels_clash_with_ids(nodes)
    reading = of_named(name, form, nodes, links, prefer_labels=prefer_labels)
    remarks = [f"left out {counted(len(boxes), 'group')} around nodes"] if boxes else []
    arcs = np.array([edge.is_directed for edge in edges], bool)
    return replace(reading, arcs=arcs, parallel=True, remarks=remarks)


def _is_directed(name: str, setting: str | None, default: bool) -> bool:
    """The truth value of a setting "directed", or `default` if there is none."""
    if setting is None:
        return default
    word = setting.strip().lower()
    if word not in _TRUTH:
        raise InputError(f"{name}: directed must be true or false, not {quote(setting)}")
    return _TRUTH[word]


def _xml(text: str, name: str) -> Element:
    """The root of a text of XML."""
    from defusedxml import DefusedXmlException, ElementTree

    # The text is decoded already, so the encoding that it declares no longer holds.
    text = re.sub(r"^\s*<\?xml[^>]*>", "", text, count=1)
    try:
        root: Element = ElementTree.fromstring(text)
    except DefusedXmlException:
        raise InputError(
            f"{name} declares XML entities, which are not expanded", "remove them"
        ) from None
    except (ElementTree.ParseError, ValueError) as error:
        line = getattr(error, "position", (1,))[0]
        raise InputError(f"{name}, line {line}: this is not well-formed GraphML") from None
    return root


def _drawn_label(node: Element) -> str | None:
    """The text that yEd draws on a node."""
    drawn = [*node.findall("{*}data//{*}NodeLabel"), *node.findall("{*}data//{*}Label.Text")]
    texts = [label.text for label in drawn]
    texts += [label.get("Text") for label in node.findall("{*}data//{*}Label")]
    return next((text for text in texts if text and text.strip()), None)


def graphml(text: str, name: str) -> Reading:
    """The one graph in GraphML, with those that are nested in its nodes."""
    root = _xml(text, name)
    graphs = root.findall("{*}graph")
    if len(graphs) != 1 or root.find(".//{*}hyperedge") is not None:
        raise InputError(f"{name} must hold one GraphML graph, without hyperedges")
    attribute_of_key = {
        key.get("id"): (key.get("attr.name") or key.get("id") or "").lower()
        for key in root.findall("{*}key")
    }
    outermost = graphs[0]
    nodes = []
    boxes = set()
    edges = []
    has_drawn_labels = False
    for graph in [outermost, *outermost.findall(".//{*}graph")]:
        for node in graph.findall("{*}node"):
            if (node_id := node.get("id")) is None:
                raise InputError(f"{name} has a node without an id")
            attributes = {
                attribute_of_key.get(data.get("key")): data.text for data in node.findall("{*}data")
            }
            if label := _drawn_label(node):
                has_drawn_labels = True
            else:
                label = attributes.get("label") or attributes.get("name")
            nodes.append((node_id, label))
            if node.get("yfiles.foldertype") or node.find("{*}graph/{*}node") is not None:
                boxes.add(node_id)
        default = graph.get("edgedefault", outermost.get("edgedefault")) == "directed"
        for edge in graph.findall("{*}edge"):
            is_directed = _is_directed(name, edge.get("directed"), default)
            edges.append(_Edge(edge.get("source", ""), edge.get("target", ""), is_directed))
    return _reading(name, sniff.GRAPHML, nodes, boxes, edges, prefer_labels=has_drawn_labels)


def _parse_gml(text: str, name: str) -> _GmlList:
    """The keys of a text, each with words, strings, or further such lists in square brackets.

    NetworkX's parser refuses what igraph and the Topology Zoo write: NaN, 1e-05, a repeated link.
    """

    def invalid_at(position: int) -> InputError:
        line = text.count("\n", 0, position) + 1
        problem = f"{name}, line {line}: this is not valid GML"
        return InputError(problem, "a key, a value or a ] is missing")

    open_lists: list[_GmlList] = [{}]  # the outermost first
    key = None  # that still awaits its value
    position = 0
    for match in _GML_TOKEN.finditer(text):
        token = match[0]
        position = match.start()
        if token.startswith("#"):
            continue
        if key is None:
            if token == "]" and len(open_lists) > 1:
                open_lists.pop()
            elif _GML_KEY.fullmatch(token):
                key = token.lower()
            else:
                raise invalid_at(position)
            continue

        if token in ("]", '"'):
            raise invalid_at(position)
        values = open_lists[-1].setdefault(key, [])
        if token == "[":
            open_lists.append({})
            values.append(open_lists[-1])
        else:
            values.append(_ENTITY.sub(lambda entity: html.unescape(entity[0]), token.strip('"')))
        key = None
    if key is not None or len(open_lists) > 1:
        raise invalid_at(position)
    return open_lists[0]


def _text_of(gml_list: _GmlList, *keys: str) -> str | None:
    """The first value of any of `keys` that is no list."""
    values = (value for key in keys for value in gml_list.get(key, ()))
    return next((value for value in values if isinstance(value, str)), None)


def _lists_of(gml_list: _GmlList, key: str) -> list[_GmlList]:
    """The values of `key` that are lists."""
    return [value for value in gml_list.get(key, ()) if isinstance(value, dict)]


def _gml_label(node: _GmlList) -> str | None:
    """A node's label or name, or else the text that yEd draws on it."""
    if label := _text_of(node, "label", "name"):
        return label
    drawings = _lists_of(node, "labelgraphics")
    return _text_of(drawings[0], "text") if drawings else None


def gml(text: str, name: str) -> Reading:
    """The one graph in GML. Its links may be parallel unless it says ``multigraph 0``."""
    graphs = _lists_of(_parse_gml(unix_lines(text), name), "graph")
    if len(graphs) != 1:
        raise InputError(f"{name} must hold one GML graph, and has {len(graphs)}")
    graph = graphs[0]

    nodes = []
    boxes = set()
    for node in _lists_of(graph, "node"):
        if (node_id := _text_of(node, "id")) is None:
            raise InputError(f"{name} has a node without an id")
        nodes.append((node_id, _gml_label(node)))
        if _text_of(node, "isgroup") == "1":
            boxes.add(node_id)

    default = _is_directed(name, _text_of(graph, "directed"), default=False)
    edges = []
    for edge in _lists_of(graph, "edge"):
        source = _text_of(edge, "source") or ""
        target = _text_of(edge, "target") or ""
        edges.append(_Edge(source, target, _is_directed(name, _text_of(edge, "directed"), default)))
    reading = _reading(name, sniff.GML, nodes, boxes, edges, prefer_labels=True)
    return replace(reading, parallel=_text_of(graph, "multigraph") != "0")
