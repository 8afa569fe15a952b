"""Narrow systems: a decision diagram, built by one sweep over the atoms.

After some atoms are decided, all that matters is which begun subnetworks are still possible, and
how many are already intact. These states are the diagram's nodes. They are few when few
subnetworks straddle any cut of the order, as in a mesh.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy
from flint import arb

from subrel.engines.exact.solution import from_ring, ring
from subrel.model.faults import Point
from subrel.model.polynomial import Polynomial
from subrel.model.sets import Array, SetSystem, entries, row

MOST_MEMBERSHIPS = 200_000
MOST_STATES = 60_000_000
_FAILED, _WORKS = 0, 1  # the first two nodes of every level


@dataclass(frozen=True)
class _Step:
    """What deciding one atom does to a state, which has one bit a begun subnetwork."""

    atom: int
    touched: int  # the bits that the atom's failure clears
    ending: tuple[int, ...]  # bits of subnetworks that its working completes
    moves: tuple[tuple[int, int], ...]  # (bit, bit) where a subnetwork's rest equals another's
    begun: int  # the bits that its working sets
    lone: int  # subnetworks that are this atom alone
    width: int  # about log2 of the most states that can follow


def _orders(system: SetSystem) -> Iterator[Array]:
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    holders = system.holders
    first, last = holders.indices[holders.indptr[:-1]], holders.indices[holders.indptr[1:] - 1]
    yield np.arange(system.atoms)
    yield np.lexsort((first, last))
    graph = scipy.sparse.block_array([[None, holders], [system.members, None]], format="csr")
    order = reverse_cuthill_mckee(graph, symmetric_mode=True)
    yield order[order < system.atoms]
    yield _greedy_order(system)


def _greedy_order(system: SetSystem) -> Array:
    """Next comes the atom that begins the fewest subnetworks, among those in a begun one."""
    fresh = np.diff(system.holders.indptr).tolist()
    heap = [(1, count, 0, atom) for atom, count in enumerate(fresh)]
    heapq.heapify(heap)
    placed: dict[int, None] = {}
    begun: set[int] = set()
    while heap:
        atom = heapq.heappop(heap)[-1]
        if atom not in placed:
            placed[atom] = None
            for subnetwork in set(row(system.holders, atom).tolist()) - begun:
                begun.add(subnetwork)
                for other in row(system.members, subnetwork).tolist():
                    fresh[other] -= 1
                    heapq.heappush(heap, (0, fresh[other], -len(placed), other))
    return np.array(list(placed))


def _widths(system: SetSystem, order: Array) -> Array:
    """At each cut, the fewer of the straddling subnetworks and of their decided atoms."""
    members, holders, place = system.members, system.holders, np.argsort(order)
    first = np.minimum.reduceat(place[members.indices], members.indptr[:-1])
    last = np.maximum.reduceat(place[members.indices], members.indptr[:-1])
    needed = np.maximum.reduceat(last[holders.indices], holders.indptr[:-1])

    def spanning(starts: Array, ends: Array) -> Array:
        size = system.atoms
        return (np.bincount(starts, minlength=size) - np.bincount(ends, minlength=size)).cumsum()

    return np.asarray(np.minimum(spanning(first, last), spanning(place, needed)))


def narrowest(system: SetSystem) -> tuple[Array, Array]:
    """The best order of the atoms among those tried, and its width at each cut."""
    order = min(_orders(system), key=lambda o: np.logaddexp2.reduce(_widths(system, o)))
    return order, _widths(system, order)


def _steps(system: SetSystem, at_least: int) -> tuple[list[_Step], int]:
    """The steps of the narrowest order tried, and the number of bits in a state."""
    order, widths = narrowest(system)
    place = np.argsort(order)
    # A rest is the undecided tail of a subnetwork. Equal rests merge, unless they must be counted.
    rests: dict[tuple[int, int, int], int] = {}
    waiting: list[list[tuple[int, int]]] = [[] for _ in order]
    starting: list[list[int]] = [[] for _ in order]
    for index in range(system.count):
        rest, (first, *later) = -1, sorted(place[row(system.members, index)].tolist())
        for level in reversed(later):
            key = (level, rest, index if at_least > 1 else 0)
            if key not in rests:
                rests[key] = len(rests)
                waiting[level].append((rests[key], rest))
            rest = rests[key]
        starting[first].append(rest)
    bits: dict[int, int] = {}
    spare: list[int] = []
    steps, size = [], 0
    for level, atom in enumerate(order.tolist()):
        touched, begun, ending, moves = 0, 0, [], []
        for rest, tail in waiting[level]:
            bit = bits.pop(rest)
            touched |= 1 << bit
            if tail < 0:
                ending.append(bit)
            elif tail in bits:
                moves.append((bit, bits[tail]))
            else:
                bits[tail] = bit
        spare += ending + [bit for bit, _ in moves]
        for rest in starting[level]:
            if rest >= 0:
                if rest not in bits:
                    bits[rest], size = (spare.pop(), size) if spare else (size, size + 1)
                begun |= 1 << bits[rest]
        width = min(int(widths[level]), len(bits))
        lone = starting[level].count(-1)
        steps.append(_Step(atom, touched, tuple(ending), tuple(moves), begun, lone, width))
    return steps, size


class Sweep:
    """The building of a diagram. It can stop early to predict its size, and go on later."""

    def __init__(self, system: SetSystem, at_least: int) -> None:
        self.system, self.at_least = system, at_least
        self.steps, self.bits = _steps(system, at_least)
        counter_bits = (at_least + system.count).bit_length() if at_least > 1 else 0
        self.wide = self.bits + counter_bits > 61
        self.states: Array = np.zeros(1, object if self.wide else np.int64)
        self.levels: list[tuple[Array, Array]] = []
        self.built = 0

    def advance(self, most: float) -> bool:
        """Build levels until there are `most` states. Returns whether the diagram is whole."""
        while len(self.levels) < len(self.steps):
            if self.built > most:
                return False
            step, states = self.steps[len(self.levels)], self.states
            cleared = sum(1 << bit for bit in (*step.ending, *(bit for bit, _ in step.moves)))
            up, intact = states & ~cleared | step.begun, (states >> self.bits) + step.lone
            for bit, target in step.moves:
                up |= (states >> bit & 1) << target
            for bit in step.ending:
                intact += states >> bit & 1
            done = intact >= self.at_least
            up = up[~done] & (1 << self.bits) - 1 | intact[~done] << self.bits
            self.states, found = np.unique(np.r_[states & ~step.touched, up], return_inverse=True)
            high = np.full(len(states), _WORKS, np.int32)
            high[~done] = found[len(states) :] + 2
            self.levels.append((found[: len(states)].astype(np.int32) + 2, high))
            self.built += len(self.states)
        return True

    def predicted_states(self) -> float:
        """The states of the whole diagram, if they keep growing with the width as so far."""
        reached = max(step.width for step in self.steps[: len(self.levels)])
        peak = max(len(self.states), *(len(low) for low, _ in self.levels))
        growth = math.log2(peak) / max(reached, 1)
        rest = self.steps[len(self.levels) :]
        return float(self.built + sum(2 ** min(growth * step.width, 900) for step in rest))

    def diagram(self) -> Diagram:
        """The finished diagram, with the nodes of equal fate merged."""
        names, levels = np.r_[_FAILED, _WORKS, np.full(len(self.states), _FAILED)], []
        for low, high in reversed(self.levels):
            terminals = [_FAILED << 32 | _FAILED, _WORKS << 32 | _WORKS]
            pairs = np.r_[terminals, names[low] << 32 | names[high]]
            distinct, names = np.unique(pairs, return_inverse=True)
            # Sorting has moved the terminal that works; swap it back to its place.
            swap = np.arange(len(distinct))
            swap[[_WORKS, names[_WORKS]]] = swap[[names[_WORKS], _WORKS]]
            distinct, names = distinct[swap], swap[names]
            levels.append(((distinct >> 32).astype(np.int32), distinct.astype(np.int32)))
        atoms = [step.atom for step in reversed(self.steps)]
        return Diagram(self.system, atoms, levels, int(names[2]))


@dataclass(frozen=True)
class Diagram:
    """Levels from the last atom to the first. Each gives its nodes' children in the one before."""

    system: SetSystem
    atoms: list[int]
    levels: list[tuple[Array, Array]]
    root: int

    @property
    def size(self) -> int:
        """The number of nodes."""
        return sum(len(low) for low, _ in self.levels)

    def _values(self, works: list[Any], zero: Any) -> Iterator[Array]:
        """The reliability of every node, level by level, from the terminals up."""
        values = np.empty(2, object)
        values[_FAILED], values[_WORKS] = zero, zero + 1
        yield values
        for atom, (low, high) in zip(self.atoms, self.levels, strict=True):
            chance, split = _boxed(works[atom], 1 - works[atom]), low != high
            lower = values[low]
            lower[split] = lower[split] * chance[1:] + values[high[split]] * chance[:1]
            yield (values := lower)

    def _root(self, works: list[Any], zero: Any) -> Any:
        for values in self._values(works, zero):
            top = values
        return top[self.root]

    def _chances(self, point: Point) -> list[arb]:
        classes = [chance.works() for chance in point.chances]
        return [
            math.prod((classes[kind] ** size for kind, size in pairs), start=arb(1))
            for pairs in entries(self.system.weights)
        ]

    def at(self, point: Point) -> tuple[arb, arb]:
        value = self._root(self._chances(point), arb(0))
        return value, 1 - value

    def polynomial(self) -> Polynomial:
        variables = ring(len(self.system.totals))
        works = [variables.from_dict({tuple(w): 1}) for w in self.system.weights.toarray().tolist()]
        return from_ring(self._root(works, variables.constant(0)))

    def slopes(self, point: Point) -> list[arb]:
        """For each atom, R with it working minus R with it failed."""
        works = self._chances(point)
        values, slopes = list(self._values(works, arb(0))), [arb(0)] * len(works)
        reach = np.full(len(values.pop()), arb(0), object)
        reach[self.root] = arb(1)
        for atom, (low, high) in zip(self.atoms[::-1], self.levels[::-1], strict=True):
            below, split = values.pop(), low != high
            gains = reach[split] * (below[high[split]] - below[low[split]])
            slopes[atom] = sum(gains, arb(0))
            chance, onward = (
                _boxed(works[atom], 1 - works[atom]),
                np.full(len(below), arb(0), object),
            )
            np.add.at(onward, high, reach * chance[:1])
            np.add.at(onward, low, reach * chance[1:])
            reach = onward
        return slopes


def _boxed(*items: Any) -> Array:
    """An array of objects that NumPy does not look into."""
    box = np.empty(len(items), object)
    for index, item in enumerate(items):
        box[index] = item
    return box
