from collections import Counter
from itertools import combinations

import cases
import oracle
import pytest

from subrel.engines.exact import subsets


@pytest.mark.parametrize("seed", range(6))
def test_the_sums_count_the_unions_of_each_size(seed, listed, monkeypatch):
    monkeypatch.setattr(subsets, "_CHUNK", 8)  # so that several chunks add up
    sets = oracle.random_sets(seed)
    sums = subsets.sums(cases.alike(listed(sets)).system)
    assert len(sums) == len(sets)
    for r, polynomial in enumerate(sums, 1):
        unions = (frozenset().union(*chosen) for chosen in combinations(sets, r))
        assert polynomial.terms == Counter((len(union), 0) for union in unions)
