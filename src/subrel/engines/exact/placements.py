"""Narrow systems under the best packing: an automaton, built by one sweep over the atoms.

A *placement* is a set of intact subnetworks that share no claim, and the jobs that fit are the size
of the largest. The atoms are decided one by one, each to fail or to work. A subnetwork is placed at
its first atom, and *reserves* its later ones: if one of those fails, that placement is lost.

A partial placement then matters only as an *option*: the undecided atoms that it reserves, and its
size. An option beats another if it is no smaller and reserves only atoms that the other does too. A
*state* is all options that no other beats. Sizes count from the best option that reserves nothing,
whose jobs are sure, and the *gain* of an edge is what that option grows by. So the jobs that fit
are the sum of the gains along the path that the faults choose.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy

from subrel.engines.exact import frontier
from subrel.engines.exact.distributions import Series, SeriesAlgebra
from subrel.model.rules import Packing
from subrel.model.sets import Array, SetSystem, entries, equal_rows, row

# Choices of the largest systems on which a sweep is tried.
MOST_MEMBERSHIPS = 50_000
WIDEST = 26  # in the widths of `frontier.narrowest`

# Costs, which predict the time.
SECONDS_PER_STEP = 1.2e-7
_STEPS_PER_MOVE = 40
_GROWTH = 0.8  # log2 of the factor by which a level's work grows with each unit of width

_NO_ATOM = -1  # a level for claims that cannot fail

# In a mask, bit i is the atom that is decided i levels after the next one.
Options = frozenset[tuple[int, int]]  # a state: the reserved mask and the size of each option
Beginning = tuple[tuple[int, int], ...]  # subnetworks that begin at an atom: atom and claim masks


class _Move(NamedTuple):
    """An edge of the automaton, and the `steps` of work that it took to find."""

    state: Options
    gain: int
    steps: int


class AutomatonLevel(NamedTuple):
    """The edges for one `atom`. Both arrays are [0 if it fails or 1 if it works, state]."""

    atom: int
    targets: Array  # the state in the next level
    gains: Array


def _move(state: Options, beginning: Beginning, works: bool) -> _Move:
    """The edge from `state`, if the next atom `works` or not."""
    if works:
        sizes = dict(state)  # of the options, by their reserved masks
        for atoms, claims in beginning:
            for reserved, size in list(sizes.items()):
                if not reserved & claims and sizes.get(reserved | atoms, -1) <= size:
                    sizes[reserved | atoms] = size + 1
    else:
        sizes = {reserved: size for reserved, size in state if not reserved & 1}

    # Shift the decided atom out. In this order, an option comes after all that beat it.
    largest_first = sorted((-size, reserved >> 1, size) for reserved, size in sizes.items())
    unbeaten: list[tuple[int, int]] = []
    for _, reserved, size in largest_first:
        if all(earlier & ~reserved for earlier, _ in unbeaten):
            unbeaten.append((reserved, size))
    _, gain = unbeaten[-1]  # it reserves nothing, and so beats all later ones
    steps = _STEPS_PER_MOVE + len(sizes) * (len(unbeaten) // 2 + 4 + len(beginning))
    return _Move(frozenset((reserved, size - gain) for reserved, size in unbeaten), gain, steps)


@dataclass(frozen=True)
class Automaton:
    """The `levels` from the first atom to the last. There is one state before, and one after."""

    system: SetSystem
    levels: list[AutomatonLevel]

    @property
    def size(self) -> int:
        """The number of states."""
        return sum(level.targets.shape[1] for level in self.levels)

    def series(self, algebra: SeriesAlgebra) -> Series:
        """The generating function of the number of jobs."""
        compositions = list(entries(self.system.weights))
        still_to_gain = [algebra.one]  # a series for each state, from the last level back
        for atom, targets, gains in reversed(self.levels):
            works = algebra.works(() if atom == _NO_ATOM else compositions[atom])
            fails = 1 - works
            # The factor of an edge, by its gain.
            if_fails = [fails * algebra.x**gain for gain in range(gains.max() + 1)]
            if_works = [works * algebra.x**gain for gain in range(gains.max() + 1)]
            edges = zip(*targets.tolist(), *gains.tolist(), strict=True)
            still_to_gain = [
                still_to_gain[failed_state] * if_fails[failed_gain]
                + still_to_gain[working_state] * if_works[working_gain]
                for failed_state, working_state, failed_gain, working_gain in edges
            ]
        return still_to_gain[0]

    def diagram(self, at_least: int) -> frontier.Diagram:
        """The decision diagram for one J, with a node for each state and number of sure jobs."""
        # [state, jobs up to J]: its node in the level that follows. Nodes 0 and 1 of every level
        # are the terminals, of which the first has failed.
        nodes = np.array([[0] * at_least + [1]])
        atoms = []
        levels = []
        for atom, targets, gains in reversed(self.levels):
            jobs_after = np.minimum(gains[..., None] + np.arange(at_least + 1), at_least)
            if_fails, if_works = nodes[targets[..., None], jobs_after]
            if atom == _NO_ATOM:
                nodes = if_works
                continue
            atoms.append(atom)
            levels.append(
                frontier.DiagramLevel(np.r_[0, 1, if_fails.ravel()], np.r_[0, 1, if_works.ravel()])
            )
            nodes = 2 + np.arange(if_works.size).reshape(if_works.shape)
        return frontier.Diagram(self.system, atoms, levels, int(nodes[0, 0]))


class PlacementSweep:
    """The building of an automaton. It can stop early to predict its cost, and go on later.

    Attributes:
        atoms, beginning, widths: For each level: its atom, the subnetworks that begin there, and
            the width of the order after it.
        states: Those after the last of the `levels` that are built.
        steps: The work so far.
    """

    def __init__(self, system: SetSystem, rule: Packing) -> None:
        # The sweep runs over the atoms and the claims. Those with the same holders share a level.
        claim_holders, _ = rule.atoms
        holders = scipy.sparse.vstack([system.holders, claim_holders], "csr")
        first_rows, merged_of = equal_rows(holders)
        merged = SetSystem(holders[first_rows].T.tocsr(), system.weights, system.atom_of)
        claimed = set(merged_of[system.atoms :].tolist())
        order, self.widths = frontier.narrowest(merged)
        level_of = np.argsort(order)

        self.system = system
        self.atoms = np.where(first_rows < system.atoms, first_rows, _NO_ATOM)[order].tolist()
        self.beginning: list[Beginning] = [() for _ in order]
        for subnetwork in range(system.count):
            members = row(merged.members, subnetwork).tolist()
            first_level = int(level_of[members].min())
            bits = {member: 1 << (int(level_of[member]) - first_level) for member in members}
            claims = sum(bit for member, bit in bits.items() if member in claimed)
            self.beginning[first_level] += ((sum(bits.values()), claims),)
        self.states: list[Options] = [frozenset({(0, 0)})]  # only the empty placement
        self.levels: list[AutomatonLevel] = []
        self.steps = 0
        self._steps_of_last_level = 0
        self._moves: dict[tuple[Options, Beginning, bool], _Move] = {}  # a grid repeats itself

    def advance(self, most: float) -> bool:
        """Build levels until `most` steps are taken. Returns whether the automaton is whole."""
        while len(self.levels) < len(self.atoms):
            if self.steps > most:
                return False
            steps_before = self.steps
            self._add_level(self.atoms[len(self.levels)], self.beginning[len(self.levels)])
            self._steps_of_last_level = self.steps - steps_before
        return True

    def _add_level(self, atom: int, beginning: Beginning) -> None:
        """Find both edges of every state, and go on to the states that they lead to."""
        outcomes = (True, True) if atom == _NO_ATOM else (False, True)
        next_states: dict[Options, int] = {}  # with their numbers
        targets = np.empty((2, len(self.states)), np.int64)
        gains = np.empty_like(targets)
        for index, state in enumerate(self.states):
            for side, works in enumerate(outcomes):
                key = (state, beginning, works)
                if key not in self._moves:
                    self._moves[key] = _move(state, beginning, works)
                    self.steps += self._moves[key].steps
                next_state, gain, _ = self._moves[key]
                targets[side, index] = next_states.setdefault(next_state, len(next_states))
                gains[side, index] = gain
        self.steps += _STEPS_PER_MOVE * len(self.states)
        self.states = list(next_states)
        self.levels.append(AutomatonLevel(atom, targets, gains))

    def predicted_steps(self) -> float:
        """The steps that are still to be taken, if the work of a level grows with its width."""
        done = len(self.levels)
        extra_widths = np.maximum(self.widths[done:] - self.widths[:done].max(initial=0), 0)
        return float(3 * self._steps_of_last_level * (2 ** (_GROWTH * extra_widths)).sum())

    def automaton(self) -> Automaton:
        """The automaton of the levels that are built, which is whole once `advance` says so."""
        return Automaton(self.system, self.levels)
