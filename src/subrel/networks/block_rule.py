"""Slurm's rule for a job, or a segment, that is larger than the first of BlockSizes.

With BlockSizes=4,8,16, a job of 6 nodes lies inside one block of 8, its *zone*. It touches at most
two blocks of 4, its *bins*, since two of them could hold 6 nodes. Only the listed sizes count here,
and never the number of nodes that a block really has.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import accumulate, chain

from subrel.model.rules import room_on_few_bins
from subrel.model.sets import Array
from subrel.networks.wiring import ClusterSpec

Zone = Sequence[Sequence[int]]  # its bins, each as its nodes


def _size_of_bins(wiring: ClusterSpec, size: int) -> int:
    return max(listed for listed in wiring.block_sizes if listed < size)


def spread(wiring: ClusterSpec, size: int) -> int:
    """How many bins `size` nodes may touch."""
    return -(-size // _size_of_bins(wiring, size))


def zones(wiring: ClusterSpec, size: int) -> list[Zone]:
    """The blocks of the next size up from `size`, or the whole cluster if there is none."""
    base = list(wiring.racks(None).values())
    first_size = wiring.block_sizes[0]
    per_bin = _size_of_bins(wiring, size) // first_size
    large_enough = [listed // first_size for listed in wiring.block_sizes if listed >= size]
    per_zone = min(large_enough, default=len(base))
    return [
        [sorted(set(chain.from_iterable(blocks))) for blocks in _runs(zone, per_bin)]
        for zone in _runs(base, per_zone)
    ]


def _runs(blocks: Zone, length: int) -> list[Zone]:
    return [blocks[start : start + length] for start in range(0, len(blocks), length)]


def sizes_that_may_fit(wiring: ClusterSpec, working: Array, segments: int) -> Iterator[int]:
    """From the largest down to above the first block size, the sizes that are worth a trial.

    For any other, the `working` nodes surely hold fewer than so many `segments`.
    """
    largest = int(working.sum()) // segments
    for bin_size in reversed(wiring.block_sizes):
        # All sizes from here down to `bin_size` have the same zones and bins.
        sizes = range(largest, bin_size, -1)
        if not sizes:
            continue
        in_fullest_bins = []  # for each zone: the working nodes of its fullest bin, of two, ...
        for zone in zones(wiring, largest):
            fills = [int(working[list(nodes)].sum()) for nodes in zone]
            in_fullest_bins.append(list(accumulate(sorted(fills, reverse=True))))
        for size in sizes:
            bins = spread(wiring, size)
            if (
                sum(room_on_few_bins(held, size, bins, segments) for held in in_fullest_bins)
                >= segments
            ):
                yield size
        largest = bin_size
