"""The compiled walk over boards.

A board without its last row is a multiset of column types, each a bit mask of free rows. It is
*canonical* when no row permutation makes its vector of type counts lexicographically larger.
Dropping the last column keeps a board canonical, so the walk extends only canonical boards
(orderly generation) and meets each class once.
"""

from typing import NamedTuple

from subrel.model.sets import Array
from subrel.runtime.jit import inline, kernel


class Tables(NamedTuple):
    """What the walk only reads."""

    sources: Array  # [row permutation, type]: the type that it sends there
    shares: Array  # [type, row permutation]: what a column adds to the packed counts
    packed: int  # how many types the packed counts cover
    binomials: Array
    ones: Array  # free cells by type
    inverse: Array  # (-1)^k k! by type, for k free cells
    stride: int  # what a free cell adds to an index into the histogram
    modulus: int  # 0 lets 64-bit integers wrap


class Scratch(NamedTuple):
    """What the walk writes."""

    chosen: Array  # the type of each column
    counts: Array  # the columns of each type
    matchings: Array  # [columns, set of rows]: ways to place those rows in the first columns
    keys: Array  # [columns, row permutation]: the packed counts
    values: Array
    weights: Array


@inline
def _times(a: int, b: int, modulus: int) -> int:
    return a * b % modulus if modulus else a * b


@inline
def _automorphisms(t: Tables, s: Scratch, depth: int) -> int:
    """Add column `depth`. Returns the row permutations that fix the board; 0 if not canonical."""
    kind = s.chosen[depth]
    s.counts[kind] += 1
    old, new, share = s.keys[depth], s.keys[depth + 1], t.shares[kind]
    own, larger, ties = old[0] + share[0], 0, 0
    for i in range(len(new)):
        key = old[i] + share[i]
        new[i] = key
        larger += key > own
        ties += key == own
    if larger:
        return 0
    if ties > 1:
        for i in range(1, len(new)):
            if new[i] == own:
                for other in range(t.packed, len(s.counts)):
                    gain = s.counts[t.sources[i, other]] - s.counts[other]
                    if gain > 0:
                        return 0
                    if gain < 0:
                        ties -= 1
                        break
    before, after = s.matchings[depth], s.matchings[depth + 1]
    for rows in range(len(after)):
        after[rows] = before[rows]
    while kind:
        bit = kind & -kind
        kind -= bit
        for rows in range(len(after)):
            after[rows] += before[rows & ~bit] if rows & bit else 0
    return ties


@inline
def _last_rows(t: Tables, s: Scratch, columns: int, orbit: int, histogram: Array) -> None:
    """Add every last row under the chosen columns, with sign (-1)^(free cells)."""
    matchings, full, values, weights = s.matchings[columns], len(s.counts) - 1, s.values, s.weights
    free, first = 0, 0
    while first < columns:
        count = s.counts[s.chosen[first]]
        orbit = _times(orbit, t.binomials[columns - first, count], t.modulus)
        free += count * t.ones[s.chosen[first]]
        first += count
    values[0], weights[0] = free * t.stride, -orbit if free & 1 else orbit
    size, first = 1, 0
    while first < columns:
        kind = part = s.chosen[first]
        step = matchings[full] + t.stride  # becomes the permanent without one such column
        while part:
            step += t.inverse[part] * matchings[full ^ part]
            part = (part - 1) & kind
        if step == 0:
            return  # the rows with and without that cell cancel
        count = s.counts[kind]
        for taken in range(1, count + 1):
            ways = -t.binomials[count, taken] if taken & 1 else t.binomials[count, taken]
            new_values, new_weights = values[taken * size :], weights[taken * size :]
            for i in range(size):
                new_values[i] = values[i] + taken * step
                new_weights[i] = _times(weights[i], ways, t.modulus)
        size *= count + 1
        first += count
    if t.modulus:
        for i in range(size):
            histogram[values[i]] = (histogram[values[i]] + weights[i]) % t.modulus
    else:
        for i in range(size):
            histogram[values[i]] += weights[i]


@kernel
def walk(t: Tables, s: Scratch, prefixes: Array, last: int, output: Array) -> int:
    """Extend each prefix to `last` columns.

    Whole boards go into the histogram `output`. Shorter ones are listed in it, and the length
    used is returned.
    """
    columns, start, written = len(s.chosen) - 1, prefixes.shape[1], 0
    s.matchings[0, 0] = 1
    for index in range(len(prefixes)):
        for kind in range(len(s.counts)):
            s.counts[kind] = 0
        for depth in range(start):
            s.chosen[depth] = prefixes[index, depth]
            _automorphisms(t, s, depth)
        depth = start
        s.chosen[depth] = s.chosen[depth - 1] if depth else 0
        while depth >= start:
            if s.chosen[depth] == len(s.counts):
                depth -= 1
                if depth < start:
                    break
            else:
                fixing = _automorphisms(t, s, depth)
                if fixing and depth + 1 < last:
                    depth += 1
                    s.chosen[depth] = s.chosen[depth - 1]
                    continue
                if fixing and last == columns:
                    _last_rows(t, s, columns, len(t.sources) // fixing, output)
                elif fixing:
                    for i in range(last):
                        output[written + i] = s.chosen[i]
                    written += last
            s.counts[s.chosen[depth]] -= 1
            s.chosen[depth] += 1
    return written
