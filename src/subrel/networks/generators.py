"""The generators of a Cayley graph: reading them, and deciding whether they give all permutations.

Transpositions that connect some positions generate all permutations of those, and 3-cycles that do
so generate all even ones. So a group with one such *short cycle* holds all even permutations
exactly if the conjugates of that cycle connect all positions. For generators without a short cycle,
SymPy decides.
"""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from subrel.errors import InputError, quote
from subrel.model import limits

Cycle = tuple[int, ...]  # positions, from 1

_MOST_GENERATORS = 5_000  # a choice, above the transpositions of the largest network
_SECONDS_PER_STEP = 1e-6  # in SymPy, for a generator and a pair of positions
_EXAMPLES = 'write generators like cayley:1-2,1-2+3-4 or "cayley:(1 2),(1 2)(3 4)"'
_POSITION = "[0-9]{1,6}"
_DASHED_CYCLE = rf"{_POSITION}(?: ?- ?{_POSITION})*"
_BRACKETED_CYCLE = rf"\( ?{_POSITION}(?:(?: ?[-,] ?| ){_POSITION})* ?\)"
_DASHED = rf"{_DASHED_CYCLE}(?: ?\+ ?{_DASHED_CYCLE})*"  # 1-2+3-4
_BRACKETED = rf"{_BRACKETED_CYCLE}(?: ?(?:\+ ?)?{_BRACKETED_CYCLE})*"  # (1 2)(3 4)
_GENERATOR = re.compile(f"{_DASHED}|{_BRACKETED}")


@dataclass(frozen=True)
class Generator:
    """A permutation of positions, as disjoint cycles. `of` makes equal ones compare equal."""

    cycles: tuple[Cycle, ...]

    @classmethod
    def of(cls, cycles: Collection[Cycle]) -> Generator:
        """The permutation with these `cycles`, in order and each begun at its least position."""
        rotated = []
        for cycle in cycles:
            start = cycle.index(min(cycle))
            rotated.append(cycle[start:] + cycle[:start])
        return cls(tuple(sorted(rotated)))

    def __str__(self) -> str:
        return "+".join("-".join(map(str, cycle)) for cycle in self.cycles)

    @cached_property
    def image(self) -> dict[int, int]:
        """Where each position that moves goes."""
        return {
            position: following
            for cycle in self.cycles
            for position, following in zip(cycle, cycle[1:] + cycle[:1], strict=True)
        }

    @cached_property
    def cycle_masks(self) -> list[int]:
        """The positions of each cycle, as bits. Position 1 is the lowest."""
        return [sum(1 << (position - 1) for position in cycle) for cycle in self.cycles]

    @cached_property
    def mask(self) -> int:
        """The positions that move, as bits."""
        return sum(self.cycle_masks)

    @property
    def is_odd(self) -> bool:
        """Whether it is a product of an odd number of transpositions."""
        return (len(self.image) - len(self.cycles)) % 2 == 1

    @property
    def is_short_cycle(self) -> bool:
        """Whether it is a transposition or a 3-cycle."""
        return len(self.image) <= 3

    def inverse(self) -> Generator:
        """The permutation that undoes this one."""
        return Generator.of([cycle[::-1] for cycle in self.cycles])

    def renamed(self, new_name: Mapping[int, int]) -> Generator:
        """The same permutation, with another number for each position."""
        return Generator.of([tuple(map(new_name.__getitem__, cycle)) for cycle in self.cycles])


def read_generators(text: str) -> list[Generator]:
    """The generators in the text of a spec, without those that repeat or undo an earlier one.

    >>> list(map(str, read_generators("(2 1), (3 4)(1 2), 1-2-3, 3-2-1")))
    ['1-2', '1-2+3-4', '1-2-3']
    """
    if not text:
        raise InputError("a Cayley graph needs generators", _EXAMPLES)
    # A comma separates generators, unless it stands in brackets.
    parts = re.findall(r"(?:^|,)((?:\([^()]*\)|[^,])*)", " ".join(text.split()))
    limits.require(len(parts), _MOST_GENERATORS, "generators", "give fewer")
    generators: dict[Generator, None] = {}  # a set that keeps its order
    for part in parts:
        generator = _read_generator(part.strip())
        if generator.inverse() not in generators:
            generators[generator] = None
    return list(generators)


def _read_generator(text: str) -> Generator:
    if not _GENERATOR.fullmatch(text):
        raise InputError(f"{quote(text)} is not a generator", _EXAMPLES)
    cycle_texts = re.findall(r"\([^)]*\)", text) or text.split("+")
    cycles = [tuple(map(int, re.findall("[0-9]+", cycle))) for cycle in cycle_texts]
    if min(map(len, cycles)) < 2:
        raise InputError(
            f"the generator {quote(text)} has a cycle of one position, which moves nothing",
            "separate the positions of a cycle, as in 1-2 or (1 2), and leave out those that stay",
        )
    uses = Counter(position for cycle in cycles for position in cycle)
    if 0 in uses:
        raise InputError(f"the generator {quote(text)} has a position 0", "count positions from 1")
    position, count = uses.most_common(1)[0]
    if count > 1:
        raise InputError(
            f"the generator {quote(text)} names position {position} more than once",
            "write a generator as disjoint cycles, and put a comma between two generators",
        )
    return Generator.of(cycles)


def orbit_of_first(generators: Sequence[Generator], positions: int) -> int:
    """Where the `generators` can take the lowest of the `positions`. Both are bit masks."""
    cycle_masks = [mask for generator in generators for mask in generator.cycle_masks]
    reached = positions & -positions  # the lowest bit
    while True:
        before = reached
        for mask in cycle_masks:
            if mask & reached:
                reached |= mask
        if reached in (before, positions):
            return reached


def give_all_even(generators: Sequence[Generator], positions: Sequence[int]) -> bool:
    """Whether the `generators` give at least all even permutations of the `positions`.

    They must move no other position, and be able to take any of these to any other.
    """
    for generator in generators:
        if generator.is_short_cycle:
            (cycle,) = generator.cycles
            return _conjugates_connect(cycle, generators, positions)
    return _by_sympy(generators, positions)


def sympy_seconds(generators: Sequence[Generator], position_count: int) -> float:
    """The predicted time that `give_all_even` spends in SymPy, at worst."""
    if any(generator.is_short_cycle for generator in generators):
        return 0
    return _SECONDS_PER_STEP * position_count**2 * len(generators)


def _conjugates_connect(
    cycle: Cycle, generators: Sequence[Generator], positions: Sequence[int]
) -> bool:
    """Whether the conjugates of a `cycle` under the group of the `generators` join all `positions`.

    This is Atkinson's method for the smallest block: whenever two positions are joined, so are
    their images under each generator.
    """
    block_of = {position: [position] for position in positions}
    joined_pairs = []

    def join(first: int, second: int) -> None:
        block = block_of[first]
        other_block = block_of[second]
        if block is not other_block:
            block += other_block
            block_of.update(dict.fromkeys(other_block, block))
            joined_pairs.append((first, second))

    for position in cycle[1:]:
        join(cycle[0], position)
    for first, second in joined_pairs:  # the list grows meanwhile
        if len(block_of[first]) == len(positions):
            return True
        for generator in generators:
            join(generator.image.get(first, first), generator.image.get(second, second))
    return len(block_of[cycle[0]]) == len(positions)


def _by_sympy(generators: Sequence[Generator], positions: Sequence[int]) -> bool:
    from sympy.combinatorics import Permutation, PermutationGroup

    index_of = {position: index for index, position in enumerate(positions)}
    permutations = [
        Permutation([index_of[generator.image.get(position, position)] for position in positions])
        for generator in generators
    ]
    group = PermutationGroup(permutations)
    if group.is_alt_sym(eps=1e-9):  # a random test, which errs only by saying no
        return True
    # The order of a huge group takes long, but the other primitive groups are small.
    if not group.is_primitive(randomized=False):
        return False
    return bool(2 * group.order() >= math.factorial(len(positions)))


def are_conjugate(first: Sequence[Generator], second: Sequence[Generator]) -> bool:
    """Whether renaming the positions turns one set of generators into the other."""
    import networkx as nx

    graphs = []
    for generators in (first, second):
        graph = nx.DiGraph()
        for generator in generators:
            graph.add_node(generator, kind="generator")
            graph.add_nodes_from(generator.image, kind="position")
            for position, image in generator.image.items():
                step = (generator, position)
                graph.add_node(step, kind="step")
                graph.add_edges_from([(generator, step), (position, step), (step, image)])
        graphs.append(graph)
    return bool(nx.vf2pp_is_isomorphic(*graphs, node_label="kind"))
