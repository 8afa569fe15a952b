"""The fewest faults, against brute force, a plain integer programme and published optima."""

from itertools import combinations

import oracle
import pytest
from cut_oracle import elements_of, fewest_by_solver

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


def test_preclusion_at_its_time_limit(cli):
    run = cli("preclusion hypercube:13 -m 4 --max-time 0.2 --format json")
    assert run.json["lower"] <= 32 <= run.json["upper"]  # the optimum in Colbourn's tables
    assert (run.json["guarantee"], run.json["method"]) == ("proven", "bounds")
    assert "raise --max-time" in run.err
    assert subrel.network("hypercube:13").subnetworks(4).search(run.json["faults"]).count == 0


@pytest.mark.parametrize(
    ("spec", "m", "fewest", "lower_from", "upper_from"),
    [
        ("hypercube:11", 2, 7, "Kleitman-Spencer formula", "Kleitman-Spencer array"),
        ("hypercube:20", 2, 8, "Kleitman-Spencer formula", "Kleitman-Spencer array"),
        ("hypercube:100", 2, 10, "Kleitman-Spencer formula", "Kleitman-Spencer array"),
        ("hypercube:11", 3, 12, "recursion from Kleitman-Spencer formula", "Paley matrix"),
        ("hypercube:12", 4, 24, "recursion from Kleitman-Spencer formula", "local search"),
        ("hypercube:8", 6, 85, "Johnson-Entringer formula", "weight classes"),
        ("kary-cube:3,6", 3, 33, "recursion from counting of agreements", "local search"),
        ("kary-cube:5,6", 2, 25, "disjoint subnetworks", "orthogonal array"),
        ("kary-cube:7,8", 2, 49, "disjoint subnetworks", "orthogonal array"),
        ("kary-cube:9,10", 3, 729, "disjoint subnetworks", "orthogonal array"),
        ("kary-cube:6,3", 2, 36, "disjoint subnetworks", "check symbol"),
        ("star:7", 2, 42, "disjoint subnetworks", "affine maps"),
        ("star:8", 2, 56, "disjoint subnetworks", "affine maps"),
        ("star:9", 3, 504, "disjoint subnetworks", "projective maps"),
        ("alternating-group:12", 3, 1320, "disjoint subnetworks", "projective maps"),
        ("bubble-sort:12", 2, 132, "disjoint subnetworks", "local search"),
        ("burnt-pancake:9", 2, 288, "disjoint subnetworks", "one fault in each"),
    ],
)
def test_known_optima_and_where_they_come_from(spec, m, fewest, lower_from, upper_from):
    system = subrel.network(spec).subnetworks(m)
    preclusion = system.preclusion()
    assert (preclusion.lower, preclusion.upper, preclusion.method) == (fewest, fewest, "exact")
    assert preclusion.lower_from == lower_from
    assert preclusion.upper_from.startswith(upper_from)
    assert system.search(preclusion.faults).count == 0


def jobs_left(sets, faults, shape):
    """The jobs that fit beside `faults`. `sets` has the subnetworks of each group in a row."""
    intact = [index for index, members in enumerate(sets) if members.isdisjoint(faults)]
    if "disjoint" in shape:
        return oracle.best_packing([oracle.nodes_of(sets[index]) for index in intact])
    group_size = len(frozenset().union(*map(oracle.nodes_of, sets))) // len(
        oracle.nodes_of(sets[0])
    )
    groups = [index // group_size for index in intact]
    return max(map(groups.count, groups), default=0)


@pytest.mark.parametrize("shape", [{"disjoint": True}, {"positions": "any"}], ids=str)
@pytest.mark.parametrize(
    ("spec", "m", "links", "at_least"),
    [
        ("hypercube:4", 2, False, 2),
        ("hypercube:4", 2, False, 3),
        ("hypercube:3", 1, True, 2),
        ("balanced-hypercube:2", 1, False, 2),
        ("star:4", 1, True, 3),
    ],
)
def test_subnetworks_side_by_side(spec, m, links, at_least, shape):
    sets = oracle.sets_of(spec, m, links=links)
    can_fail = frozenset().union(*oracle.sets_of(spec, m, not links, links))
    system = subrel.network(spec).subnetworks(m, at_least=at_least, **shape)
    preclusion = system.preclusion(links=links)
    assert preclusion.guarantee == "exact"
    faults = elements_of(preclusion.faults)
    assert faults <= can_fail
    assert jobs_left(sets, faults, shape) < at_least
    for fewer in combinations(can_fail, preclusion.lower - 1):
        assert jobs_left(sets, fewer, shape) >= at_least


def test_partitions_of_a_family_too_large_to_list(cli):
    run = cli("preclusion kary-cube:7,8 -m 2 --positions any --at-least 9 --format json")
    assert (run.json["lower"], run.json["upper"]) == (41, 41)
    run = cli("preclusion hypercube:40 -m 2 --positions any --at-least 2 --format json")
    assert (
        run.json["lower"] <= 7 <= run.json["upper"]
    )  # 7 words make 63 different splits, 6 only 31
    assert "too large to search" in run.err


@pytest.mark.parametrize("links", [False, True])
@pytest.mark.parametrize(
    ("spec", "positions"),
    [("balanced-hypercube:3", (1, 3)), ("alternating-group:5", (3, 5)), ("bubble-sort:5", (1, 5))],
)
def test_fixed_positions(spec, positions, links):
    system = subrel.network(spec).subnetworks(positions=positions, at_least=3)
    preclusion = system.preclusion(links=links)
    assert preclusion.lower == preclusion.upper == system.count - 2
    assert system.search(preclusion.faults).count == 2


@pytest.mark.parametrize(("block", "links"), [("2x2", False), ("3x2", False), ("3x3", True)])
def test_boxes_against_the_solver(block, links):
    network = subrel.network("torus:5x5")
    system = network.subnetworks(block=block, at_least=2)
    whole = network.to_networkx()
    sets = [
        frozenset(map(frozenset, whole.subgraph(nodes).edges)) if links else frozenset(nodes)
        for nodes in system.members().values()
    ]
    preclusion = system.preclusion(links=links)
    assert preclusion.lower == preclusion.upper == fewest_by_solver(sets, spared=1)


@pytest.mark.parametrize(
    ("spec", "m", "shape"),
    [
        ("hypercube:30", 3, {"positions": "any", "at_least": 8}),
        ("hypercube:5", 2, {"disjoint": True, "at_least": 4}),
        ("star:5", 2, {"positions": "any", "at_least": 20}),
    ],
)
def test_one_fault_is_enough_where_the_jobs_need_every_node(spec, m, shape):
    system = subrel.network(spec).subnetworks(m, **shape)
    fewest = system.preclusion(max_time=1)
    assert (fewest.lower, fewest.upper) == (1, 1)
    assert [system.search(faults).survives for faults in ([], fewest.faults)] == [True, False]
