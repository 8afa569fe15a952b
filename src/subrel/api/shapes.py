"""What must survive, and the subnetworks that this makes in a network.

A `Shape` holds the options of `Network.subnetworks`. One of them names the size: `m` in a family,
`block` in a grid, `pattern` in any graph, and `segment` or `job_nodes` in a cluster.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from subrel.api.requirement import Requirement, Sharing
from subrel.errors import InputError, note, option, quote
from subrel.model import limits
from subrel.model.numbers import Number, whole_number
from subrel.networks.blocks import Blocks
from subrel.networks.cluster import Cluster
from subrel.networks.family import Family
from subrel.networks.grid import Grid, parse_shape
from subrel.networks.partitions import FixedSubnetworks
from subrel.networks.patterns import PatternSubnetworks
from subrel.networks.segments import cluster_subnetworks
from subrel.networks.standard import StandardSubnetworks
from subrel.networks.subnetworks import Subnetworks
from subrel.networks.topology import Topology

# The options that only one kind of network takes
_ONLY_FOR = (
    ("segment", Cluster, "a cluster"),
    ("job_nodes", Cluster, "a cluster"),
    ("level", Cluster, "a cluster"),
    ("positions", Family, "a family"),
)


def foreign_options(topology: Topology) -> frozenset[str]:
    """The options of a shape that only other kinds of network than `topology` take."""
    foreign = {name for name, kind, _ in _ONLY_FOR if not isinstance(topology, kind)}
    if not isinstance(topology, Family):
        foreign |= {"m", "copies"}
    if not isinstance(topology, Grid):
        foreign |= {"block", "rotate", "aligned"}
    return frozenset(foreign)


@dataclass(frozen=True, kw_only=True)
class FileDescription:
    """What the user has said of a file. None stands for an option that was not given."""

    encoding: str | None = None
    from_: str | None = None
    columns: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Shape(FileDescription):
    """Which subnetworks must survive, and how many. The inherited fields are the pattern's."""

    m: Number | None = None
    block: str | None = None
    rotate: bool = False
    aligned: bool = False
    pattern: object = None  # as the user gave it
    pattern_from: str | None = None
    pattern_columns: tuple[str, ...] = ()
    induced: bool = False
    copies: Literal["standard", "all"] | None = None
    at_least: int = 1
    positions: tuple[int, ...] | Literal["any"] | None = None  # from 0
    segment: int | None = None
    level: str | None = None
    job_nodes: int | None = None
    budget: float = limits.DEFAULT_BUDGET

    def __post_init__(self) -> None:
        self._check_choice_of_shape()
        self._check_pattern_file()
        self._check_positions_and_segments()

    def _check_choice_of_shape(self) -> None:
        has_block = self.block is not None
        has_pattern = self.pattern is not None
        if len(self.size_options) > 1:
            rivals = " and ".join(self.size_options)
            raise InputError(f"{rivals} each say what must survive", "give one of them")
        if self.copies not in (None, "standard", "all"):
            raise InputError(
                f"{option('copies')} must be standard or all, not {quote(self.copies)}"
            )
        if (self.rotate or self.aligned) and not has_block:
            raise InputError(
                f"{option('rotate')} and {option('aligned')} describe a block",
                f"add {option('block')}, like {option('block', '2x2')}",
            )
        if self.induced and not has_pattern and self.copies != "all":
            raise InputError(
                f"{option('induced')} describes a subgraph search",
                f"add {option('pattern')} or {option('copies', 'all')}",
            )
        if self.copies is not None and (has_block or (has_pattern and self.copies != "all")):
            raise InputError(
                f"{option('copies')} goes with {option('m')}",
                f"{option('pattern')} always finds all copies of its shape",
            )

    def _check_pattern_file(self) -> None:
        if (self.from_ and self.pattern_from) or (self.columns and self.pattern_columns):
            raise InputError(
                "the pattern's file is described twice",
                f"leave out {option('from_')} and {option('columns')}",
            )
        for name in ("from_", "columns", "pattern_from", "pattern_columns"):
            if getattr(self, name) and self.pattern is None:
                raise InputError(
                    f"{option(name)} describes the file of {option('pattern')}", "add one"
                )

    def _check_positions_and_segments(self) -> None:
        standard = self.copies != "all" and self.size_options in ([], [option("m")])
        if self.positions is not None and not standard:
            raise InputError(
                f"{option('positions')} goes with a family's standard subnetworks",
                f"use {option('m')} alone",
            )
        if self.segment is None or self.job_nodes is None:
            return
        if self.segment < self.job_nodes and self.job_nodes % self.segment != 0:
            raise InputError(
                f"{option('segment', self.segment)} must divide "
                f"{option('job_nodes', self.job_nodes)}"
            )

    def requirement(self, subnetworks: Subnetworks, sharing: Sharing) -> Requirement:
        """What must be left of the subnetworks of this shape."""
        if self.job_nodes is None:
            return Requirement(subnetworks, sharing, per_job=self.at_least)
        segments = 1  # also for a segment above the job's size, which has no effect
        if self.segment is not None and self.segment < self.job_nodes:
            segments = self.job_nodes // self.segment
        return Requirement(subnetworks, sharing, segments, self.at_least, j_counts_jobs=True)

    @property
    def size_options(self) -> list[str]:
        """The options that name a size and are set, as an error would mention them."""
        in_cluster = "job_nodes" if self.job_nodes else "segment"  # these two may go together
        names = ("m", "block", "pattern", in_cluster)
        return [option(name) for name in names if getattr(self, name) is not None]

    def _in_cluster(self, cluster: Cluster) -> Subnetworks:
        size = self.segment or self.job_nodes
        if size is None:
            problem = f"takes no {self.size_options[0]}" if self.size_options else "is a cluster"
            raise InputError(
                f"{cluster.name} {problem}",
                f"say what must survive with {option('segment')} or {option('job_nodes')}",
            )
        if self.job_nodes and size > self.job_nodes:
            note(
                f"{option('segment')} is above {option('job_nodes')}, so it has no effect, as in "
                "Slurm"
            )
            return cluster_subnetworks(
                cluster, self.job_nodes, self.level, segment=cluster.wiring.rule is None
            )
        return cluster_subnetworks(cluster, size, self.level, segment=self.segment is not None)

    def _in_family(self, family: Family) -> Subnetworks:
        name = family.name
        if family.largest_m < 1:
            raise InputError(
                f"{name} has no smaller copy", f"take a larger one, or {option('pattern')}"
            )
        fixed = self.positions if isinstance(self.positions, tuple) else ()
        default_m = max(len(fixed) // family.positions_per_size, 1)
        chosen_m = default_m if self.m is None else self.m
        m = whole_number(chosen_m, f"{option('m')} for {name}", 1, family.largest_m)
        fixed_count = m * family.positions_per_size
        if fixed and len(fixed) != fixed_count:
            raise InputError(
                f"a subnetwork fixes {fixed_count} position(s) here",
                f"give {option('positions')} so many",
            )
        if self.copies == "all":
            return PatternSubnetworks(family, family.common_copy(m), self.induced, self.budget)
        standard = StandardSubnetworks(family, m)
        return FixedSubnetworks(standard, fixed) if fixed else standard

    def check_network(self, topology: Topology) -> None:
        """Refuse the options that belong to another kind of network."""
        for name, network_class, kind in _ONLY_FOR:
            if getattr(self, name) is not None and not isinstance(topology, network_class):
                raise InputError(
                    f"{option(name)} needs {kind}, and {topology.name} is none", "leave it out"
                )

    def subnetworks_in(
        self, topology: Topology, open_pattern: Callable[[], Topology] | None = None
    ) -> Subnetworks:
        """The subnetworks of this shape. `open_pattern` gives the network that `pattern` names."""
        self.check_network(topology)
        if isinstance(topology, Cluster):
            return self._in_cluster(topology)
        if open_pattern is not None:
            return PatternSubnetworks(topology, open_pattern(), self.induced, self.budget)
        if self.block is not None and isinstance(topology, Grid):
            sides = parse_shape(self.block, option("block"))
            return Blocks(topology, sides, self.rotate, self.aligned)
        if self.block is None and isinstance(topology, Family):
            return self._in_family(topology)

        if isinstance(topology, Grid):
            sample = "x".join("2" * len(topology.shape))
            ways = f"{option('block', sample)} or {option('pattern')}"
        elif isinstance(topology, Family):
            ways = f"{option('m')} or {option('pattern')}"
        else:
            ways = option("pattern")
        problem = "has no standard subnetworks"
        if self.size_options:
            problem = f"takes no {self.size_options[0]}"
        raise InputError(f"{topology.name} {problem}", f"say what must survive with {ways}")
