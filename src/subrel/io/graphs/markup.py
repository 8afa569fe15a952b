"""GraphML and GML. Both have parallel links, a direction for each link, and yEd's group boxes."""

from __future__ import annotations

import html
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from subrel.errors import InputError, quote
from subrel.io import sniff
from subrel.io.graphs.reading import Reading, clash, of_named
from subrel.io.notes import counted
from subrel.io.tables.lines import unix_lines

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

_TRUTH = {"true": True, "1": True, "false": False, "0": False}
_GML_TOKEN = re.compile(r'#.*|"[^"]*+"|[\[\]]|[^\s\[\]"]++|"')
_GML_KEY = re.compile(r"[^\W\d][-\w.]*")

Block: TypeAlias = "dict[str, list[str | Block]]"  # the values of each key, in GML


def _reading(
    name: str,
    form: str,
    nodes: Sequence[tuple[str, str | None]],
    boxes: set[str],
    links: Sequence[tuple[str, str, bool]],
    shown: bool,
) -> Reading:
    """The network without the `boxes` that only group its nodes."""
    if linked := boxes.intersection(end for link in links for end in link[:2]):
        raise InputError(
            f"{name}: a link ends at the group {quote(min(linked))}", "attach it to a node inside"
        )
    nodes = [(key, label and " ".join(label.split())) for key, label in nodes if key not in boxes]
    reading = of_named(name, form, nodes, (link[:2] for link in links), shown=shown or clash(nodes))
    remarks = [f"left out {counted(len(boxes), 'group')} around nodes"] if boxes else []
    arcs = np.array([link[2] for link in links], bool)
    return replace(reading, arcs=arcs, parallel=True, remarks=remarks)


def _is_directed(name: str, word: str | None, default: bool) -> bool:
    if word is not None and word.strip().lower() not in _TRUTH:
        raise InputError(f"{name}: directed must be true or false, not {quote(word)}")
    return default if word is None else _TRUTH[word.strip().lower()]


def _xml(text: str, name: str) -> Element:
    from defusedxml import DefusedXmlException, ElementTree

    try:
        root: Element = ElementTree.fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", text, count=1))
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
    """One graph, with those nested in its nodes."""
    root = _xml(text, name)
    graphs = root.findall("{*}graph")
    if len(graphs) != 1 or root.find(".//{*}hyperedge") is not None:
        raise InputError(f"{name} must hold one GraphML graph, without hyperedges")
    titles = {
        key.get("id"): (key.get("attr.name") or key.get("id") or "").lower()
        for key in root.findall("{*}key")
    }
    nodes, boxes, links, drawn = [], set(), [], False
    for graph in [graphs[0], *graphs[0].findall(".//{*}graph")]:
        for node in graph.findall("{*}node"):
            if (key := node.get("id")) is None:
                raise InputError(f"{name} has a node without an id")
            data = {titles.get(item.get("key")): item.text for item in node.findall("{*}data")}
            label = _drawn_label(node)
            drawn |= label is not None
            nodes.append((key, label or data.get("label") or data.get("name")))
            if node.get("yfiles.foldertype") or node.find("{*}graph/{*}node") is not None:
                boxes.add(key)
        default = graph.get("edgedefault", graphs[0].get("edgedefault")) == "directed"
        for edge in graph.findall("{*}edge"):
            directed = _is_directed(name, edge.get("directed"), default)
            links.append((edge.get("source", ""), edge.get("target", ""), directed))
    return _reading(name, sniff.GRAPHML, nodes, boxes, links, drawn)


def _gml_blocks(text: str, name: str) -> Block:
    """Keys, each with a word, a string or a block in square brackets.

    NetworkX's parser refuses what igraph and the Topology Zoo write: NaN, 1e-05, a repeated link.
    """
    blocks: list[Block] = [{}]
    key, place = None, 0
    for token in _GML_TOKEN.finditer(text):
        word, place = token[0], token.start()
        if word[0] == "#":
            continue
        if key is None and word == "]" and len(blocks) > 1:
            blocks.pop()
        elif key is None and _GML_KEY.fullmatch(word):
            key = word.lower()
        elif key is None or word in ("]", '"'):
            break
        elif word == "[":
            inner: Block = {}
            blocks[-1].setdefault(key, []).append(inner)
            blocks.append(inner)
            key = None
        else:
            value = re.sub(r"&#?\w{1,9};", lambda m: html.unescape(m[0]), word.strip('"'))
            blocks[-1].setdefault(key, []).append(value)
            key = None
    else:
        if key is None and len(blocks) == 1:
            return blocks[0]
    line = text.count("\n", 0, place) + 1
    raise InputError(
        f"{name}, line {line}: this is not valid GML", "a key, a value or a ] is missing"
    )


def _word(block: Block, *keys: str) -> str | None:
    values = (value for key in keys for value in block.get(key, ()))
    return next((value for value in values if isinstance(value, str)), None)


def _inner(block: Block, key: str) -> list[Block]:
    return [value for value in block.get(key, ()) if isinstance(value, dict)]


def gml(text: str, name: str) -> Reading:
    """One graph. Its links are parallel unless it says ``multigraph 0``."""
    graphs = _inner(_gml_blocks(unix_lines(text), name), "graph")
    if len(graphs) != 1:
        raise InputError(f"{name} must hold one GML graph, and has {len(graphs)}")
    graph, nodes, boxes = graphs[0], [], set()
    for node in _inner(graph, "node"):
        if (key := _word(node, "id")) is None:
            raise InputError(f"{name} has a node without an id")
        drawn = (_word(block, "text") for block in _inner(node, "labelgraphics"))
        nodes.append((key, _word(node, "label", "name") or next(drawn, None)))
        if _word(node, "isgroup") == "1":
            boxes.add(key)
    default = _is_directed(name, _word(graph, "directed"), False)
    links = [
        (
            _word(edge, "source") or "",
            _word(edge, "target") or "",
            _is_directed(name, _word(edge, "directed"), default),
        )
        for edge in _inner(graph, "edge")
    ]
    reading = _reading(name, sniff.GML, nodes, boxes, links, shown=True)
    return replace(reading, parallel=_word(graph, "multigraph") != "0")
