"""Systems with a tiny 1 - R, drawn from a seed, whose true value is known.

A system joins *parts* in series and in parallel. A part is a bank, k out of n, a ring or a board,
on elements of its own. Its elements either follow q or have fixed chances in a table. The fixed
chances are tuned so that the parts compete: losing one of them makes a visible error.

Each part has a closed form, which is a sum of positive terms and uses nothing of subrel. Only a
product of many banks that keeps a random few of its sets has none.
"""

import math
import random
import tempfile
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from itertools import combinations, product
from pathlib import Path

import numpy as np
from scipy.optimize import brentq

import subrel

LEAST_ELEMENTS = 20
MOST_ELEMENTS = 2000
MOST_SETS = 2500
MOST_MEMBERSHIPS = 150_000


class Part:
    """Sets of the elements 0, 1, ..., which fail with the chance q unless a `table` is set.

    Elements come in `groups` that share a chance. The table has one chance for each group.
    """

    table = None

    def fixed(self, chance):
        """This part, with one chance for all its elements whatever q."""
        self.table = [chance] * len(self.groups)
        return self

    def __init__(self, label, sets, groups):
        self.label = label
        self.sets = sets
        self.groups = groups

    def __str__(self):
        return self.label + ("" if self.table is None else " fixed")

    def parts(self):
        return [self]

    def members(self):
        """Each set, as (part, element) pairs."""
        return [[(self, element) for element in elements] for elements in self.sets]

    def fails(self, q, kept=None):
        """The chance that no set is intact, or none of those whose numbers are `kept`."""
        chances = self.table or [q] * len(self.groups)
        return self.none_intact(chances, range(len(self.sets)) if kept is None else kept)


class Bank(Part):
    """`count` disjoint units of `size` elements, of which one must work."""

    def __init__(self, count, size=1):
        units = [range(unit * size, (unit + 1) * size) for unit in range(count)]
        super().__init__(f"bank({count}, {size})", units, units)

    def unit_fails(self, chances):
        return [-math.expm1(len(self.sets[0]) * math.log1p(-chance)) for chance in chances]

    def none_intact(self, chances, kept):
        units = self.unit_fails(chances)
        return math.prod(units[unit] for unit in kept)


class KOutOfN(Part):
    """Any k of n elements."""

    def __init__(self, k, n):
        sets = list(combinations(range(n), k))
        super().__init__(f"{k} of {n}", sets, [[element] for element in range(n)])

    def none_intact(self, chances, kept):
        working = reduce(np.convolve, ([chance, 1 - chance] for chance in chances))
        return float(working[: len(self.sets[0])].sum())


class Ring(Part):
    """Any `width` neighbours on a ring of n elements."""

    def __init__(self, n, width):
        windows = [[(end - back) % n for back in range(width)] for end in range(n)]
        super().__init__(f"ring({n}, {width})", windows, [[element] for element in range(n)])

    def none_intact(self, chances, kept):
        """The trace of a transfer matrix, whose state is the run of working elements so far."""
        width = len(self.sets[0])
        kept = set(kept)
        paths = np.eye(width + 1)
        for end, chance in enumerate(chances):
            after = np.zeros_like(paths)
            after[:, 0] = paths.sum(axis=1) * chance
            after[:, 1:] = paths[:, :-1] * (1 - chance)
            after[:, width] += paths[:, width] * (1 - chance)
            if end in kept:
                after[:, width] = 0
            paths = after
        return float(np.trace(paths))


class Board(Part):
    """Any row or any column of a board. The cells of a row share a chance."""

    def __init__(self, height, width):
        rows = [range(row * width, (row + 1) * width) for row in range(height)]
        columns = [range(column, height * width, width) for column in range(width)]
        super().__init__(f"board({height}, {width})", rows + columns, rows)

    def none_intact(self, chances, kept):
        """Row by row, with the distribution of the number of columns that are still intact."""
        width = len(self.sets[0])
        kept = set(kept)
        intact = {sum(number >= len(chances) for number in kept): 1.0}
        for row, chance in enumerate(chances):
            after = dict.fromkeys(range(max(intact) + 1), 0.0)
            for columns, weight in intact.items():
                for hit in range(columns + 1):
                    step = math.comb(columns, hit) * chance**hit * (1 - chance) ** (columns - hit)
                    if hit == 0 and row in kept:  # the row must fail in one of the other columns
                        step *= -math.expm1((width - columns) * math.log1p(-chance))
                    after[columns - hit] += weight * step
            intact = after
        return intact[0]


class Joined:
    """Several systems on elements of their own."""

    def __init__(self, *systems):
        self.systems = systems

    def __str__(self):
        return f"{type(self).__name__.lower()}[{', '.join(map(str, self.systems))}]"

    def parts(self):
        return [part for system in self.systems for part in system.parts()]


class Series(Joined):
    """A set is one set of each system."""

    def members(self):
        choices = product(*(system.members() for system in self.systems))
        return [[element for members in choice for element in members] for choice in choices]

    def fails(self, q):
        chances = [system.fails(q) for system in self.systems]
        if None in chances:
            return None
        return reduce(lambda one, other: one + other * (1 - one), chances)


class Parallel(Joined):
    """A set is a set of any one system."""

    def members(self):
        return [members for system in self.systems for members in system.members()]

    def fails(self, q):
        chances = [system.fails(q) for system in self.systems]
        return None if None in chances else math.prod(chances)


class Thinned(Joined):
    """A small bank in series with a bank, ring or board. Only a `share` of the sets is kept."""

    def __init__(self, bank, other, share, rng):
        super().__init__(bank, other)
        count = len(other.sets)
        self.partners = [rng.sample(range(count), math.ceil(share * count)) for _ in bank.sets]

    def members(self):
        units, others = (system.members() for system in self.systems)
        pairs = zip(units, self.partners, strict=True)
        return [unit + others[number] for unit, numbers in pairs for number in numbers]

    def fails(self, q):
        """A sum over the states of the bank."""
        bank, other = self.systems
        units = bank.unit_fails(bank.table or [q] * len(bank.sets))
        weights = {}
        for state in product((False, True), repeat=len(units)):
            kept = frozenset()
            weight = 1.0
            for works, chance, partners in zip(state, units, self.partners, strict=True):
                weight *= 1 - chance if works else chance
                if works:
                    kept = kept.union(partners)
            weights[kept] = weights.get(kept, 0) + weight
        return sum(weight * other.fails(q, kept) for kept, weight in weights.items())


class Sparse(Joined):
    """Parts in series, of whose sets `count` random ones are kept. It has no closed form."""

    def __init__(self, parts, count, rng):
        super().__init__(*parts)
        choices = (tuple(rng.randrange(len(part.sets)) for part in parts) for _ in range(count))
        self.choices = sorted(set(choices))

    def members(self):
        sets = [part.members() for part in self.systems]
        return [
            [element for part, number in enumerate(choice) for element in sets[part][number]]
            for choice in self.choices
        ]

    def fails(self, q):
        return None


@dataclass(frozen=True)
class Question:
    """A system, and the values of q at which its 1 - R is asked."""

    system: object
    qs: list

    def ask(self, **options):
        """What subrel answers at each q."""
        with tempfile.TemporaryDirectory() as folder:
            spec, table = self.write(Path(folder, "sets.txt"))
            system = subrel.network(spec).subnetworks()
        return system.reliability(q=self.qs, node_p=table or None, **options)

    def write(self, path):
        """Write the sets. Returns the network's name, and the table of fixed reliabilities."""
        letters = {part: chr(ord("a") + index) for index, part in enumerate(self.system.parts())}
        sets = [
            [f"{letters[part]}{element}" for part, element in members]
            for members in self.system.members()
        ]
        path.write_text("".join(" ".join(names) + "\n" for names in sets))
        used = {name for names in sets for name in names}
        table = {}
        for part, letter in letters.items():
            for group, chance in zip(part.groups, part.table or (), strict=False):
                for name in used.intersection(f"{letter}{element}" for element in group):
                    table[name] = 1 - Fraction(repr(chance))
        return f"sets:{path}", table


def draw(seed):
    """The question that belongs to a seed."""
    rng = random.Random(seed)
    layout = rng.choice(_LAYOUTS)
    least_elements = _between(rng, LEAST_ELEMENTS, MOST_ELEMENTS / 2)
    while True:
        tail = 10 ** -rng.uniform(7, 30)
        system = layout(rng)
        if not _has_fitting_size(system, least_elements):
            continue
        q = _tune(rng, system, tail)
        if q is None:
            continue
        qs = [q]
        if rng.random() < 0.4:
            qs += [q * 10 ** rng.uniform(-2.5, 0.3) for _ in range(rng.randint(2, 3))]
        qs = sorted({_rounded(value) for value in qs if value < 0.7})
        values = [system.fails(value) for value in qs]
        if all(value is None or 1e-200 < value < 1e-5 for value in values):
            return Question(system, qs)


# Shapes


def _between(rng, low, high):
    """A whole number, as likely in any octave as in another."""
    return round(math.exp(rng.uniform(math.log(low), math.log(high))))


def _bank(rng, most=60):
    return Bank(_between(rng, 3, most), rng.choice((1, 1, _between(rng, 2, 50))))


def _k_out_of_n(rng):
    k = rng.randint(2, 4)
    return KOutOfN(k, k + _between(rng, 2, 24 // (k - 1)))


def _ring(rng):
    width = _between(rng, 2, 40)
    return Ring(_between(rng, 3 * width, 40 * width), width)


def _board(rng):
    height = _between(rng, 3, 40)
    return Board(height, max(height + rng.randint(-3, 3), 3))


def _part(rng):
    return rng.choice((_bank, _bank, _k_out_of_n, _ring, _board))(rng)


def _series(rng):
    return Series(*(_part(rng) for _ in range(rng.choice((2, 2, 3, 4)))))


def _thinned(rng):
    other = rng.choice((_bank, _ring, _board))(rng)
    return Thinned(_bank(rng, most=6), other, rng.uniform(0.6, 0.98), rng)


def _sparse(rng):
    parts = [_bank(rng, most=15) for _ in range(rng.randint(3, 8))]
    return Sparse(parts, _between(rng, 200, 800), rng)


def _parallel(rng):
    return Parallel(*(rng.choice((_part, _series, _series, _thinned))(rng) for _ in range(2)))


def _nested(rng):
    return Series(Parallel(_part(rng), _part(rng)), rng.choice((_part, _thinned))(rng))


_LAYOUTS = (_part, _series, _series, _series, _thinned, _sparse, _parallel, _parallel, _nested)


def _count(system):
    """The number of sets, without listing those of a series."""
    if isinstance(system, Series):
        return math.prod(map(_count, system.systems))
    if isinstance(system, Parallel):
        return sum(map(_count, system.systems))
    return len(system.members())


def _has_fitting_size(system, least_elements):
    elements = sum(len(group) for part in system.parts() for group in part.groups)
    if not least_elements <= elements <= MOST_ELEMENTS or _count(system) > MOST_SETS:
        return False
    return sum(map(len, system.members())) <= MOST_MEMBERSHIPS


# Chances


def _rounded(chance):
    return float(f"{chance:.3g}")


def _aims(rng, system, tail):
    """For each part, a chance to fail that makes the whole fail with about the chance `tail`."""
    if isinstance(system, Part):
        return [tail * 10 ** rng.uniform(-1.3, 0)]
    if isinstance(system, Parallel):
        others = len(system.systems) - 1
        power = rng.uniform(0.3, 0.7) / others
        tails = [tail**power] * others + [tail ** (1 - power * others)]
    else:
        tails = [tail] * len(system.systems)
    pairs = zip(system.systems, tails, strict=True)
    return [aim for inner, inner_tail in pairs for aim in _aims(rng, inner, inner_tail)]


def _chances_for(part, aim, factors):
    """Chances in the ratios of `factors` at which `part` fails with the chance `aim`, or None."""

    def chances(log_scale):
        return [min(factor * math.exp(log_scale), 0.9) for factor in factors]

    def excess(log_scale):
        fails = part.none_intact(chances(log_scale), range(len(part.sets)))
        return math.log(max(fails, 1e-300) / aim)

    low = math.log(1e-9)
    high = math.log(0.6)
    if not excess(low) < 0 < excess(high):
        return None
    return [_rounded(chance) for chance in chances(brentq(excess, low, high, xtol=0.003))]


def _tune(rng, system, tail):
    """Give some parts a table, and return the q of the others. None if no chances fit."""
    parts = system.parts()
    q = None
    for part, aim in rng.sample(
        list(zip(parts, _aims(rng, system, tail), strict=True)), len(parts)
    ):
        # A further part follows q only if that keeps it from drowning the others.
        if q is not None and rng.random() < 0.5 and part.fails(q) < 30 * aim:
            continue
        spread = 0 if q is None else rng.choice((0, 0, 0.3, 1))
        chances = _chances_for(part, aim, [rng.lognormvariate(0, spread) for _ in part.groups])
        if chances is None:
            return None
        if q is None:
            q = chances[0]
        else:
            part.table = chances
    return q
