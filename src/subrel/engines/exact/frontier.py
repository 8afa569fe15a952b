"""Narrow systems: a decision diagram, built by one sweep over the atoms.

The atoms are decided one by one, each to fail or to work. A subnetwork is *begun* once one of its
atoms is decided, and its *suffix* is then the atoms that are still undecided. All that matters for
the future is a *state*: which begun subnetworks have no fault yet, and how many are already intact.
The states are the nodes of an ordered binary decision diagram, with one level for each atom. They
are few when few subnetworks straddle any cut of the order, as in a mesh.

R follows from the last level up: a node's value is p times that of its child for a working atom,
plus 1 - p times that of its child for a failed one.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import scipy
from flint import arb

from subrel.engines.exact.solution import from_ring, ring
from subrel.model.faults import Point
from subrel.model.polynomial import Polynomial
from subrel.model.sets import Array, SetSystem, row

# Choices that keep the time of planning, and the memory of a diagram, in reach.
MOST_MEMBERSHIPS = 200_000
MOST_STATES = 60_000_000

# The first two nodes of every level are the terminals, and the states follow them.
_FAILED = 0
_WORKS = 1
_TERMINALS = 2

_EMPTY = -1  # as the number of a suffix: the one with no atom
_BITS_IN_A_WORD = 61  # a state that needs more is a Python integer


class DiagramLevel(NamedTuple):
    """For each node of one level, its two children in the level of the next atom."""

    if_fails: Array
    if_works: Array


@dataclass(frozen=True)
class _Transition:
    """What deciding one atom does to a state.

    A state is an integer. Each suffix of a begun subnetwork has a bit, which is set while such a
    subnetwork has no fault. The number of intact subnetworks stands above these bits.
    """

    atom: int
    destroyed: int  # if the atom fails: the mask of the bits that are cleared
    # If it works:
    completed: tuple[int, ...]  # the bits of the subnetworks that become intact
    merges: tuple[tuple[int, int], ...]  # (from, to) where a shortened suffix already has a bit
    begun: int  # the mask of the bits that are set, for the subnetworks that begin here
    singletons: int  # how many subnetworks are this atom alone

    width: int  # about log2 of the most states that can follow


def narrowest(system: SetSystem) -> tuple[Array, Array]:
    """The best order of the atoms among those tried, and its width after each atom."""

    def log_states(order: Array) -> Any:
        return np.logaddexp2.reduce(_widths(system, order))

    order = min(_orders(system), key=log_states)
    return order, _widths(system, order)


def _orders(system: SetSystem) -> Iterator[Array]:
    """Orders of the atoms: as numbered, by last holder, by reverse Cuthill-McKee, and greedy."""
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    holders = system.holders
    first_holders = holders.indices[holders.indptr[:-1]]
    last_holders = holders.indices[holders.indptr[1:] - 1]
    yield np.arange(system.atoms)
    yield np.lexsort((first_holders, last_holders))
    # The bipartite graph of the atoms, which come first, and the subnetworks.
    graph = scipy.sparse.block_array([[None, holders], [system.members, None]], format="csr")
    order = reverse_cuthill_mckee(graph, symmetric_mode=True)
    yield order[order < system.atoms]
    yield _greedy_order(system)


def _greedy_order(system: SetSystem) -> Array:
    """Next comes the atom that begins the fewest subnetworks, among those in a begun one."""
    would_begin = np.diff(system.holders.indptr).tolist()
    # An entry is (0 if the atom is in a begun subnetwork and else 1, how many it would begin,
    # minus the time of the entry, the atom). An atom's older entries stay, and are skipped.
    heap = [(1, count, 0, atom) for atom, count in enumerate(would_begin)]
    heapq.heapify(heap)
    placed: dict[int, None] = {}  # an ordered set
    begun: set[int] = set()
    while heap:
        atom = heapq.heappop(heap)[-1]
        if atom in placed:
            continue
        placed[atom] = None
        for subnetwork in set(row(system.holders, atom).tolist()) - begun:
            begun.add(subnetwork)
            for member in row(system.members, subnetwork).tolist():
                would_begin[member] -= 1
                heapq.heappush(heap, (0, would_begin[member], -len(placed), member))
    return np.array(list(placed))


def _widths(system: SetSystem, order: Array) -> Array:
    """After each atom of `order`, a number of bits that is enough to tell the states apart.

    It is the number of subnetworks that straddle this cut, or of their decided atoms if fewer.
    """
    members = system.members
    holders = system.holders
    level_of = np.argsort(order)
    first_levels = np.minimum.reduceat(level_of[members.indices], members.indptr[:-1])
    last_levels = np.maximum.reduceat(level_of[members.indices], members.indptr[:-1])
    needed_until = np.maximum.reduceat(last_levels[holders.indices], holders.indptr[:-1])

    def straddling(starts: Array, ends: Array) -> Array:
        opened = np.bincount(starts, minlength=system.atoms)
        closed = np.bincount(ends, minlength=system.atoms)
        return (opened - closed).cumsum()

    subnetworks = straddling(first_levels, last_levels)
    atoms = straddling(level_of, needed_until)
    return np.asarray(np.minimum(subnetworks, atoms))


def _suffixes(
    system: SetSystem, order: Array, at_least: int
) -> tuple[list[list[tuple[int, int]]], list[list[int]]]:
    """Number the suffixes of the subnetworks, and list them by level in two ways.

    The first list has the suffixes whose first atom is at that level, each with the suffix that is
    left after it. The second has, for each subnetwork that begins there, the suffix that is left.
    """
    level_of = np.argsort(order)
    numbers: dict[tuple[int, int, int], int] = {}
    continuing: list[list[tuple[int, int]]] = [[] for _ in order]
    beginning: list[list[int]] = [[] for _ in order]
    for subnetwork in range(system.count):
        # Equal suffixes share a number, unless their subnetworks must each be counted.
        owner = subnetwork if at_least > 1 else 0
        first_level, *later_levels = sorted(level_of[row(system.members, subnetwork)].tolist())
        suffix = _EMPTY
        for level in reversed(later_levels):
            key = (level, suffix, owner)
            if key not in numbers:
                numbers[key] = len(numbers)
                continuing[level].append((numbers[key], suffix))
            suffix = numbers[key]
        beginning[first_level].append(suffix)
    return continuing, beginning


def _transitions(system: SetSystem, at_least: int) -> tuple[list[_Transition], int]:
    """The transitions in the narrowest order tried, and how many bits the suffixes need."""
    order, widths = narrowest(system)
    continuing, beginning = _suffixes(system, order, at_least)
    bit_of: dict[int, int] = {}  # for the suffixes of the begun subnetworks
    spare_bits: list[int] = []
    bit_count = 0
    transitions = []
    for level, atom in enumerate(order.tolist()):
        destroyed = 0
        completed = []
        merges = []
        for suffix, shortened in continuing[level]:
            bit = bit_of.pop(suffix)
            destroyed |= 1 << bit
            if shortened == _EMPTY:
                completed.append(bit)
            elif shortened in bit_of:
                merges.append((bit, bit_of[shortened]))
            else:
                bit_of[shortened] = bit
        spare_bits += completed
        spare_bits += [bit for bit, _ in merges]

        begun = 0
        for suffix in beginning[level]:
            if suffix == _EMPTY:
                continue
            if suffix not in bit_of:
                if spare_bits:
                    bit_of[suffix] = spare_bits.pop()
                else:
                    bit_of[suffix] = bit_count
                    bit_count += 1
            begun |= 1 << bit_of[suffix]
        singletons = beginning[level].count(_EMPTY)
        width = min(int(widths[level]), len(bit_of))
        transitions.append(
            _Transition(atom, destroyed, tuple(completed), tuple(merges), begun, singletons, width)
        )
    return transitions, bit_count


class FrontierSweep:
    """The building of a diagram. It can stop early to predict its size, and go on later.

    Attributes:
        is_wide: Whether the states are Python integers, which are slower and larger.
        states: Those after the last level that is built, in rising order.
        levels: From the first atom on. These have an entry for each state, and none for terminals.
        built: How many states all these levels lead to.
    """

    def __init__(self, system: SetSystem, at_least: int) -> None:
        self.system = system
        self.at_least = at_least
        self.transitions, self.suffix_bits = _transitions(system, at_least)
        counter_bits = (at_least + system.count).bit_length() if at_least > 1 else 0
        self.is_wide = self.suffix_bits + counter_bits > _BITS_IN_A_WORD
        self.states: Array = np.zeros(1, object if self.is_wide else np.int64)
        self.levels: list[DiagramLevel] = []
        self.built = 0

    def advance(self, most: float) -> bool:
        """Build levels until there are `most` states. Returns whether the diagram is whole."""
        while len(self.levels) < len(self.transitions):
            if self.built > most:
                return False
            self._add_level(self.transitions[len(self.levels)])
        return True

    def _add_level(self, transition: _Transition) -> None:
        """Decide one more atom, in all states at once."""
        states = self.states
        after_failure = states & ~transition.destroyed

        released = [*transition.completed, *(bit for bit, _ in transition.merges)]
        released_mask = sum(1 << bit for bit in released)
        suffixes = (states & ~released_mask) | transition.begun
        for bit, target in transition.merges:
            suffixes |= (states >> bit & 1) << target
        intact = (states >> self.suffix_bits) + transition.singletons
        for bit in transition.completed:
            intact += states >> bit & 1
        is_open = intact < self.at_least  # the other states lead to the terminal that works
        suffix_mask = (1 << self.suffix_bits) - 1
        after_working = (suffixes[is_open] & suffix_mask) | (intact[is_open] << self.suffix_bits)

        self.states, children = np.unique(np.r_[after_failure, after_working], return_inverse=True)
        if_fails = children[: len(states)].astype(np.int32) + _TERMINALS
        if_works = np.full(len(states), _WORKS, np.int32)
        if_works[is_open] = children[len(states) :] + _TERMINALS
        self.levels.append(DiagramLevel(if_fails, if_works))
        self.built += len(self.states)

    def predicted_states(self) -> float:
        """The states of the whole diagram, if they keep growing with the width as so far."""
        done = len(self.levels)
        widest = max(transition.width for transition in self.transitions[:done])
        most_states = max(len(self.states), *(len(level.if_fails) for level in self.levels))
        growth = math.log2(most_states) / max(widest, 1)
        # The cap keeps the sum within the range of a double.
        to_come = sum(2 ** min(growth * later.width, 900) for later in self.transitions[done:])
        return float(self.built + to_come)

    def diagram(self) -> Diagram:
        """The finished diagram, in which states with the same two children are one node."""
        # For the terminals and the states below the level in hand, their nodes. A state that is
        # left after the last atom has too few intact subnetworks.
        node_of = np.r_[_FAILED, _WORKS, np.full(len(self.states), _FAILED)]
        # A node is known by its two children, packed into one integer.
        terminals = [_FAILED << 32 | _FAILED, _WORKS << 32 | _WORKS]
        levels = []
        for if_fails, if_works in reversed(self.levels):
            children = np.r_[terminals, node_of[if_fails] << 32 | node_of[if_works]]
            nodes, node_of = np.unique(children, return_inverse=True)
            # Sorting has moved the terminal that works; swap it back to its place.
            moved_to = node_of[_WORKS]
            swap = np.arange(len(nodes))
            swap[[_WORKS, moved_to]] = [moved_to, _WORKS]
            nodes = nodes[swap]
            node_of = swap[node_of]
            levels.append(DiagramLevel((nodes >> 32).astype(np.int32), nodes.astype(np.int32)))
        atoms = [transition.atom for transition in reversed(self.transitions)]
        root = int(node_of[_TERMINALS])  # the first level has one state
        return Diagram(self.system, atoms, levels, root)


@dataclass(frozen=True)
class Diagram:
    """A decision diagram, which is a `Solution`.

    `atoms` and `levels` run from the last atom to the first, so each level's children are in the
    level before it. Those of the first level are the terminals, and `root` is a node of the last.
    """

    system: SetSystem
    atoms: list[int]
    levels: list[DiagramLevel]
    root: int

    @property
    def size(self) -> int:
        """The number of nodes."""
        return sum(len(level.if_fails) for level in self.levels)

    def at(self, point: Point) -> tuple[arb, arb]:
        works = self._at_root(self._atom_chances(point), arb(0))
        return works, 1 - works

    def polynomial(self) -> Polynomial:
        variables = ring(len(self.system.totals))
        atom_exponents = self.system.weights.toarray().tolist()
        monomials = [variables.from_dict({tuple(exponents): 1}) for exponents in atom_exponents]
        return from_ring(self._at_root(monomials, variables.constant(0)))

    def slopes(self, point: Point) -> list[arb]:
        """For each atom, R with it working minus R with it failed.

        That is a sum over the nodes of its level: the chance to reach the node from the root, times
        the difference between its children.
        """
        atom_chances = self._atom_chances(point)
        by_level = list(self._reliabilities(atom_chances, arb(0)))
        slopes = [arb(0)] * len(atom_chances)
        reach = np.full(len(by_level.pop()), arb(0), object)
        reach[self.root] = arb(1)
        for atom, (if_fails, if_works) in zip(self.atoms[::-1], self.levels[::-1], strict=True):
            below = by_level.pop()
            matters = if_fails != if_works
            gains = reach[matters] * (below[if_works[matters]] - below[if_fails[matters]])
            slopes[atom] = sum(gains, arb(0))
            reach_below = np.full(len(below), arb(0), object)
            np.add.at(reach_below, if_works, reach * _boxed(atom_chances[atom]))
            np.add.at(reach_below, if_fails, reach * _boxed(1 - atom_chances[atom]))
            reach = reach_below
        return slopes

    def _atom_chances(self, point: Point) -> list[arb]:
        """Each atom's chance to work."""
        class_chances = [chance.works() for chance in point.chances]
        compositions, composition_of = self.system.atom_compositions
        chances = [
            math.prod((class_chances[kind] ** size for kind, size in composition), start=arb(1))
            for composition in compositions
        ]
        return [chances[index] for index in composition_of.tolist()]

    def _reliabilities(self, atom_chances: list[Any], zero: Any) -> Iterator[Array]:
        """R given each node, level by level from the terminals up.

        The chances and `zero` are all balls, or all polynomials.
        """
        below = np.empty(_TERMINALS, object)
        below[_FAILED] = zero
        below[_WORKS] = zero + 1
        yield below
        for atom, (if_fails, if_works) in zip(self.atoms, self.levels, strict=True):
            works = _boxed(atom_chances[atom])
            fails = _boxed(1 - atom_chances[atom])
            matters = if_fails != if_works
            here = below[if_fails]
            here[matters] = here[matters] * fails + below[if_works[matters]] * works
            yield here
            below = here

    def _at_root(self, atom_chances: list[Any], zero: Any) -> Any:
        """R itself. Only one level is kept at a time."""
        for level in self._reliabilities(atom_chances, zero):
            top = level
        return top[self.root]


def _boxed(factor: Any) -> Array:
    """An array of one object, so that NumPy multiplies by it and does not look into it."""
    box = np.empty(1, object)
    box[0] = factor
    return box
