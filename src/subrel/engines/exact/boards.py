"""m = 1 on arrangements, from the permanents of boards.

Subnetworks are the cells of a board with one row a position and one column a symbol. The words
outside a set of cells are counted by the permanent of the other cells, so inclusion-exclusion is
the signed distribution of the permanents of all 0/1 boards. All rows but the last are enumerated
once for each class under row and column permutations; the permanent is linear in the last row.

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
    from subrel.engines.exact.board_kernel import Tables

_MOST_BATCHES = 512
_SECONDS_PER_LAST_ROW, _SECONDS_PER_BOARD = 1.6e-9, 4e-7
_SECONDS_PER_ORDER, _SECONDS_PER_BIN = 2.5e-9, 2e-8


def _histogram_size(rows: int, columns: int, by_order: bool) -> int:
    return (math.perm(columns, rows) + 1) * (rows * columns + 1 if by_order else 1)


def _moduli(cells: int) -> list[int]:
    moduli, candidate = [2**64], 2**31
    while math.prod(moduli) < 2 ** (cells + 2):
        candidate -= 1
        if fmpz(candidate).is_prime():
            moduli.append(candidate)
    return moduli


def seconds(words: WordStructure, by_order: bool) -> float:
    """The predicted time of `signed_unions`."""
    rows, columns = words.positions, words.symbols
    if rows > 12 or columns > 4000:
        return math.inf
    types, orders = 2 ** (rows - 1), math.factorial(rows - 1)
    boards = math.comb(columns + types - 1, columns)
    last_rows = math.comb(columns + 2 * types - 1, columns)
    passes = 1 + 5 * max(0, math.ceil((rows * columns - 62) / 30))
    size = _histogram_size(rows, columns, by_order)
    time = limits.cost(last_rows // orders, _SECONDS_PER_LAST_ROW * (2 if by_order else 1) * passes)
    time += limits.cost(
        boards // orders, (_SECONDS_PER_BOARD + _SECONDS_PER_ORDER * orders) * passes
    )
    time += limits.cost(size, _SECONDS_PER_BIN * passes)
    return math.inf if time < 1e6 and size * 8 > limits.ENGINE_BYTES / 4 else time


@lru_cache(8)
def _tables(height: int, columns: int, by_order: bool, modulus: int) -> Tables:
    """What the walk reads: mainly how row permutations act on the types of columns."""
    from subrel.engines.exact.board_kernel import Tables

    rows, half, span = height - 1, modulus // 2, range(columns + 1)
    orders = np.array(list(permutations(range(rows))))
    bits = (np.arange(2**rows)[:, None] >> np.arange(rows)) & 1
    images, ones, width = bits @ (1 << orders).T, bits.sum(axis=1), columns.bit_length()
    packed = min(63 // width, 2**rows)
    shares = np.where(images < packed, 1 << width * np.maximum(packed - 1 - images, 0), 0)
    return Tables(
        sources=np.ascontiguousarray(np.argsort(images, axis=0).T),
        shares=np.ascontiguousarray(shares),
        packed=packed,
        binomials=np.array(
            [[(math.comb(a, b) + half) % modulus - half for b in span] for a in span]
        ),
        ones=ones,
        inverse=np.array([(-1) ** k * math.factorial(k) for k in ones.tolist()]),
        stride=math.perm(columns, height) + 1 if by_order else 0,
        modulus=modulus % 2**64,
    )


@dataclass(frozen=True)
class _Boards:
    """The boards that begin with some of `prefixes`, which list the types of the first columns."""

    rows: int
    columns: int
    by_order: bool
    prefixes: Array
    batches: int

    needs = Needs.KERNELS

    @property
    def key(self) -> str:
        return f"boards {self.rows}x{self.columns} {self.by_order} {self.batches}"

    def walk(self, prefixes: Array, depth: int, modulus: int, output: Array) -> int:
        """Run the kernel below `prefixes`, down to `depth` columns."""
        from subrel.engines.exact.board_kernel import BoardScratch, walk

        n, types = self.columns, 2 ** (self.rows - 1)
        tables = _tables(self.rows, n, self.by_order, modulus)
        longest = math.prod(n // types + (2 if i < n % types else 1) for i in range(types))
        scratch = BoardScratch(
            chosen=np.zeros(n + 1, np.int64),
            counts=np.zeros(types, np.int64),
            matchings=np.zeros((n + 1, types), np.int64),
            keys=np.zeros((n + 1, len(tables.sources)), np.int64),
            values=np.zeros(longest, np.int64),
            weights=np.zeros(longest, np.int64),
        )
        return walk(tables, scratch, prefixes, depth, output)

    def extend(self, prefixes: Array) -> tuple[Array, Array]:
        """The canonical boards with one more column, and how many row permutations fix each."""
        depth = prefixes.shape[1] + 1
        longer = np.empty(len(prefixes) * 2 ** (self.rows - 1) * (depth + 1), np.int64)
        found = longer[: self.walk(prefixes, depth, 2**64, longer)].reshape(-1, depth + 1)
        return np.ascontiguousarray(found[:, :-1]), found[:, -1].copy()

    def __call__(self, batch: int) -> list[int]:
        """Indices into the histogram, followed by their signed counts."""
        prefixes = np.ascontiguousarray(self.prefixes[batch :: self.batches])
        moduli, residues = _moduli(self.rows * self.columns), []
        for modulus in moduli:
            histogram = np.zeros(_histogram_size(self.rows, self.columns, self.by_order), np.int64)
            self.walk(prefixes, self.columns, modulus, histogram)
            used = np.flatnonzero(histogram)
            residues.append(dict(zip(used.tolist(), histogram[used].tolist(), strict=True)))
        if len(moduli) == 1:
            return [*residues[0], *residues[0].values()]
        whole = math.prod(moduli)
        units = [whole // m * pow(whole // m, -1, m) for m in moduli]
        indices = sorted(set().union(*residues))
        sums = (sum(u * r.get(i, 0) for u, r in zip(units, residues, strict=True)) for i in indices)
        return indices + [(total + whole // 2) % whole - whole // 2 for total in sums]


def classes(rows: int, columns: int) -> Iterator[tuple[Array, Array]]:
    """What `_Boards.extend` gives for whole boards with 1 to `columns` columns."""
    boards = np.zeros((1, 0), np.int64)
    task = _Boards(rows + 1, columns + 1, False, boards, 1)
    for _ in range(columns):
        boards, fixing = task.extend(boards)
        yield boards, fixing


def signed_unions(words: WordStructure, by_order: bool, runner: Runner) -> SignedUnions:
    """The terms of inclusion-exclusion."""
    rows, columns, predicted = words.positions, words.symbols, seconds(words, by_order)
    task = _Boards(rows, columns, by_order, np.zeros((1, 0), np.int64), 1)
    if predicted < 0.05 and runner.is_skippable:
        results = iter([task(0)])
    else:
        batches, prefixes = min(_MOST_BATCHES, 4 + int(predicted * 10)), task.prefixes
        while len(prefixes) < 200 * batches and prefixes.shape[1] < columns - 1:
            prefixes, _ = task.extend(prefixes)
        task = _Boards(rows, columns, by_order, prefixes, min(batches, len(prefixes)))
        results = runner.map(task, task.batches, "boards")
    stride, cells, atom = math.perm(columns, rows) + 1, rows * columns, words.size(rows)
    unions: SignedUnions = defaultdict(int)
    for values in results:
        for index, count in zip(values, values[len(values) // 2 :], strict=False):
            free, permanent = divmod(index, stride)
            key = (cells - free if by_order else 0, words.nodes - permanent * atom)
            unions[key] += count if cells % 2 else -count
    del unions[0, 0]
    return unions
