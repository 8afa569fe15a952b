"""Sampled importances, where bounds cut them and where a count of jobs stays open."""

import networkx as nx
import oracle
import pytest
from oracle import exactly

import subrel

SAMPLED = {"method": "monte-carlo", "trials": 400, "seed": 2, "confidence": 1 - 1e-6}


@pytest.mark.parametrize("p", [0.001, 0.3, 0.9, 0.999])
@pytest.mark.parametrize(
    ("network", "shape"),
    [("mesh:3x4", {"block": "2x2"}), ("mesh:7", {"block": "2", "at_least": 3})],
)
def test_the_proven_ceilings_leave_the_exact_value_inside(network, shape, p):
    system = subrel.network(network).subnetworks(**shape)
    exact = {each.node: each.importance for each in system.importance(p, method="exact")}
    for sampled in system.importance(p, **SAMPLED):
        assert sampled.lower <= exact[sampled.node] <= sampled.upper


def test_open_trials_count_on_both_sides(tight_fit):
    for sampled in tight_fit(2).importance(0.95, **SAMPLED):
        assert sampled.lower <= 0.95**11 <= sampled.upper
        assert sampled.value_is == "midpoint"


@pytest.mark.parametrize("seed", range(20))
def test_importance_against_its_definition(seed, listed):
    sets = oracle.random_sets(seed)
    at_least, table = 1 + seed % min(3, len(sets)), {min(sets[0]): ["0.2", 0, 1][seed % 3]}
    system = listed(sets, at_least)
    sampling = {"method": "monte-carlo", "trials": 20_000, "seed": 1, "confidence": 1 - 1e-6}
    for options in ({"method": "exact"}, sampling):
        rows = system.importance("0.7", node_p=table, **options)
        assert [r.importance for r in rows] == sorted((r.importance for r in rows), reverse=True)
        for row in rows:
            up, down = (
                oracle.reliability(sets, "0.7", at_least, node_p={**table, row.node: x})
                for x in (1, 0)
            )
            assert exactly(row.lower) <= up - down <= exactly(row.upper)
            assert row.guarantee != "exact" or row.upper - row.lower < 1e-15


def test_importance_in_a_family_and_of_an_idle_node():
    sets = oracle.sets_of("balanced-hypercube:2", links=True)
    for row in (
        subrel.network("balanced-hypercube:2").subnetworks().importance(0.8, link_p=0.9)[::5]
    ):
        up, down = (oracle.reliability(sets, "0.8", 1, "0.9", {row.node: x}) for x in (1, 0))
        assert exactly(row.lower) <= up - down <= exactly(row.upper)
    rows = subrel.network(nx.lollipop_graph(3, 1)).subnetworks(pattern="torus:3").importance(0.5)
    assert [(row.node, row.importance) for row in rows] == [
        ("0", 0.25),
        ("1", 0.25),
        ("2", 0.25),
        ("3", 0),
    ]
