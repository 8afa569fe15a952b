"""The minima that give each subnetwork its lifetime from those of the atoms.

In a family they share work. A *piece* is the set of words that show given symbols at some fixed
positions. The subnetworks that fix positions 1 and 2, and those that fix 1 and 3, are all unions of
the pieces that fix 1, 2 and 3. So the minimum over each such piece is taken once, for both.

In a grid, the minimum over a box separates by axis. Each pass along an axis widens a window up to
four times, as the minimum of up to four shifted windows of the pass before.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import permutations, product
from typing import NamedTuple

import numpy as np

from subrel.model.boxes import Boxes
from subrel.model.sets import Array, SetSystem
from subrel.model.structure import Group, WordStructure

_SUBNETWORK = -1  # the target of a row whose minimum is a subnetwork's lifetime


class Minima(NamedTuple):
    """A list of minima, the *rows*, to be taken in order over numbered slots of lifetimes.

    The first slots hold the lifetimes of the atoms. A row reads only slots that are already filled.
    """

    atoms: int
    starts: Array  # [row]: where its slots begin in `members`
    members: Array
    targets: Array  # [row]: the slot that its minimum goes to, or -1 if it is a subnetwork's


def of_system(system: SetSystem) -> Minima:
    """The minima for a listed system: one row for each subnetwork, over its atoms."""
    return Minima(
        atoms=system.atoms,
        starts=system.members.indptr.astype(np.uint64),
        members=system.members.indices.astype(np.uint32),
        targets=np.full(system.count, _SUBNETWORK, np.int32),
    )


def passes(fixed: Group, groups: list[Group]) -> Iterator[tuple[Group, Group]]:
    """The passes that lead from the pieces that fix the positions `fixed` to each of `groups`.

    A pass is the positions that its input pieces fix, and the fewer that its output pieces fix.

    >>> list(passes((0, 1, 2), [(0,), (1,), (2,)]))
    [((0, 1, 2), (0, 1)), ((0, 1), (0,)), ((0, 1), (1,)), ((0, 1, 2), (2,))]
    """
    for position in reversed(fixed):
        without_position = [group for group in groups if position not in group]
        groups = [group for group in groups if position in group]
        if not without_position:
            continue
        if len(without_position) == 1:  # there is no work to share, so go straight to that group
            fewer = without_position[0]
        else:
            fewer = tuple(other for other in fixed if other != position)
        yield fixed, fewer
        yield from passes(fewer, without_position)


def _all_words(words: WordStructure) -> Array:
    """[word, position]: the symbols of every word, in lexicographic order."""
    alphabet = range(words.symbols)
    if words.distinct:
        return np.array(list(permutations(alphabet, words.positions)))
    return np.array(list(product(alphabet, repeat=words.positions)))


def of_words(words: WordStructure) -> Minima:
    """The minima for a family with several groups and no checksum. Its atoms are its words."""
    table = _all_words(words)
    all_positions = tuple(range(words.positions))
    # By the positions that pieces fix: the slot of each piece, and the last of its atoms.
    slots = {all_positions: np.arange(len(table))}
    last_atoms = {all_positions: np.arange(len(table))}
    slots_used = len(table)
    members = []
    lengths = []
    outputs = []
    for fixed, fewer in passes(all_positions, list(words.groups())):
        count = words.fillings(len(fewer))
        # Sorted by their symbols at `fewer`, the input pieces fall into rows of equal length.
        symbols = table[last_atoms[fixed]][:, fewer]
        rows = np.lexsort(symbols.T[::-1]).reshape(count, -1)
        if len(fewer) == words.m:
            slots[fewer] = np.full(count, _SUBNETWORK)
        else:
            slots[fewer] = slots_used + np.arange(count)
            slots_used += count
        last_atoms[fewer] = last_atoms[fixed][rows].max(axis=1)
        members.append(slots[fixed][rows].ravel())
        lengths.append(np.full(count, rows.shape[1]))
        outputs.append((slots[fewer], last_atoms[fewer]))
    targets, row_last_atoms = map(np.concatenate, zip(*outputs, strict=True))
    row_lengths = np.concatenate(lengths)
    # A row comes soon after its last atom, while what it reads is still in the cache. The sort is
    # stable, so a row still follows those whose minima it reads.
    turns = row_last_atoms // 64
    row_order = np.argsort(turns, kind="stable")
    member_order = np.argsort(np.repeat(turns, row_lengths), kind="stable")
    return Minima(
        atoms=len(table),
        starts=np.r_[0, row_lengths[row_order].cumsum()].astype(np.uint64),
        members=np.concatenate(members)[member_order].astype(np.uint32),
        targets=targets[row_order].astype(np.int32),
    )


def widenings(side: int) -> Iterator[list[int]]:
    """For each pass that widens a window from 1 to `side`, the offsets of the windows it joins.

    >>> list(widenings(10))
    [[0, 1, 2, 3], [0, 4, 6]]
    """
    span = 1
    while span < side:
        wider = min(4 * span, side)
        yield [*range(0, wider - span, span), wider - span]
        span = wider


def of_boxes(boxes: Boxes) -> Minima:
    """The minima for a grid whose boxes have more than one node. Its atoms are its nodes."""
    nodes = math.prod(boxes.shape)
    # Passes write to two regions of slots in turn. The second may be that of the atoms, unless
    # another orientation still needs them.
    regions = (nodes, 0 if len(boxes.orientations) == 1 else 2 * nodes)
    rows = []  # for each pass, [row, member]
    targets = []
    for sides in boxes.orientations:
        slots = np.arange(nodes, dtype=np.int32).reshape(boxes.shape)
        starts = boxes.starts(sides)
        steps = [(axis, offsets) for axis, side in enumerate(sides) for offsets in widenings(side)]
        for step, (axis, offsets) in enumerate(steps):
            windows = np.stack([np.roll(slots, -offset, axis) for offset in offsets], -1)
            ends_axis = step + 1 == len(steps) or steps[step + 1][0] != axis
            if ends_axis:  # keep only the places at which a box begins
                windows = windows.take(starts[axis], axis)
            rows.append(windows.reshape(-1, len(offsets)))
            targets.append(regions[step % 2] + np.arange(len(rows[-1]), dtype=np.int32))
            slots = targets[-1].reshape(windows.shape[:-1])
        targets[-1] = np.full_like(targets[-1], _SUBNETWORK)
    lengths = np.concatenate([np.full(len(of_pass), of_pass.shape[1]) for of_pass in rows])
    return Minima(
        atoms=nodes,
        starts=np.r_[0, lengths.cumsum()].astype(np.uint64),
        members=np.concatenate([of_pass.ravel() for of_pass in rows]).astype(np.uint32),
        targets=np.concatenate(targets),
    )
