"""The fewest faults, where taking the most harmful node first is not the best."""

import pytest


@pytest.mark.parametrize("spared", [0, 1, 3, 9])
def test_a_greedy_choice_is_not_passed_off_as_the_fewest(spared, listed):
    # The two rows meet all 14 sets. The first column meets more than a row, and leads astray.
    columns = ["c1"] * 4 + ["c2"] * 2 + ["c3"]
    sets = [
        {row, column, f"{row}n{index}"}
        for row in ("r1", "r2")
        for index, column in enumerate(columns)
    ]
    sets += [{f"x{index}", f"y{index}", f"z{index}"} for index in range(spared)]
    fewest = listed(sets, at_least=spared + 1).preclusion()
    assert (fewest.lower, fewest.upper, fewest.guarantee) == (2, 2, "exact")
