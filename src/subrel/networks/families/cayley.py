"""Cayley graphs on permutations, with generators that the user gives.

A subnetwork fixes m positions such that the generators that move none of them still connect it. So
these generators must give all permutations of the other positions, or in a graph of even
permutations all even ones. Subnetworks that fix other positions may keep other generators, and so
be other graphs.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import combinations

from subrel.errors import InputError, option, quote
from subrel.model import limits
from subrel.model.structure import Group, WordStructure
from subrel.networks.arrangements import ArrangementFamily, Shuffle
from subrel.networks.generators import (
    Generator,
    are_conjugate,
    give_all_even,
    orbit_of_first,
    read_generators,
    sympy_seconds,
)
from subrel.networks.topology import Node

_MOST_SECONDS = 30  # a choice: the longest predicted wait before any question is asked


class Cayley(ArrangementFamily):
    """Permutations, or the even ones. A link applies one of the generators, or its inverse."""

    family = "cayley"
    parameters = ()
    least = ()
    why_no_formula = "its generators give one network, and no rule for other sizes"

    def __init__(self, generators: Sequence[Generator]) -> None:
        self.name = f"{self.family}:{','.join(map(str, generators))}"
        self.generators = tuple(generators)
        self.values = {"n": max(max(generator.image) for generator in generators)}
        self.thinning = 1 if any(generator.is_odd for generator in generators) else 2
        self._groups: dict[int, list[Group]] = {}  # by m
        self._measure()
        self._check_generators()
        if self.thinning == 2:
            self.notation += "; only even permutations are nodes"

    @classmethod
    def from_text(cls, text: str) -> Cayley:
        return cls(read_generators(text))

    def _check_generators(self) -> None:
        """Refuse generators that give neither all permutations nor all even ones."""
        positions = range(1, self.length + 1)
        name = quote(self.name)
        for position in positions:
            if not any(position in generator.image for generator in self.generators):
                raise InputError(
                    f"no generator of {name} moves position {position}",
                    "add one that does, or number the positions from 1 without gaps",
                )
        reached = orbit_of_first(self.generators, _mask(range(self.length)))
        for position in positions:
            if not reached & _mask([position - 1]):
                raise InputError(
                    f"the generators of {name} cannot take position 1 to position {position}",
                    f"add one that does, such as 1-{position}",
                )
        if not give_all_even(self.generators, positions):
            raise InputError(
                f"the generators of {name} give neither all permutations of {self.length} "
                "positions nor all even ones",
                f"add generators, or give the graph as a file with a {option('pattern')}",
            )

    def shuffles(self) -> list[Shuffle]:
        return [list(generator.cycles) for generator in _with_inverses(self.generators)]

    @property
    def largest_m(self) -> int:
        """The largest m that could leave a link in a subnetwork."""
        least_free = 2 if self.thinning == 1 else 3
        return self.length - least_free

    def has_subnetworks(self, m: int) -> bool:
        return super().has_subnetworks(m) and bool(self._connected_groups(m))

    def listed_groups(self, m: int) -> list[Group]:
        groups = self._connected_groups(m)
        if not groups:
            raise InputError(
                f"{quote(self.name)} has no subnetwork with m = {m}: whichever positions are "
                "fixed, the generators that move none of them do not connect it",
                f"try another {option('m')}, or {option('pattern')}",
            )
        return groups

    def _connected_groups(self, m: int) -> list[Group]:
        """The sets of `m` positions whose subnetworks are connected. There may be none."""
        if m in self._groups:
            return self._groups[m]
        advice = f"choose a smaller network or {option('m')}"
        set_count = math.comb(self.length, m)
        limits.require(set_count, limits.LISTED_GROUPS, "sets of positions to try", advice)
        candidates = list(filter(self._may_connect, combinations(range(self.length), m)))
        seconds = sum(
            sympy_seconds(self._remaining(group), self.length - m) for group in candidates
        )
        limits.require(seconds, _MOST_SECONDS, "seconds to find the subnetworks", advice)
        self._groups[m] = [
            group
            for group in candidates
            if give_all_even(self._remaining(group), self._free(group))
        ]
        return self._groups[m]

    def _may_connect(self, group: Group) -> bool:
        """Whether the remaining generators reach all free positions and every parity."""
        remaining = self._remaining(group)
        free = _mask(range(self.length)) - _mask(group)
        if orbit_of_first(remaining, free) != free:
            return False
        return self.thinning == 2 or any(generator.is_odd for generator in remaining)

    def _remaining(self, group: Group) -> list[Generator]:
        """The generators that move no position of a `group`."""
        fixed = _mask(group)
        return [generator for generator in self.generators if not generator.mask & fixed]

    def _free(self, group: Group) -> list[int]:
        """The positions outside a `group`. They count from 1, as in a generator."""
        return [position + 1 for position in range(self.length) if position not in group]

    def _generators_within(self, group: Group) -> list[Generator]:
        """The remaining generators, with the free positions numbered from 1."""
        new_name = {position: index for index, position in enumerate(self._free(group), 1)}
        return [generator.renamed(new_name) for generator in self._remaining(group)]

    def structure(self, m: int) -> WordStructure:
        words = replace(super().structure(m), variant=self.name)
        if words.group_count == math.comb(words.positions, m):  # more engines serve this form
            return replace(words, listed_groups=None)
        return words

    def smaller(self, m: int) -> Cayley:
        """The graph of the first subnetwork. Others may differ from it."""
        return Cayley(self._generators_within(self.listed_groups(m)[0]))

    def common_copy(self, m: int) -> Cayley:
        first, *others = dict.fromkeys(
            tuple(self._generators_within(group)) for group in self.listed_groups(m)
        )
        for other in others:
            if not are_conjugate(_with_inverses(first), _with_inverses(other)):
                raise InputError(
                    f"the subnetworks of {quote(self.name)} differ in their generators, so "
                    f"{option('copies', 'all')} does not say which graph to look for",
                    f"name one, like {option('pattern', Cayley(first).name)} or "
                    f"{option('pattern', Cayley(other).name)}",
                )
        return Cayley(first)

    def describe(self, m: int) -> str:
        return f"a Cayley graph on {self.length - m} of the positions (m = {m})"

    def transversal(self) -> list[Node] | None:
        # The rotations of a word show each symbol once at each position.
        n = self.length
        rotations = [[(shift + position) % n for position in range(n)] for shift in range(n)]
        never_fixed = sorted(set(range(n)) - set(self.fixable(1)))
        for word in rotations:
            if self.is_node(tuple(word)):
                continue
            if len(never_fixed) < 2:
                return None
            first, second, *_ = never_fixed
            word[first], word[second] = word[second], word[first]  # now it is even
        return list(map(tuple, rotations))


def _with_inverses(generators: Sequence[Generator]) -> list[Generator]:
    """Each generator and its inverse, and only once if it is its own."""
    both = (each for generator in generators for each in (generator, generator.inverse()))
    return list(dict.fromkeys(both))


def _mask(positions: Iterable[int]) -> int:
    """Positions from 0, as bits."""
    return sum(1 << position for position in positions)
