"""Networks, and the choice of what must survive in them."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, TypeAlias

from subrel.api import exports
from subrel.api.inputs import Faults, read_faults
from subrel.api.system import System
from subrel.files import formats, set_list, table
from subrel.files.headers import Told
from subrel.files.text import PathLike, is_file
from subrel.model import limits
from subrel.model.errors import InputError, quote
from subrel.model.numbers import Number, whole_number
from subrel.networks import spec
from subrel.networks.copies import Copies, ListedCopies
from subrel.networks.family import Family
from subrel.networks.graph import Graph
from subrel.networks.grid import Blocks, Grid, parse_shape
from subrel.networks.patterns import PatternCopies
from subrel.networks.standard import StandardCopies
from subrel.networks.topology import Topology
from subrel.questions.info import Info, network_info
from subrel.questions.settings import budget_of

Columns: TypeAlias = str | Sequence[str | int] | None


def network(
    source: Any,
    *,
    encoding: str | None = None,
    from_: str | None = None,
    columns: Columns = None,
    format: str | None = None,
) -> Network:
    """A network from a spec, the path of a graph file, ``sets:FILE``, or a NetworkX graph.

    A file that could be read in two ways is refused. `from_` (or `format`) then names its format,
    and `columns` the columns of a link's ends or of a set's elements, by name or number from 1.

    >>> network("nk-star:7,4")
    <Network nk-star:7,4: 840 nodes, 2,520 links>
    """
    if None not in (from_, format) and from_ != format:
        raise InputError("from_ and format are one option; give one of them")
    return _open(source, _told(from_ or format, columns), encoding)


def _told(form: str | None, columns: Columns, prefix: str = "--") -> Told:
    if not isinstance(columns, Iterable | None):
        raise InputError(f"{prefix}columns takes names or numbers, like 1,3; not {quote(columns)}")
    names = columns.split(",") if isinstance(columns, str) else [] if columns is None else columns
    return Told(None if form is None else str(form), [str(name).strip() for name in names], prefix)


def reads_file(source: object) -> bool:
    """Whether `network` takes `source` for the path of a file, or for ``sets:FILE``."""
    if not isinstance(source, str) or source.startswith("sets:"):
        return isinstance(source, str | os.PathLike)
    if spec.is_spec(source) and (":" in source or not is_file(source)):
        return False
    return is_file(source) or Path(source).suffix[1:].isalpha() or "/" in source


def _open(source: Any, told: Told, encoding: str | None) -> Network:
    if isinstance(source, str) and source.startswith("sets:"):
        listed = set_list.subnetworks(table.read(source[5:], encoding), told)
        return Network(listed.topology, listed)
    if reads_file(source):
        return Network(formats.read_graph(source, told, encoding))
    if isinstance(source, str):
        found = Network(spec.parse_spec(source))
    elif isinstance(source, Network):
        found = source
    elif hasattr(source, "is_multigraph"):
        found = Network(formats.from_networkx(source))
    else:
        raise InputError(f"{quote(source)} is no network; give a spec, a path or a NetworkX graph")
    if told.format or told.columns:
        flag = told.prefix + ("from" if told.format else "columns")
        raise InputError(f"{flag} describes a file, and {found.name} is none; leave it out")
    return found


class Network:
    """A graph of processors and links. Make one with `network`."""

    def __init__(self, topology: Topology, listed: ListedCopies | None = None) -> None:
        self._topology, self._listed = topology, listed

    def __repr__(self) -> str:
        nodes, links = map(limits.amount, (self.node_count, self.link_count))
        return f"<Network {self.name}: {nodes} nodes, {links} links>"

    @property
    def name(self) -> str:
        """The spec, or the file's path."""
        return self._topology.name

    @property
    def node_count(self) -> int:
        """The number of nodes. Nothing is listed to get it."""
        return self._topology.node_count

    @property
    def link_count(self) -> int:
        """The number of links. Nothing is listed to get it."""
        return self._topology.link_count

    @property
    def nodes(self) -> list[str]:
        """The labels of all nodes."""
        return list(self._topology.labels)

    @property
    def links(self) -> list[tuple[str, str]]:
        """All links, as pairs of labels."""
        labels = self._topology.labels
        return [(labels[a], labels[b]) for a, b in self._topology.links_array.tolist()]

    def to_networkx(self) -> Any:
        """A NetworkX graph on the labels; a multigraph if there are parallel links."""
        return self._topology.to_networkx()

    def info(self) -> Info:
        """Sizes and notation, with the default subnetworks if the network has such."""
        return self.subnetworks().info() if self.has_default else network_info(self._topology)

    def export(self, path: PathLike | None = None, *, to: str | None = None) -> str:
        """The graph as ``graphml``, ``edgelist`` or ``csv``, also written to `path` if given."""
        if self._listed is not None:
            raise InputError("a list of sets has no graph; export it to DIMACS")
        return exports.graph(self._topology, path, to)

    def draw(
        self,
        path: PathLike | None = None,
        *,
        faults: Faults = None,
        link_faults: Faults = None,
        encoding: str | None = None,
        ax: Any = None,
    ) -> Any:
        """A Matplotlib figure of the graph and its faults, saved to `path` if given."""
        found = read_faults(self._topology, faults, link_faults, encoding)
        return exports.drawing(self._topology, None, *found, path, ax)

    @property
    def has_default(self) -> bool:
        """Whether `subnetworks` works without arguments: for a family, or a list of sets."""
        topology = self._topology
        return self._listed is not None or (isinstance(topology, Family) and topology.largest_m > 0)

    def subnetworks(
        self,
        m: Number | None = None,
        *,
        block: str | Sequence[int] | None = None,
        rotate: bool = False,
        aligned: bool = False,
        pattern: Any = None,
        induced: bool = False,
        copies: str | None = None,
        at_least: Number = 1,
        budget: Number | None = None,
        encoding: str | None = None,
        from_: str | None = None,
        columns: Columns = None,
        pattern_from: str | None = None,
        pattern_columns: Columns = None,
    ) -> System:
        """What must survive: `at_least` intact copies of one shape.

        The shape is the family `m` sizes down (1 by default), a `block` of a mesh or torus, or a
        `pattern` graph. `budget` limits a subgraph search, in seconds. `pattern_from` and
        `pattern_columns`, or for short `from_` and `columns`, describe the pattern's file.

        >>> network("nk-star:7,4").subnetworks(m=2).count
        126
        >>> network("mesh:4x4").subnetworks(block="2x3", rotate=True).count
        12
        """
        topology = self._topology
        shapes = {"-m": m, "--block": block, "--pattern": pattern}
        given = [name for name, value in shapes.items() if value is not None]
        if len(given) > 1:
            raise InputError(f"{' and '.join(given)} each say what must survive; give one of them")
        if copies not in (None, "standard", "all"):
            raise InputError(f"--copies must be standard or all, not {quote(copies)}")
        if (rotate or aligned) and block is None:
            raise InputError(
                "--rotate and --aligned describe a block; add --block, like --block 2x2"
            )
        if induced and pattern is None and copies != "all":
            raise InputError("--induced describes a subgraph search; add --pattern or --copies all")
        if copies is not None and (block is not None or (pattern is not None and copies != "all")):
            raise InputError(
                "--copies goes with -m; --pattern always finds all copies of its shape"
            )
        # On the command line, --from and --columns go to the network if that is a file too.
        is_second = isinstance(topology, Graph) or pattern_from or pattern_columns is not None
        if (from_ and pattern_from) or (columns is not None and pattern_columns is not None):
            raise InputError(
                "the pattern's file is described twice; leave out --from and --columns"
            )
        told = _told(
            pattern_from or from_,
            columns if pattern_columns is None else pattern_columns,
            "--pattern-" if is_second else "--",
        )
        if pattern is None and (told.format or told.columns):
            raise InputError(f"{told.prefix}from and {told.prefix}columns need a --pattern here")
        found: Copies
        if self._listed is not None:
            if given or copies == "all":
                raise InputError(
                    "sets:FILE lists its subnetworks; leave out -m, --block and --pattern"
                )
            found = self._listed
        elif pattern is not None:
            shape = _open(pattern, told, encoding)._topology
            found = PatternCopies(topology, shape, induced, budget_of(budget))
        elif block is not None and isinstance(topology, Grid):
            text = block if isinstance(block, str) else "x".join(map(str, block))
            found = Blocks(topology, parse_shape(text, "--block"), rotate, aligned)
        elif block is None and isinstance(topology, Family):
            if topology.largest_m < 1:
                raise InputError(
                    f"{self.name} has no smaller copy; take a larger one, or --pattern"
                )
            down = whole_number(1 if m is None else m, f"-m for {self.name}", 1, topology.largest_m)
            if copies == "all":
                found = PatternCopies(topology, topology.smaller(down), induced, budget_of(budget))
            else:
                found = StandardCopies(topology, down)
        else:
            box = "x".join("2" * len(topology.shape)) if isinstance(topology, Grid) else None
            options = f"--block {box} or " if box else "-m or " * isinstance(topology, Family)
            wrong = f"takes no {given[0]}" if given else "has no standard subnetworks"
            raise InputError(f"{self.name} {wrong}; say what must survive with {options}--pattern")
        return System(found, at_least, has_links=self._listed is None and topology.link_count > 0)
