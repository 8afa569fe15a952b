"""The compiled strike sampler, and the drawing of strikes that other kernels share.

A strike's *code* is its kind followed by its word.
"""

from typing import NamedTuple

import numpy as np

from subrel.engines.sampling.randomness import (
    U,
    below,
    fresh_state,
    high_half,
    mix,
    random_bits,
    uniform,
)
from subrel.engines.sampling.source import Source
from subrel.model.sets import Array
from subrel.runtime.jit import inline, kernel


class Scratch(NamedTuple):
    """Working arrays for drawing strikes."""

    state: Array
    deck: Array  # the symbols, in any order
    code: Array
    hits: Array


def scratch_for(source: Source, rng: np.random.Generator, most_hits: int = 0) -> Scratch:
    """Fresh working arrays, seeded from `rng`."""
    return Scratch(
        fresh_state(rng),
        np.arange(source.symbols, dtype=np.int32),
        np.zeros(1 + source.positions, np.int32),
        np.zeros(max(source.most_hits, most_hits), np.uint32),
    )


@inline
def draw_kind(source: Source, s: Scratch) -> int:
    """A random kind, by hazard."""
    if len(source.keep) == 1:
        return 0
    kind = below(s.state, len(source.keep))
    return kind if uniform(s.state) < source.keep[kind] else int(source.alias[kind])


@inline
def passes_checksum(source: Source, code: Array) -> bool:
    """Whether the word of a code is allowed."""
    if not source.checksum:
        return True
    total = 0
    for position in range(source.positions):
        total += code[1 + position]
    return bool(source.checksum >> total % source.symbols & 1)


@inline
def _draw_symbols(source: Source, s: Scratch, first: int, last: int, bits: np.uint64) -> None:
    """Fill positions `first` to `last` - 1 with the digits of one random number."""
    word, deck, symbols = s.code[1:], s.deck, U(source.symbols)
    if not source.distinct:
        for position in range(first, last):
            word[U(position)], bits = high_half(bits, symbols), bits * symbols
        return
    for position in range(first, last):
        here = U(position)
        there, bits = here + high_half(bits, symbols - here), bits * (symbols - here)
        chosen, deck[there] = deck[there], deck[here]
        word[here] = deck[here] = chosen


@inline
def draw(source: Source, s: Scratch) -> None:
    """Put a random strike in ``s.code``."""
    s.code[0] = draw_kind(source, s)
    while True:
        first = 0
        while first < source.positions:
            last = min(first + source.draws, source.positions)
            _draw_symbols(source, s, first, last, random_bits(s.state))
            first = last
        if passes_checksum(source, s.code):
            return


@inline
def _number(source: Source, word: Array, group: int) -> np.uint64:
    """The subnetwork of `group` that holds `word`. The first cases only save a loop."""
    own, symbols = source.groups[U(group)], U(source.symbols)
    number = U(word[own[0]])
    if len(own) == 2:
        number = number * symbols + U(word[own[1]])
    elif len(own) == 3:
        number = (number * symbols + U(word[own[1]])) * symbols + U(word[own[2]])
    elif len(own) > 3:
        for i in range(1, len(own)):
            number = number * symbols + U(word[own[i]])
    return number + U(group * source.stride)


@inline
def expand(source: Source, code: Array, hits: Array) -> int:
    """List the subnetworks that a strike hits. Returns how many there are."""
    kind, count = U(code[0]), 0
    if source.positions == 0:
        for holder in source.holders[source.starts[kind] : source.starts[kind + U(1)]]:
            hits[U(count)] = holder
            count += 1
        return count
    word, spared = code[1:], source.spared[kind]
    for group in range(len(spared)):
        hits[group] = _number(source, word, group)
    if kind == 0:
        return len(spared)
    for group in range(len(spared)):
        hits[U(count)] = hits[group]
        count += 1 - spared[group]
    return count


@inline
def _is_new_node(source: Source, s: Scratch, seen: Array, stamp: int) -> bool:
    """Whether the strike falls on a node not struck before. `seen` is a hash table of the words
    or atoms struck, with rows (stamp, key, how many of its nodes)."""
    key = U(0)
    for part in s.code:
        key = mix(key + U(part) + U(0x9E3779B97F4A7C15))
    slot = key % U(len(seen))
    while seen[slot, 0] == U(stamp) and seen[slot, 1] != key:
        slot = (slot + U(1)) % U(len(seen))
    if seen[slot, 0] != U(stamp):
        seen[slot, 0], seen[slot, 1], seen[slot, 2] = U(stamp), key, U(0)
    if uniform(s.state) * source.elements[s.code[0]] < seen[slot, 2]:
        return False
    seen[slot, 2] += U(1)
    return True


@inline
def _strike(source: Source, s: Scratch, marks: Array, stamp: int, shielded: int) -> int:
    """Apply ``s.code``, unless it hits the shielded subnetwork. Returns how many it destroys."""
    hits, destroyed = s.hits[: expand(source, s.code, s.hits)], 0
    if shielded >= 0:
        for hit in hits:
            if hit == shielded:
                return 0
    for hit in hits:
        destroyed += marks[hit] != stamp
        marks[hit] = stamp
    return destroyed


@kernel
def count_strikes(
    static: Source,
    swept: Source,
    s: Scratch,
    marks: Array,
    seen: Array,
    first: Array,
    shielded: Array,
    most: int,
    levels: Array,
) -> None:
    """Replace each of the falling `levels` of a trial by the strikes until fewer are intact.

    A trial begins with ``first[trial]`` strikes from `static`, which are not counted. It ends
    after `most` strikes, and levels not reached become `most` + 1. Where `seen` has rows, only
    strikes on new nodes count.
    """
    for trial in range(len(levels)):
        stamp, intact, wanted, strikes = trial + 1, swept.subnetworks, levels[trial], 0
        lowest = wanted[len(wanted) - 1]
        for _ in range(first[trial]):
            if intact < lowest:
                break
            draw(static, s)
            intact -= _strike(static, s, marks, stamp, shielded[trial])
        for index in range(len(wanted)):
            level = wanted[index]
            while intact >= level and strikes < most:
                draw(swept, s)
                if len(seen) == 0 or _is_new_node(swept, s, seen, stamp):
                    strikes += 1
                    intact -= _strike(swept, s, marks, stamp, shielded[trial])
            wanted[index] = strikes if intact < level else most + 1
