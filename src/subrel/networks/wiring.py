"""What a file says about a cluster: its nodes, its racks, and the scheduler's rule for a job."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from subrel.errors import InputError

NamedNodeSets: TypeAlias = Mapping[str, Sequence[int]]  # nodes, by the name of what holds them


class UnclearRacks(InputError):
    """A file lists the nodes of a cluster, but leaves open which of them share a rack."""


@dataclass(frozen=True, kw_only=True)
class ClusterSpec:
    """A cluster as its file describes it. Nodes are numbered by their place in `labels`.

    Attributes:
        racks: A function from a level, or None for the lowest, to the sets of nodes at that level,
            in the file's order. They are the switches of a tree, base blocks, rings with their
            nodes in order, or toruses. They may be empty, overlap, or leave nodes out. It must
            not be a local function, since a network must be picklable.
        rule: The topology by which Slurm places a job, if the file has one.
        roots: In a tree, the switches without a parent.
        block_sizes: Among blocks, Slurm's BlockSizes, in rising order.
        boxes: In toruses, the placements that the file allows, by their number of nodes.
    """

    name: str
    labels: Sequence[str]
    racks: Callable[[str | None], NamedNodeSets]
    rule: Literal["tree", "block", "ring", "torus"] | None = None
    roots: NamedNodeSets = field(default_factory=dict)
    block_sizes: Sequence[int] = ()
    boxes: Mapping[int, NamedNodeSets] = field(default_factory=dict)

    def arcs(self, size: int) -> list[list[int]]:
        """If the racks are rings: the runs of `size` nodes along each, from every start."""
        return [
            [*ring, *ring][start : start + size]
            for ring in self.racks(None).values()
            if len(ring) >= size
            for start in range(len(ring))
        ]
