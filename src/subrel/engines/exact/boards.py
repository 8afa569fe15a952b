"""m = 1 on arrangements, from the permanents of boards.

A node shows a word of distinct symbols, and a subnetwork fixes one symbol at one position. So the
subnetworks are the cells of a *board*, with a row for each position and a column for each symbol.
Given a set of cells, call the others *free*. A word lies in none of the set's subnetworks just if
it takes a free cell in each row, so such words are counted by the permanent of the free cells.

Inclusion-exclusion therefore needs the signed distribution of the permanents of all 0/1 boards. All
rows but the last are enumerated once for each class under row and column permutations; the
permanent is linear in the last row. `board_kernel` does that, and defines a column's *type*.

Counts are kept modulo 2^64 and, on boards of more than 62 cells, modulo further primes.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import permutations
from typing import TYPE_CHECKING

import numpy as np
from flint import fmpz

from subrel.engines.exact.solution import SignedUnions
from subrel.model import limits
from subrel.model.sets import Array
from subrel.model.structure import WordStructure
from subrel.runtime.preload import Needs
from subrel.runtime.runner import Runner

if TYPE_CHECKING:
    from subrel.engines.exact.board_kernel import BoardTables

# No larger board is in reach, so its time is not even worked out.
_MOST_ROWS = 12
_MOST_COLUMNS = 4000

# Choices on how the work is cut up.
_LEAST_SECONDS_TO_SPLIT = 0.05
_MOST_BATCHES = 512
_PREFIXES_PER_BATCH = 200  # their subtrees differ widely in size, so a batch gets many

# benchmarks/costs.py compares the times that these predict with the clock.
_SECONDS_PER_LAST_ROW = 1.6e-9
_SECONDS_PER_BOARD = 4e-7
_SECONDS_PER_PERMUTATION = 2.5e-9
_SECONDS_PER_BIN = 2e-8  # of the histogram
_COST_OF_A_PRIME = 5  # a pass modulo a prime, in passes modulo 2^64


def _histogram_size(rows: int, columns: int, by_order: bool) -> int:
    """One bin for each permanent, and with `by_order` for each number of free cells too."""
    permanents = math.perm(columns, rows) + 1
    return permanents * (rows * columns + 1) if by_order else permanents


def _moduli(cells: int) -> list[int]:
    """Coprime moduli whose product tells apart all signed counts of up to 2^`cells` boards."""
    moduli = [2**64]
    candidate = 2**31  # below this, the product of two residues fits in 63 bits
    while math.prod(moduli) < 2 ** (cells + 2):
        candidate -= 1
        if fmpz(candidate).is_prime():
            moduli.append(candidate)
    return moduli


def seconds(words: WordStructure, by_order: bool) -> float:
    """The predicted time of `signed_unions`."""
    rows = words.positions
    columns = words.symbols
    if rows > _MOST_ROWS or columns > _MOST_COLUMNS:
        return math.inf
    types = 2 ** (rows - 1)
    row_permutations = math.factorial(rows - 1)
    # Multisets of columns, without and with the last row. Most classes have no symmetry.
    boards = math.comb(columns + types - 1, columns) // row_permutations
    last_rows = math.comb(columns + 2 * types - 1, columns) // row_permutations
    primes = max(0, math.ceil((rows * columns - 62) / 30))
    passes = 1 + _COST_OF_A_PRIME * primes
    bins = _histogram_size(rows, columns, by_order)

    per_last_row = 2 * _SECONDS_PER_LAST_ROW if by_order else _SECONDS_PER_LAST_ROW
    per_board = _SECONDS_PER_BOARD + _SECONDS_PER_PERMUTATION * row_permutations
    time = limits.cost(last_rows, per_last_row * passes)
    time += limits.cost(boards, per_board * passes)
    time += limits.cost(bins, _SECONDS_PER_BIN * passes)
    # A time of weeks is kept even if memory would not do, since the refusal then names it.
    if time < 1e6 and bins * 8 > limits.ENGINE_BYTES / 4:
        return math.inf
    return time


@lru_cache(8)
def _tables(rows: int, columns: int, by_order: bool, modulus: int) -> BoardTables:
    """What the walk reads: mainly how row permutations act on the types of columns."""
    from subrel.engines.exact.board_kernel import BoardTables

    upper_rows = rows - 1
    row_permutations = np.array(list(permutations(range(upper_rows))))
    is_free = (np.arange(2**upper_rows)[:, None] >> np.arange(upper_rows)) & 1  # [type, row]
    images = is_free @ (1 << row_permutations).T  # [type, permutation]: the permuted type
    free_cells = is_free.sum(axis=1)

    # In a key, the count of type 0 takes the highest bits.
    bits_per_count = columns.bit_length()
    types_in_key = min(63 // bits_per_count, 2**upper_rows)
    shifts = bits_per_count * np.maximum(types_in_key - 1 - images, 0)
    key_increments = np.where(images < types_in_key, 1 << shifts, 0)

    binomials = [
        [_signed_residue(math.comb(n, k), modulus) for k in range(columns + 1)]
        for n in range(columns + 1)
    ]
    return BoardTables(
        preimages=np.ascontiguousarray(np.argsort(images, axis=0).T),
        key_increments=np.ascontiguousarray(key_increments),
        types_in_key=types_in_key,
        binomials=np.array(binomials),
        free_cells=free_cells,
        removal_factors=np.array([(-1) ** k * math.factorial(k) for k in free_cells.tolist()]),
        stride=math.perm(columns, rows) + 1 if by_order else 0,
        modulus=modulus % 2**64,
    )


def _signed_residue(number: int, modulus: int) -> int:
    """The residue of `number` that is nearest to 0."""
    half = modulus // 2
    return (number + half) % modulus - half


@dataclass(frozen=True)
class _Boards:
    """The task of walking the boards that begin with one of `prefixes`, dealt to `batches`."""

    rows: int
    columns: int
    by_order: bool
    prefixes: Array  # [prefix, column]: the types of the first columns
    batches: int

    needs = Needs.KERNELS

    @property
    def key(self) -> str:
        return f"boards {self.rows}x{self.columns} {self.by_order} {self.batches}"

    def walk(self, prefixes: Array, length: int, modulus: int, output: Array) -> int:
        """Run `board_kernel.walk`, which extends `prefixes` to `length` columns."""
        from subrel.engines.exact.board_kernel import BoardScratch, walk

        types = 2 ** (self.rows - 1)
        tables = _tables(self.rows, self.columns, self.by_order, modulus)
        # A board has prod(count + 1) last rows, which is largest where the counts are even.
        count, with_one_more = divmod(self.columns, types)
        most_last_rows = (count + 2) ** with_one_more * (count + 1) ** (types - with_one_more)
        scratch = BoardScratch(
            types=np.zeros(self.columns + 1, np.int64),
            counts=np.zeros(types, np.int64),
            matchings=np.zeros((self.columns + 1, types), np.int64),
            keys=np.zeros((self.columns + 1, len(tables.preimages)), np.int64),
            indices=np.zeros(most_last_rows, np.int64),
            weights=np.zeros(most_last_rows, np.int64),
        )
        return walk(tables, scratch, prefixes, length, output)

    def extend(self, prefixes: Array) -> tuple[Array, Array]:
        """The canonical boards with one more column, and how many row permutations fix each."""
        length = prefixes.shape[1] + 1
        most_boards = len(prefixes) * 2 ** (self.rows - 1)
        output = np.empty(most_boards * (length + 1), np.int64)
        written = self.walk(prefixes, length, 2**64, output)
        listed = output[:written].reshape(-1, length + 1)
        return np.ascontiguousarray(listed[:, :-1]), listed[:, -1].copy()

    def __call__(self, batch: int) -> list[int]:
        """The indices of the used bins of the histogram, followed by their signed counts."""
        prefixes = np.ascontiguousarray(self.prefixes[batch :: self.batches])
        moduli = _moduli(self.rows * self.columns)
        residues = []  # for each modulus, the counts by index
        for modulus in moduli:
            histogram = np.zeros(_histogram_size(self.rows, self.columns, self.by_order), np.int64)
            self.walk(prefixes, self.columns, modulus, histogram)
            used = np.flatnonzero(histogram)
            residues.append(dict(zip(used.tolist(), histogram[used].tolist(), strict=True)))
        counts = residues[0] if len(moduli) == 1 else _chinese_remainders(moduli, residues)
        return [*counts, *counts.values()]


def _chinese_remainders(moduli: list[int], residues: list[dict[int, int]]) -> dict[int, int]:
    """By rising index, the number nearest to 0 that has the `residues`. A missing one is 0."""
    product = math.prod(moduli)
    # Each of these is 1 for its modulus, and 0 for the others.
    basis = [product // modulus * pow(product // modulus, -1, modulus) for modulus in moduli]
    numbers = {}
    for index in sorted(set().union(*residues)):
        terms = zip(basis, residues, strict=True)
        total = sum(unit * by_index.get(index, 0) for unit, by_index in terms)
        numbers[index] = _signed_residue(total, product)
    return numbers


def classes(rows: int, columns: int) -> Iterator[tuple[Array, Array]]:
    """For 1 to `columns` columns, one board of each class under row and column permutations.

    Each pair has the boards, as [board, column] bit masks in lexicographic order, and the number of
    row permutations that fix each.
    """
    boards = np.zeros((1, 0), np.int64)
    # The walk lists neither the last row nor a whole board, so it gets one more row and column.
    task = _Boards(rows + 1, columns + 1, by_order=False, prefixes=boards, batches=1)
    for _ in range(columns):
        boards, automorphisms = task.extend(boards)
        yield boards, automorphisms


def signed_unions(words: WordStructure, by_order: bool, runner: Runner) -> SignedUnions:
    """The terms of inclusion-exclusion, with `by_order` apart for each number of subnetworks."""
    rows = words.positions
    columns = words.symbols
    predicted = seconds(words, by_order)
    prefixes = np.zeros((1, 0), np.int64)  # the empty board
    task = _Boards(rows, columns, by_order, prefixes, batches=1)
    if predicted < _LEAST_SECONDS_TO_SPLIT and runner.is_skippable:
        outputs = iter([task(0)])
    else:
        batches = min(_MOST_BATCHES, 4 + int(predicted * 10))  # of about 0.1 s each
        while len(prefixes) < _PREFIXES_PER_BATCH * batches and prefixes.shape[1] < columns - 1:
            prefixes, _ = task.extend(prefixes)
        task = _Boards(rows, columns, by_order, prefixes, min(batches, len(prefixes)))
        outputs = runner.map(task, task.batches, "boards")

    stride = math.perm(columns, rows) + 1
    cells = rows * columns
    nodes_per_word = words.size(rows)
    # The walk signs a board by its free cells, and inclusion-exclusion by the others, plus one.
    sign = 1 if cells % 2 else -1
    unions: SignedUnions = defaultdict(int)
    for output in outputs:
        counts = output[len(output) // 2 :]
        for index, count in zip(output, counts, strict=False):
            free_cells, permanent = divmod(index, stride)
            order = cells - free_cells if by_order else 0
            unions[order, words.nodes - permanent * nodes_per_word] += sign * count
    del unions[0, 0]  # the empty set of subnetworks is no term
    return unions
