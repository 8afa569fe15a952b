"""The structure that a family declares, so that engines can work without listing nodes."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import combinations, islice

Group = tuple[int, ...]

_MOST_UNIONS = 100_000  # of listed groups, that are compared one by one


@dataclass(frozen=True)
class WordStructure:
    """Nodes show words of `positions` symbols, and a subnetwork fixes `m` of the positions.

    Every allowed word belongs to equally many nodes. With `distinct`, the symbols of a word all
    differ. With `checksum`, only words whose sum modulo `symbols` is in that set are allowed.

    A *group* is a set of positions that may be fixed together. Its subnetworks partition the
    nodes. `listed_groups` is None where any `m` positions form a group.

    `moves` describes the links at a node as (bit mask of the positions changed, how many). A link
    lies in a subnetwork when one end does and the link changes none of the fixed positions.
    """

    symbols: int
    positions: int
    m: int
    distinct: bool
    nodes: int
    moves: tuple[tuple[int, int], ...] = ()
    listed_groups: tuple[Group, ...] | None = None
    checksum: tuple[int, ...] | None = None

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
        mask = sum(1 << position for position in set(fixed))
        return self.size(mask.bit_count()) * self._degree(mask) // 2

    def _degree(self, fixed: int) -> int:
        return sum(count for changed, count in self.moves if not changed & fixed)

    def degrees(self, order: int) -> dict[int, int] | None:
        """The links at a node of an intersection of up to `order` subnetworks, by how many more
        positions than `m` that fixes. None unless it is sure not to matter which those are."""
        if self.listed_groups is None:
            links = Counter[int]()
            for changed, count in self.moves:
                links[changed] += count
            alike = Counter((changed.bit_count(), count) for changed, count in (+links).items())
            if any(sets != math.comb(self.positions, size) for (size, _), sets in alike.items()):
                return None
            unions = {2**j - 1 for j in range(self.m, min(order * self.m, self.positions) + 1)}
        else:
            unions = masks = {sum(1 << position for position in own) for own in self.listed_groups}
            for _ in range(min(order, len(masks)) - 1):
                if len(unions) * len(masks) > _MOST_UNIONS:
                    return None
                unions = {a | b for a in unions for b in masks}
        found = sorted({(fixed.bit_count() - self.m, self._degree(fixed)) for fixed in unions})
        return dict(found) if len(dict(found)) == len(found) else None

    @cached_property
    def subnetwork_sizes(self) -> tuple[int, int]:
        """The nodes and the links of one subnetwork."""
        return self.size(self.m), self.links(next(self.groups()))

    @cached_property
    def has_equal_links(self) -> bool:
        """Whether the subnetworks of all groups have equally many links."""
        if self.degrees(1) is not None:
            return True
        _, links = self.subnetwork_sizes
        return all(self.links(group) == links for group in islice(self.groups(), _MOST_UNIONS))

    def meeting(self, shared: int) -> int:
        """How many of a group meet a given subnetwork whose group shares `shared` positions."""
        return self.fillings(2 * self.m - shared) // self.group_size

    def group_pairs(self) -> dict[int, int]:
        """The number of pairs of groups, by the number of positions that they share."""
        if self.listed_groups is not None:
            shares = [len({*a} & {*b}) for a, b in combinations(self.listed_groups, 2)]
            return {shared: shares.count(shared) for shared in set(shares)}
        rest = self.positions - self.m
        return {
            shared: self.group_count
            * math.comb(self.m, shared)
            * math.comb(rest, self.m - shared)
            // 2
            for shared in range(max(0, self.m - rest), self.m)
        }


@dataclass(frozen=True)
class Degree:
    """The links at a node, as a polynomial: (a power for each parameter, coefficient) pairs."""

    terms: tuple[tuple[tuple[int, ...], Fraction], ...]

    def at(self, sizes: Sequence[int]) -> Fraction:
        """The value for these values of the parameters."""
        return sum((c * math.prod(map(pow, sizes, powers)) for powers, c in self.terms), Fraction())


@dataclass(frozen=True)
class SymbolicStructure:
    """`WordStructure` for all sizes at once, in terms of a family's parameters.

    Nodes are words of `length` symbols out of `symbols`, or one in `thinning` of them. The first
    `skipped` positions are never fixed. `least` holds the smallest value of each parameter, and
    with `spare_symbol` there are more symbols than positions. If `signed`, each symbol of a word
    also has one of two signs; that needs a single group.

    Where links fail, `degrees` holds `WordStructure.degrees` for all sizes.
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
        """The links at a node of an intersection that fixes so many positions."""
        return dict(self.degrees)[fixed - self.m]
