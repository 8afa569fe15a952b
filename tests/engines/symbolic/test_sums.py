import math
from itertools import combinations

import cases
import oracle
import pytest
from family_cases import masks, sum_by_nodes, sum_by_nodes_and_links, unlisted_sum

import subrel
from subrel.engines.symbolic import sums
from subrel.networks.spec import parse_spec


@pytest.mark.parametrize(
    ("n", "m", "order"), [(2, 1, 4), (3, 1, 5), (3, 2, 3), (4, 2, 3), (4, 3, 2)]
)
def test_the_checksum_at_small_sizes(n, m, order):
    spec = f"balanced-hypercube:{n}"
    plan = next(sums.plans(cases.alike(subrel.network(spec).subnetworks(m)), order))
    assert plan.name in ("shapes", "pairs of groups")
    assert {e: c for (e, _), c in plan.run()[-1].terms.items()} == sum_by_nodes(
        masks(spec, m), order
    )


@pytest.mark.parametrize("seed", range(30))
def test_cut_series_of_listed_systems(seed, listed):
    sets = oracle.random_sets(seed)
    system = listed(sets)
    for order in range(1, len(sets) + 2):
        assert system.polynomial(order).terms == oracle.cut_series(sets, order)
    for order in range(2, len(sets) + 1):
        for plan in sums.plans(cases.alike(system), order):
            computed = [{e: c for (e, _), c in each.terms.items()} for each in plan.run()]
            assert computed == oracle.sums(sets, order), plan.name


def test_cut_series_with_a_class_for_each_node():
    network, sets = subrel.network("hypercube:6"), oracle.sets_of("hypercube:6")
    table = {node: 0.9 + i / 1000 for i, node in enumerate(network.nodes)}
    bounds = network.subnetworks().reliability(node_p=table, method="bonferroni", order=3)
    s1, s2, s3 = (
        sum(math.prod(map(table.get, frozenset().union(*c))) for c in combinations(sets, r))
        for r in (1, 2, 3)
    )
    assert (bounds.raw_lower, bounds.raw_upper) == pytest.approx((s1 - s2, s1 - s2 + s3))


@pytest.mark.parametrize(
    ("spec", "m", "order"),
    [
        ("balanced-hypercube:2", 1, 4),
        ("balanced-hypercube:3", 1, 3),
        ("balanced-hypercube:3", 2, 2),
        ("balanced-hypercube:3", 2, 3),
        ("kary-cube:2,4", 2, 3),
        ("bubble-sort:4", 2, 3),
    ],
)
def test_sums_below_the_range_of_the_closed_form(spec, m, order):
    with pytest.raises(subrel.InputError, match="give the sizes"):
        subrel.formula(spec.split(":")[0], m, order, links=True).at(**parse_spec(spec).values)
    assert unlisted_sum(spec, m, order, nodes=True) == sum_by_nodes_and_links(spec, m, order)


def test_bounds_with_links_need_no_listing():
    system = subrel.network("nk-star:14,12").subnetworks(2)
    formula = subrel.formula("nk-star", 2, 3, links=True)
    assert system.polynomial(3, links=True).terms == formula.at(n=14, k=12)
