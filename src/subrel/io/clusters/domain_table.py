"""Tables of failure domains: which nodes fail together, and perhaps how often."""

from __future__ import annotations

import re
from dataclasses import dataclass
from fractions import Fraction

from subrel.errors import InputError, quote
from subrel.io.labels import NodeRows, at, find, find_joined, is_hosts, listing, nodes_at, picked
from subrel.io.node_states.node_table import ADVICE, reliability
from subrel.io.notes import counted, tell
from subrel.io.tables import headers, reading
from subrel.io.tables.cells import SPELL_ALIKE, misspelt
from subrel.io.tables.columns import Column
from subrel.io.tables.table import Row, Table
from subrel.io.text import PathLike
from subrel.model import limits
from subrel.model.numbers import show
from subrel.networks.topology import Node, Topology

_HEADERS = headers.vocabulary("domain domains failuredomain faultdomain domainname domainid")
_REMARK = re.compile("|comments?|notes?|remarks?|description|" + "|".join(headers.NUMBERING))


@dataclass(frozen=True)
class Domain:
    """Nodes that fail together, by their rising indices, and the chance that they do not."""

    name: str
    nodes: tuple[int, ...]
    reliability: Fraction | None = None


def _headed(found: NodeRows, topology: Topology) -> tuple[Row, list[int]]:
    """The header and the node's columns. Nodes beside words that are no nodes need no header."""
    body = found.body
    if found.header and found.columns:
        return found.header, found.columns
    is_unclear = Column(body, 1).has_numbers or any(find(topology, x.cell(1)) for x in body.rows)
    if found.titles or body.width != 2 or is_unclear:
        raise InputError(f"{body.name} has no header that fits", "head it node,domain[,p]")
    return Row(0, ["node", "domain"]), [0]


def _columns(body: Table, header: Row, used: list[int]) -> tuple[int, list[int]]:
    """The column of domains, and those of their chances."""
    others = [i for i, x in enumerate(header.cells) if not _REMARK.fullmatch(headers.key(x))]
    others = [i for i in others if i not in used]
    said = {i: re.sub("(?i)domain", " ", header.cells[i]) for i in others}
    chances = [i for i in others if headers.means_working(said[i]) is not None]
    chances = [i for i in chances if headers.key(header.cells[i]) not in _HEADERS]
    names = [i for i in others if i not in chances]
    names.sort(key=lambda i: headers.noun(header.cells[i]) not in _HEADERS)
    if not names:
        raise body.error(header, "no column names the domain", "head the table node,domain[,p]")
    if len(names) > 1:
        problem = f"the header {quote(header.cells[names[1]])} is not understood"
        raise body.error(header, problem, f"keep one column of domains, and {ADVICE}")
    return names[0], chances


def read_domains(
    path: PathLike, topology: Topology, encoding: str | None = None
) -> tuple[Domain, ...]:
    """The domains in a table ``node,domain[,p]``, in its order. A node may be in several."""
    advice = "a table of domains needs the nodes listed, so choose a smaller network"
    limits.require(topology.node_count, limits.LISTED_NODES, "nodes", advice)
    whole = reading.read(path, encoding)

    def is_data(row: Row) -> object:
        named = any(find(topology, cell) or is_hosts(topology, cell) for cell in row.filled)
        return named or find_joined(topology, whole, row.filled[:-1])

    found = listing(whole, topology, is_data)
    body = found.body
    if not len(body):
        raise InputError(f"{whole.name} lists no domain", "give a node and its domain a line")
    header, columns = _headed(found, topology)
    column, chances = _columns(body, header, columns)
    names, places = body.as_labels(body.column(column))
    if twins := misspelt(names):
        raise InputError(f"{whole.name}: {twins}", f"{SPELL_ALIKE}, or further apart")
    members: dict[str, list[Node]] = {name: [] for name in names}
    values: dict[str, Fraction] = {}
    for row, place in zip(body.rows, places.tolist(), strict=True):
        with at(body, row):
            if len(row.cells) > len(header.cells):
                raise InputError(
                    "this has more cells than the header", "quote lists, and write 0.95"
                )
            name = names[place]
            members[name] += nodes_at(topology, body, picked(row, [*columns, column])[:-1])
            for i in filter(row.cell, chances):
                value = reliability(row.cells[i], re.sub("(?i)domain", " ", header.cells[i]))
                if values.setdefault(name, value) != value:
                    raise InputError(f"the domain {quote(name)} has two values", "keep one")
    domains = tuple(
        Domain(name, tuple(sorted(set(topology.node_indices(nodes).tolist()))), values.get(name))
        for name, nodes in members.items()
    )
    held = len({node for domain in domains for node in domain.nodes})
    sizes = f"{counted(len(domains), 'domain')} over {counted(held, 'node')}"
    first = names[0] + (f" with p = {show(values[names[0]])}" if names[0] in values else "")
    blank = len(names) - len(values) if chances else 0
    remarks = [f"no value for {counted(blank, 'domain')}"] if blank else []
    tell(whole, body, "failure domains", sizes, first, *remarks)
    return domains
