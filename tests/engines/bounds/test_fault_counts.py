import math
from fractions import Fraction

import pytest
from flint import arb, ctx
from hypothesis import given
from hypothesis import strategies as st

from subrel.engines.bounds import fault_counts
from subrel.engines.bounds.fault_counts import Condition, Window
from subrel.model.faults import LINK, NODE, SURE, Chance, Point
from subrel.model.polynomial import Polynomial
from subrel.numeric.balls import ball
from subrel.numeric.interval import Interval

CHANCES = st.sampled_from(["1e-30", "0.01", "0.5", "0.9", "0.999", "0." + "9" * 30]).map(Fraction)


@given(
    total=st.sampled_from([700, 10**9, 10**100]),
    sizes=st.sets(st.integers(0, 700), min_size=1, max_size=4),
    counts=st.sets(st.integers(0, 6) | st.integers(0, 700), min_size=1, max_size=6).map(sorted),
)
def test_values_are_hypergeometric(total, sizes, counts):
    polynomial = Polynomial({(size, 2): size + 1 for size in sizes})
    condition = Condition(NODE, total, ((LINK, Chance(Fraction(1, 3))),))
    with ctx.workprec(200):
        for faults, (value,) in zip(counts, condition.values([polynomial], counts), strict=True):
            spared = [math.prod(arb(total - e - i) for i in range(faults)) for e in sizes]
            expected = sum(arb(e + 1) * ways for e, ways in zip(sizes, spared, strict=True))
            expected /= 9 * math.prod(arb(total - i) for i in range(faults))
            assert value.overlaps(expected)
            assert value.rel_accuracy_bits() > 150


@given(
    total=st.integers(1, 60),
    p=CHANCES,
    negligible=st.sampled_from([0.1, 1e-3, 1e-12]),
    most_steps=st.sampled_from([1, 3, 600]),
    tolerated=st.integers(0, 60),
)
def test_mixing_encloses_a_binomial_tail(total, p, negligible, most_steps, tolerated):
    """The system works while at most `tolerated` elements fail, so each R(f) is 0 or 1."""
    masses = [math.comb(total, f) * (1 - p) ** f * p ** (total - f) for f in range(total + 1)]
    true = sum(masses[: tolerated + 1])
    with pytest.MonkeyPatch.context() as patch, ctx.workprec(400):
        patch.setattr(fault_counts, "_MOST_STEPS", most_steps)
        window = Window.at(Point((Chance(p), SURE)), Condition(NODE, total, ()), negligible)
        exact = {
            f: Interval.exactly(arb(int(f <= tolerated)), arb(int(f > tolerated)))
            for f in window.counts
        }
        mixed = window.mix(exact, "")
        assert not mixed.low.reliability > ball(true)
        assert not mixed.high.reliability < ball(true)
        assert not mixed.low.unreliability < ball(1 - true)
        assert not mixed.high.unreliability > ball(1 - true)
        if most_steps > total:
            assert mixed.errors()[0] < 4 * negligible


@pytest.mark.parametrize(("total", "mean"), [(10**18, 80), (10**100, 80), (10**7, 10**5)])
def test_a_window_holds_nearly_all_of_the_distribution_in_few_steps(total, mean):
    point = Point((Chance(1 - Fraction(mean, total)), SURE))
    arguments = point, Condition(NODE, total, ()), 1e-12
    with ctx.workprec(256):
        window = Window.at(*arguments)
        predicted = Window.predicted_width(*arguments)
    assert 0 < window.outside < 1e-9
    assert len(window.steps) <= 601
    assert predicted == pytest.approx(max(window.counts) - min(window.counts), rel=0.25)
