"""Systems with separate ways to fail, whose unreliability follows from a formula.

A system is its sets, with the chance that none is intact as a function of q.
"""

import math
import random
from fractions import Fraction
from itertools import combinations, count, product
from typing import NamedTuple

_NAMES = count()


class Sets(NamedTuple):
    sets: list
    fails: object

    def __mul__(self, other):
        """In series: a subnetwork is one set of each."""
        sets = [a + b for a, b in product(self.sets, other.sets)]
        return Sets(sets, lambda q: 1 - (1 - self.fails(q)) * (1 - other.fails(q)))

    def __or__(self, other):
        """In parallel: a subnetwork is a set of either."""
        return Sets(self.sets + other.sets, lambda q: self.fails(q) * other.fails(q))

    def thinned(self, removed):
        """Without a few sets. That adds only fault sets that come close to failing both parts of
        a series, so the formula stays right to about nine digits."""
        kept = random.Random(removed).sample(self.sets, len(self.sets) - removed)
        return Sets(kept, self.fails)

    def write(self, path):
        """Write the file, and return the network's name."""
        path.write_text("".join(" ".join(members) + "\n" for members in self.sets))
        return f"sets:{path}"


def _named(sets, fails):
    """The sets on elements of their own."""
    part, numbers = next(_NAMES), {}
    return Sets(
        [[f"e{part}_{numbers.setdefault(x, len(numbers))}" for x in s] for s in sets], fails
    )


def racks(n, size):
    """n disjoint sets."""
    sets = [[(i, j) for j in range(size)] for i in range(n)]
    return _named(sets, lambda q: (1 - (1 - Fraction(q)) ** size) ** n)


def single(n):
    """n sets of one element: one likely cut."""
    return racks(n, 1)


def stars(n):
    """The pairs of n points, as a set at each point."""

    def fails(q):
        powers = ((j, math.comb(j, 2) + j * (n - j)) for j in range(n + 1))
        return sum((-1) ** j * math.comb(n, j) * (1 - Fraction(q)) ** e for j, e in powers)

    pairs = list(combinations(range(n), 2))
    return _named([[pair for pair in pairs if i in pair] for i in range(n)], fails)


def lines(n):
    """The rows and the columns of a board: n! unlikely cuts."""

    def fails(q):
        return sum(
            (-1) ** (i + j)
            * math.comb(n, i)
            * math.comb(n, j)
            * (1 - Fraction(q)) ** (n * n - (n - i) * (n - j))
            for i, j in product(range(n + 1), repeat=2)
        )

    cells = list(product(range(n), repeat=2))
    return _named([[c for c in cells if c[axis] == i] for axis in (0, 1) for i in range(n)], fails)
