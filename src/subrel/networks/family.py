"""Families: networks whose nodes are words and whose subnetworks fix some positions.

In the star graph on 4 symbols, 2143 is a node, and the subnetwork XX4X holds all nodes with a 4 at
the third position. A *group* is a set of m positions that may be fixed together. A subnetwork that
fixes m positions is a copy of the family's network m sizes down.

Symbols and positions count from 0 here. Only labels count symbols from `first_symbol`.
"""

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
from subrel.model.structure import Group, MeanLinks, SymbolicStructure, WordStructure
from subrel.networks import families
from subrel.networks.topology import Node, Topology, split_numbers

REGISTRY: dict[str, type[Family]] = {}

Move = tuple[set[int], MeanLinks]  # the coordinates that links change, and how many a node has

# Choices, far beyond any real network. They keep a mistyped size from taking long.
MOST_POSITIONS = 400
MOST_SYMBOLS = 10**6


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
    parameters: ClassVar[tuple[str, ...]] = ("n",)  # with none, `from_text` reads the spec
    least: ClassVar[tuple[int, ...]]  # the smallest value of each parameter
    alphabet: ClassVar[str | int] = "n"  # the number of symbols, or the parameter that gives it
    word_length: ClassVar[str] = "n"  # the parameter that shrinks with m; see `word_shape`
    skipped: ClassVar[int] = 0  # leading positions that a subnetwork never fixes
    positions_per_size: ClassVar[int] = 1  # a subnetwork fixes m times so many positions
    thinning: int = 1  # one word in so many is a node
    why_no_formula: ClassVar[str | None] = None  # set if `outline` cannot describe all sizes
    # If set, a node's `coordinates` add up to one of these, modulo the number of symbols. That
    # need hold only after renaming the symbols of each position.
    checksum: ClassVar[tuple[int, ...] | None] = None
    distinct: ClassVar[bool]  # whether the symbols of a word all differ
    first_symbol: ClassVar[int]  # how a label shows the symbol 0

    def __init_subclass__(cls) -> None:
        if "family" not in cls.__dict__:  # it is a base, or only inherits its name
            return
        if cls.__module__.startswith(f"{families.__name__}."):  # it is built in
            REGISTRY.setdefault(cls.family, cls)
        else:
            REGISTRY[cls.family] = cls

    def __init__(self, *values: int) -> None:
        self.values = dict(zip(self.parameters, values, strict=True))
        self.name = f"{self.family}:{','.join(map(str, values))}"
        for parameter, least in zip(self.parameters, self.least, strict=True):
            if self.values[parameter] < least:
                raise InputError(f"{self.name}: {parameter} must be at least {least}")
        self._measure()

    @classmethod
    def from_text(cls, text: str) -> Family:
        """In a family without `parameters`: the network whose spec has `text` after the colon."""
        raise NotImplementedError(f"{cls.family} needs parameters or from_text")

    def word_shape(self) -> tuple[int, int]:
        """The length of a word, and the number of symbols."""
        alphabet = self.alphabet
        symbols = self.values[alphabet] if isinstance(alphabet, str) else alphabet
        return self.values[self.word_length], symbols

    def _measure(self) -> None:
        """Work out the network's sizes from its `values`, and refuse one that is too large."""
        self.length, self.symbols = self.word_shape()
        if self._spare_symbol() and self.length >= self.symbols:
            raise InputError(
                f"{self.name}: {self.word_length} must be below {self.alphabet}",
                f"the order is {self.family}:{','.join(self.parameters).upper()}",
            )
        limits.require(self.length, MOST_POSITIONS, "positions", "choose a smaller network")
        limits.require(self.symbols, MOST_SYMBOLS, "symbols", "choose a smaller network")
        self.node_count = self.count_words() // self.thinning
        limits.require(self.node_count, limits.NETWORK_NODES, "nodes", "choose a smaller network")
        degree = sum(count for _, count in self.moves())
        self.link_count = self.node_count * degree // 2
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
    def moves(self) -> Sequence[Move]:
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
        if self.distinct:
            return permutations(alphabet, length)
        return product(alphabet, repeat=length)

    def transversal(self) -> list[Node] | None:
        """Nodes that meet every subnetwork one size down exactly once, if such are known."""
        if self.checksum is not None:
            return None
        # As the shift runs through the alphabet, each fixable position shows each symbol once.
        stride = 1 if self.distinct else 0
        fixable = range(self.length - self.skipped)
        return [
            self.complete([(shift + i * stride) % self.symbols for i in fixable])
            for shift in range(self.symbols)
        ]

    def coordinates(self, words: Array) -> Array:
        """For each of `words`, the values that subnetworks fix: as a rule, its symbols."""
        return words

    def nodes_of_words(self, words: Array) -> Array | None:
        """The nodes whose `coordinates` are `words`; None if the family does not say.

        With a `checksum`, the words have the renamed symbols, whose sums it gives.
        """
        return words if np.array_equal(self.coordinates(words), words) else None

    @classmethod
    def groups(cls, length: int, m: int) -> list[Group] | None:
        """The sets of positions (from 0) that may be fixed together; None for any `m`."""
        return None

    def listed_groups(self, m: int) -> list[Group] | None:
        """This network's `groups`. Replace it where they depend on more than the length."""
        return self.groups(self.length, m)

    @classmethod
    def _spare_symbol(cls) -> bool:
        """Whether a word must leave a symbol unused, as with k < n in the (n,k)-star."""
        return cls.distinct and cls.alphabet != cls.word_length

    @property
    def largest_m(self) -> int:
        """The largest m for which the smaller network is still in the family."""
        return self.values[self.word_length] - self.least[self.parameters.index(self.word_length)]

    def has_subnetworks(self, m: int) -> bool:
        """Whether there are standard subnetworks `m` sizes down."""
        return 1 <= m <= self.largest_m

    def smaller(self, m: int) -> Family:
        """The network `m` sizes down."""
        # A fixed symbol is lost to the other positions, if symbols are distinct.
        shrinking = {self.word_length, self.alphabet} if self.distinct else {self.word_length}
        sizes = (size - m if name in shrinking else size for name, size in self.values.items())
        return type(self)(*sizes)

    def common_copy(self, m: int) -> Family:
        """The network of which all subnetworks `m` sizes down are copies, or else an error."""
        return self.smaller(m)

    def describe(self, m: int) -> str:
        """What a subnetwork `m` sizes down is, in words. A wrong declaration is refused."""
        smaller = self.smaller(m)
        self.check_copies(smaller, m)
        return f"a standard copy of {smaller.name} (m = {m})"

    def check_copies(self, smaller: Family, m: int) -> None:
        """Refuse a family in which fixing `m` positions does not leave the network `smaller`.

        Only the numbers of nodes and links are compared.
        """
        if self.structure(m).subnetwork_sizes != (smaller.node_count, smaller.link_count):
            raise InputError(
                f"fixing {m} position(s) of {self.name} does not leave {smaller.name}",
                "check the family's skipped and groups",
            )

    def fixable(self, m: int) -> list[int]:
        """The positions that some subnetwork fixes."""
        groups = self.listed_groups(m)
        if groups:
            return _positions_in(groups)
        return list(range(self.skipped, self.length))

    def structure(self, m: int) -> WordStructure:
        """The structure of the standard copies `m` sizes down, on the fixable positions alone."""
        bit_of = {position: 1 << index for index, position in enumerate(self.fixable(m))}
        moves = tuple(
            (sum(bit_of.get(position, 0) for position in changed), count)
            for changed, count in self.moves()
        )
        return WordStructure(
            symbols=self.symbols,
            positions=len(bit_of),
            m=m * self.positions_per_size,
            distinct=self.distinct,
            nodes=self.node_count,
            moves=moves,
            listed_groups=_renumbered(self.listed_groups(m)),
            checksum=self.checksum,
        )

    def disjoint_structure(self, m: int, count: int) -> WordStructure:
        """The structure of `count` subnetworks that all fix the same positions.

        They are disjoint and alike, so an engine needs only their number: it sees words of one
        position, with a symbol for each subnetwork.
        """
        fixed = set(self.fixable(m))
        staying = sum(links for changed, links in self.moves() if not changed & fixed)
        leaving = sum(links for changed, links in self.moves() if changed & fixed)
        return WordStructure(
            symbols=count,
            positions=1,
            m=1,
            distinct=False,
            nodes=self.node_count,
            moves=((0, staying), (1, leaving)),
            listed_groups=((0,),),
        )

    @classmethod
    def require_formulas(cls) -> None:
        """Refuse to speak of all sizes at once, if the family says why that cannot be done."""
        if cls.why_no_formula:
            raise InputError(
                f"there are no closed forms for {cls.family}, since {cls.why_no_formula}",
                f"for one network use 'subrel polynomial' with {option('order')}",
            )

    @classmethod
    def outline(cls, m: int) -> SymbolicStructure:
        """The structure of the standard copies `m` sizes down, for all sizes from some least on.

        From those sizes on, the groups must overlap in the same way at every length.
        """
        # A choice: at this length, groups at the two ends of a word lie well apart.
        general_length = 4 * m + 4
        groups = _renumbered(cls.groups(general_length, m))
        least = dict(zip(cls.parameters, cls.least, strict=True))
        least_length = least[cls.word_length] + m
        if groups:
            least_length = max(least_length, len(_positions_in(groups)))
        for length in range(least_length, 2 * general_length + 16):  # how far is a choice too
            groups_here = _renumbered(cls.groups(length, m))
            if set(groups_here or ()) == set(groups or ()):
                continue
            if length > general_length:
                raise InputError(
                    f"{cls.family} has no closed form, since its groups change with the size",
                    f"for one size use 'subrel polynomial' with {option('order')}",
                )
            least_length = length + 1
        least[cls.word_length] = least_length
        if cls._spare_symbol():
            least[str(cls.alphabet)] = least_length + 1
        return SymbolicStructure(
            parameters=cls.parameters,
            symbols=cls.alphabet,
            length=cls.word_length,
            skipped=cls.skipped,
            m=m,
            distinct=cls.distinct,
            least=tuple(least.values()),
            spare_symbol=cls._spare_symbol(),
            thinning=cls.thinning,
            listed_groups=groups,
            checksum=cls.checksum is not None,
        )

    def join(self, symbols: Sequence[int | None]) -> str:
        """A word as text, with X for a free position, and dashes once symbols pass 9."""
        separator = "-" if self.first_symbol + self.symbols > 10 else ""
        return separator.join(
            "X" if symbol is None else str(symbol + self.first_symbol) for symbol in symbols
        )

    def label(self, node: Sequence[int]) -> str:
        return self.join(node)

    def parse(self, label: str) -> Node | None:
        numbers = split_numbers(label)
        if not numbers:
            return None
        if len(numbers) == 1 and self.length > 1:  # without separators, each digit is a symbol
            numbers = list(numbers[0])
        if len(numbers) != self.length:
            return None
        word = tuple(int(number) - self.first_symbol for number in numbers)
        if min(word) < 0 or max(word) >= self.symbols or not self.is_node(word):
            return None
        return word

    def rank(self, words: Array) -> Array:
        """The lexicographic rank of each word among all words of its length."""
        ranks = np.zeros(len(words), np.int64)
        for position in range(words.shape[1]):
            digits = words[:, position].astype(np.int64)
            radix = self.symbols
            if self.distinct:  # count only the symbols that are still unused: the Lehmer code
                digits -= (words[:, :position] < words[:, position, None]).sum(axis=1)
                radix -= position
            ranks = ranks * radix + digits
        return ranks

    def indices(self, nodes: Array) -> Array:
        # The permutations of ranks 2i and 2i + 1 differ by a swap, so just one of them is even.
        return self.rank(nodes) // self.thinning

    def list_links(self) -> Array:
        nodes = np.arange(self.node_count)
        links = []
        for words in self.neighbours(self.nodes_array):
            other_ends = self.indices(words)
            links.append(np.stack([nodes, other_ends], axis=1)[nodes < other_ends])
        return np.concatenate(links)

    def multiplicity(self, first: Node, second: Node) -> int:
        return sum(1 for (word,) in self.neighbours(np.array([first])) if tuple(word) == second)


def _positions_in(groups: Sequence[Group]) -> list[int]:
    return sorted(set().union(*groups))


def _renumbered(groups: list[Group] | None) -> tuple[Group, ...] | None:
    """The `groups`, with each position replaced by its index among those that they use."""
    if groups is None:
        return None
    index_of = {position: index for index, position in enumerate(_positions_in(groups))}
    return tuple(tuple(index_of[position] for position in group) for group in groups)
