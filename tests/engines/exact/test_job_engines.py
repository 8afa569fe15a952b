import cases
import pytest
from job_polynomials import polynomials

import subrel
from subrel.engines.exact import job_engines
from subrel.engines.query import Query


@pytest.mark.parametrize("positions", [None, "any"])
@pytest.mark.parametrize(
    "spec",
    [
        "nk-star:5,4",
        "arrangement:6,3",
        "complete-transposition:4",
        "alternating-group:5",
        "arrangement:9,2",
        "star:4",
        "kary-cube:4,4",
        "hamming:3,5",
        "balanced-hypercube:4",
        "bubble-sort:5",
    ],
)
def test_structure_agrees_with_the_subsets_of_a_listed_packing(spec, positions):
    system = subrel.network(spec).subnetworks(disjoint=True, positions=positions)
    expected = polynomials(job_engines.from_subsets, system)
    assert polynomials(job_engines.from_structure, system) == expected
    if positions is None:  # the fullest line is the best packing
        listed = subrel.network(spec).subnetworks(disjoint=True, policy="first-fit")
        case = cases.side_by_side(listed, cases.alike(listed))
        best = case.with_rule(type(case.rule)(case.rule.claims))
        (plan,) = job_engines.from_subsets(Query(best, 1, everywhere=True))
        assert [plan.run().solution(j + 1).polynomial() for j in range(len(expected))] == expected
