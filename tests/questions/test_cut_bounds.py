"""The proven floor under a union of cuts, against exact fractions."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from flint import arb, fmpq

from subrel.engines.sampling.rare.cuts import Cuts
from subrel.model.sets import incidence
from subrel.numeric.precision import precision
from subrel.questions.cut_bounds import from_cuts

CHANCES = [Fraction(text) for text in ("1e-200", "1e-9", "0.01", "0.3", "0.9", "0.999999999")]


def floor_of(cuts, chances):
    hazards = np.array([-math.log1p(-q) if q < 0.5 else -math.log(1 - q) for q in chances])
    return from_cuts(Cuts(incidence(cuts, len(chances))), hazards).unreliability


def union(cuts, chances):
    """By inclusion-exclusion."""
    total = Fraction(0)
    for count in range(1, len(cuts) + 1):
        for chosen in itertools.combinations(cuts, count):
            total -= (-1) ** count * math.prod(chances[atom] for atom in set().union(*chosen))
    with precision(256):
        return arb(fmpq(total.numerator, total.denominator))


@pytest.mark.parametrize("seed", range(60))
def test_the_floor_lies_between_the_likeliest_cut_and_the_union(seed):
    rng = np.random.default_rng(seed)
    palette = rng.choice(len(CHANCES), 2)
    chances = [CHANCES[index] for index in rng.choice(palette, 8)]
    sizes = rng.integers(1, 6, rng.integers(1, 8))
    cuts = [sorted(rng.choice(8, size, replace=False).tolist()) for size in sizes]
    floor = floor_of(cuts, chances)
    assert floor < union(cuts, chances)
    assert all(floor > union([cut], chances) * (1 - 1e-7) for cut in cuts)


@pytest.mark.parametrize("q", CHANCES)
def test_disjoint_cuts_lose_nothing(q):
    cuts = [[0, 1], [2, 3], [4, 5], [6, 7, 8]]
    assert 1 - 1e-7 < floor_of(cuts, [q] * 9) / union(cuts, [q] * 9) < 1


def test_cuts_that_overlap_add_up_where_faults_are_rare():
    cuts = [list(cut) for cut in itertools.combinations(range(9), 4)]
    assert float(floor_of(cuts, [Fraction("1e-5")] * 9)) == pytest.approx(126e-20, rel=1e-3, abs=0)
