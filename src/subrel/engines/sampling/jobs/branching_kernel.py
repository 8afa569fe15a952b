"""The largest family of disjoint sets among a few, by branch and bound on rows of bits.

This is a largest independent set in the graph whose edges join sets that overlap. The *candidates*
of a branch are the sets that overlap none of those taken so far. They are covered greedily by
cliques of sets that all overlap. A placement takes at most one set from each clique, so a branch
ends when its cliques are too few to beat the best placement (as Tomita and Seki 2003 do for
largest cliques).

A row of bits has one bit for each candidate, in *words* of 64.
"""

from typing import NamedTuple

import numpy as np

from subrel.engines.sampling.lanes import trailing_zeros
from subrel.engines.sampling.randomness import U
from subrel.model.sets import Array
from subrel.runtime.jit import helper, inline

MOST_SETS = 256  # a choice: four words in a row. The search is exponential in this number.


class Branching(NamedTuple):
    """Working arrays. A candidate goes by its *place* in `sets`. A depth counts the sets taken."""

    sets: Array  # [place]: the number of the set; the caller fills it
    places: Array  # [set]: its place, or -1; all -1 between calls
    overlaps: Array  # [place, word]: the other candidates that it overlaps
    candidates: Array  # [depth, word]
    spare: Array  # two rows of words, for `_cover_by_cliques`
    order: Array  # [depth, index]: the places of the candidates, clique by clique
    cliques: Array  # [depth, index]: how many cliques cover the candidates up to that one
    untried: Array  # [depth]: how many of `order` are not yet tried; the next one is that taken


def branching_for(count: int) -> Branching:
    """Working arrays for a system of `count` sets."""
    size = MOST_SETS + 1
    words = MOST_SETS // 64
    return Branching(
        sets=np.zeros(size, np.int64),
        places=np.full(count, -1),
        overlaps=np.zeros((size, words), np.uint64),
        candidates=np.zeros((size, words), np.uint64),
        spare=np.zeros((2, words), np.uint64),
        order=np.zeros((size, size), np.int16),
        cliques=np.zeros((size, size), np.int16),
        untried=np.zeros(size, np.int64),
    )


@inline
def _bit(place: int) -> np.uint64:
    """The bit of `place` within its word, which is word ``place >> 6``."""
    return U(1) << U(place & 63)


@inline
def _cover_by_cliques(work: Branching, depth: int, words: int) -> int:
    """Fill `order` and `cliques` for the candidates at `depth`. Returns how many there are."""
    uncovered = work.spare[0]
    joinable = work.spare[1]  # the uncovered candidates that overlap all of the clique so far
    for word in range(words):
        uncovered[word] = work.candidates[depth, word]
    count = 0
    cliques = 0
    first_word = 0  # the words of `uncovered` before it are 0
    while first_word < words:
        if uncovered[first_word] == 0:
            first_word += 1
            continue
        cliques += 1
        for word in range(first_word, words):
            joinable[word] = uncovered[word]
        for word in range(first_word, words):
            while joinable[word]:
                place = 64 * word + int(np.int64(trailing_zeros(joinable[word])))
                uncovered[word] ^= _bit(place)
                for other in range(word, words):  # this also clears the bit of `place`
                    joinable[other] &= work.overlaps[place, other]
                work.order[depth, count] = place
                work.cliques[depth, count] = cliques
                count += 1
    return count


@inline
def _load_candidates(work: Branching, graph: tuple[Array, Array], count: int, words: int) -> int:
    """Make the first `count` of ``work.sets`` the candidates at depth 0, and fill their `overlaps`.

    Returns the steps that this took.
    """
    starts, neighbours = graph
    for word in range(words):
        work.candidates[0, word] = 0
    for place in range(count):
        work.places[work.sets[place]] = place
        work.candidates[0, place >> 6] |= _bit(place)
    steps = 0
    for place in range(count):
        for word in range(words):
            work.overlaps[place, word] = 0
        number = work.sets[place]
        for neighbour in neighbours[starts[number] : starts[number + 1]]:
            other = work.places[neighbour]
            if other >= 0:
                work.overlaps[place, other >> 6] |= _bit(other)
            steps += 1
    for place in range(count):
        work.places[work.sets[place]] = -1
    return steps


@helper
def branch(
    work: Branching, graph: tuple[Array, Array], count: int, low: int, best: Array, allowance: int
) -> tuple[int, bool, int]:
    """Look for more than `low` disjoint sets among the first `count` of ``work.sets``.

    Args:
        graph: Where each set's neighbours begin, and the neighbours: the sets that overlap it.
        best: [set], whether it is in the best placement. A better placement is written here.
        allowance: The steps after which the search is given up.

    Returns:
        The size of the best placement, whether the search was complete, and the steps taken.
    """
    words = (count + 63) // 64
    steps = _load_candidates(work, graph, count, words)
    step_limit = steps + allowance
    depth = 0
    descending = True
    while depth >= 0 and steps < step_limit:
        if descending:
            work.untried[depth] = _cover_by_cliques(work, depth, words)
            steps += 20 + work.untried[depth] * (6 + 2 * words)
            if work.untried[depth] == 0 and depth > low:  # a full placement, and the best so far
                low = depth
                for number in range(len(best)):
                    best[number] = False
                for above in range(depth):
                    best[work.sets[work.order[above, work.untried[above]]]] = True
        # Candidates are tried from the last, so the cliques up to this one cover all that are left.
        index = work.untried[depth] - 1
        descending = index >= 0 and depth + work.cliques[depth, index] > low
        if not descending:
            depth -= 1
            continue
        place = work.order[depth, index]
        work.untried[depth] = index
        work.candidates[depth, place >> 6] ^= _bit(place)  # later branches do without it
        for word in range(words):
            disjoint = work.candidates[depth, word] & ~work.overlaps[place, word]
            work.candidates[depth + 1, word] = disjoint
        depth += 1
    return low, depth < 0, steps
