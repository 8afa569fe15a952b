"""Formats that announce themselves and count their nodes: DIMACS, Pajek, Matrix Market, graph6."""

from __future__ import annotations

import io
import re
from dataclasses import replace

import numpy as np

from subrel.errors import InputError, quote
from subrel.io import sniff
from subrel.io.graphs.reading import Reading, numbered, of_named
from subrel.io.tables import delimited
from subrel.io.tables.lines import unix_lines
from subrel.io.tables.table import Row, Table
from subrel.model import limits
from subrel.model.sets import Array

_GRAPH6_NODES = 5000  # a choice: graph6 has a bit for every pair, and NetworkX loops over them all
_COUNT = "([0-9]{1,18})"  # it fits 64 bits
_DIMACS_HEADER = re.compile(f"p (?!w?cnf)[a-z]+ {_COUNT} {_COUNT}")  # p edge 6 7, but no formula
_DIMACS_OTHER_LINE = re.compile(r"(?m)^[ \t]*+[cnvxd]\b.*")  # "c a comment", or no link: "n 1 5"
_PAJEK_CELL = re.compile(r'"([^"]*+)"|(\S++)')  # as in: 1 "New York" 0.5 0.5
_PAJEK_SECTION = re.compile("network|matrix|(?:edges|arcs)(?:list)?")  # after a *, as in *Arcslist
# The rows, the columns, and for a sparse matrix the entries: "6 6 7"
_MATRIX_SIZES = re.compile(rf"[ \t]*{_COUNT}[ \t]+{_COUNT}(?:[ \t]+{_COUNT})?[ \t]*\n")


def _dimacs_pairs(rows: Table, first_column: int, node_count: int) -> Array:
    """The indices of the nodes in `first_column` and the next, which number them from 1."""
    codes = np.column_stack([rows.column(first_column), rows.column(first_column + 1)])
    ends = rows.strings.values[codes]
    is_link = ((ends >= 1) & (ends <= node_count) & (ends == np.floor(ends))).all(axis=1)
    if not is_link.all():
        row = rows.row(is_link.argmin())
        raise rows.error(row, f"a link needs two nodes from 1 to {node_count:,}, not {quote(row)}")
    return np.asarray(ends - 1, np.int64)


def dimacs(text: str, name: str) -> Reading:
    """A line ``p edge N M``, and then ``e`` lines for links, ``a`` lines for arcs, or pairs."""
    # Other lines become empty, and so the links keep their line numbers.
    text = _DIMACS_OTHER_LINE.sub("", unix_lines(text).replace("\t", " "))
    table = delimited.parse(text, name)
    first_row = table.row(0) if len(table) else Row(1, [])
    header = _DIMACS_HEADER.fullmatch(str(first_row))
    if not header:
        raise table.error(first_row, "a DIMACS graph begins with a line like p edge 6 7")
    labels = numbered(int(header[1]), 1)
    promised = int(header[2])

    rows = table[1:]
    first_cells = set(rows.strings.of(np.unique(rows.column(0))))
    has_letters = not first_cells.isdisjoint({"e", "a"})
    if has_letters and len(first_cells) > 1:
        row = rows.first_with(min(first_cells - {"e"}))
        raise rows.error(row, "the links of a DIMACS graph all begin with e, or all with a")
    pairs = _dimacs_pairs(rows, 1 if has_letters else 0, len(labels))
    are_arcs = first_cells == {"a"}
    reading = Reading(sniff.DIMACS, labels, pairs, arcs=are_arcs, parallel=are_arcs)

    if promised != len(rows):
        # Some files list each link both ways and count it once, or the reverse.
        link_count = reading.graph(name).link_count
        is_counted_twice = promised == 2 * link_count == 2 * len(rows)
        if promised != link_count and not is_counted_twice:
            problem = f"this promises {promised:,} links, but {len(rows):,} follow"
            raise rows.error(first_row, problem)
    return reading


class _PajekReader:
    """Takes the lines of a Pajek file in turn. An argument `where` names the line for errors."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.labels: dict[str, str | None] = {}  # by the numbers of the nodes
        self.links: list[tuple[str, str]] = []
        self.is_arc: list[bool] = []  # for each link
        self.section = ""  # in lower case, and without its *
        self.matrix_rows = 0  # so far in this section

    def end_section(self) -> None:
        """Refuse a matrix that has too few rows, or too many."""
        if self.section == "matrix" and self.matrix_rows != len(self.labels):
            raise InputError(
                f"{self.name}: the matrix needs {len(self.labels)} rows, and has {self.matrix_rows}"
            )

    def begin_section(self, line: str, cells: list[str], where: str) -> None:
        """Take a line such as ``*Vertices 6`` or ``*Edges``."""
        self.end_section()
        self.section = cells[0][1:].lower()
        self.matrix_rows = 0
        has_count = len(cells) > 1 and re.fullmatch(_COUNT, cells[1])
        if self.section == "vertices" and has_count and not self.labels:
            self.labels = dict.fromkeys(numbered(int(cells[1]), 1))
        elif not _PAJEK_SECTION.fullmatch(self.section):
            raise InputError(f"{where}: {quote(line)} is not read", "give one Pajek network")

    def _link(self, node: str, neighbours: list[str]) -> None:
        self.links += [(node, neighbour) for neighbour in neighbours]
        self.is_arc += [not self.section.startswith("edges")] * len(neighbours)

    def add_row(self, line: str, cells: list[str], where: str) -> None:
        """Take a line within a section."""
        if self.section == "matrix":
            are_numbers = all(re.fullmatch(r"-?[0-9.]+", cell) for cell in cells)
            if len(cells) != len(self.labels) or not are_numbers:
                raise InputError(f"{where}: a row of this matrix needs {len(self.labels)} numbers")
            self.matrix_rows += 1
            not_zero = [str(node) for node, cell in enumerate(cells, 1) if cell.strip("-0.")]
            self._link(str(self.matrix_rows), not_zero)
        elif self.section == "vertices" and cells[0] in self.labels:
            self.labels[cells[0]] = cells[1] if len(cells) > 1 else None
        elif self.section.endswith("list"):
            self._link(cells[0], cells[1:])
        elif self.section in ("edges", "arcs") and len(cells) > 1:
            self._link(cells[0], [cells[1]])  # a weight may follow
        else:
            raise InputError(f"{where}: {quote(line)} is no node or link of this Pajek network")


def pajek(text: str, name: str) -> Reading:
    """``*Vertices N``, and sections of links or arcs as pairs, as lists or as a matrix."""
    reader = _PajekReader(name)
    for number, line in enumerate(unix_lines(text).split("\n"), 1):
        cells = [quoted or bare for quoted, bare in _PAJEK_CELL.findall(line)]
        if not cells or line.lstrip().startswith(("%", "#")):
            continue
        where = f"{name}, line {number}"
        if line.lstrip().startswith("*"):
            reader.begin_section(line, cells, where)
        else:
            reader.add_row(line, cells, where)
    reader.end_section()
    nodes = list(reader.labels.items())
    reading = of_named(name, sniff.PAJEK, nodes, reader.links, prefer_labels=True)
    return replace(reading, arcs=np.array(reader.is_arc, bool), parallel=True)


def matrix_market(text: str, name: str) -> Reading:
    """A square matrix, sparse or dense, in which every entry but 0 is a link."""
    import scipy.io
    import scipy.sparse

    banner, _, rest = unix_lines(text).strip().partition("\n")
    rest = re.sub(r"(?m)^[ \t]*+(?:%.*)?\n", "", rest + "\n")  # without comments and blank lines
    sizes = _MATRIX_SIZES.match(rest)
    if not sizes or not re.fullmatch(r"[-+.0-9eE \t\n]*+", rest):
        raise InputError(f"{name} is not Matrix Market", "that is a banner, the sizes, and numbers")
    row_count, column_count, entry_count = sizes.groups()
    if int(row_count) != int(column_count):
        problem = f"{name} is {row_count} by {column_count}"
        raise InputError(problem, "an adjacency matrix is square")
    labels = numbered(int(row_count), 1)
    # SciPy allocates what the sizes promise. A dense matrix lists at least one of its triangles.
    promised = int(entry_count) if entry_count else len(labels) * (len(labels) - 1) // 2
    if promised >= rest.count("\n") or not labels:
        raise InputError(f"{name} has fewer entries than its sizes promise, or no nodes")

    try:
        source = io.BytesIO(f"%%{banner.lstrip('%')}\n{rest}".encode())
        matrix = scipy.sparse.coo_array(scipy.io.mmread(source))
    except (ValueError, OverflowError, RuntimeError, IndexError) as error:
        raise InputError(f"{name} is not valid Matrix Market ({quote(error)})") from None
    pairs = np.column_stack([matrix.row, matrix.col])[matrix.data != 0]
    if "general" in banner.lower():
        return Reading(sniff.MATRIX_MARKET, labels, pairs, arcs=True)
    lower_triangle = pairs[pairs[:, 0] >= pairs[:, 1]]  # SciPy has mirrored it
    return Reading(sniff.MATRIX_MARKET, labels, lower_triangle)


def _graph6_node_count(code: str) -> int:
    """The number of nodes with which graph6 and sparse6 begin.

    The characters from ? to ~ are digits in base 64. The number is one digit, or three after ~, or
    six after ~~.
    """
    code = code.removeprefix(":")
    if code.startswith("~~"):
        digits = code[2:8]
    elif code.startswith("~"):
        digits = code[1:4]
    else:
        digits = code[0]
    node_count = 0
    for digit in digits:
        node_count = 64 * node_count + ord(digit) - ord("?")
    return node_count


def graph6(text: str, name: str) -> Reading:
    """One graph in graph6 or sparse6."""
    import networkx as nx

    codes = re.sub(">>(?:graph|sparse)6<<", "", text).split()
    if len(codes) != 1:
        raise InputError(f"{name} holds {len(codes)} graphs", "give a graph6 file with one")
    code = codes[0]
    if not re.fullmatch(":?[?-~]+", code):  # the colon marks sparse6
        raise InputError(f"{name}, line 1: this is not graph6")
    limits.require(_graph6_node_count(code), _GRAPH6_NODES, "nodes in graph6", "use an edge list")
    decode = nx.from_sparse6_bytes if code.startswith(":") else nx.from_graph6_bytes
    try:
        graph = decode(code.encode())
    except (nx.NetworkXError, IndexError):
        raise InputError(f"{name}, line 1: this is not graph6", "its length is wrong") from None
    pairs = np.array(list(graph.edges()), np.int64).reshape(-1, 2)
    return Reading(sniff.GRAPH6, numbered(len(graph), 0), pairs, parallel=True)
