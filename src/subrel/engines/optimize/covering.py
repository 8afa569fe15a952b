"""Preclusion in a family, as a problem about words.

A faulty node destroys, in each group of positions, the subnetwork that has its symbols there. So
faults leave no subnetwork if their words show every filling of every group. Where any m positions
form a group and symbols may repeat, such words are the rows of a *covering array* of strength m.

A faulty link that changes one position is a word with a *blank* at that position. It destroys
nothing in the groups that hold the blank.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np

from subrel.model.sets import Array
from subrel.model.structure import WordStructure


@dataclass(frozen=True)
class Covering:
    """Find few words that hit all but `spared` of the subnetworks of `words`.

    With `blanks`, each word has one blank, which is written as the symbol ``words.symbols``.
    """

    words: WordStructure
    blanks: bool = False
    spared: int = 0

    @classmethod
    def of(cls, words: WordStructure, links: bool, spared: int) -> Covering | None:
        """The problem for faulty nodes or `links`; None if words cannot stand for those."""
        if words.nodes < words.fillings(words.positions):  # some words belong to no node
            return None
        changes = {changed for changed, count in words.moves if count}
        # A link that changes no position lies in all the subnetworks that hold its ends.
        if not links or 0 in changes:
            return cls(words, False, spared)
        # A link that changes several positions destroys no more than one that changes one of them.
        if words.m < words.positions and all(1 << at in changes for at in range(words.positions)):
            return cls(words, True, spared)
        return None

    @property
    def checksum(self) -> tuple[int, ...] | None:
        """The sums that a word may have, if not all. The symbol under a blank can make any sum."""
        return None if self.blanks else self.words.checksum

    @property
    def words_are_alike(self) -> bool:
        """Whether a symmetry of the problem maps any word to any other.

        Renaming symbols does that, and moving positions takes care of a blank. Under a checksum,
        one may add a word of sum 0, and two sums are swapped by subtracting from a fixed word.
        """
        if self.blanks:
            return self.words.listed_groups is None
        return len(self.checksum or ()) <= 2

    @cached_property
    def groups(self) -> Array:
        """[group, i]: its i-th position, in rising order."""
        positions = np.fromiter(chain.from_iterable(self.words.groups()), np.int32)
        return np.sort(positions.reshape(-1, self.words.m))

    @cached_property
    def most_hits(self) -> int:
        """The most subnetworks that one fault destroys."""
        words = self.words
        if not self.blanks:
            return words.group_count
        if words.listed_groups is None:
            return math.comb(words.positions - 1, words.m)
        return words.group_count - int(np.bincount(self.groups.ravel()).min())

    @property
    def random_cut_size(self) -> int:
        """About how many random words make a cut, if each is put in an intact subnetwork."""
        words = self.words
        # After this many, a subnetwork is intact with chance 1 / most_hits (Stein 1974).
        per_round = -(-words.count // self.most_hits)
        return min(per_round * math.ceil(1 + math.log(self.most_hits)), words.count)


def all_words(symbols: int, length: int, distinct: bool) -> Array:
    """All words of that length, one a row, in lexicographic order.

    >>> all_words(3, 2, distinct=True).tolist()
    [[0, 1], [0, 2], [1, 0], [1, 2], [2, 0], [2, 1]]
    """
    words = np.zeros((1, 0), np.int32)
    for _ in range(length):
        may_follow = np.ones((len(words), symbols), bool)
        if distinct:
            np.put_along_axis(may_follow, words, False, axis=1)
        rows, last_symbols = np.nonzero(may_follow)
        words = np.column_stack([words[rows], last_symbols.astype(np.int32)])
    return words


def with_unused_symbols(words: Array, symbols: int) -> Array:
    """`words`, with each entry from `symbols` on replaced by a smaller one that its word lacks."""
    words = words.copy()
    # No word needs more candidates than it has positions.
    candidates = min(symbols, words.shape[1])
    is_used = np.zeros((len(words), candidates + 1), bool)
    np.put_along_axis(is_used, np.minimum(words, candidates), True, axis=1)
    for column in words.T:
        rows = np.flatnonzero(column >= symbols)
        column[rows] = is_used[rows].argmin(axis=1)
        is_used[rows, column[rows]] = True
    return words


def without_repeats(words: Array) -> Array:
    """The different `words`, in lexicographic order. `np.unique` takes several times as long."""
    words = words[np.lexsort(words.T[::-1])]
    is_new = np.ones(len(words), bool)
    is_new[1:] = (words[1:] != words[:-1]).any(axis=1)
    return words[is_new]
