"""What a column holds, as far as that tells what it is for."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from subrel.io.tables.cells import scheme, shape
from subrel.io.tables.table import SAMPLE, Table
from subrel.model.sets import Array


class Column:
    """Some cells of a table: one column, by its index, or any array of the table's codes."""

    def __init__(self, table: Table, cells: int | Array) -> None:
        self._strings = table.strings
        self.codes = table.column(cells) if isinstance(cells, int) else cells.ravel()

    @property
    def values(self) -> Array:
        """The cells as numbers, or NaN."""
        values: Array = self._strings.values[self.codes]
        return values

    @cached_property
    def counts(self) -> Array:
        """For each code of the table, how many of these cells have it."""
        return np.bincount(self.codes, minlength=len(self._strings.texts))

    @cached_property
    def _distinct_values(self) -> Array:
        values: Array = self._strings.values[self.counts > 0]
        return values

    @cached_property
    def sample(self) -> set[str]:
        """The distinct texts of the first `SAMPLE` cells, without the empty one."""
        return set(self._strings.of(self.codes[:SAMPLE])) - {""}

    @cached_property
    def shapes(self) -> set[str]:
        """The kinds of label in the sample: 0 for numbers, a for words, a0 for such as sw17."""
        return set(map(shape, self.sample))

    @property
    def schemes(self) -> set[str]:
        """The labels in the sample with 0 for each number, as sw0 for sw17."""
        return set(map(scheme, self.sample))

    @property
    def is_full(self) -> bool:
        """Whether no cell is empty."""
        return bool(self.codes.all())

    @property
    def is_numeric(self) -> bool:
        """Whether every cell is a number."""
        return not np.isnan(self._distinct_values).any()

    @property
    def has_numbers(self) -> bool:
        """Whether any cell is a number."""
        return not np.isnan(self._distinct_values).all()

    @property
    def has_fractions(self) -> bool:
        """Whether any cell is a number that is not whole."""
        return bool((np.abs(np.modf(self._distinct_values)[0]) > 0).any())

    @property
    def is_whole(self) -> bool:
        """Whether every cell is a whole number from 0."""
        return bool((self._distinct_values >= 0).all()) and not self.has_fractions

    @property
    def is_dense(self) -> bool:
        """Whether the cells use every whole number from 0 or 1 to the largest."""
        values = self._distinct_values
        if not self.is_whole or not len(values):
            return False
        return bool(values.min() <= 1 and np.ptp(values) < len(values))

    @property
    def is_unique(self) -> bool:
        """Whether no cell repeats."""
        return bool(self.counts.max() <= 1)

    @property
    def distinct_count(self) -> int:
        """How many different cells there are."""
        return len(self._distinct_values)

    @property
    def is_constant(self) -> bool:
        """Whether all cells are the same."""
        return self.distinct_count == 1

    @property
    def counts_rows(self) -> bool:
        """Whether the cells count up from 0 or 1."""
        return self.is_unique and self.is_dense and bool((np.diff(self.values) == 1).all())

    def holds(self, text: str) -> bool:
        """Whether `text` is among the cells."""
        return text in self._strings.texts and bool(self.counts[self._strings.texts.index(text)])

    def is_among(self, *values: float) -> bool:
        """Whether every cell is one of these numbers."""
        return bool(np.isin(self._distinct_values, values).all())

    def shares(self, other: Column) -> bool:
        """Whether some filled cell stands in both columns."""
        return bool(np.logical_and(self.counts[1:], other.counts[1:]).any())

    def share_in(self, other: Column) -> float:
        """The share of the cells that also stand in `other`."""
        return float(self.counts[other.counts > 0].sum() / max(len(self.codes), 1))

    def is_like(self, other: Column) -> bool:
        """Whether both columns have labels of one kind."""
        return bool(self.shapes & other.shapes)
