"""The compiled strike sampler, and the drawing of strikes that other kernels share.

A strike's *code* is its entry, followed by its word if it has one.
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
from subrel.engines.sampling.source import AtomSource, Source, WordSource, most_hits
from subrel.model.sets import Array
from subrel.runtime.jit import by_type, inline, kernel


class StrikeScratch(NamedTuple):
    """Working arrays for drawing strikes."""

    state: Array
    deck: Array  # the symbols, in any order
    code: Array
    hits: Array


def scratch_for(rng: np.random.Generator, *sources: Source) -> StrikeScratch:
    """Fresh working arrays for sources of one case, seeded from `rng`."""
    first = sources[0]
    symbols, length = (first.symbols, first.positions) if isinstance(first, WordSource) else (0, 0)
    return StrikeScratch(
        state=fresh_state(rng),
        deck=np.arange(symbols, dtype=np.int32),
        code=np.zeros(1 + length, np.int32),
        hits=np.zeros(max(map(most_hits, sources)), np.uint32),
    )


@inline
def draw_entry(source: Source, scratch: StrikeScratch) -> int:
    """A random entry, by hazard."""
    if len(source.keep) == 1:
        return 0
    entry = below(scratch.state, len(source.keep))
    return entry if uniform(scratch.state) < source.keep[entry] else int(source.alias[entry])


@inline
def passes_checksum(source: WordSource, code: Array) -> bool:
    """Whether the word of a code is allowed."""
    if not source.checksum:
        return True
    total = 0
    for position in range(source.positions):
        total += code[1 + position]
    return bool(source.checksum >> total % source.symbols & 1)


@inline
def _draw_symbols(
    source: WordSource, scratch: StrikeScratch, first: int, last: int, bits: np.uint64
) -> None:
    """Fill positions `first` to `last` - 1 with the digits of one random number."""
    word, deck, symbols = scratch.code[1:], scratch.deck, U(source.symbols)
    if not source.distinct:
        for position in range(first, last):
            word[U(position)], bits = high_half(bits, symbols), bits * symbols
        return
    for position in range(first, last):
        here = U(position)
        there, bits = here + high_half(bits, symbols - here), bits * (symbols - here)
        chosen, deck[there] = deck[there], deck[here]
        word[here] = deck[here] = chosen


def _draw_atom(source: AtomSource, scratch: StrikeScratch) -> None:
    scratch.code[0] = draw_entry(source, scratch)


def _draw_word(source: WordSource, scratch: StrikeScratch) -> None:
    scratch.code[0] = draw_entry(source, scratch)
    while True:
        first = 0
        while first < source.positions:
            last = min(first + source.draws, source.positions)
            _draw_symbols(source, scratch, first, last, random_bits(scratch.state))
            first = last
        if passes_checksum(source, scratch.code):
            return


@inline
def _number(source: WordSource, word: Array, group: int) -> np.uint64:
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


def _expand_atom(source: AtomSource, code: Array, hits: Array) -> int:
    atom, starts, count = U(code[0]), source.holder_starts, 0
    for holder in source.holders[starts[atom] : starts[atom + U(1)]]:
        hits[U(count)] = holder
        count += 1
    return count


def _expand_word(source: WordSource, code: Array, hits: Array) -> int:
    entry, count = U(code[0]), 0
    word, spared = code[1:], source.spared[entry]
    for group in range(len(spared)):
        hits[group] = _number(source, word, group)
    if entry == 0:
        return len(spared)
    for group in range(len(spared)):
        hits[U(count)] = hits[group]
        count += 0 if spared[group] else 1
    return count


# Put a random strike in ``scratch.code``.
draw = by_type(_draw_atom, _draw_word)
# List in `hits` the subnetworks that a strike hits, and return how many there are.
expand = by_type(_expand_atom, _expand_word)


@inline
def is_new_node(source: Source, scratch: StrikeScratch, seen: Array, stamp: int) -> bool:
    """Whether the strike falls on a node not struck before. `seen` is a hash table of the words
    or atoms struck, with rows (stamp, key, how many of its nodes)."""
    key = U(0)
    for part in scratch.code:
        key = mix(key + U(part) + U(0x9E3779B97F4A7C15))
    slot = key % U(len(seen))
    while seen[slot, 0] == U(stamp) and seen[slot, 1] != key:
        slot = (slot + U(1)) % U(len(seen))
    if seen[slot, 0] != U(stamp):
        seen[slot, 0], seen[slot, 1], seen[slot, 2] = U(stamp), key, U(0)
    if uniform(scratch.state) * source.elements[scratch.code[0]] < seen[slot, 2]:
        return False
    seen[slot, 2] += U(1)
    return True


@inline
def _hits(hits: Array, shielded: int) -> bool:
    for hit in hits[: len(hits) if shielded >= 0 else 0]:  # noqa: SIM110 (Numba has no `any`)
        if hit == shielded:
            return True
    return False


@inline
def _mark(hits: Array, marks: Array, stamp: int) -> int:
    """Returns how many subnetworks are destroyed."""
    destroyed = 0
    for hit in hits:
        destroyed += 1 if marks[hit] != stamp else 0
        marks[hit] = stamp
    return destroyed


@inline
def strike(source: Source, scratch: StrikeScratch) -> int:
    """Draw a strike, and list the subnetworks that it hits. Returns how many there are."""
    draw(source, scratch)
    return expand(source, scratch.code, scratch.hits)


@kernel
def count_strikes(
    static: Source,
    swept: Source,
    scratch: StrikeScratch,
    marks: Array,
    seen: Array,
    first: Array,
    shielded: Array,
    most: int,
    levels: Array,
) -> None:
    """Replace each of the falling `levels` of a trial by the strikes until fewer are intact.

    A trial begins with ``first[trial]`` strikes from `static`, which are not counted. It ends
    after `most` strikes, and levels not reached become `most` + 1. Strikes on the `shielded`
    subnetwork do nothing. Where `seen` has rows, only strikes that destroy a new node count.
    """
    for trial in range(len(levels)):
        stamp, intact, wanted, strikes = trial + 1, swept.subnetworks, levels[trial], 0
        lowest = wanted[len(wanted) - 1]
        for _ in range(first[trial]):
            if intact < lowest:
                break
            hits = scratch.hits[: strike(static, scratch)]
            intact -= 0 if _hits(hits, shielded[trial]) else _mark(hits, marks, stamp)
        for index in range(len(wanted)):
            level = wanted[index]
            while intact >= level and strikes < most:
                hits = scratch.hits[: strike(swept, scratch)]
                if _hits(hits, shielded[trial]):
                    strikes += 0 if len(seen) else 1
                elif len(seen) == 0 or is_new_node(swept, scratch, seen, stamp):
                    strikes += 1
                    intact -= _mark(hits, marks, stamp)
            wanted[index] = strikes if intact < level else most + 1
