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
    """The largest of BlockSizes that is below `size`."""
    return max(block_size for block_size in wiring.block_sizes if block_size < size)


def spread(wiring: ClusterSpec, size: int) -> int:
    """How many bins `size` nodes may touch: the fewest that could hold them."""
    return -(-size // _size_of_bins(wiring, size))


def zones(wiring: ClusterSpec, size: int) -> list[Zone]:
    """The smallest blocks that could hold `size` nodes, or the whole cluster if none could.

    A block of j times the first size is a run of j base blocks, in the order of the file.
    """
    base_blocks = list(wiring.racks(None).values())
    first_size = wiring.block_sizes[0]
    blocks_per_bin = _size_of_bins(wiring, size) // first_size
    large_enough = [block_size for block_size in wiring.block_sizes if block_size >= size]
    blocks_per_zone = min(large_enough) // first_size if large_enough else len(base_blocks)
    return [
        [sorted(set(chain.from_iterable(blocks))) for blocks in _runs(zone, blocks_per_bin)]
        for zone in _runs(base_blocks, blocks_per_zone)
    ]


def _runs(blocks: Zone, length: int) -> list[Zone]:
    """The `blocks` in consecutive runs of this `length`. The last may be shorter."""
    return [blocks[start : start + length] for start in range(0, len(blocks), length)]


def sizes_that_may_fit(wiring: ClusterSpec, working: Array, segments: int) -> Iterator[int]:
    """The sizes above the first block size at which so many `segments` may fit, largest first.

    `working` marks the nodes that work. At any other such size, they surely hold fewer segments.
    """
    largest = int(working.sum()) // segments
    for bin_size in reversed(wiring.block_sizes):
        # All sizes from here down to `bin_size` have the same zones and bins.
        sizes = range(largest, bin_size, -1)
        if not sizes:
            continue
        in_fullest_bins = []  # for each zone: the working nodes of its fullest bin, of two, ...
        for zone in zones(wiring, largest):
            working_by_bin = [int(working[list(nodes)].sum()) for nodes in zone]
            in_fullest_bins.append(list(accumulate(sorted(working_by_bin, reverse=True))))
        for size in sizes:
            bins = spread(wiring, size)
            most_segments = sum(
                room_on_few_bins(of_zone, size, bins, segments) for of_zone in in_fullest_bins
            )
            if most_segments >= segments:
                yield size
        largest = bin_size
