import math
from collections import Counter
from itertools import combinations, permutations, product

import pytest

from subrel.engines.symbolic import shapes


@pytest.mark.parametrize("distinct", [True, False])
@pytest.mark.parametrize(("d", "n", "m", "order"), [(3, 4, 1, 4), (3, 3, 2, 3), (4, 4, 2, 2)])
def test_the_census_gives_the_union_of_every_set(distinct, d, n, m, order):
    def words(length, symbols):
        return permutations(symbols, length) if distinct else product(symbols, repeat=length)

    subnetworks = [
        {word for word in words(d, range(n)) if tuple(word[i] for i in group) == symbols}
        for group in combinations(range(d), m)
        for symbols in words(m, range(n))
    ]
    expected = Counter(len(set().union(*chosen)) for chosen in combinations(subnetworks, order))

    nodes_with_fixed = [math.perm(n - j, d - j) if distinct else n ** (d - j) for j in range(d + 1)]
    space = shapes.ShapeSpace(m, distinct, positions=d, symbols=n)
    weights = Counter()
    for pattern, weight_by_support in shapes.census(space, order).items():
        union = sum(c * nodes_with_fixed[j] for j, c in shapes.union_terms(pattern))
        for (a, bs), weight in weight_by_support.items():
            weights[union] += weight * math.perm(d, a) * math.prod(math.perm(n, b) for b in bs)
    overcount = shapes.overcount(space, order)
    assert weights == {union: count * overcount for union, count in expected.items()}
