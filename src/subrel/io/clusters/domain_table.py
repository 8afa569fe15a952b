"""Tables of failure domains: which nodes fail together, and perhaps how often."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from fractions import Fraction

from subrel.errors import InputError, note, option, quote
from subrel.io.clusters.grouping import could_name_groups, describes_nodes
from subrel.io.clusters.places import place_of
from subrel.io.labels import NodeRows, at, find, find_joined, is_hosts, listing, nodes_at, picked
from subrel.io.node_states.chance_columns import refuse_units
from subrel.io.node_states.node_table import ADVICE, reliability
from subrel.io.notes import counted, tell
from subrel.io.tables import headers, reading
from subrel.io.tables.account import Account
from subrel.io.tables.cells import refuse_misspelt, value_of
from subrel.io.tables.columns import Column
from subrel.io.tables.heading import Headed
from subrel.io.tables.kinds import Kind, kind_of
from subrel.io.tables.table import Row
from subrel.io.text import PathLike
from subrel.model import limits
from subrel.model.numbers import show
from subrel.networks.topology import Node, Topology

_HEADERS = headers.vocabulary("domain domains failuredomain faultdomain domainname domainid")
# These words describe a node in other tables. Here they may well name what takes it down.
_CAUSES = headers.vocabulary("name label component cause host server device socket")
_SHARED = re.compile("domain|psu|pdu|powersupply|feed|cooling|ccf|srlg")  # plainly a common cause
_HARMLESS = (
    Kind.NUMBERING
    | Kind.NAME
    | Kind.POSITION
    | Kind.EQUIPMENT
    | Kind.USE
    | Kind.ADDRESS
    | Kind.MEASURE
    | Kind.REMARK
)


@dataclass(frozen=True)
class Domain:
    """Nodes that fail together, by their rising indices, and the chance that they do not."""

    name: str
    nodes: tuple[int, ...]
    reliability: Fraction | None = None


def _headed(node_rows: NodeRows, topology: Topology) -> tuple[Headed, list[int]]:
    """The table under its header, and the node's columns.

    Nodes beside names that are no nodes need no header.
    """
    body = node_rows.body
    if node_rows.header and node_rows.columns:
        return node_rows.headed, node_rows.columns
    second = Column(body, 1)
    has_names = not second.has_numbers and could_name_groups(second.sample)
    has_nodes = any(find(topology, row.cell(1)) for row in body.rows)
    if node_rows.titles or body.width != 2 or has_nodes or not has_names:
        raise InputError(f"{body.name} has no header that fits", "head it node,domain[,p]")
    return replace(node_rows.headed, header=Row(0, ["node", "domain"])), [0]


def _without_domain(header: str) -> str:
    """A header such as domain_p, as it would be for a node."""
    return re.sub("(?i)domain", " ", header)


def _is_chance(header: str) -> bool:
    is_name = headers.key(header) in _HEADERS  # as failure_domain
    return not is_name and headers.chance_meant(_without_domain(header)) is not None


def _could_be_domain(account: Account, column: int) -> bool:
    """Whether a column that is not headed domain could name the domains."""
    header = account.headed.header_of(column)
    if not header:
        return False
    if place_of(header):
        return True
    if describes_nodes(header) and headers.noun(header) not in _CAUSES:
        return False
    return could_name_groups([cell for cell in account.values(column) if cell])


def _domain_column(account: Account) -> int:
    """The column that is headed domain, or else the only one that could name the domains."""
    header_of = account.headed.header_of
    columns = [i for i in account.unused if headers.noun(header_of(i)) in _HEADERS]
    if not columns:
        columns = [i for i in account.unused if _could_be_domain(account, i)]
    if len(columns) > 1:  # a "row" beside another name numbers the rows
        columns = [i for i in columns if headers.key(header_of(i)) != "row"]
    if not columns:
        raise account.refusal(
            "no column names the domain",
            "if the nodes with one value in a column fail together, head that column domain",
        )
    if len(columns) > 1:
        raise account.refusal(
            f"the domains could be in {account.title(columns[0])} or {account.title(columns[1])}",
            "head only the right column domain, and give a node a row for each of its domains",
        )
    (column,) = columns
    header = header_of(column)
    if not place_of(header) and not _SHARED.search(headers.key(header)):
        note(
            f"warning: {account.headed.body.name}: the nodes with one value in the column "
            f"{account.described(column, 3)} are taken to fail together; "
            "head it domain to confirm that"
        )
    return column


def _refuse_other_odds(account: Account, has_chances: bool) -> None:
    """Refuse an unused column that seems to say how often each domain fails."""
    for column in account.unused:
        header = account.headed.header_of(column)
        cells = [cell for cell in account.values(column) if cell]
        is_rate = kind_of(_without_domain(header)) is Kind.RATE
        is_unknown = account.kind(column) is None and not has_chances
        could_be_chances = all(0 <= value_of(x) <= 1 for x in cells) and not account.is_flag(column)
        if is_rate or (is_unknown and could_be_chances):
            raise account.refusal(
                f"column {account.title(column)} is not understood, "
                "and may say how often a domain fails",
                f"{ADVICE} if it holds chances, or else remove it. "
                f"{option('domain_mtbf')} or {option('domain_rate')} covers all domains without a "
                f"chance, and {option('node_p')} takes an MTBF for each node",
                column,
            )


def _domains_in(
    headed: Headed,
    topology: Topology,
    node_columns: list[int],
    name_column: int,
    chance_columns: list[int],
) -> tuple[Domain, ...]:
    """The domains of a table whose columns are known, in the order of their first rows."""
    body = headed.body
    names, name_of_row = body.as_labels(body.column(name_column))
    refuse_misspelt(body.name, names)
    members: dict[str, list[Node]] = {name: [] for name in names}
    reliabilities: dict[str, Fraction] = {}
    for row, index in zip(body.rows, name_of_row.tolist(), strict=True):
        name = names[index]
        with at(body, row):
            *node_cells, _ = picked(row, [*node_columns, name_column])
            members[name] += nodes_at(topology, body, node_cells)
            for column in filter(row.cell, chance_columns):
                chance = reliability(row.cells[column], _without_domain(headed.header_of(column)))
                if reliabilities.setdefault(name, chance) != chance:
                    raise InputError(f"the domain {quote(name)} has two values", "keep one")

    domains = []
    for name, nodes in members.items():
        indices = sorted(set(topology.node_indices(nodes).tolist()))
        domains.append(Domain(name, tuple(indices), reliabilities.get(name)))
    return tuple(domains)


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

    node_rows = listing(whole, topology, is_data)
    body = node_rows.body
    if not len(body):
        raise InputError(f"{whole.name} lists no domain", "give a node and its domain a line")
    headed, node_columns = _headed(node_rows, topology)
    header = headed.header
    assert header is not None
    if body.width > len(header.cells):
        row = body.row(body.widths.argmax())
        raise body.error(row, "this has more cells than the header", "quote lists, and write 0.95")

    chances = [i for i, x in enumerate(header.cells) if i not in node_columns and _is_chance(x)]
    account = Account(headed, [*node_columns, *chances])
    column = _domain_column(account)
    account.use(column)
    _refuse_other_odds(account, bool(chances))
    if chances:
        refuse_units(account)

    domains = _domains_in(headed, topology, node_columns, column, chances)
    held = len({node for domain in domains for node in domain.nodes})
    sizes = f"{counted(len(domains), 'domain')} over {counted(held, 'node')}"
    first = domains[0].name
    if domains[0].reliability is not None:
        first += f" with p = {show(domains[0].reliability)}"
    remarks = []
    without_chance = sum(domain.reliability is None for domain in domains)
    if chances and without_chance:
        remarks.append(f"no value for {counted(without_chance, 'domain')}")
    advice = f"the domains are those in {account.title(column)} alone"
    remarks += account.close(_HARMLESS, advice)
    tell(whole, body, "failure domains", sizes, first, *remarks)
    return domains
