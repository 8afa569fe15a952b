"""Networks, and the way from a spec, a file or a graph to one."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, Unpack

from subrel.api import exports
from subrel.api.asking import case_labels
from subrel.api.largest import largest as find_largest
from subrel.api.requirement import Sharing, SharingOptions
from subrel.api.searches import SearchLimits, note_unnamed
from subrel.api.shapes import FileDescription, Shape, foreign_options
from subrel.api.signatures import Columns, FileOptions, NetworkOptions
from subrel.api.system import System
from subrel.errors import InputError, option, quote
from subrel.io.arguments.faults import Faults, read_faults
from subrel.io.node_states.hints import StateHints
from subrel.io.text import PathLike
from subrel.model import limits
from subrel.model.numbers import Number
from subrel.networks import spec
from subrel.networks.cluster import Cluster
from subrel.networks.family import Family
from subrel.networks.graph import Graph
from subrel.networks.standard import StandardSubnetworks
from subrel.networks.subnetworks import ListedSubnetworks, Subnetworks
from subrel.networks.topology import Topology
from subrel.options.entries import OptionGroup
from subrel.options.keywords import read, takes
from subrel.options.table import COMMANDS, names
from subrel.options.values import checksum_of
from subrel.results.answers import Info, Search

if TYPE_CHECKING:
    import networkx
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

NetworkSource: TypeAlias = "PathLike | Network | networkx.Graph[Any]"


class ShapeOptions(FileOptions, SharingOptions, total=False):
    """What must survive, beside m, for a user's type checker. It names `Network`, so it is here."""

    block: str | int | Sequence[int] | None
    rotate: bool
    aligned: bool
    pattern: NetworkSource | None
    pattern_from: str | None
    pattern_columns: Columns | None
    induced: bool
    copies: Literal["standard", "all"] | None
    at_least: Number
    segment: Number | None
    level: str | int | None
    job_nodes: Number | None
    budget: Number | None


@takes(names(OptionGroup.NETWORK))
def network(
    source: NetworkSource, *, format: str | None = None, **options: Unpack[NetworkOptions]
) -> Network:
    """Open a network.

    Args:
        source: A spec such as ``"nk-star:7,4"``, the path of a graph file, ``"sets:FILE"``,
            ``"cluster:FILE"``, or a NetworkX graph.
        topology: Which entry of a topology.yaml to take.
        from_, format: The file's format, where it could be read in two ways. They are one option.
        columns: The columns of a link's ends or of a set's elements, by name or number from 1.
        encoding: The text encoding of a file that does not mark its own.

    Returns:
        The network. The nodes of a family or a grid are not listed, so it may be huge.

    Raises:
        InputError: The spec is wrong, or the file cannot be read, or not in one way only.
        TooLargeError: The network or its file is beyond the limits.

    Example:
        >>> network("nk-star:7,4")
        <Network nk-star:7,4: 840 nodes, 2,520 links>
    """
    if format is not None:
        if options.get("from_") not in (None, format):
            raise InputError(
                f"{option('from_')} and {option('format')} are one option", "give one of them"
            )
        options["from_"] = format
    description = read(FileDescription, options)
    entry = options.get("topology")
    if isinstance(source, str) and source.startswith("cluster:"):
        return _open_cluster(source.removeprefix("cluster:"), description, entry)
    if entry is not None:
        raise InputError(
            f"{option('topology')} picks an entry of a cluster's file", "write cluster:FILE"
        )
    return _open(source, description)


def _open_cluster(path: str, description: FileDescription, entry: str | None) -> Network:
    if description.from_ or description.columns:
        raise InputError(
            "a cluster's file is known by its content",
            f"leave out {option('from_')} and {option('columns')}",
        )
    from subrel.io.clusters.recognition import read_cluster

    return Network(Cluster(read_cluster(path, description.encoding, entry)))


def reads_file(source: object) -> bool:
    """Whether `network` takes `source` for the path of a file, or for one with a prefix."""
    if not isinstance(source, str):
        return isinstance(source, os.PathLike)
    if source.startswith(("sets:", "cluster:")):
        return True
    exists = os.path.exists(source)
    # "star:4" is always a spec, but a bare "star" may be the name of a file.
    if spec.is_spec(source) and (":" in source or not exists):
        return False
    # A missing "net.gml" or "data/net" is taken for a path too, so that the error says so.
    extension = os.path.splitext(source)[1].removeprefix(".")
    return exists or extension.isalpha() or "/" in source


def _open(source: NetworkSource, description: FileDescription, is_pattern: bool = False) -> Network:
    """The network of any source but a cluster's file.

    With `is_pattern`, errors name ``pattern_from`` and ``pattern_columns`` as the file's options.
    """
    if isinstance(source, str | os.PathLike) and reads_file(source):
        from subrel.io.graphs import recognition
        from subrel.io.set_lists import set_list
        from subrel.io.tables.hints import FormatHints

        hints = FormatHints(description.from_, description.columns, is_pattern)
        if isinstance(source, str) and source.startswith("sets:"):
            listed = set_list.read(source.removeprefix("sets:"), hints, description.encoding)
            return Network(listed.topology, listed)
        return Network(recognition.read_graph(source, hints, description.encoding))
    if isinstance(source, str):
        opened = Network(spec.parse_spec(source))
    elif isinstance(source, Network):
        opened = source
    elif hasattr(source, "is_multigraph"):  # a NetworkX graph, known without importing NetworkX
        from subrel.io.graphs import recognition

        opened = Network(recognition.from_networkx(source))
        if not getattr(source, "name", ""):
            opened.label = f"graph #{checksum_of(source)}"
    else:
        raise InputError(
            f"{quote(source)} is no network", "give a spec, a path or a NetworkX graph"
        )
    if description.from_ or description.columns:
        from subrel.io.tables.hints import FormatHints

        hints = FormatHints(is_pattern=is_pattern)
        mention = hints.from_option() if description.from_ else hints.columns_option()
        raise InputError(f"{mention} describes a file, and {opened.name} is none", "leave it out")
    return opened


class Network:
    """A graph of processors (nodes) and links, or a cluster. Make one with `network`.

    `subnetworks` says what must survive in it, and gives the `System` that answers questions.
    """

    def __init__(self, topology: Topology, listed: ListedSubnetworks | None = None) -> None:
        self._topology = topology
        self._listed = listed  # the subnetworks of sets:FILE
        self.label = topology.name  # for results; it also tells graphs without a name apart

    def __repr__(self) -> str:
        nodes = limits.amount(self.node_count)
        links = limits.amount(self.link_count)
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

    @property
    def sizes(self) -> dict[str, int]:
        """A family's sizes by their letters, such as ``{"n": 7, "k": 4}``. Others have none."""
        return dict(self._topology.values) if isinstance(self._topology, Family) else {}

    @property
    def foreign_options(self) -> frozenset[str]:
        """The keywords of `subnetworks` that only other kinds of network take."""
        return foreign_options(self._topology)

    @property
    def has_default(self) -> bool:
        """Whether `subnetworks` works without arguments: for a family, or a list of sets."""
        topology = self._topology
        if isinstance(topology, Family):
            return topology.has_subnetworks(1)
        return self._listed is not None

    @takes(names(OptionGroup.SHAPE))
    def subnetworks(self, m: Number | None = None, **options: Unpack[ShapeOptions]) -> System:
        """Say what must survive: one shape, from `m`, `block`, `pattern` or `segment`.

        Args:
            m: In a family, its network m sizes down, such as S(n-m,k-m) in S(n,k). Default 1.
            copies: ``"standard"`` copies are the nodes whose labels have given symbols at m
                positions. ``"all"`` counts every isomorphic copy.
            block: A box in a mesh or torus, like ``"4x4x2"``.
            rotate: The box may lie in any orientation.
            aligned: The box may lie only at multiples of its size.
            pattern: Any graph, given as to `network`.
            induced: A copy may have no links beyond the pattern's.
            pattern_from, pattern_columns, encoding: For the pattern's file, as in `network`.
                `from_` and `columns` are short for the first two.
            segment: In a cluster, so many nodes of one rack, or as its topology places a segment.
            level: Which level of the cluster's hierarchy counts as its racks.
            job_nodes: A job of so many nodes: in segments, or else by the cluster's own rule.
            at_least: J, the number of subnetworks that must be intact, or with `job_nodes` of jobs
                that must fit. Default 1. They may overlap, but not in a cluster.
            disjoint: Those J must share no node.
            policy: How disjoint ones are chosen: the ``"best"`` choice, or by ``"first-fit"``,
                which takes each in its order if it still fits.
            positions: Only those count that fix these positions, from 1. With ``"any"``, all fix
                the same positions, whichever serve best.
            budget: The most seconds for a subgraph search. Default 60.

        Returns:
            The system that questions are put to.

        Raises:
            InputError: The options contradict each other, or do not fit this network.
            TooLargeError: There are too many copies to find.

        Example:
            >>> network("nk-star:7,4").subnetworks(m=2).count
            126
            >>> network("mesh:4x4").subnetworks(block="2x3", rotate=True).count
            12
        """
        topology = self._topology
        shape = read(Shape, {**options, "m": m})
        sharing = read(Sharing, options)
        if self._listed is not None:
            if shape.size_options or shape.copies == "all":
                raise InputError(
                    "sets:FILE lists its subnetworks",
                    f"leave out {option('m')}, {option('block')} and {option('pattern')}",
                )
            shape.check_network(topology)
            subnetworks: Subnetworks = self._listed
        else:
            pattern = options.get("pattern")
            open_pattern = None if pattern is None else partial(self._open_pattern, pattern, shape)
            subnetworks = shape.subnetworks_in(topology, open_pattern)
        if isinstance(subnetworks, StandardSubnetworks):
            m = subnetworks.m  # so that the default and m = 1 are one case
        # J is a field of the results, and may run along a curve.
        labels = case_labels({**options, "m": m, "at_least": None})
        case = {"network": self.label, **labels}
        return System(shape, shape.requirement(subnetworks, sharing), case)

    def _open_pattern(self, pattern: NetworkSource, shape: Shape) -> Topology:
        description = FileDescription(
            encoding=shape.encoding,
            from_=shape.pattern_from or shape.from_,
            columns=shape.pattern_columns or shape.columns,
        )
        # On the command line, `from_` and `columns` go to the network if that is a file too.
        network_is_file = isinstance(self._topology, Graph)
        uses_pattern_options = bool(shape.pattern_from or shape.pattern_columns)
        opened = _open(pattern, description, is_pattern=network_is_file or uses_pattern_options)
        return opened._topology

    @takes(names(OptionGroup.SHAPE) | COMMANDS["search"].keywords)
    def search(
        self,
        faults: Faults = None,
        *,
        link_faults: Faults = None,
        state_columns: Columns | None = None,
        up: str | Iterable[str] | None = None,
        largest: bool = False,
        limit: Number | None = None,
        max_time: Number | None = None,
        workers: Number | None = None,
        m: Number | None = None,
        **options: Unpack[ShapeOptions],
    ) -> Search:
        """The subnetworks that are intact after the given faults.

        It is short for ``subnetworks(...).search(...)``, except that `largest` needs no size here.

        Args:
            faults, link_faults, state_columns, up, largest, limit, max_time, workers, encoding: As
                in `System.search`.
            m, copies, block, rotate, aligned, pattern, induced, pattern_from, pattern_columns,
                from_, columns, segment, level, job_nodes, at_least, disjoint, policy, positions,
                budget: As in `subnetworks`.

        Returns:
            How many are intact, and their names. With `largest`, those of the least m, or of the
            box or segment with the most nodes.

        Raises:
            InputError: A fault is not in the network, or the options contradict each other.

        Example:
            >>> network("mesh:4x5").search(["1-1"], largest=True).block
            '4x3'
        """
        encoding = options.get("encoding")
        if not largest:
            return self.subnetworks(m, **options).search(
                faults,
                link_faults=link_faults,
                state_columns=state_columns,
                up=up,
                limit=limit,
                max_time=max_time,
                workers=workers,
                encoding=encoding,
            )
        if options.get("rotate") or options.get("aligned"):
            raise InputError(
                f"{option('largest')} tries every box in every place",
                f"leave out {option('rotate')} and {option('aligned')}",
            )
        shape = read(Shape, {**options, "m": m})
        sharing = read(Sharing, options)
        hints = read(StateHints, {"state_columns": state_columns, "up": up})
        faulty = read_faults(self._topology, faults, link_faults, encoding, hints)
        search_limits = read(
            SearchLimits, {"limit": limit, "max_time": max_time, "workers": workers}
        )
        left = find_largest(self._topology, shape, sharing, faulty, search_limits)
        note_unnamed(left)
        return left

    def info(self) -> Info:
        """Describe the network: its sizes, and the notation of its labels.

        Returns:
            The numbers of nodes and links. For a family or a list of sets, also what
            `System.info` says of the default subnetworks.

        Example:
            >>> network("torus:4x4").info().links
            32
        """
        if self.has_default:
            return self.subnetworks().info()
        notation = self._topology.notation
        return Info(
            network=self.name, nodes=self.node_count, links=self.link_count, notation=notation
        )

    def to_networkx(self) -> networkx.Graph[str]:
        """The graph for NetworkX.

        Returns:
            A graph on the labels; a multigraph if there are parallel links.

        Raises:
            TooLargeError: The network is too large to list.

        Example:
            >>> sorted(network("hypercube:2").to_networkx()["00"])
            ['01', '10']
        """
        return self._topology.to_networkx()

    def export(self, path: PathLike | None = None, *, to: exports.GraphKind | None = None) -> str:
        """Write the graph.

        Args:
            path: The file to write, if any.
            to: The format. By default the path's ending says it, or else it is GraphML.

        Returns:
            The text.

        Raises:
            InputError: The format cannot hold this graph, or the path cannot be written.
            TooLargeError: The network is too large to list.

        Example:
            >>> network("mesh:3").export(to="csv").split()
            ['source,target', '0,1', '1,2']
        """
        if self._listed is not None or isinstance(self._topology, Cluster):
            kind = "a cluster" if self._listed is None else "a list of sets"
            raise InputError(f"{kind} has no graph", "export it to DIMACS")
        return exports.graph(self._topology, path, to)

    def draw(
        self,
        path: PathLike | None = None,
        *,
        faults: Faults = None,
        link_faults: Faults = None,
        state_columns: Columns | None = None,
        up: str | Iterable[str] | None = None,
        encoding: str | None = None,
        ax: Axes | None = None,
    ) -> Figure:
        """Draw the graph and its faults.

        Args:
            path, faults, link_faults, state_columns, up, encoding, ax: As in `System.draw`.

        Returns:
            The figure.

        Raises:
            InputError: A fault is not in the network, or the path cannot be written.
            TooLargeError: The network has over 400 nodes.

        Example:
            >>> network("mesh:2x2").draw(faults=["0-1"]).axes[0].get_title()
            'mesh:2x2'
        """
        hints = read(StateHints, {"state_columns": state_columns, "up": up})
        faulty = read_faults(self._topology, faults, link_faults, encoding, hints)
        return exports.drawing(self._topology, faulty, None, path, ax)
