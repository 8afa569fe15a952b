"""The minima that give each subnetwork its lifetime from those of the atoms.

In a family they share work. A *piece* is the set of words that show given symbols at some fixed
positions. The subnetworks that fix positions 1 and 2, and those that fix 1 and 3, are all unions of
the pieces that fix 1, 2 and 3. So the minimum over each such piece is taken once, for both.

In a grid, the minimum over a box separates by axis. Each pass along an axis widens a window up to
four times, as the minimum of up to four shifted windows of the pass before. A pass overwrites its
input, and one *slab* of the grid goes through all passes along an axis while it is in the cache.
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

SUBNETWORK = -(2**31)  # ends a row whose minimum is a subnetwork's lifetime
_ATOMS_PER_TURN = 64  # a choice: rows whose last atoms are this close are taken pass by pass


class Minima(NamedTuple):
    """A list of minima, the *rows*, to be taken in order over numbered slots of lifetimes.

    The first slots hold the lifetimes of the atoms. A row reads only slots that are already filled.

    `steps` has the rows one after the other. A row is the slots that it reads, and then a negative
    *end*: ``~slot`` for the slot that its minimum goes to, or `SUBNETWORK`. So [0, 1, ~3, 2, 3,
    SUBNETWORK] is one subnetwork of the atoms 0, 1 and 2, by way of slot 3.
    """

    atoms: int
    slots: int
    steps: Array


class KeptMinima(NamedTuple):
    """`Minima` in which every row has its own slot, so that a life can be traced to an atom."""

    atoms: int
    first_subnetwork: int  # the subnetworks have the slots from this one on
    steps: Array
    starts: Array  # [slot]: the first step of the row that fills it; 0 for an atom


def kept(rows: Minima) -> KeptMinima:
    """The same minima with slots for the subnetworks too. `rows` must write no slot twice."""
    steps = rows.steps.copy()
    subnetworks = np.flatnonzero(steps == SUBNETWORK)
    steps[subnetworks] = ~(rows.slots + np.arange(len(subnetworks)))
    ends = np.flatnonzero(steps < 0)
    starts = np.zeros(rows.slots + len(subnetworks), np.int32)
    starts[~steps[ends]] = np.r_[0, ends[:-1] + 1]
    return KeptMinima(rows.atoms, rows.slots, steps, starts)


def of_system(system: SetSystem) -> Minima:
    """The minima for a listed system: one row for each subnetwork, over its atoms."""
    members = system.members.indices.astype(np.int32)
    steps = np.insert(members, system.members.indptr[1:], SUBNETWORK)
    return Minima(system.atoms, system.atoms, steps)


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
    steps = []
    turns = []  # for each of the steps
    for fixed, fewer in passes(all_positions, list(words.groups())):
        count = words.fillings(len(fewer))
        # Sorted by their symbols at `fewer`, the input pieces fall into rows of equal length.
        symbols = table[last_atoms[fixed]][:, fewer]
        rows = np.lexsort(symbols.T[::-1]).reshape(count, -1)
        if len(fewer) == words.m:
            ends = np.full(count, SUBNETWORK)
        else:
            slots[fewer] = slots_used + np.arange(count)
            slots_used += count
            ends = ~slots[fewer]
        last_atoms[fewer] = last_atoms[fixed][rows].max(axis=1)
        steps.append(np.column_stack([slots[fixed][rows], ends]).ravel())
        turns.append(np.repeat(last_atoms[fewer] // _ATOMS_PER_TURN, rows.shape[1] + 1))
    # A row comes soon after its last atom, while what it reads is still in the cache. The sort is
    # stable, so a row still follows those whose minima it reads.
    order = np.argsort(np.concatenate(turns), kind="stable")
    return Minima(len(table), slots_used, np.concatenate(steps)[order].astype(np.int32))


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


def _rows_by_slab(members: list[Array], ends: Array) -> Array:
    """[slab, step]: a row for each cell of `ends`, which reads that cell of each of `members`."""
    return np.stack([*members, ends], axis=-1).reshape(len(ends), -1)


def _along_axis(
    slabs: Array, side: int, starts: range, outputs: Array, scratch: int, is_last_axis: bool
) -> Array:
    """The steps that take the minima over windows of `side`, in one slab after the other.

    Args:
        slabs: [slab, place along the axis, cell], the slots to read.
        starts: The places along the axis at which a box begins.
        outputs: The slots to write, in the shape of `slabs`. They may be the same slots.
        scratch: The first of the free slots.
    """
    wraps = starts[-1] + side > slabs.shape[1]
    all_offsets = list(widenings(side))
    steps = []
    for offsets in all_offsets:
        reach = offsets[-1]
        if wraps:  # the last windows read a copy of the beginning, which the first ones overwrite
            beginning = slabs[:, :reach]
            copies = scratch + np.arange(beginning[0].size, dtype=np.int32).reshape(reach, -1)
            copies = np.broadcast_to(copies, beginning.shape)
            steps.append(_rows_by_slab([beginning], ~copies))
            slabs = np.hstack([slabs, copies])
        is_last_pass = offsets is all_offsets[-1]
        places = np.array(starts) if is_last_pass else np.arange(slabs.shape[1] - reach)
        windows = [slabs[:, places + offset] for offset in offsets]
        slabs = outputs[:, places]
        ends = np.full_like(slabs, SUBNETWORK) if is_last_pass and is_last_axis else ~slabs
        steps.append(_rows_by_slab(windows, ends))
    return np.hstack(steps).ravel()


def of_boxes(boxes: Boxes) -> Minima:
    """The minima for a grid whose boxes have more than one node. Its atoms are its nodes."""
    nodes = math.prod(boxes.shape)
    # Minima overwrite the atoms, unless another orientation still needs those.
    region = 0 if len(boxes.orientations) == 1 else nodes
    scratch = region + nodes
    steps = []
    for sides in boxes.orientations:
        slots = np.arange(nodes, dtype=np.int32).reshape(boxes.shape)
        axes = [axis for axis, side in enumerate(sides) if side > 1]
        for axis in axes:
            starts = boxes.starts(sides)[axis]
            if axis == slots.ndim - 1:
                by_slab = slots[..., np.newaxis]
            else:  # a slab spans the last axis too, so that memory is read in long stretches
                by_slab = np.moveaxis(slots, axis, -2)
            slabs = by_slab.reshape(-1, *by_slab.shape[-2:])
            outputs = region + slabs % nodes
            is_last_axis = axis == axes[-1]
            steps.append(_along_axis(slabs, sides[axis], starts, outputs, scratch, is_last_axis))
            slots = region + slots.take(starts, axis) % nodes
    all_steps = np.concatenate(steps)
    written = ~all_steps[all_steps != SUBNETWORK]
    return Minima(nodes, max(nodes, int(written.max()) + 1), all_steps)
