"""Writing a network as a graph file, and a case as weighted DIMACS."""

from __future__ import annotations

import json
import re
from collections import Counter
from decimal import Decimal
from fractions import Fraction
from html import escape

from flint import arb

from subrel.errors import InputError, plain
from subrel.io.graphs.links import LONE_NODE
from subrel.io.graphs.recognition import read_network
from subrel.io.tables.cells import guard_cell
from subrel.io.tables.hints import FormatHints
from subrel.model.case import Case
from subrel.model.faults import Point
from subrel.model.sets import row
from subrel.networks.graph import Graph
from subrel.networks.topology import Topology
from subrel.numeric.precision import precision
from subrel.numeric.real import Real

_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def graphml(topology: Topology) -> str:
    """GraphML whose node ids are the labels."""
    if any(map(_NOT_IN_XML.search, topology.labels)):
        raise InputError("a label holds a control character, which XML cannot", "rename the node")
    breaks = {9: "&#9;", 10: "&#10;", 13: "&#13;"}  # a parser would turn them into spaces
    ids = [f'"{escape(label).translate(breaks)}"' for label in topology.labels]
    return "\n".join(
        [
            '<?xml version="1.0" encoding="UTF-8"?>',
            '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">',
            '<graph edgedefault="undirected">',
            f"<desc>{escape(topology.name)}</desc>",
            *(f"<node id={name}/>" for name in ids),
            *(f"<edge source={ids[a]} target={ids[b]}/>" for a, b in topology.links_array.tolist()),
            "</graph>\n</graphml>\n",
        ]
    )


def _cell(label: str) -> str:
    """A label as a cell of CSV, in quotes unless it is plain."""
    label = guard_cell(label)
    return label if re.fullmatch(r"[-\w.:]+", label) else '"' + label.replace('"', '""') + '"'


def link_list(topology: Topology, delimiter: str) -> str:
    """One link a line.

    A `Graph` may have any labels, so its list is read back, and refused if it gives another graph.
    """
    labels = topology.labels
    links = topology.links_array.tolist()
    cells = [_cell(label) for label in labels]
    linked = {end for link in links for end in link}
    lines = ["source,target" if delimiter == "," else "# source target"]
    lines += [f"{cells[a]}{delimiter}{cells[b]}" for a, b in links]
    lines += [
        f"# {LONE_NODE}{json.dumps(label)}"
        for index, label in enumerate(labels)
        if index not in linked
    ]
    text = "\n".join(lines) + "\n"
    if isinstance(topology, Graph) and not _reads_back(text, topology):
        raise InputError(
            "a list of links cannot hold this graph's labels or parallel links", "export GraphML"
        )
    return text


def _reads_back(text: str, topology: Topology) -> bool:
    """Whether reading `text` gives the nodes and links of `topology` again."""

    def content(graph: Topology) -> object:
        ends = (frozenset(graph.labels[end] for end in link) for link in graph.links_array.tolist())
        return set(graph.labels), Counter(ends)

    try:
        return content(read_network(text, "", FormatHints()).graph("")) == content(topology)
    except InputError:
        return False


def dimacs(case: Case, point: Point, name: str) -> str:
    """A formula whose weighted model count is 1 - R, in the format of the counting competition.

    An *atom* is the elements that lie in just the same subnetworks, and works if all of them do.
    A variable is true when its atom works, and each clause says that a subnetwork has a fault.
    """
    system = case.system
    lines = [
        "c t wmc",
        f"p cnf {system.atoms} {system.count}",
        f"c {plain(name)}",
        "c The weighted model count is the unreliability 1 - R. A true variable works.",
    ]
    with precision(4096):  # bits, so that 1 - works keeps its digits where faults are very rare
        class_chances = [chance.works() for chance in point.chances]
        # A composition says how many elements of each class an atom has. A class has one chance.
        compositions, composition_of = system.atom_compositions
        weights = []  # of working and of failing, for each composition
        for composition in compositions:
            works = arb(1)
            for element_class, count in composition:
                works *= class_chances[element_class] ** count
            weights.append((_weight(Real.of(works)), _weight(Real.of(1 - works))))
        for variable, index in enumerate(composition_of.tolist(), 1):
            when_true, when_false = weights[index]
            lines.append(f"c p weight {variable} {when_true} 0")
            lines.append(f"c p weight {-variable} {when_false} 0")
    for subnetwork in range(system.count):
        # Variables count from 1, and a negative literal says that its atom has failed.
        literals = [str(-1 - atom) for atom in row(system.members, subnetwork)]
        lines.append(" ".join([*literals, "0"]))
    return "\n".join(lines) + "\n"


def _weight(value: Real) -> str:
    """A weight to 30 digits. The format allows a decimal only nine places, so more take a fraction.

    >>> _weight(Real(Fraction(729, 1000))), _weight(Real(Fraction(1, 10**12)))
    ('0.729', '1/1000000000000')
    """
    if value.log10 < -1000:  # nine digits and an exponent: a denominator would be too long
        return value.text(9)
    rounded = Decimal(value.text(30))
    fraction = Fraction(rounded)
    if 10**9 % fraction.denominator == 0:
        return f"{rounded:f}"
    return f"{fraction.numerator}/{fraction.denominator}"
