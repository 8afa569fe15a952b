"""Local search for few words that hit every subnetwork of a family. No node is listed.

The search keeps a fixed number of faulty words, and a count of hits and a weight for each
subnetwork. A step picks an intact subnetwork at random. Of the words that are nearest to it, the
one that gains most weight by entering it does so, unless that word has just changed. If no word
gains, the weights of the intact subnetworks rise. When none is intact, a word is dropped.

One search is plain. The others each keep to a symmetry, and they all take turns.
"""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from subrel.engines.optimize import word_search_kernel as kernels
from subrel.engines.optimize.covering import Covering, all_words
from subrel.engines.optimize.gap import TURN_WORK, Cut, Gap, LocalSearch
from subrel.engines.optimize.symmetries import Symmetry, symmetries
from subrel.engines.optimize.word_search_kernel import INTACT, WORDS, WordState, WordTables
from subrel.model.sets import Array

# These are choices.
_STEPS_PER_CALL = 2048
_MOST_SYMMETRIC_SUBNETWORKS = 300_000  # above this, the tables of all symmetries cost too much
_NEVER = -(10**9)  # the step at which a word last changed, if it has not


class WordSearch(LocalSearch):
    """The plain search and the symmetric ones, which narrow `gap` from above."""

    def __init__(self, covering: Covering, gap: Gap) -> None:
        super().__init__(gap)
        self.covering = covering
        self.plain = _Walk(covering, Symmetry())
        if gap.upper > covering.random_cut_size // 2:  # else a random cut would be no better
            self.plain.add_random_words(covering.words.count)
            gap.offer(Cut(self.plain.developed(), "local search"))

    @cached_property
    def symmetric(self) -> list[_Walk]:
        """A walk for each symmetry that may still give a smaller cut."""
        if self.covering.words.count > _MOST_SYMMETRIC_SUBNETWORKS:
            return []
        return [_Walk(self.covering, symmetry) for symmetry in symmetries(self.covering)]

    def take_turn(self) -> None:
        if self.turns % 2 or not self.symmetric:
            self._take_plain_turn()
        else:
            self._take_symmetric_turn()

    def _take_plain_turn(self) -> None:
        cut = self.gap.cut
        if cut is not None and cut.are_words and len(cut.faults) < self.plain.smallest_cut:
            self.plain.restart(cut.faults)  # from a construction, or from a symmetric cut
        self.plain.take_turn(self.gap)

    def _take_symmetric_turn(self) -> None:
        walk = self.symmetric.pop(0)
        before = self.gap.upper
        if not walk.can_narrow(self.gap):
            return
        walk.take_turn(self.gap)
        # A walk that has just found a cut goes on at once.
        self.symmetric.insert(0 if self.gap.upper < before else len(self.symmetric), walk)


class _Walk:
    """The search among the cuts that have one `symmetry`. It changes their base words."""

    def __init__(self, covering: Covering, symmetry: Symmetry) -> None:
        self.covering = covering
        self.symmetry = symmetry
        self.rng = np.random.default_rng(0)
        self.smallest_cut = math.inf

    @cached_property
    def tables(self) -> WordTables:
        covering = self.covering
        words = covering.words
        radix = words.symbols + covering.blanks
        fillings = all_words(words.symbols, words.m, words.distinct)
        orbit_of = np.zeros((words.group_count, radix**words.m), np.int32)
        orbit_of[:, fillings @ radix ** np.arange(words.m)[::-1]] = self.symmetry.orbits(covering)
        orbit_of = orbit_of.ravel()
        cells = np.flatnonzero(orbit_of)
        group_starts, entries = _sorted_by(covering.groups.ravel())
        cell_starts, by_orbit = _sorted_by(orbit_of[cells])
        return WordTables(
            groups=covering.groups,
            group_starts=group_starts,
            groups_at=entries // words.m,
            orbit_of=orbit_of,
            cell_starts=cell_starts,
            cells=cells[by_orbit],
            sums=np.array(covering.checksum or (), np.int64),
            symbols=words.symbols,
            radix=radix,
            distinct=words.distinct,
        )

    @cached_property
    def state(self) -> WordState:
        words = self.covering.words
        orbits = len(self.tables.cell_starts) - 1  # with orbit 0
        hits = np.zeros(orbits, np.int32)
        hits[0] = 2**30  # so that it is never intact
        return WordState(
            words=np.empty((0, words.positions), np.int32),
            changed_at=np.empty(0, np.int64),
            hits=hits,
            weights=np.ones(orbits, np.int32),
            intact=np.arange(1, orbits + 1, dtype=np.int32),
            place=np.arange(-1, orbits - 1, dtype=np.int32),
            counts=np.array([0, orbits - 1, 0]),
            filling=np.empty(words.m, np.int32),
            trial=np.empty(words.positions, np.int32),
            best=np.empty(words.positions, np.int32),
            left=np.empty(words.group_count, np.int32),
            entered=np.empty(words.group_count, np.int32),
        )

    @property
    def _word_count(self) -> int:
        return int(self.state.counts[WORDS])

    @property
    def _is_cut(self) -> bool:
        return bool(self.state.counts[INTACT] <= self.covering.spared)

    def developed(self) -> Array:
        """All the faulty words: the base words and their images."""
        return self.symmetry.developed(self.covering, self.state.words[: self._word_count])

    def restart(self, words: Array) -> None:
        """Go on from the cut `words`."""
        self.__dict__.pop("state", None)
        self._add(words, np.empty((0, kernels.DRAWS), np.int64))

    def add_random_words(self, most: int) -> None:
        """Add words, each in an intact subnetwork, until they make a cut or there are `most`."""
        batch = min(max(TURN_WORK // self.covering.words.group_count, 1), _STEPS_PER_CALL)
        while not self._is_cut and self._word_count < most:
            count = min(batch, most - self._word_count)
            self._add(self._random_words(count), self._draws(count))

    def _add(self, words: Array, draws: Array) -> None:
        state = self.state
        if self._word_count + len(words) > len(state.words):
            room = self._word_count + len(words)
            self.state = state._replace(
                words=np.pad(state.words, ((0, room), (0, 0))),
                changed_at=np.r_[state.changed_at, np.full(room, _NEVER)],
            )
        words = np.ascontiguousarray(words, np.int32)
        kernels.add_words(self.tables, self.state, self.covering.spared, words, draws)
        if self._is_cut:
            self.smallest_cut = self._word_count

    def _random_words(self, count: int) -> Array:
        """Random words. A checksum is put right when they enter a subnetwork."""
        structure = self.covering.words
        if structure.distinct:
            alphabets = np.tile(np.arange(structure.symbols, dtype=np.int32), (count, 1))
            words = self.rng.permuted(alphabets, axis=1)[:, : structure.positions]
        else:
            words = self.rng.integers(0, structure.symbols, (count, structure.positions), np.int32)
        if self.covering.blanks:
            blanks = self.rng.integers(0, structure.positions, count)
            words[np.arange(count), blanks] = structure.symbols
        return words

    def _draws(self, steps: int) -> Array:
        return self.rng.integers(0, 2**62, (steps, kernels.DRAWS))

    def _most_words(self, gap: Gap) -> int:
        """The most base words whose images are fewer than the faults of the best cut."""
        return (int(gap.upper) - 1 - self.symmetry.constants) // self.symmetry.order

    def can_narrow(self, gap: Gap) -> bool:
        """Whether a cut with this symmetry could be smaller than the best."""
        most_words = self._most_words(gap)
        if most_words * self.symmetry.order + self.symmetry.constants < gap.lower.faults:
            return False
        orbits = len(self.tables.cell_starts) - 2
        to_hit = max(orbits - self.covering.spared, 1)
        return most_words * self.covering.most_hits >= to_hit

    def take_turn(self, gap: Gap) -> None:
        """Search for a while, and offer to `gap` each cut that comes of it."""
        if not self._word_count:
            self.add_random_words(self._most_words(gap))
        source = "local search" if self.symmetry.order == 1 else "local search with symmetry"
        work = 0
        while work < TURN_WORK:
            if self._is_cut and self._word_count <= self._most_words(gap):
                gap.offer(Cut(self.developed(), source))
                self.smallest_cut = self._word_count
                work += self._word_count
            if not self.can_narrow(gap):
                return
            if self._word_count > self._most_words(gap):
                work += kernels.drop_word(self.tables, self.state, int(self.rng.integers(2**62)))
            else:
                draws = self._draws(_STEPS_PER_CALL)
                work += len(draws) + kernels.move_words(
                    self.tables, self.state, self.covering.spared, draws, TURN_WORK - work
                )


def _sorted_by(keys: Array) -> tuple[Array, Array]:
    """Where each key begins among the sorted `keys`, and the indices that sort them."""
    return np.r_[0, np.bincount(keys).cumsum()], np.argsort(keys, kind="stable")
