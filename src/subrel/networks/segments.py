"""What a job takes from a cluster: any nodes of one rack, or what its scheduler's rule allows."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain, combinations

import numpy as np
from flint import fmpz_poly

from subrel.errors import InputError, note, option
from subrel.model.rules import Quota
from subrel.model.sets import Incidence, incidence, row
from subrel.networks.cluster import Cluster, distinct, overlap, widest
from subrel.networks.copies import ListedSubnetworks, Subnetworks, check_listing

Zone = Sequence[Sequence[int]]  # its bins, each as its nodes
_NOTATION = "a subnetwork is named by a host list"


class Segments(Subnetworks):
    """Any `size` nodes from at most `spread` bins of one zone. No node lies in two bins.

    They are listed only on demand. Engines work on `nodes` under the rule `quota`.
    """

    topology: Cluster
    always_side_by_side = True

    def __init__(
        self, cluster: Cluster, zones: Sequence[Zone], size: int, spread: int, description: str
    ) -> None:
        self.topology, self.description, self.notation = cluster, description, _NOTATION
        self.zones, self._size, self.spread = zones or [[()]], size, spread

    @property
    def size(self) -> int:
        return self._size

    @cached_property
    def nodes(self) -> ListedSubnetworks:
        """Each node of a bin, as a subnetwork of its own."""
        nodes = np.fromiter(chain.from_iterable(chain.from_iterable(self.zones)), np.int64)
        return ListedSubnetworks(
            self.topology, incidence(nodes[:, None], self.node_count), "a node"
        )

    @cached_property
    def quota(self) -> Quota:
        """The rule on `nodes`."""
        fills = [len(own) for zone in self.zones for own in zone]
        zones = np.repeat(np.arange(len(self.zones)), list(map(len, self.zones)))
        return Quota(
            np.repeat(np.arange(len(fills)), fills)[:, None], zones, self._size, self.spread
        )

    @property
    def parts(self) -> tuple[Quota, Subnetworks]:
        return self.quota, self.nodes

    @cached_property
    def _count(self) -> int:
        total = 0
        for fills, times in Counter(tuple(map(len, zone)) for zone in self.zones).items():
            if len(fills) <= self.spread:
                total += times * math.comb(sum(fills), self._size)
                continue
            ways = [fmpz_poly(1), *[fmpz_poly(0)] * self.spread]  # by the bins touched
            for fill in fills:
                touched = fmpz_poly([1, 1]) ** fill - 1
                ways[1:] = [
                    a + b.mul_low(touched, self._size + 1)
                    for a, b in zip(ways[1:], ways, strict=False)
                ]
            total += times * sum(int(own[self._size]) for own in ways)
        return total

    def count(self, nodes: bool, links: bool) -> int:
        return self._count

    def memberships(self, links: bool) -> int:
        return check_listing(self.topology, self._count, self._count * self._size, links)

    def _subsets(self, bins: Zone, size: int, spread: int) -> Iterator[tuple[int, ...]]:
        if not size:
            yield ()
        elif spread and sum(sorted(map(len, bins))[-spread:]) >= size:
            for index, own in enumerate(bins):
                for taken in range(min(size, len(own)), 0, -1):
                    for rest in self._subsets(bins[index + 1 :], size - taken, spread - 1):
                        yield from ((*first, *rest) for first in combinations(own, taken))

    @cached_property
    def _listed(self) -> Incidence:
        self.memberships(False)
        found = (own for zone in self.zones for own in self._subsets(zone, self._size, self.spread))
        return incidence(list(found), self.node_count)

    def elements(self, nodes: bool, links: bool) -> Incidence:
        return self._listed

    def names(self, chosen: Sequence[int], links: bool = False) -> list[str]:
        return [self.topology.hosts(row(self._listed, index)) for index in chosen]


class Placements(ListedSubnetworks):
    """Sets of nodes that a cluster lists. A job's segments take at most one of each of `rings`."""

    topology: Cluster
    always_side_by_side = True

    def __init__(
        self,
        cluster: Cluster,
        sets: Iterable[Iterable[int]],
        description: str,
        rings: Sequence[Sequence[int]] = (),
    ) -> None:
        unique = list(dict.fromkeys(tuple(sorted(own)) for own in sets))
        super().__init__(cluster, incidence(unique, cluster.node_count), description)
        self.notation, self.rings = _NOTATION, rings

    def row_names(self, rows: Sequence[int]) -> list[str]:
        return [self.topology.hosts(row(self.node_sets, index)) for index in rows]


def _within(
    cluster: Cluster, zones: Sequence[Zone], size: int, spread: int, description: str
) -> Subnetworks:
    """Segments, which must be listed where a node lies in two bins."""
    found = Segments(cluster, zones, size, spread, description)
    if not overlap(chain.from_iterable(zones)):
        return found
    elements = found.elements(True, False)
    subsets = (row(elements, index).tolist() for index in range(elements.shape[0]))
    return Placements(cluster, (own for own in subsets if len(set(own)) == size), description)


def _in_one(
    cluster: Cluster, racks: Iterable[Sequence[int]], size: int, description: str
) -> Subnetworks:
    return _within(cluster, [[own] for own in widest(racks)], size, 1, description)


def _in_blocks(cluster: Cluster, size: int, what: str) -> Subnetworks:
    """Slurm's rule: within one block of the next size up, and on few blocks of the size below."""
    base, sizes = list(cluster.wiring.racks(None).values()), cluster.wiring.block_sizes
    below = max(own for own in sizes if own < size) // sizes[0]
    above = min((own // sizes[0] for own in sizes if own >= size), default=len(base))
    zones = [
        [
            sorted({*chain.from_iterable(base[i : min(i + below, start + above)])})
            for i in range(start, min(start + above, len(base)), below)
        ]
        for start in range(0, len(base), above)
    ]
    spread = -(-size // (below * sizes[0]))
    return _within(cluster, zones, size, spread, f"{what} by Slurm's rule for blocks")


def copies_of(cluster: Cluster, size: int, level: str | None, segment: bool) -> Subnetworks:
    """The subnetworks of `size` nodes that a `segment` may take, or else a whole job."""
    wiring, what = (
        cluster.wiring,
        f"a {'segment' if segment else 'job'} of {size} node{'s' * (size > 1)}",
    )
    rule = wiring.rule if level is None else None
    if rule == "ring":
        rings = list(wiring.racks(None).values())
        arcs = (
            [*own, *own][i : i + size] for own in rings if len(own) >= size for i in range(len(own))
        )
        return Placements(cluster, arcs, f"{what} along a ring", rings if segment else ())
    if rule == "torus":
        if size not in wiring.boxes:
            volumes = ", ".join(map(str, sorted(wiring.boxes))) or "none"
            note(f"Slurm takes only the sizes of the placements in {cluster.name}: {volumes}")
        return Placements(
            cluster, wiring.boxes.get(size, {}).values(), f"{what} in a placement of a torus"
        )
    if rule == "tree" and not segment:
        return _in_one(cluster, distinct(wiring.roots).values(), size, f"{what} under one switch")
    if not segment and wiring.rule is None and level is None:
        raise InputError(
            f"{cluster.name} has no rule for a job",
            f"add {option('segment', size)} for one rack, {option('segment', 1)} for any nodes, "
            "or a size between",
        )
    racks = cluster.racks(level).values()
    if rule == "block" and size > max(
        wiring.block_sizes[0], *(map(len, racks) if segment else [0])
    ):
        return _in_blocks(cluster, size, what)
    return _in_one(
        cluster,
        racks,
        size,
        f"{what} in one {'rack' if level is None else f'domain of level {level}'}",
    )
