"""The largest family of disjoint sets among a few, by branch and bound on rows of bits.

Candidates are covered greedily by cliques of sets that all overlap. A placement takes at most one
from each, so a branch ends when its cliques are too few (as Tomita and Seki 2003 do for cliques).
"""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir

from subrel.engines.sampling.randomness import U
from subrel.model.sets import Array
from subrel.runtime.jit import helper, inline, intrinsic

MOST_SETS = 256


@intrinsic
def trailing_zeros(_: Any, word: Any) -> Any:
    """The place of the lowest bit that is set, or the word's width if none is."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        zero_is_undefined = ir.IntType(1)(0)
        return builder.cttz(values[0], zero_is_undefined)

    return word(word), emit


class Branching(NamedTuple):
    """Working arrays. Candidates go by their place in `numbers`, and `places` is its inverse."""

    numbers: Array
    places: Array  # -1 between calls
    overlaps: Array  # [candidate, word]
    candidates: Array  # [depth, word]
    spare: Array  # two rows of words
    order: Array  # [depth, index]: the candidates, clique by clique
    cliques: Array  # [depth, index]: how many cliques cover the candidates up to that one
    untried: Array  # [depth]


def branching_for(count: int) -> Branching:
    """Working arrays for a system of `count` sets."""
    size, words = MOST_SETS + 1, MOST_SETS // 64
    return Branching(
        numbers=np.zeros(size, np.int64),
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
    return U(1) << U(place & 63)


@inline
def _cover(work: Branching, depth: int, words: int) -> int:
    """Order the candidates of a depth by cliques. Returns how many candidates there are."""
    left, clique, count, cliques, first = work.spare[0], work.spare[1], 0, 0, 0
    for word in range(words):
        left[word] = work.candidates[depth, word]
    while first < words:
        if left[first] == 0:
            first += 1
            continue
        cliques += 1
        for word in range(first, words):
            clique[word] = left[word]
        for word in range(first, words):
            while clique[word]:
                place = 64 * word + int(np.int64(trailing_zeros(clique[word])))
                left[word] ^= _bit(place)
                for other in range(word, words):
                    clique[other] &= work.overlaps[place, other]
                work.order[depth, count], work.cliques[depth, count] = place, cliques
                count += 1
    return count


@helper
def branch(
    work: Branching, graph: tuple[Array, Array], count: int, low: int, best: Array, allowance: int
) -> tuple[int, bool, int]:
    """Look among the first `count` of ``work.numbers`` for more than `low` sets, to mark in `best`.

    Returns the most found, whether the search was whole, and its steps.
    """
    (starts, near), words, steps = graph, (count + 63) // 64, 0
    for word in range(words):
        work.candidates[0, word] = 0
    for place in range(count):
        work.places[work.numbers[place]] = place
        work.candidates[0, place >> 6] |= _bit(place)
    for place in range(count):
        for word in range(words):
            work.overlaps[place, word] = 0
        for other in near[starts[work.numbers[place]] : starts[work.numbers[place] + 1]]:
            if work.places[other] >= 0:
                work.overlaps[place, work.places[other] >> 6] |= _bit(work.places[other])
            steps += 1
    for place in range(count):
        work.places[work.numbers[place]] = -1
    depth, opening, allowance = 0, True, allowance + steps
    while depth >= 0 and steps < allowance:
        if opening:
            work.untried[depth] = _cover(work, depth, words)
            steps += 20 + work.untried[depth] * (6 + 2 * words)
        if opening and work.untried[depth] == 0 and depth > low:
            low = depth
            for index in range(len(best)):
                best[index] = False
            for above in range(depth):
                best[work.numbers[work.order[above, work.untried[above]]]] = True
        index = work.untried[depth] - 1
        opening = index >= 0 and depth + work.cliques[depth, index] > low
        if opening:
            place, work.untried[depth] = work.order[depth, index], index
            work.candidates[depth, place >> 6] ^= _bit(place)
            for word in range(words):
                free = work.candidates[depth, word] & ~work.overlaps[place, word]
                work.candidates[depth + 1, word] = free
        depth += 1 if opening else -1
    return low, depth < 0, steps
