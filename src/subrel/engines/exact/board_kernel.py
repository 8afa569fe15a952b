"""The compiled walk of `boards`, over the 0/1 boards up to permutations of rows and columns.

A cell of a board is *free* if it is 1. The board's *permanent* is the number of ways to choose a
free cell in each row, with no two in one column.

The walk enumerates all rows but the last, the *upper* rows. The *type* of a column is the bit mask
of its free upper rows. Columns are listed by rising type, so a board is known by its vector of
*counts*: how many columns it has of each type.

A board is *canonical* if no permutation of the upper rows makes that vector lexicographically
larger. Dropping the last column keeps a board canonical. So the walk extends only canonical boards,
and meets each class exactly once: this is orderly generation.

For each whole board, all last rows are then added at once to a histogram. Its entry at
(free cells) * `stride` + (permanent) is the sum of (-1)^(free cells) over such boards. These are
the coefficients of inclusion-exclusion that `boards` needs.
"""

from typing import NamedTuple

from subrel.model.sets import Array
from subrel.runtime.jit import inline, kernel


class BoardTables(NamedTuple):
    """What the walk only reads. Row permutation 0 is the identity.

    A board's *key* under a permutation packs the counts of the first types of the permuted board
    into one integer, so that keys compare as those counts do.

    Attributes:
        preimages: [row permutation, type] the type that the permutation turns into this one.
        key_increments: [type, row permutation] what one column adds to the key.
        types_in_key: How many types the key covers.
        binomials: [n, k] C(n, k), reduced by the modulus.
        free_cells: [type] how many it has.
        removal_factors: [type] (-1)^k k!, for its k free cells.
        stride: What a free cell adds to an index of the histogram; 0 if cells are not counted.
        modulus: Of all counts of boards. 0 stands for 2^64, at which the integers wrap.
    """

    preimages: Array
    key_increments: Array
    types_in_key: int
    binomials: Array
    free_cells: Array
    removal_factors: Array
    stride: int
    modulus: int


class BoardScratch(NamedTuple):
    """What the walk writes. Entry d of `matchings` and `keys` is for the first d columns.

    Attributes:
        types: [column] its type. There is one spare entry.
        counts: [type] the number of such columns on the board so far.
        matchings: [d, set of upper rows] the ways to give them free cells in distinct columns.
        keys: [d, row permutation] the key.
        indices: [last row] its index in the histogram. Last rows share one entry if they have
            equally many free cells below the columns of each type.
        weights: [last row] the signed number of boards that it stands for.
    """

    types: Array
    counts: Array
    matchings: Array
    keys: Array
    indices: Array
    weights: Array


@inline
def _times(first: int, second: int, modulus: int) -> int:
    return first * second % modulus if modulus else first * second


@inline
def _add_column(tables: BoardTables, scratch: BoardScratch, depth: int) -> int:
    """Add the column ``types[depth]`` to the board.

    Returns how many row permutations fix the board, or 0 if it is not canonical. Either way the
    column is then in `counts`.
    """
    column_type = scratch.types[depth]
    scratch.counts[column_type] += 1
    old_keys = scratch.keys[depth]
    new_keys = scratch.keys[depth + 1]
    increments = tables.key_increments[column_type]
    unpermuted_key = old_keys[0] + increments[0]
    larger = 0
    automorphisms = 0
    for permutation in range(len(new_keys)):  # with no early exit, so that it runs in vectors
        key = old_keys[permutation] + increments[permutation]
        new_keys[permutation] = key
        larger += 1 if key > unpermuted_key else 0
        automorphisms += 1 if key == unpermuted_key else 0
    if larger:
        return 0

    # Where the keys tie, the counts of the types beyond the key decide.
    if automorphisms > 1:
        for permutation in range(1, len(new_keys)):
            if new_keys[permutation] == unpermuted_key:
                for later_type in range(tables.types_in_key, len(scratch.counts)):
                    permuted_count = scratch.counts[tables.preimages[permutation, later_type]]
                    gain = permuted_count - scratch.counts[later_type]
                    if gain > 0:
                        return 0
                    if gain < 0:
                        automorphisms -= 1
                        break

    # A matching leaves the new column unused, or gives it one of the column's free rows.
    before = scratch.matchings[depth]
    after = scratch.matchings[depth + 1]
    for rows in range(len(after)):
        after[rows] = before[rows]
    free_rows = column_type
    while free_rows:
        row_bit = free_rows & -free_rows
        free_rows -= row_bit
        for rows in range(len(after)):
            after[rows] += before[rows & ~row_bit] if rows & row_bit else 0
    return automorphisms


@inline
def _add_last_rows(
    tables: BoardTables, scratch: BoardScratch, columns: int, orbit: int, histogram: Array
) -> None:
    """Add the whole board with each last row to `histogram`, and so its whole class.

    Row permutations give `orbit` distinct vectors of counts.
    """
    matchings = scratch.matchings[columns]
    all_rows = len(scratch.counts) - 1
    indices = scratch.indices
    weights = scratch.weights

    # Each vector of counts stands for a multinomial number of orders of the columns.
    free_cells = 0
    column = 0
    while column < columns:
        count = scratch.counts[scratch.types[column]]
        orbit = _times(orbit, tables.binomials[columns - column, count], tables.modulus)
        free_cells += count * tables.free_cells[scratch.types[column]]
        column += count

    # Begin with the last row that has no free cell, for which the permanent is 0. Then, type by
    # type, choose how many of the cells below such columns are free.
    indices[0] = free_cells * tables.stride
    weights[0] = -orbit if free_cells & 1 else orbit
    last_rows = 1
    column = 0
    while column < columns:
        column_type = scratch.types[column]
        # A free cell adds the matchings of the upper rows that avoid its column. They follow from
        # `matchings` by undoing the step of `_add_column`: a sum over the subsets of the type.
        increment = matchings[all_rows] + tables.stride
        subset = column_type
        while subset:
            increment += tables.removal_factors[subset] * matchings[all_rows ^ subset]
            subset = (subset - 1) & column_type
        if increment == 0:
            return  # the last rows with and without that cell cancel
        count = scratch.counts[column_type]
        for freed in range(1, count + 1):
            ways = -tables.binomials[count, freed] if freed & 1 else tables.binomials[count, freed]
            new_indices = indices[freed * last_rows :]
            new_weights = weights[freed * last_rows :]
            for i in range(last_rows):
                new_indices[i] = indices[i] + freed * increment
                new_weights[i] = _times(weights[i], ways, tables.modulus)
        last_rows *= count + 1
        column += count

    if tables.modulus:
        for i in range(last_rows):
            histogram[indices[i]] = (histogram[indices[i]] + weights[i]) % tables.modulus
    else:
        for i in range(last_rows):
            histogram[indices[i]] += weights[i]


@kernel
def walk(
    tables: BoardTables, scratch: BoardScratch, prefixes: Array, length: int, output: Array
) -> int:
    """Extend each canonical board of `prefixes`, [board, column], in all ways to `length` columns.

    If those are whole boards, `output` is the histogram. Otherwise they are listed in `output`,
    each as its types and then its number of automorphisms. Returns how many numbers were listed.
    """
    columns = len(scratch.types) - 1
    type_count = len(scratch.counts)
    prefix_length = prefixes.shape[1]
    written = 0
    scratch.matchings[0, 0] = 1
    for prefix in range(len(prefixes)):
        for column_type in range(type_count):
            scratch.counts[column_type] = 0
        for depth in range(prefix_length):
            scratch.types[depth] = prefixes[prefix, depth]
            _add_column(tables, scratch, depth)

        # Depth first. The columns before `depth` are on the board, and ``types[depth]`` is next.
        depth = prefix_length
        scratch.types[depth] = scratch.types[depth - 1] if depth else 0
        while depth >= prefix_length:
            if scratch.types[depth] == type_count:  # every type has been tried here
                depth -= 1
                if depth < prefix_length:
                    break
            else:
                automorphisms = _add_column(tables, scratch, depth)
                if automorphisms and depth + 1 < length:
                    depth += 1
                    scratch.types[depth] = scratch.types[depth - 1]
                    continue
                if automorphisms and length == columns:
                    orbit = len(tables.preimages) // automorphisms
                    _add_last_rows(tables, scratch, columns, orbit, output)
                elif automorphisms:
                    for column in range(length):
                        output[written + column] = scratch.types[column]
                    output[written + length] = automorphisms
                    written += length + 1
            # Take the column at `depth` off the board, and go on to the next type.
            scratch.counts[scratch.types[depth]] -= 1
            scratch.types[depth] += 1
    return written
