"""The minima that give each subnetwork its lifetime from those of the atoms.

In a family they share work: the subnetworks that fix positions 1 and 2, and those that fix 1 and 3,
are all unions of the pieces that fix 1, 2 and 3. In a grid they separate by axis, and each pass
along an axis widens a window up to four times.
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


class Minima(NamedTuple):
    """Rows of lifetimes, the first of which are the `atoms`' own.

    A row's minimum is a subnetwork's lifetime if its target is -1, and else is kept for later rows.
    """

    atoms: int
    starts: Array
    members: Array
    targets: Array


def of_system(system: SetSystem) -> Minima:
    """One row for each subnetwork."""
    starts, members = system.members.indptr, system.members.indices
    targets = np.full(system.count, -1, np.int32)
    return Minima(system.atoms, starts.astype(np.uint64), members.astype(np.uint32), targets)


def passes(fixed: Group, groups: list[Group]) -> Iterator[tuple[Group, Group]]:
    """Pairs of the positions that some pieces fix, and fewer whose pieces are made from those."""
    for position in reversed(fixed):
        own = [group for group in groups if position not in group]
        groups = [group for group in groups if position in group]
        fewer = own[0] if len(own) == 1 else tuple(p for p in fixed if p != position)
        if own:
            yield fixed, fewer
            yield from passes(fewer, own)


def of_words(words: WordStructure) -> Minima:
    """The rows for a structure with several groups and no checksum."""
    alphabet, whole = range(words.symbols), tuple(range(words.positions))
    every = (
        permutations(alphabet, len(whole)) if words.distinct else product(*[alphabet] * len(whole))
    )
    table = np.array(list(every))
    # For each kind of piece: its slots, and the last atom of each.
    pieces, used = {whole: (np.arange(len(table)),) * 2}, len(table)
    members, sizes, targets, lasts = [], [], [], []
    for fixed, fewer in passes(whole, list(words.groups())):
        (slots, last), count = pieces[fixed], words.fillings(len(fewer))
        rows = np.lexsort(table[last][:, fewer].T[::-1]).reshape(count, -1)
        final = len(fewer) == words.m
        pieces[fewer] = np.full(count, -1) if final else used + np.arange(count), last[rows].max(1)
        used += 0 if final else count
        members.append(slots[rows].ravel())
        sizes.append(np.full(count, rows.shape[1]))
        targets.append(pieces[fewer][0])
        lasts.append(pieces[fewer][1])
    # A row comes soon after its last atom, while what it reads is still in the cache.
    turns, lengths = np.concatenate(lasts) // 64, np.concatenate(sizes)
    order = np.argsort(turns, kind="stable")
    flat = np.concatenate(members)[np.argsort(np.repeat(turns, lengths), kind="stable")]
    return Minima(
        atoms=len(table),
        starts=np.r_[0, lengths[order].cumsum()].astype(np.uint64),
        members=flat.astype(np.uint32),
        targets=np.concatenate(targets)[order].astype(np.int32),
    )


def widenings(side: int) -> Iterator[list[int]]:
    """For each pass that widens a window from 1 to `side`, where its parts begin."""
    span = 1
    while span < side:
        wider = min(4 * span, side)
        yield [*range(0, wider - span, span), wider - span]
        span = wider


def of_boxes(boxes: Boxes) -> Minima:
    """The rows for a grid whose boxes have more than one node."""
    nodes, rows, targets = math.prod(boxes.shape), [], []
    regions = (nodes, 0 if len(boxes.orientations) == 1 else 2 * nodes)  # written in turn
    for sides in boxes.orientations:
        slots, starts = np.arange(nodes, dtype=np.int32).reshape(boxes.shape), boxes.starts(sides)
        steps = [(axis, own) for axis, side in enumerate(sides) for own in widenings(side)]
        for turn, (axis, offsets) in enumerate(steps):
            parts = np.stack([np.roll(slots, -offset, axis) for offset in offsets], -1)
            if turn + 1 == len(steps) or steps[turn + 1][0] != axis:
                parts = parts.take(starts[axis], axis)
            rows.append(parts.reshape(-1, len(offsets)))
            targets.append(regions[turn % 2] + np.arange(len(rows[-1]), dtype=np.int32))
            slots = targets[-1].reshape(parts.shape[:-1])
        targets[-1] = np.full_like(targets[-1], -1)
    lengths = np.concatenate([np.full(len(own), own.shape[1]) for own in rows])
    return Minima(
        atoms=nodes,
        starts=np.r_[0, lengths.cumsum()].astype(np.uint64),
        members=np.concatenate([own.ravel() for own in rows]).astype(np.uint32),
        targets=np.concatenate(targets),
    )
