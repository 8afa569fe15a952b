"""Explicit set systems, reduced to atoms.

An *atom* is a largest set of elements that lie in exactly the same subnetworks. It works only if
all its elements do, so engines treat it as one element. The *members* of a subnetwork are its
atoms, and the *holders* of an atom are the subnetworks that it lies in.
"""

from __future__ import annotations

import hashlib
import math
from collections.abc import Iterable, Iterator, Sequence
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

# Choices that bound the memory and the time of `SetSystem.overlaps`.
_MOST_OVERLAPPING_PAIRS = 25_000_000
_MOST_OVERLAP_STEPS = 3 * 10**9
# Of the 63 bits of an integer, the rest are left for engines to pack a small count beside a key.
_MOST_PACKED_BITS = 55


def incidence(rows: Array | Sequence[Sequence[int]], width: int) -> Incidence:
    """The 0/1 matrix whose row i has its ones in the columns ``rows[i]``."""
    if isinstance(rows, np.ndarray):
        columns = rows.ravel()
        starts = np.arange(len(rows) + 1) * rows.shape[1]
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
    """Group the equal rows of a 0/1 matrix. Groups are numbered as their first rows come.

    Returns the first row of each group, and the group of every row. A row is compared by the sum of
    random 128-bit keys of its columns, so two rows are confused with chance 2^-128.
    """
    keys = np.random.default_rng(0).integers(0, 2**64, (matrix.shape[1], 2), np.uint64)
    hashes = matrix.astype(np.uint64) @ keys
    order = np.lexsort(hashes.T)  # a stable sort, so each group begins with its first row
    begins_group = np.ones(len(order), bool)
    begins_group[1:] = (hashes[order[1:]] != hashes[order[:-1]]).any(axis=1)
    first_rows = order[begins_group]
    group_numbers = np.argsort(np.argsort(first_rows))  # the rank of each first row
    group_of = np.empty(len(order), np.int64)
    group_of[order] = group_numbers[np.cumsum(begins_group) - 1]
    return np.sort(first_rows), group_of


def greedy_packing(members: Incidence, holders: Incidence, order: Iterable[int]) -> list[int]:
    """Go through the sets in `order`, and take each that shares nothing with one taken before.

    `members` is the matrix [set, atom], and `holders` its transpose.
    """
    blocked = np.zeros(members.shape[0], bool)
    chosen = []
    for index in order:
        if not blocked[index]:
            chosen.append(index)
            for atom in row(members, index):
                blocked[row(holders, atom)] = True
    return chosen


@dataclass(frozen=True, eq=False)
class SetSystem(Memoising):
    """Subnetworks as sets of atoms.

    Attributes:
        members: [subnetwork, atom]: 1 where the subnetwork holds the atom.
        weights: [atom, class]: how many elements of the class the atom has.
        atom_of: [element]: its atom, or -1 if it cannot fail or lies in no subnetwork.
    """

    members: Incidence
    weights: scipy.sparse.csr_array
    atom_of: Array

    @classmethod
    def build(cls, elements: Incidence, kinds: Array, classes: int) -> SetSystem:
        """The system of the matrix [subnetwork, element], whose equal columns become one atom.

        `kinds` has the class of each element, below `classes`, or -1 if it never fails.
        """
        holders = elements.T.tocsr()
        is_held = np.diff(holders.indptr) > 0
        relevant = np.flatnonzero((kinds >= 0) & is_held)
        holders = holders[relevant]
        first_elements, atoms = equal_rows(holders)
        atom_of = np.full(len(kinds), -1, np.int64)
        atom_of[relevant] = atoms
        # Each element puts a 1 at (its atom, its class), and SciPy adds those that coincide.
        weights = scipy.sparse.csr_array(
            (np.ones(len(relevant), np.int64), (atoms, kinds[relevant])),
            shape=(len(first_elements), classes),
        )
        return cls(holders[first_elements].T.tocsr(), weights, atom_of)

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
        class_hazards = np.array([chance.rough_hazard for chance in point.chances])
        return np.asarray(self.weights @ class_hazards)

    @cached_property
    def atom_compositions(self) -> tuple[list[tuple[tuple[int, int], ...]], Array]:
        """The distinct compositions of the atoms, and for each atom its index among them.

        A composition is a tuple of (class, number of elements) pairs.
        """
        index_of: dict[tuple[tuple[int, int], ...], int] = {}
        indices = [index_of.setdefault(pairs, len(index_of)) for pairs in entries(self.weights)]
        return list(index_of), np.array(indices, np.int64)

    @cached_property
    def overlap_steps(self) -> int | None:
        """The steps that `overlaps` takes, or None if it would need too much memory or time."""
        holder_counts = np.diff(self.holders.indptr).astype(np.int64)
        steps = int((holder_counts**2).sum())  # one for each atom and ordered pair of its holders
        most_pairs = min(steps, self.count**2)
        if most_pairs > _MOST_OVERLAPPING_PAIRS or steps >= _MOST_OVERLAP_STEPS:
            return None
        return steps

    def overlaps(self, weights: Array) -> scipy.sparse.coo_array:
        """At [i, j] for i > j: the total of the atoms' `weights` in both subnetwork i and j."""
        weighted = scipy.sparse.csr_array(
            (weights[self.members.indices], self.members.indices, self.members.indptr),
            shape=self.members.shape,
        )
        return scipy.sparse.tril(weighted @ self.holders, -1)

    def parts(self, most: int) -> list[SetSystem]:
        """The independent parts, which share no atom; none unless there are 2 to `most`."""
        from scipy.sparse.csgraph import connected_components

        # The bipartite graph whose vertices are the subnetworks, followed by the atoms.
        graph = scipy.sparse.block_array([[None, self.members], [self.holders, None]])
        part_count, part_of = connected_components(graph, directed=False)
        if not 1 < part_count <= most:
            return []
        parts = []
        for part in range(part_count):
            rows = np.flatnonzero(part_of[: self.count] == part)
            atoms = np.flatnonzero(part_of[self.count :] == part)
            parts.append(self.among(rows, atoms))
        return parts

    def among(self, rows: Array, atoms: Array) -> SetSystem:
        """The subnetworks `rows`, with only those of `atoms` that they hold. `atom_of` is empty."""
        members = self.members[rows][:, atoms]
        held = np.flatnonzero(members.sum(axis=0))
        return SetSystem(members[:, held], self.weights[atoms[held]], np.empty(0, np.int64))

    def packed_weights(self) -> Array:
        """Each atom's weights as one integer in mixed radix, so that sums stay apart by class.

        The digit of a class runs up to the total of that class, so a sum over distinct atoms never
        carries. The array holds Python integers unless `packs_in_a_word`.
        """
        place_values = [1]
        for total in self.totals[:-1]:
            place_values.append(place_values[-1] * (total + 1))
        if self.packs_in_a_word:
            return np.asarray(self.weights @ np.array(place_values, np.int64))
        packed = [
            sum(place_values[kind] * n for kind, n in pairs) for pairs in entries(self.weights)
        ]
        return np.array(packed, object)

    @property
    def packs_in_a_word(self) -> bool:
        """Whether `packed_weights` fits in 64-bit integers."""
        return sum(math.log2(total + 1) for total in self.totals) < _MOST_PACKED_BITS

    def unpack(self, key: int) -> Exponents:
        """The number of elements in each class, from a sum `key` of `packed_weights`."""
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
    starts = matrix.indptr.tolist()
    columns = matrix.indices.tolist()
    values = matrix.data.tolist()
    for index in range(matrix.shape[0]):
        span = slice(starts[index], starts[index + 1])
        yield tuple(zip(columns[span], values[span], strict=True))
