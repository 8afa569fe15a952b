from fractions import Fraction

import pytest

from subrel.numeric.real import Real
from subrel.papers.section import PaperSection, evaluate, terms


@pytest.fixture
def section(tmp_path):
    return PaperSection("yu-shao", tmp_path, seed=1)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("computed", "verdict"),
    [("0.2494", "differs"), ("0.2496", "agrees"), ("0.2509", "agrees"), ("0.2511", "differs")],
)
def test_a_printed_number_may_be_rounded_or_truncated(sign, computed, verdict, section):
    printed = f"{sign * 0.25:.3f}"
    row = section.compare_digits("item", printed, Real(sign * Fraction(computed)))
    assert row["verdict"] == verdict


def test_every_item_is_counted_and_a_difference_keeps_its_reason(section):
    section.compare("same", 1, 1, agrees=True, why="crossing")
    section.compare("explained", 1, 2, agrees=False, why="crossing")
    section.compare("unexplained", 1, 2, agrees=False)
    assert section.compared == 3
    assert {difference.item: difference.reason for difference in section.differences} == {
        "explained": section.published["reasons"]["crossing"],
        "unexplained": "No reason is known.",
    }


def test_a_published_formula_at_given_sizes():
    assert terms("1 - (1 - p^k)^n", n=2, k=3) == [(3, 2), (6, -1)]
    assert evaluate("n!/(n-m)!", n=5, m=2) == 20
