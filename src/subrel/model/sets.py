"""Explicit set systems, reduced to atoms.

An *atom* is a largest set of elements that lie in exactly the same subnetworks. It works only if
all its elements do, so engines treat it as one element.
"""

from __future__ import annotations

import hashlib
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
import scipy
from numpy.typing import NDArray

from subrel.model.faults import Point
from subrel.model.memo import Memoising
from subrel.model.polynomial import Exponents

Array: TypeAlias = NDArray[Any]
# Rows are sets, and columns their possible members. SciPy loads `sparse` only on its first use.
Incidence: TypeAlias = "scipy.sparse.csr_array"


def incidence(rows: Array | Sequence[Sequence[int]], width: int) -> Incidence:
    """The 0/1 matrix whose row i has its ones in the columns ``rows[i]``."""
    if isinstance(rows, np.ndarray):
        columns, starts = rows.ravel(), np.arange(len(rows) + 1) * rows.shape[1]
    else:
        columns = np.array([column for row in rows for column in row], np.int64)
        starts = np.cumsum([0, *map(len, rows)])
    matrix = scipy.sparse.csr_array(
        (np.ones(len(columns), np.int32), columns.astype(np.int32), starts.astype(np.int32)),
        shape=(len(rows), width),
    )
    matrix.sort_indices()
    return matrix


def row(matrix: Incidence, index: int) -> Array:
    """The columns of the entries in one row."""
    columns: Array = matrix.indices[matrix.indptr[index] : matrix.indptr[index + 1]]
    return columns


def equal_rows(matrix: Incidence) -> tuple[Array, Array]:
    """The first row of each class of equal 0/1 rows, and the class of every row.

    Rows are compared by 128-bit random sums, so two rows are confused with chance 2^-128.
    """
    keys = np.random.default_rng(0).integers(0, 2**64, (matrix.shape[1], 2), np.uint64)
    sums = matrix.astype(np.uint64) @ keys
    order = np.lexsort(sums.T)
    fresh = np.ones(len(order), bool)
    fresh[1:] = (sums[order[1:]] != sums[order[:-1]]).any(axis=1)
    first = order[fresh]
    rank = np.argsort(np.argsort(first))
    classes = np.empty(len(order), np.int64)
    classes[order] = rank[np.cumsum(fresh) - 1]
    return np.sort(first), classes


@dataclass(frozen=True, eq=False)
class SetSystem(Memoising):
    """Subnetworks as sets of atoms. `weights` counts each atom's elements by class."""

    members: Incidence
    weights: scipy.sparse.csr_array
    atom_of: Array  # for each element; -1 if it cannot fail or lies in no subnetwork

    @classmethod
    def build(cls, elements: Incidence, kinds: Array, classes: int) -> SetSystem:
        """Merge the columns of `elements` into atoms. A class of -1 in `kinds` never fails."""
        holders = elements.T.tocsr()
        used = np.flatnonzero((kinds >= 0) & (np.diff(holders.indptr) > 0))
        holders = holders[used]
        first, atoms = equal_rows(holders)
        atom_of = np.full(len(kinds), -1, np.int64)
        atom_of[used] = atoms
        weights = scipy.sparse.csr_array(
            (np.ones(len(used), np.int64), (atoms, kinds[used])), shape=(len(first), classes)
        )
        return cls(holders[first].T.tocsr(), weights, atom_of)

    @property
    def count(self) -> int:
        """The number of subnetworks."""
        return int(self.members.shape[0])

    @property
    def atoms(self) -> int:
        """The number of atoms."""
        return int(self.members.shape[1])

    @cached_property
    def holders(self) -> Incidence:
        """For each atom, the subnetworks that hold it."""
        return self.members.T.tocsr()

    @cached_property
    def sizes(self) -> scipy.sparse.csr_array:
        """For each subnetwork, its number of elements by class."""
        return (self.members @ self.weights).tocsr()

    @cached_property
    def totals(self) -> list[int]:
        """The number of elements in each class."""
        return [int(total) for total in self.weights.sum(axis=0)]

    def hazards(self, point: Point) -> Array:
        """-ln of each atom's reliability, as doubles."""
        return np.asarray(self.weights @ np.array([c.rough_hazard for c in point.chances]))

    @cached_property
    def atom_compositions(self) -> tuple[list[tuple[tuple[int, int], ...]], Array]:
        """The distinct compositions of the atoms, and for each atom the index of its own."""
        numbers: dict[tuple[tuple[int, int], ...], int] = {}
        indices = [numbers.setdefault(pairs, len(numbers)) for pairs in entries(self.weights)]
        return list(numbers), np.array(indices, np.int64)

    @cached_property
    def overlap_steps(self) -> int | None:
        """The steps that `overlaps` takes, or None if its result may not fit in memory."""
        steps = int((np.diff(self.holders.indptr).astype(np.int64) ** 2).sum())
        return steps if min(steps, self.count**2) <= 25_000_000 and steps < 3 * 10**9 else None

    def overlaps(self, weights: Array) -> scipy.sparse.coo_array:
        """For i > j, the total of `weights` over the atoms in both subnetworks, if not 0."""
        weighted = scipy.sparse.csr_array(
            (weights[self.members.indices], self.members.indices, self.members.indptr),
            shape=self.members.shape,
        )
        return scipy.sparse.tril(weighted @ self.holders, -1)

    def parts(self, most: int) -> list[SetSystem]:
        """The independent parts, which share no atom; none unless there are 2 to `most`."""
        from scipy.sparse.csgraph import connected_components

        graph = scipy.sparse.block_array([[None, self.members], [self.holders, None]])
        count, labels = connected_components(graph, directed=False)
        parts = []
        for label in range(count if 1 < count <= most else 0):
            rows, atoms = map(np.flatnonzero, np.split(labels == label, [self.count]))
            parts.append(self.among(rows, atoms))
        return parts

    def among(self, rows: Array, atoms: Array) -> SetSystem:
        """Some of the subnetworks, as sets of some of the atoms."""
        members = self.members[rows][:, atoms]
        used = np.flatnonzero(members.sum(axis=0))
        return SetSystem(members[:, used], self.weights[atoms[used]], np.empty(0, np.int64))

    def packed_weights(self) -> Array:
        """Each atom's weights as one integer in mixed radix, so that sums stay apart by class.

        The array holds Python integers where 63 bits are too few.
        """
        strides = [1]
        for total in self.totals:
            strides.append(strides[-1] * (total + 1))
        if self.packs_in_a_word:
            return np.asarray(self.weights @ np.array(strides[:-1], np.int64))
        packed = [sum(strides[k] * n for k, n in pairs) for pairs in entries(self.weights)]
        return np.array(packed, object)

    @property
    def packs_in_a_word(self) -> bool:
        """Whether `packed_weights` fits in 64-bit integers."""
        return sum(math.log2(total + 1) for total in self.totals) < 55

    def unpack(self, key: int) -> Exponents:
        """The weights by class in a sum of `packed_weights`."""
        exponents = []
        for total in self.totals:
            key, digit = divmod(key, total + 1)
            exponents.append(digit)
        return tuple(exponents)

    def fingerprint(self) -> str:
        """A hash of the system."""
        digest = hashlib.sha256()
        for matrix in (self.members, self.weights):
            for part in (matrix.indptr, matrix.indices, matrix.data):
                digest.update(part.astype("<i8").tobytes())
        return digest.hexdigest()


def entries(matrix: scipy.sparse.csr_array) -> Iterator[tuple[tuple[int, int], ...]]:
    """Each row of an integer matrix as its (column, value) pairs."""
    starts, columns, values = matrix.indptr.tolist(), matrix.indices.tolist(), matrix.data.tolist()
    for index in range(matrix.shape[0]):
        span = slice(starts[index], starts[index + 1])
        yield tuple(zip(columns[span], values[span], strict=True))
