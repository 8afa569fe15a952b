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
    """Nodes are numbered by their place in `labels`.

    `racks` gives the domains of a level, or for None of the lowest, in the file's order. They are
    the switches of a tree, base blocks, rings with their nodes in order, or toruses. They may be
    empty, overlap, or leave nodes out. It is no local function, since a network must be picklable.
    """

    name: str
    labels: Sequence[str]
    racks: Callable[[str | None], NamedNodeSets]
    rule: Literal["tree", "block", "ring", "torus"] | None = None
    roots: NamedNodeSets = field(default_factory=dict)  # a tree's switches without a parent
    block_sizes: Sequence[int] = ()  # rising
    boxes: Mapping[int, NamedNodeSets] = field(
        default_factory=dict
    )  # a torus's placements, by volume

    def arcs(self, size: int) -> list[list[int]]:
        """If the racks are rings: the runs of `size` nodes along each, from every start."""
        return [
            [*ring, *ring][start : start + size]
            for ring in self.racks(None).values()
            if len(ring) >= size
            for start in range(len(ring))
        ]
