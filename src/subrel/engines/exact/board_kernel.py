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


class BoardScratch(NamedTuple):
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
def _automorphisms(tables: Tables, scratch: BoardScratch, depth: int) -> int:
    """Add column `depth`. Returns the row permutations that fix the board; 0 if not canonical."""
    column = scratch.chosen[depth]
    scratch.counts[column] += 1
    old, new, share = scratch.keys[depth], scratch.keys[depth + 1], tables.shares[column]
    own, larger, ties = old[0] + share[0], 0, 0
    for i in range(len(new)):
        key = old[i] + share[i]
        new[i] = key
        larger += 1 if key > own else 0
        ties += 1 if key == own else 0
    if larger:
        return 0
    if ties > 1:
        for i in range(1, len(new)):
            if new[i] == own:
                for other in range(tables.packed, len(scratch.counts)):
                    gain = scratch.counts[tables.sources[i, other]] - scratch.counts[other]
                    if gain > 0:
                        return 0
                    if gain < 0:
                        ties -= 1
                        break
    before, after = scratch.matchings[depth], scratch.matchings[depth + 1]
    for rows in range(len(after)):
        after[rows] = before[rows]
    while column:
        bit = column & -column
        column -= bit
        for rows in range(len(after)):
            after[rows] += before[rows & ~bit] if rows & bit else 0
    return ties


@inline
def _last_rows(
    tables: Tables, scratch: BoardScratch, columns: int, orbit: int, histogram: Array
) -> None:
    """Add every last row under the chosen columns, with sign (-1)^(free cells)."""
    matchings, full, values, weights = (
        scratch.matchings[columns],
        len(scratch.counts) - 1,
        scratch.values,
        scratch.weights,
    )
    free, first = 0, 0
    while first < columns:
        count = scratch.counts[scratch.chosen[first]]
        orbit = _times(orbit, tables.binomials[columns - first, count], tables.modulus)
        free += count * tables.ones[scratch.chosen[first]]
        first += count
    values[0], weights[0] = free * tables.stride, -orbit if free & 1 else orbit
    size, first = 1, 0
    while first < columns:
        column = part = scratch.chosen[first]
        step = matchings[full] + tables.stride  # becomes the permanent without one such column
        while part:
            step += tables.inverse[part] * matchings[full ^ part]
            part = (part - 1) & column
        if step == 0:
            return  # the rows with and without that cell cancel
        count = scratch.counts[column]
        for taken in range(1, count + 1):
            ways = -tables.binomials[count, taken] if taken & 1 else tables.binomials[count, taken]
            new_values, new_weights = values[taken * size :], weights[taken * size :]
            for i in range(size):
                new_values[i] = values[i] + taken * step
                new_weights[i] = _times(weights[i], ways, tables.modulus)
        size *= count + 1
        first += count
    if tables.modulus:
        for i in range(size):
            histogram[values[i]] = (histogram[values[i]] + weights[i]) % tables.modulus
    else:
        for i in range(size):
            histogram[values[i]] += weights[i]


@kernel
def walk(tables: Tables, scratch: BoardScratch, prefixes: Array, last: int, output: Array) -> int:
    """Extend each prefix to `last` columns.

    Whole boards go into the histogram `output`. Shorter ones are listed in it, each followed by its
    number of automorphisms, and the length used is returned.
    """
    columns, start, written = len(scratch.chosen) - 1, prefixes.shape[1], 0
    scratch.matchings[0, 0] = 1
    for index in range(len(prefixes)):
        for column in range(len(scratch.counts)):
            scratch.counts[column] = 0
        for depth in range(start):
            scratch.chosen[depth] = prefixes[index, depth]
            _automorphisms(tables, scratch, depth)
        depth = start
        scratch.chosen[depth] = scratch.chosen[depth - 1] if depth else 0
        while depth >= start:
            if scratch.chosen[depth] == len(scratch.counts):
                depth -= 1
                if depth < start:
                    break
            else:
                fixing = _automorphisms(tables, scratch, depth)
                if fixing and depth + 1 < last:
                    depth += 1
                    scratch.chosen[depth] = scratch.chosen[depth - 1]
                    continue
                if fixing and last == columns:
                    _last_rows(tables, scratch, columns, len(tables.sources) // fixing, output)
                elif fixing:
                    for i in range(last):
                        output[written + i] = scratch.chosen[i]
                    output[written + last], written = fixing, written + last + 1
            scratch.counts[scratch.chosen[depth]] -= 1
            scratch.chosen[depth] += 1
    return written
