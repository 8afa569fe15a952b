"""Families: networks whose nodes are words and whose subnetworks fix some positions."""

from __future__ import annotations

import importlib
import pkgutil
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import permutations, product
from typing import ClassVar

import numpy as np

from subrel.errors import InputError, option
from subrel.model import limits
from subrel.model.sets import Array
from subrel.model.structure import Group, SymbolicStructure, WordStructure
from subrel.networks import families
from subrel.networks.topology import Node, Topology, split_numbers

REGISTRY: dict[str, type[Family]] = {}


@cache
def load_built_in() -> None:
    """Register the families in the folder ``families``."""
    for module in pkgutil.iter_modules(families.__path__):
        importlib.import_module(f"{families.__name__}.{module.name}")


class Family(Topology):
    """The base of all families. A subclass with a `family` name is registered under that name.

    A user's class wins over a built-in one, whichever comes first.
    """

    family: ClassVar[str]
    parameters: ClassVar[tuple[str, ...]] = ("n",)
    least: ClassVar[tuple[int, ...]]  # the smallest value of each parameter
    alphabet: ClassVar[str | int] = "n"  # the number of symbols, or the parameter that gives it
    word_length: ClassVar[str] = "n"  # the parameter that gives the length of a word
    skipped: ClassVar[int] = 0  # leading positions that a subnetwork never fixes
    thinning: ClassVar[int] = 1  # one word in so many is a node
    checksum: ClassVar[tuple[int, ...] | None] = None
    distinct: ClassVar[bool]
    first_symbol: ClassVar[int]

    def __init_subclass__(cls) -> None:
        built_in = cls.__module__.startswith(f"{families.__name__}.")
        if "family" in cls.__dict__ and not (built_in and cls.family in REGISTRY):
            REGISTRY[cls.family] = cls

    def __init__(self, *values: int) -> None:
        self.values = dict(zip(self.parameters, values, strict=True))
        self.name = f"{self.family}:{','.join(map(str, values))}"
        self.length = self.values[self.word_length]
        alphabet = self.alphabet
        self.symbols = self.values[alphabet] if isinstance(alphabet, str) else alphabet
        for parameter, least in zip(self.parameters, self.least, strict=True):
            if self.values[parameter] < least:
                raise InputError(f"{self.name}: {parameter} must be at least {least}")
        if self._spare_symbol() and self.length >= self.symbols:
            raise InputError(
                f"{self.name}: {self.word_length} must be below {alphabet}",
                f"the order is {self.family}:{','.join(self.parameters).upper()}",
            )
        limits.require(self.length, 400, "positions", "choose a smaller network")
        limits.require(self.symbols, 10**6, "symbols", "choose a smaller network")
        self.node_count = self.count_words() // self.thinning
        limits.require(self.node_count, limits.NETWORK_NODES, "nodes", "choose a smaller network")
        self.link_count = self.node_count * sum(count for _, count in self.moves()) // 2
        self.notation = (
            f"a node is {self.length} {'distinct ' if self.distinct else ''}symbols from "
            f"{self.first_symbol} to {self.first_symbol + self.symbols - 1}, like "
            f"{self.label(self.first_node())}"
        )

    @abstractmethod
    def count_words(self) -> int:
        """The number of words, before thinning."""

    @abstractmethod
    def neighbours(self, words: Array) -> Iterator[Array]:
        """For each link at a node, the other ends for all of `words`. Symbols count from 0."""

    @abstractmethod
    def moves(self) -> list[tuple[set[int], int]]:
        """The links at a node, as (the coordinates that they change, how many)."""

    @abstractmethod
    def complete(self, start: Sequence[int]) -> Node:
        """A node whose coordinates from `skipped` on are `start`."""

    def first_node(self) -> Node:
        """The node that comes first."""
        return tuple(range(self.length)) if self.distinct else (0,) * self.length

    def is_node(self, word: Node) -> bool:
        """Whether a word of the right length and symbols is a node."""
        return not self.distinct or len(set(word)) == len(word)

    def fillings(self, length: int) -> Iterator[Node]:
        """The symbols that a subnetwork may fix at `length` positions, in the order of `rank`."""
        alphabet = range(self.symbols)
        return permutations(alphabet, length) if self.distinct else product(alphabet, repeat=length)

    def transversal(self) -> list[Node] | None:
        """Nodes that meet every subnetwork one size down exactly once, if such are known."""
        if self.checksum is not None:
            return None
        span = range(self.length - self.skipped)
        return [
            self.complete([(shift + i * self.distinct) % self.symbols for i in span])
            for shift in range(self.symbols)
        ]

    def coordinates(self, words: Array) -> Array:
        """What subnetworks fix. For most families these are the symbols themselves."""
        return words

    @classmethod
    def groups(cls, length: int, m: int) -> list[Group] | None:
        """The sets of positions (from 0) that may be fixed together; None for any `m`."""
        return None

    @classmethod
    def _spare_symbol(cls) -> bool:
        return cls.distinct and cls.alphabet != cls.word_length

    @property
    def largest_m(self) -> int:
        """The largest m for which the smaller network is still in the family."""
        return self.length - self.least[self.parameters.index(self.word_length)]

    def smaller(self, m: int) -> Family:
        """The network `m` sizes down."""
        shrinks = {self.word_length, self.alphabet} if self.distinct else {self.word_length}
        return type(self)(*(v - m if name in shrinks else v for name, v in self.values.items()))

    def check_copies(self, smaller: Family, m: int) -> None:
        """Refuse a family in which fixing `m` positions does not leave the network `smaller`."""
        if self.structure(m).subnetwork_sizes != (smaller.node_count, smaller.link_count):
            raise InputError(
                f"fixing {m} position(s) of {self.name} does not leave {smaller.name}",
                "check the family's skipped and groups",
            )

    def fixable(self, m: int) -> list[int]:
        """The positions that some subnetwork fixes."""
        groups = self.groups(self.length, m)
        return sorted(set().union(*groups)) if groups else list(range(self.skipped, self.length))

    def structure(self, m: int) -> WordStructure:
        """The structure of the standard copies `m` sizes down."""
        place = {position: index for index, position in enumerate(self.fixable(m))}
        moves = [
            (sum(1 << place[c] for c in changed if c in place), n) for changed, n in self.moves()
        ]
        return WordStructure(
            self.symbols,
            len(place),
            m,
            self.distinct,
            self.node_count,
            tuple(moves),
            _renumbered(self.groups(self.length, m)),
            self.checksum,
        )

    @classmethod
    def outline(cls, m: int) -> SymbolicStructure:
        """The structure for all sizes at which it has its general form."""
        least = dict(zip(cls.parameters, cls.least, strict=True))
        least[cls.word_length] += m
        groups = _renumbered(cls.groups(general := 4 * m + 4, m))
        if groups:
            least[cls.word_length] = max(least[cls.word_length], len(set().union(*groups)))
        for length in range(least[cls.word_length], 2 * general + 16):
            if set(_renumbered(cls.groups(length, m)) or ()) != set(groups or ()):
                if length > general:
                    raise InputError(
                        f"{cls.family} has no closed form, since its groups change with the size",
                        f"for one size use 'subrel polynomial' with {option('order')}",
                    )
                least[cls.word_length] = length + 1
        if cls._spare_symbol():
            least[str(cls.alphabet)] = least[cls.word_length] + 1
        return SymbolicStructure(
            cls.parameters,
            cls.alphabet,
            cls.word_length,
            cls.skipped,
            m,
            cls.distinct,
            tuple(least.values()),
            cls._spare_symbol(),
            cls.thinning,
            groups,
            cls.checksum is not None,
        )

    def join(self, symbols: Sequence[int | None]) -> str:
        """A word as text, with X for a free position, and dashes once symbols pass 9."""
        separator = "-" if self.first_symbol + self.symbols > 10 else ""
        return separator.join("X" if s is None else str(s + self.first_symbol) for s in symbols)

    def label(self, node: Sequence[int]) -> str:
        return self.join(node)

    def parse(self, label: str) -> Node | None:
        parts = split_numbers(label)
        if parts and len(parts) == 1 and self.length > 1:
            parts = list(parts[0])
        if not parts or len(parts) != self.length:
            return None
        word = tuple(int(part) - self.first_symbol for part in parts)
        return word if min(word) >= 0 and max(word) < self.symbols and self.is_node(word) else None

    def rank(self, words: Array) -> Array:
        """The lexicographic rank of each word among all words of its length."""
        ranks = np.zeros(len(words), np.int64)
        for position in range(words.shape[1]):
            digits = words[:, position].astype(np.int64)
            if self.distinct:
                digits -= (words[:, :position] < words[:, position, None]).sum(axis=1)
            ranks = ranks * (self.symbols - (position if self.distinct else 0)) + digits
        return ranks

    def indices(self, nodes: Array) -> Array:
        return self.rank(nodes) // self.thinning

    def list_links(self) -> Array:
        own, pairs = np.arange(self.node_count), []
        for words in self.neighbours(self.nodes_array):
            other = self.indices(words)
            pairs.append(np.stack([own, other], axis=1)[own < other])
        return np.concatenate(pairs)

    def multiplicity(self, first: Node, second: Node) -> int:
        return sum(tuple(words[0]) == second for words in self.neighbours(np.array([first])))


def _renumbered(groups: list[Group] | None) -> tuple[Group, ...] | None:
    if groups is None:
        return None
    used = sorted(set().union(*groups))
    return tuple(tuple(used.index(position) for position in group) for group in groups)
