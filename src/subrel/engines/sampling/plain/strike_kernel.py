"""The kernel of the strike sampler, and the drawing of strikes that other kernels share.

`source` explains strikes, entries and slots. A strike's *code* says which element it fell on: it is
the entry, followed in a family by the symbols of the word. Its *hits* are the slots of the
subnetworks that hold that element.
"""

from typing import NamedTuple

import numpy as np

from subrel.engines.sampling.randomness import (
    STEP,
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

# The columns of the hash table `seen`; see `is_new_node`.
_STAMP = 0
_KEY = 1
_STRUCK_NODES = 2


class StrikeScratch(NamedTuple):
    """Working arrays for drawing strikes."""

    state: Array  # of the random numbers
    deck: Array  # every symbol once, in any order; a word of distinct symbols is dealt from it
    code: Array  # of the last strike
    hits: Array  # begins with those of the last strike


def scratch_for(rng: np.random.Generator, *sources: Source) -> StrikeScratch:
    """Fresh working arrays for sources of one case, seeded from `rng`."""
    source = sources[0]
    symbols = source.symbols if isinstance(source, WordSource) else 0
    positions = source.positions if isinstance(source, WordSource) else 0
    return StrikeScratch(
        state=fresh_state(rng),
        deck=np.arange(symbols, dtype=np.int32),
        code=np.zeros(1 + positions, np.int32),
        hits=np.zeros(max(map(most_hits, sources)), np.uint32),
    )


@inline
def draw_entry(source: Source, scratch: StrikeScratch) -> int:
    """A random entry, in proportion to its hazard, by the alias method."""
    if len(source.keep) == 1:
        return 0
    entry = below(scratch.state, len(source.keep))
    if uniform(scratch.state) < source.keep[entry]:
        return entry
    return int(source.alias[entry])


@inline
def passes_checksum(source: WordSource, code: Array) -> bool:
    """Whether the sum of the symbols in `code` is one that the family allows."""
    if not source.checksum:
        return True
    total = 0
    for position in range(source.positions):
        total += code[1 + position]
    return bool((source.checksum >> (total % source.symbols)) & 1)


@inline
def _draw_symbols(
    source: WordSource, scratch: StrikeScratch, first: int, last: int, bits: np.uint64
) -> None:
    """Fill positions `first` to `last` - 1 of the word from one random number.

    Read `bits` as a fraction of 1. Times n, its whole part is a random number below n, and its
    fractional part serves the next position.
    """
    word = scratch.code[1:]
    deck = scratch.deck
    symbols = U(source.symbols)
    if not source.distinct:
        for position in range(first, last):
            word[U(position)] = high_half(bits, symbols)
            bits = bits * symbols
        return
    for position in range(first, last):  # one step of the shuffle of Fisher and Yates
        here = U(position)
        there = here + high_half(bits, symbols - here)
        bits = bits * (symbols - here)
        symbol = deck[there]
        deck[there] = deck[here]
        word[here] = deck[here] = symbol


def _draw_atom(source: AtomSource, scratch: StrikeScratch) -> None:
    scratch.code[0] = draw_entry(source, scratch)


def _draw_word(source: WordSource, scratch: StrikeScratch) -> None:
    scratch.code[0] = draw_entry(source, scratch)
    while True:  # until a word passes the checksum
        first = 0
        while first < source.positions:
            last = min(first + source.draws, source.positions)
            _draw_symbols(source, scratch, first, last, random_bits(scratch.state))
            first = last
        if passes_checksum(source, scratch.code):
            return


@inline
def _slot(source: WordSource, word: Array, group: int) -> np.uint64:
    """The slot of the subnetwork of `group` that holds `word`. Small m is spared the loop."""
    fixed = source.groups[U(group)]
    symbols = U(source.symbols)
    number = U(word[fixed[0]])
    if len(fixed) == 2:
        number = number * symbols + U(word[fixed[1]])
    elif len(fixed) == 3:
        number = (number * symbols + U(word[fixed[1]])) * symbols + U(word[fixed[2]])
    elif len(fixed) > 3:
        for i in range(1, len(fixed)):
            number = number * symbols + U(word[fixed[i]])
    return number + U(group * source.stride)


def _expand_atom(source: AtomSource, code: Array, hits: Array) -> int:
    atom = U(code[0])
    starts = source.holder_starts
    count = 0
    for holder in source.holders[starts[atom] : starts[atom + U(1)]]:
        hits[U(count)] = holder
        count += 1
    return count


def _expand_word(source: WordSource, code: Array, hits: Array) -> int:
    entry = U(code[0])
    word = code[1:]
    spared = source.spared[entry]
    for group in range(len(spared)):
        hits[group] = _slot(source, word, group)
    if entry == 0:  # a node lies in one subnetwork of every group
        return len(spared)
    count = 0
    for group in range(len(spared)):
        hits[U(count)] = hits[group]  # a write that is not kept costs less than a branch
        if not spared[group]:
            count += 1
    return count


# Put a random strike in ``scratch.code``.
draw = by_type(_draw_atom, _draw_word)
# List in `hits` the subnetworks that a strike hits, and return how many there are.
expand = by_type(_expand_atom, _expand_word)


@inline
def is_new_node(source: Source, scratch: StrikeScratch, seen: Array, stamp: int) -> bool:
    """Whether the last strike falls on a node that was not struck before. If so, it is recorded.

    `seen` is a hash table with linear probing. A row has a stamp, the hash of a code, and how many
    nodes with that code have been struck. A row is empty unless it has the trial's `stamp`.
    """
    key = U(0)
    for part in scratch.code:
        key = mix(key + U(part) + STEP)
    row = key % U(len(seen))
    while seen[row, _STAMP] == U(stamp) and seen[row, _KEY] != key:
        row = (row + U(1)) % U(len(seen))
    if seen[row, _STAMP] != U(stamp):
        seen[row, _STAMP] = U(stamp)
        seen[row, _KEY] = key
        seen[row, _STRUCK_NODES] = U(0)
    # Several nodes may share a code. The strike falls on any of them with the same chance.
    if uniform(scratch.state) * source.elements[scratch.code[0]] < seen[row, _STRUCK_NODES]:
        return False
    seen[row, _STRUCK_NODES] += U(1)
    return True


@inline
def _is_shielded(hits: Array, shielded: int) -> bool:
    """Whether the slot `shielded` is among `hits`. It is -1 where no subnetwork is shielded."""
    if shielded < 0:
        return False
    for hit in hits:  # noqa: SIM110 (Numba has no `any`)
        if hit == shielded:
            return True
    return False


@inline
def _destroy(hits: Array, marks: Array, stamp: int) -> int:
    """Mark the subnetworks `hits` with `stamp`. Returns how many of them were still intact."""
    destroyed = 0
    for hit in hits:
        if marks[hit] != stamp:
            destroyed += 1
        marks[hit] = stamp
    return destroyed


@inline
def strike(source: Source, scratch: StrikeScratch) -> int:
    """Draw a strike, and list its hits in ``scratch.hits``. Returns how many there are."""
    draw(source, scratch)
    return expand(source, scratch.code, scratch.hits)


@kernel
def count_strikes(
    static: Source,
    swept: Source,
    scratch: StrikeScratch,
    marks: Array,
    seen: Array,
    static_strikes: Array,
    shielded: Array,
    most_strikes: int,
    levels: Array,
) -> None:
    """Run one trial for each row of `levels`, and count the strikes until each level is passed.

    Args:
        static: The source of the strikes that a trial begins with, which are not counted.
        swept: The source of the strikes that are counted.
        marks: [slot], all 0 at first. A subnetwork is destroyed if it bears the trial's *stamp*,
            which is the trial's number plus 1. So nothing is cleared between trials.
        seen: The table of `is_new_node`. If it has rows, only strikes on new nodes count.
        static_strikes: [trial], how many strikes come from `static`.
        shielded: [trial], a slot or -1. A strike that would hit that subnetwork destroys nothing.
        levels: [trial, i], falling along i. Each is replaced by the strikes until fewer
            subnetworks than that are intact, or by `most_strikes` + 1 if that takes more.
    """
    counts_faults = len(seen) > 0
    for trial in range(len(levels)):
        stamp = trial + 1
        intact = swept.subnetworks
        trial_levels = levels[trial]
        lowest_level = trial_levels[len(trial_levels) - 1]
        for _ in range(static_strikes[trial]):
            if intact < lowest_level:
                break
            hits = scratch.hits[: strike(static, scratch)]
            if not _is_shielded(hits, shielded[trial]):
                intact -= _destroy(hits, marks, stamp)
        strikes = 0
        for index in range(len(trial_levels)):
            level = trial_levels[index]
            while intact >= level and strikes < most_strikes:
                hits = scratch.hits[: strike(swept, scratch)]
                if _is_shielded(hits, shielded[trial]):
                    if not counts_faults:  # time passes, though no node fails
                        strikes += 1
                elif not counts_faults or is_new_node(swept, scratch, seen, stamp):
                    strikes += 1
                    intact -= _destroy(hits, marks, stamp)
            trial_levels[index] = strikes if intact < level else most_strikes + 1
