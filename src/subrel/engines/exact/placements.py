"""Narrow systems under the best packing: an automaton, built by one sweep over the atoms.

After some atoms are decided, a partial placement matters only by the undecided atoms that it has
reserved, and by how many sets it holds. A state is all such options that no other beats, with their
sizes counted from the best one that reserves nothing. An edge gains what that one grows by.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import scipy

from subrel.engines.exact import frontier
from subrel.engines.exact.distributions import Series, SeriesAlgebra
from subrel.model.rules import Packing
from subrel.model.sets import Array, SetSystem, entries, equal_rows, row

MOST_MEMBERSHIPS, WIDEST = 50_000, 26
SECONDS_PER_STEP = 1.2e-7
_STEPS_PER_MOVE, _GROWTH = 40, 0.8

State = frozenset[tuple[int, int]]  # options: the reserved atoms as bits from the next on; the size
Starts = tuple[tuple[int, int], ...]  # sets that begin at an atom: their bits, and those of claims


def _move(state: State, starts: Starts, works: bool) -> tuple[State, int, int]:
    """The state after one more atom, the gain, and the steps taken."""
    options = {bits: size for bits, size in state if works or not bits & 1}
    for own, claims in starts if works else ():
        for bits, size in list(options.items()):
            if not bits & claims and options.get(bits | own, -1) <= size:
                options[bits | own] = size + 1
    kept: list[tuple[int, int]] = []
    for _, rest, size in sorted((-size, bits >> 1, size) for bits, size in options.items()):
        if all(other & ~rest for other, _ in kept):
            kept.append((rest, size))
    gain = kept[-1][1]
    steps = _STEPS_PER_MOVE + len(options) * (len(kept) // 2 + 4 + len(starts))
    return frozenset((bits, size - gain) for bits, size in kept), gain, steps


@dataclass(frozen=True)
class Automaton:
    """A level has an atom, or -1 for what cannot fail, and [failed or working, state] arrays of the
    next states and of the gains."""

    system: SetSystem
    levels: list[tuple[int, Array, Array]]

    @property
    def size(self) -> int:
        """The number of states."""
        return sum(targets.shape[1] for _, targets, _ in self.levels)

    def series(self, algebra: SeriesAlgebra) -> Series:
        """The law of the number of jobs."""
        compositions, laws = list(entries(self.system.weights)), [algebra.one]
        for atom, targets, gains in reversed(self.levels):
            works = algebra.works(compositions[atom] if atom >= 0 else ())
            factors = [
                [own * algebra.x**k for k in range(gains.max() + 1)] for own in (1 - works, works)
            ]
            laws = [
                laws[low] * factors[0][lost] + laws[high] * factors[1][won]
                for low, high, lost, won in zip(*targets.tolist(), *gains.tolist(), strict=True)
            ]
        return laws[0]

    def diagram(self, at_least: int) -> frontier.Diagram:
        """The decision diagram for one J, with a node for each state and count so far."""
        # [state, count]: its node in the level that follows. Node 0 has failed, and node 1 works.
        nodes, atoms, levels = np.array([[0] * at_least + [1]]), [], []
        for atom, targets, gains in reversed(self.levels):
            counts = np.minimum(gains[..., None] + np.arange(at_least + 1), at_least)
            low, nodes = nodes[targets[..., None], counts]
            if atom >= 0:
                atoms.append(atom)
                levels.append((np.r_[0, 1, low.ravel()], np.r_[0, 1, nodes.ravel()]))
                nodes = 2 + np.arange(nodes.size).reshape(nodes.shape)
        return frontier.Diagram(self.system, atoms, levels, int(nodes[0, 0]))


class PlacementSweep:
    """The building of an automaton. It can stop early to predict its cost, and go on later."""

    def __init__(self, system: SetSystem, rule: Packing) -> None:
        holders = scipy.sparse.vstack([system.holders, rule.atoms[0]], "csr")
        first, classes = equal_rows(holders)
        joint = SetSystem(holders[first].T.tocsr(), system.weights, system.atom_of)
        order, self.widths = frontier.narrowest(joint)
        place, claimed = np.argsort(order), set(classes[system.atoms :].tolist())
        self.system, self.atoms = system, np.where(first < system.atoms, first, -1)[order].tolist()
        self.starts: list[Starts] = [() for _ in order]
        for index in range(system.count):
            own = row(joint.members, index).tolist()
            start = int(place[own].min())
            bits = {atom: 1 << int(place[atom]) - start for atom in own}
            claims = sum(bit for atom, bit in bits.items() if atom in claimed)
            self.starts[start] += ((sum(bits.values()), claims),)
        self.states: list[State] = [frozenset({(0, 0)})]
        self.levels: list[tuple[int, Array, Array]] = []
        self.steps = self._last_steps = 0
        self._moves: dict[tuple[State, Starts, bool], tuple[State, int, int]] = {}

    def advance(self, most: float) -> bool:
        """Build levels until `most` steps are taken. Returns whether the automaton is whole."""
        while len(self.levels) < len(self.atoms):
            if self.steps > most:
                return False
            atom, starts, before = (
                self.atoms[len(self.levels)],
                self.starts[len(self.levels)],
                self.steps,
            )
            following: dict[State, int] = {}
            edges = np.empty((2, 2, len(self.states)), np.int64)
            for index, state in enumerate(self.states):
                for side, works in enumerate((atom < 0, True)):
                    if (key := (state, starts, works)) not in self._moves:  # a grid repeats itself
                        self._moves[key] = _move(*key)
                        self.steps += self._moves[key][2]
                    new, gain, _ = self._moves[key]
                    edges[:, side, index] = following.setdefault(new, len(following)), gain
            self.steps += _STEPS_PER_MOVE * len(self.states)
            self.states, self._last_steps = list(following), self.steps - before
            self.levels.append((atom, *edges))
        return True

    def predicted_steps(self) -> float:
        """Those still to be taken, if the work of a level grows with its width."""
        done = len(self.levels)
        wider = np.maximum(self.widths[done:] - self.widths[:done].max(initial=0), 0)
        return float(3 * self._last_steps * (2 ** (_GROWTH * wider)).sum())

    def automaton(self) -> Automaton:
        """The finished automaton."""
        return Automaton(self.system, self.levels)
