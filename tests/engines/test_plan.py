"""Choosing among plans, and refusing one that is too slow."""

import pytest

from subrel.engines.plan import Plan, afford, cheapest
from subrel.errors import TooLargeError


def plans(*times):
    return (Plan(f"plan {index}", seconds, list) for index, seconds in enumerate(times))


def test_the_first_of_the_fastest_plans_is_taken():
    assert cheapest(plans(9, 3, 3, 5)).name == "plan 1"
    assert cheapest(plans()) is None


def test_plans_after_one_that_is_good_enough_are_not_made():
    offered = plans(9, 2, 1)
    assert cheapest(offered, good_enough=2).seconds == 2
    assert next(offered).seconds == 1


def test_a_plan_is_refused_only_over_the_budget():
    (plan,) = plans(5)
    assert afford(plan, 5, "the value", "sample it") is plan
    with pytest.raises(TooLargeError, match="over the budget of 4 s"):
        afford(plan, 4, "the value", "sample it")
    with pytest.raises(TooLargeError, match="the value is out of reach"):
        afford(None, 4, "the value", "sample it")
