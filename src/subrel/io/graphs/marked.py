"""Formats that announce themselves and count their nodes: DIMACS, Pajek, Matrix Market, graph6."""

from __future__ import annotations

import io
import re
from dataclasses import replace

import numpy as np

from subrel.errors import InputError, quote
from subrel.io import sniff
from subrel.io.graphs.reading import Reading, numbered, of_named
from subrel.io.tables import delimited, table
from subrel.io.tables.lines import unix_lines
from subrel.model import limits
from subrel.model.sets import Array

_GRAPH6_NODES = 5000
_COUNT = "([0-9]{1,18})"


def _ends(rows: table.Table, first: int, size: int) -> Array:
    """The indices of the nodes, numbered from 1, in the column `first` and the next."""
    ends = rows.strings.values[np.column_stack([rows.column(first), rows.column(first + 1)])]
    valid = ((ends >= 1) & (ends <= size) & (ends == np.floor(ends))).all(axis=1)
    if not valid.all():
        row = rows.row(valid.argmin())
        raise rows.error(row, f"a link needs two nodes from 1 to {size:,}, not {quote(row)}")
    return np.asarray(ends - 1, np.int64)


def dimacs(text: str, name: str) -> Reading:
    """A line ``p edge N M``, and then ``e`` lines for links or ``a`` lines for arcs."""
    # Comments, and lines on nodes, become empty lines, which keep the others' numbers.
    text = re.sub(r"(?m)^[ \t]*+[cnvxd]\b.*", "", unix_lines(text).replace("\t", " "))
    rows = delimited.parse(text, name)
    first = rows.row(0) if len(rows) else table.Row(1, [])
    header = re.fullmatch(f"p (?!w?cnf)[a-z]+ {_COUNT} {_COUNT}", str(first))
    if not header:
        raise rows.error(first, "a DIMACS graph begins with a line like p edge 6 7")
    labels, count, rows = numbered(int(header[1]), 1), int(header[2]), rows[1:]
    marks = set(rows.strings.of(np.unique(rows.column(0))))
    if marks & {"e", "a"} and len(marks) > 1:
        row = rows.first_with(min(marks - {"e"} or marks))
        raise rows.error(row, "the links of a DIMACS graph all begin with e, or all with a")
    pairs, arcs = _ends(rows, int(marks <= {"e", "a"}), len(labels)), marks == {"a"}
    reading = Reading(sniff.DIMACS, labels, pairs, arcs=arcs, parallel=arcs)
    if count != len(rows):  # some files list each link both ways, and count it once, or the reverse
        links = reading.graph(name).link_count
        if count != links and not (count == 2 * links == 2 * len(rows)):
            raise rows.error(first, f"this promises {count:,} links, but {len(rows):,} follow")
    return reading


def pajek(text: str, name: str) -> Reading:
    """``*Vertices N``, and sections of links or arcs as pairs, as lists or as a matrix."""
    nodes: dict[str, str | None] = {}
    links: list[tuple[str, str]] = []
    arcs: list[bool] = []
    section, rows = "", 0
    for number, line in enumerate(unix_lines(text).split("\n"), 1):
        cells = [quoted or bare for quoted, bare in re.findall(r'"([^"]*+)"|(\S++)', line)]
        where, others = f"{name}, line {number}", list[str]()
        if not cells or line.lstrip().startswith(("%", "#")):
            continue
        if line.lstrip().startswith("*"):
            if section == "matrix" and rows != len(nodes):
                break
            section, rows = cells[0][1:].lower(), 0
            if section == "vertices" and not nodes and re.fullmatch(_COUNT, "".join(cells[1:2])):
                nodes = dict.fromkeys(numbered(int(cells[1]), 1))
            elif not re.fullmatch("network|matrix|(?:edges|arcs)(?:list)?", section):
                raise InputError(f"{where}: {quote(line)} is not read", "give one Pajek network")
            continue
        if section == "matrix":
            rows += 1
            if len(cells) != len(nodes) or not all(re.fullmatch(r"-?[0-9.]+", c) for c in cells):
                raise InputError(f"{where}: a row of this matrix needs {len(nodes)} numbers")
            others = [str(i) for i, cell in enumerate(cells, 1) if cell.strip("-0.")]
            cells = [str(rows)]
        elif section == "vertices" and cells[0] in nodes:
            nodes[cells[0]] = "".join(cells[1:2])
        elif section.endswith("list") or (section in ("edges", "arcs") and len(cells) > 1):
            others = cells[1:] if section.endswith("list") else cells[1:2]
        else:
            raise InputError(f"{where}: {quote(line)} is no node or link of this Pajek network")
        links += [(cells[0], other) for other in others]
        arcs += [not section.startswith("edges")] * len(others)
    if section == "matrix" and rows != len(nodes):
        raise InputError(f"{name}: the matrix needs {len(nodes)} rows, and has {rows}")
    reading = of_named(name, sniff.PAJEK, list(nodes.items()), links, shown=True)
    return replace(reading, arcs=np.array(arcs, bool), parallel=True)


def matrix_market(text: str, name: str) -> Reading:
    """A square matrix, sparse or dense, in which every entry but 0 is a link."""
    import scipy.io
    import scipy.sparse

    banner, _, rest = unix_lines(text).strip().partition("\n")
    rest = re.sub(r"(?m)^[ \t]*+(?:%.*)?\n", "", rest + "\n")
    sizes = re.match(rf"[ \t]*{_COUNT}[ \t]+{_COUNT}(?:[ \t]+{_COUNT})?[ \t]*\n", rest)
    if not sizes or not re.fullmatch(r"[-+.0-9eE \t\n]*+", rest):
        raise InputError(f"{name} is not Matrix Market", "that is a banner, the sizes, and numbers")
    if int(sizes[1]) != int(sizes[2]):
        raise InputError(f"{name} is {sizes[1]} by {sizes[2]}", "an adjacency matrix is square")
    labels = numbered(int(sizes[1]), 1)
    promised = int(sizes[3]) if sizes[3] else len(labels) * (len(labels) - 1) // 2
    if promised >= rest.count("\n") or not labels:
        raise InputError(f"{name} has fewer entries than its sizes promise, or no nodes")
    try:
        source = io.BytesIO(f"%%{banner.lstrip('%')}\n{rest}".encode())
        matrix = scipy.sparse.coo_array(scipy.io.mmread(source))
    except (ValueError, OverflowError, RuntimeError, IndexError) as error:
        raise InputError(f"{name} is not valid Matrix Market ({quote(error)})") from None
    pairs = np.column_stack([matrix.row, matrix.col])[matrix.data != 0]
    general = "general" in banner.lower()
    pairs = pairs if general else pairs[pairs[:, 0] >= pairs[:, 1]]
    return Reading(sniff.MATRIX_MARKET, labels, pairs, arcs=general)


def graph6(text: str, name: str) -> Reading:
    """One graph in graph6 or sparse6."""
    import networkx as nx

    words = re.sub(">>(?:graph|sparse)6<<", "", text).split()
    if len(words) != 1:
        raise InputError(f"{name} holds {len(words)} graphs", "give a graph6 file with one")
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
        graph = read(words[0].encode())
    except (nx.NetworkXError, IndexError):
        raise InputError(f"{name}, line 1: this is not graph6", "its length is wrong") from None
    pairs = np.array(list(graph.edges()), np.int64).reshape(-1, 2)
    return Reading(sniff.GRAPH6, numbered(len(graph), 0), pairs, parallel=True)
