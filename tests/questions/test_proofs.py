"""Each stage of a prover encloses the true R, which is from brute force."""

import cases
import oracle
import pytest
from oracle import exactly

import subrel
from subrel.engines.query import Query
from subrel.questions.proofs import FinalProver, Prover
from subrel.runtime.deadline import ENDLESS, Deadline

SPEC = "nk-star:4,3"


def encloses(interval, true):
    reliability, _ = interval.printed()
    return exactly(reliability.lower) <= true <= exactly(reliability.upper)


def query(at_least):
    case, points = cases.at_points(subrel.network(SPEC).subnetworks(), "0.8", {})
    return Query(case, at_least, points)


@pytest.mark.parametrize("at_least", [1, 2])
def test_more_ingredients_give_narrower_bounds(at_least):
    (instant,) = Prover(query(at_least)).instant(ENDLESS)
    (quick,) = Prover(query(at_least)).quick(lambda _: False, ENDLESS)
    true = oracle.reliability(oracle.sets_of(SPEC), "0.8", at_least)
    for interval in (instant, quick):
        assert encloses(interval, true)
    assert quick.errors()[0] < instant.errors()[0]


def test_a_prover_without_time_claims_nothing():
    (interval,) = Prover(query(1)).quick(lambda _: False, Deadline.after(0))
    assert (interval.low.reliability, interval.high.reliability) == (0, 1)


def test_an_order_limits_the_sums_of_final_bounds():
    (second,) = FinalProver(query(2), order=2).tightest(budget=1)
    (sixth,) = FinalProver(query(2), order=6).tightest(budget=1)
    true = oracle.reliability(oracle.sets_of(SPEC), "0.8", 2)
    assert encloses(sixth, true)
    assert sixth.errors()[0] < second.errors()[0]
