"""The fewest faults, where taking the most harmful node first is not the best."""

from itertools import combinations

import oracle
import pytest

import subrel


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


@pytest.mark.parametrize("seed", range(25))
def test_preclusion_against_trying_all_sets(seed, listed):
    sets = oracle.random_sets(seed)
    nodes, at_least = frozenset().union(*sets), 1 + seed % min(3, len(sets))
    system = listed(sets, at_least)
    fewest = next(
        size
        for size in range(len(nodes) + 1)
        if any(sum(s.isdisjoint(c) for s in sets) < at_least for c in combinations(nodes, size))
    )
    preclusion = system.preclusion()
    assert (preclusion.lower, preclusion.upper, preclusion.guarantee) == (fewest, fewest, "exact")
    assert not system.search(preclusion.faults).survives


@pytest.mark.parametrize(
    ("spec", "m", "links", "fewest"),
    [
        ("hypercube:4", 2, False, 5),
        ("hypercube:4", 2, True, 8),
        ("nk-star:20,18", 1, False, 20),
        ("alternating-group:12", 1, False, 12),
        ("bubble-sort:11", 1, False, 11),
        ("kary-cube:5,30", 1, False, 5),
        ("balanced-hypercube:3", 1, False, 4),
    ],
)
def test_preclusion_with_a_witness(spec, m, links, fewest):
    system = subrel.network(spec).subnetworks(m)
    preclusion = system.preclusion(links=links)
    assert (preclusion.lower, preclusion.upper, len(preclusion.faults)) == (fewest,) * 3
    assert system.search(preclusion.faults).count == 0


def test_preclusion_at_its_time_limit():
    system = subrel.network("hypercube:8").subnetworks(6)
    preclusion = system.preclusion(max_time=0.5)
    assert 64 <= preclusion.lower < preclusion.upper
    assert preclusion.guarantee == "proven"
    assert system.search(preclusion.faults).count == 0
