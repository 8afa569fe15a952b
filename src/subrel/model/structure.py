"""The structure that a family declares, so that engines can work without listing nodes."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import combinations, islice

import numpy as np

Group = tuple[int, ...]  # positions, from 0, that a subnetwork fixes together
MeanLinks = int | Fraction  # links at a node; a fraction where only some nodes have them

# A choice that bounds the time: at most so many groups, or unions of them, are compared one by one.
_MOST_UNIONS = 100_000


@dataclass(frozen=True)
class WordStructure:
    """A family's standard subnetworks: each holds the nodes with given symbols at `m` positions.

    A node's *word* is the part of its label that subnetworks may fix: `positions` symbols, from an
    alphabet of `symbols`. In the (n,k)-star, it is all of the label but the first symbol.

    Every allowed word belongs to equally many of the `nodes` nodes. With `distinct`, the symbols
    of a word all differ. With `checksum`, only words whose sum modulo `symbols` is in that set are
    allowed.

    A *group* is a set of positions that may be fixed together. Its subnetworks partition the
    nodes. `listed_groups` is None where any `m` positions form a group.

    `moves` describes the links at a node as (bit mask of the positions changed, how many). A link
    lies in a subnetwork when one end does and the link changes none of the fixed positions. Where
    the nodes of one word differ in their links, "how many" is their mean, the same for all words.

    `variant` is for checkpoints alone. It tells apart graphs that may agree in all other fields.
    """

    symbols: int
    positions: int
    m: int
    distinct: bool
    nodes: int
    moves: tuple[tuple[int, MeanLinks], ...] = ()
    listed_groups: tuple[Group, ...] | None = None
    checksum: tuple[int, ...] | None = None
    variant: str = ""

    def groups(self) -> Iterator[Group]:
        """The groups, in the order that numbers the subnetworks."""
        if self.listed_groups is not None:
            return iter(self.listed_groups)
        return combinations(range(self.positions), self.m)

    @cached_property
    def group_count(self) -> int:
        """The number of groups."""
        if self.listed_groups is not None:
            return len(self.listed_groups)
        return math.comb(self.positions, self.m)

    def fillings(self, length: int) -> int:
        """The number of allowed ways to fill `length` given positions."""
        if self.distinct:
            return math.perm(self.symbols, length)
        if self.checksum is not None and length == self.positions:
            return int(self.symbols ** (length - 1)) * len(self.checksum)
        return int(self.symbols**length)

    @property
    def group_size(self) -> int:
        """The number of subnetworks in a group."""
        return self.fillings(self.m)

    @property
    def count(self) -> int:
        """The number of subnetworks."""
        return self.group_count * self.group_size

    def size(self, fixed: int) -> int:
        """The number of nodes that show given, allowed symbols at `fixed` positions."""
        return self.nodes // self.fillings(fixed)

    def links(self, fixed: Iterable[int]) -> int:
        """The number of links among the nodes that agree at the positions `fixed`."""
        mask = _bit_mask(fixed)
        return self.size(mask.bit_count()) * self._degree(mask) // 2

    def _degree(self, fixed: int) -> MeanLinks:
        """The number of links at a node that change no position in the bit mask `fixed`."""
        return sum(
            count * sum(not changed & fixed for changed in masks)
            for count, masks in self._moves_by_count.items()
        )

    @cached_property
    def _moves_by_count(self) -> dict[MeanLinks, list[int]]:
        """The masks of the moves that have each count. It spares slow sums of fractions."""
        masks: dict[MeanLinks, list[int]] = {}
        for changed, count in self.moves:
            masks.setdefault(count, []).append(changed)
        return masks

    def degrees(self, order: int) -> dict[int, MeanLinks] | None:
        """The degree of a node within an intersection of up to `order` subnetworks.

        The entry for j is for an intersection that fixes m + j positions. The answer is None
        unless the degree is sure to depend on j alone, and not on which positions those are.
        """
        unions = self._unions_of_groups(order)
        if unions is None:
            return None
        degrees: dict[int, MeanLinks] = {}
        for fixed in unions:
            extra_positions = fixed.bit_count() - self.m
            degree = self._degree(fixed)
            if degrees.setdefault(extra_positions, degree) != degree:
                return None
        return dict(sorted(degrees.items()))

    def _unions_of_groups(self, order: int) -> set[int] | None:
        """Bit masks that stand for all unions of up to `order` groups; None if too many would."""
        if self.listed_groups is None:
            if not self._treats_positions_alike():
                return None
            # The first j positions then stand for any j.
            most_fixed = min(order * self.m, self.positions)
            return {2**j - 1 for j in range(self.m, most_fixed + 1)}
        groups = set(self._listed_masks)
        unions = groups
        for _ in range(min(order, len(groups)) - 1):
            if len(unions) * len(groups) > _MOST_UNIONS:
                return None
            unions = {union | group for union in unions for group in groups}
        return unions

    def _treats_positions_alike(self) -> bool:
        """Whether the number of links that change a set of positions depends on its size alone."""
        links_by_set: dict[int, MeanLinks] = defaultdict(int)
        for changed, count in self.moves:
            if count:
                links_by_set[changed] += count
        # If one set of a size has so many links, all sets of that size must have as many.
        set_counts = Counter((mask.bit_count(), links) for mask, links in links_by_set.items())
        return all(
            sets == math.comb(self.positions, size) for (size, _), sets in set_counts.items()
        )

    @cached_property
    def subnetwork_sizes(self) -> tuple[int, int]:
        """The numbers of nodes and of links in a subnetwork of the first group."""
        return self.size(self.m), self.links(next(self.groups()))

    @cached_property
    def has_equal_links(self) -> bool:
        """Whether all subnetworks have equally many links. At most `_MOST_UNIONS` are compared."""
        if self.degrees(1) is not None:
            return True
        _, links = self.subnetwork_sizes
        return all(self.links(group) == links for group in islice(self.groups(), _MOST_UNIONS))

    @cached_property
    def link_memberships(self) -> int:
        """The sum of the subnetworks' numbers of links."""
        if self.has_equal_links:
            _, links = self.subnetwork_sizes
            return self.count * links
        # A move lies inside the subnetworks of each group that it does not touch.
        link_ends = sum(self.nodes * count * self._untouched(mask) for mask, count in self.moves)
        return link_ends // 2

    def _untouched(self, changed: int) -> int:
        """The number of groups that have no position in the bit mask `changed`."""
        if self.listed_groups is None:
            return math.comb(self.positions - changed.bit_count(), self.m)
        return sum(not changed & mask for mask in self._listed_masks)

    @cached_property
    def _listed_masks(self) -> list[int]:
        return list(map(_bit_mask, self.listed_groups or ()))

    def meeting(self, shared: int) -> int:
        """How many subnetworks of one group share a node with a given subnetwork of another.

        The two groups have `shared` positions in common, so together they fix 2m - `shared`.
        """
        return self.fillings(2 * self.m - shared) // self.group_size

    def group_pairs(self) -> dict[int, int]:
        """The number of unordered pairs of groups, by the number of positions that they share."""
        if self.listed_groups is not None:
            return self._listed_pairs
        outside = self.positions - self.m  # the positions that one group leaves free
        pairs = {}
        for shared in range(max(0, self.m - outside), self.m):
            partners = math.comb(self.m, shared) * math.comb(outside, self.m - shared)
            pairs[shared] = self.group_count * partners // 2
        return pairs

    @cached_property
    def _listed_pairs(self) -> dict[int, int]:
        """`group_pairs`, by comparing each group with all earlier ones, 64 positions at a time."""
        masks = self._listed_masks
        chunks = [
            np.array([mask >> start & (2**64 - 1) for mask in masks], np.uint64)
            for start in range(0, self.positions, 64)
        ]
        pairs = np.zeros(self.m + 1, np.int64)
        for index in range(1, len(masks)):
            overlaps = np.zeros(index, np.uint16)
            for chunk in chunks:
                overlaps += np.bitwise_count(chunk[:index] & chunk[index])
            pairs += np.bincount(overlaps, minlength=self.m + 1)
        return {shared: count for shared, count in enumerate(pairs.tolist()) if count}


def _bit_mask(positions: Iterable[int]) -> int:
    return sum(1 << position for position in set(positions))


@dataclass(frozen=True)
class Degree:
    """The degree of a node, as a polynomial in a family's parameters, such as n and k.

    Each of the `terms` is (the exponent of each parameter, the coefficient).
    """

    terms: tuple[tuple[tuple[int, ...], Fraction], ...]

    def at(self, sizes: Sequence[int]) -> Fraction:
        """The value for these values of the parameters."""
        total = Fraction(0)
        for exponents, coefficient in self.terms:
            total += coefficient * math.prod(map(pow, sizes, exponents))
        return total


@dataclass(frozen=True)
class SymbolicStructure:
    """`WordStructure` for all sizes at once, in terms of a family's parameters.

    Attributes:
        parameters: The names of the family's sizes, such as n and k.
        symbols: The size of the alphabet, as a parameter or a number.
        length: The parameter that gives the number of symbols in a label.
        skipped: How many leading positions of a label are never fixed.
        m, distinct, listed_groups: As in `WordStructure`.
        least: The smallest value of each parameter.
        spare_symbol: Whether there are always more symbols than positions.
        thinning: One label in so many is a node; 2 for the even permutations.
        checksum: Whether the sum of a word's symbols decides if it is allowed.
        signed: Whether each symbol of a label also has one of two signs. That needs a single group.
        degrees: Where links fail, the pairs (j, degree) of `WordStructure.degrees` for all sizes.
    """

    parameters: tuple[str, ...]
    symbols: str | int
    length: str
    skipped: int
    m: int
    distinct: bool
    least: tuple[int, ...]
    spare_symbol: bool = False
    thinning: int = 1
    listed_groups: tuple[Group, ...] | None = None
    checksum: bool = False
    signed: bool = False
    degrees: tuple[tuple[int, Degree], ...] = ()

    def degree(self, fixed: int) -> Degree:
        """The degree of a node within an intersection that fixes so many positions."""
        return dict(self.degrees)[fixed - self.m]
