"""The search offers only cuts of allowed words, and reaches known optima from a random start."""

import pytest
from cut_oracle import covering, intact_count

from subrel.engines.optimize.gap import Gap, LowerBound
from subrel.engines.optimize.word_search import WordSearch
from subrel.runtime.deadline import ENDLESS


class CheckingGap(Gap):
    """Checks every cut that is offered."""

    def __init__(self, problem, optimum):
        super().__init__(LowerBound(optimum, "the test"))
        self.problem = problem

    def offer(self, cut):
        assert intact_count(self.problem, cut.faults) <= self.problem.spared
        super().offer(cut)


@pytest.mark.parametrize(
    ("problem", "optimum"),
    [
        (covering(2, 12, 3), 15),
        (covering(3, 9, 2), 13),
        (covering(7, 6, 2, distinct=True), 42),
        (covering(2, 4, 2, blanks=True), 8),
        (covering(5, 4, 1, distinct=True, blanks=True), 7),
        (covering(4, 3, 2, checksum=(1, 2)), 16),
        (covering(4, 3, 2, blanks=True, checksum=(1, 2)), 48),
        (covering(3, 3, 2, spared=7), 7),
        (covering(6, 4, 2, distinct=True, listed_groups=((0, 1), (3, 0), (2, 3))), 30),
    ],
)
def test_known_optima(problem, optimum):
    gap = CheckingGap(problem, optimum)
    WordSearch(problem, gap).run(ENDLESS, patience=300)
    assert gap.upper == optimum


def test_every_symmetry_has_a_turn_and_none_beats_the_optimum():
    problem = covering(3, 5, 2)
    gap = CheckingGap(problem, 9)
    WordSearch(problem, gap).run(ENDLESS, patience=20)
    assert gap.upper == 11
