from collections import Counter
from fractions import Fraction
from itertools import combinations, product

import oracle
import pytest
from family_cases import sum_by_nodes_and_links, unlisted_sum

import subrel


@pytest.mark.parametrize("m", [1, 2, 3])
def test_subnetworks_fix_m_bits_in_each_field(m):
    nodes = list(oracle.graph("dual-cube:4"))
    expected = set()
    for first, last in product(combinations([1, 2, 3], m), combinations([4, 5, 6], m)):
        for bits in product("01", repeat=2 * m):
            expected.add(frozenset(v for v in nodes if tuple(v[i] for i in first + last) == bits))
    members = subrel.network("dual-cube:4").subnetworks(m).members()
    assert Counter(map(frozenset, members.values())) == Counter(expected)


def test_a_known_value():
    system = subrel.network("dual-cube:3").subnetworks()
    assert system.count == 16
    assert float(system.reliability(0.9).reliability) == pytest.approx(0.9816471161325971, 1e-14)


@pytest.mark.parametrize(("spec", "m", "order"), [("dual-cube:4", 1, 3), ("dual-cube:4", 2, 2)])
def test_sums_count_the_links_that_only_one_class_has(spec, m, order):
    assert unlisted_sum(spec, m, order, nodes=True) == sum_by_nodes_and_links(spec, m, order)


@pytest.mark.parametrize("method", ["monte-carlo", "rare-event", "bounds"])
def test_link_faults(method):
    true = oracle.reliability(oracle.sets_of("dual-cube:3", nodes=False, links=True), link_p="0.8")
    sampling = {} if method == "bounds" else {"trials": 20_000, "seed": 1, "confidence": 0.9999}
    system = subrel.network("dual-cube:3").subnetworks()
    assert oracle.encloses(system.reliability(link_p="0.8", method=method, **sampling), true)


def test_positions_name_a_bit_of_each_field():
    network = subrel.network("dual-cube:3")
    system = network.subnetworks(positions="2,5")
    assert list(system.members()) == ["X0XX0", "X0XX1", "X1XX0", "X1XX1"]
    assert oracle.encloses(system.reliability("1/2"), 1 - (1 - Fraction(1, 2**8)) ** 4)
    with pytest.raises(subrel.InputError, match="use 2,4 or 2,5 or 3,4 or 3,5"):
        network.subnetworks(positions="2,3")
    with pytest.raises(subrel.InputError, match="fixes 2 position"):
        network.subnetworks(positions="2")


def test_a_large_one_needs_no_list():
    network = subrel.network("dual-cube:20")
    assert network.link_count == 2**39 * 20 // 2
    assert network.search(["0" * 39], limit=0).count == 19**2 * 3
    assert network.subnetworks().reliability(q=1e-11, method="bounds", budget=1).lower > 0.9
    with pytest.raises(subrel.TooLargeError, match="sets of positions"):
        network.subnetworks(9)


def test_only_claims_on_one_size_are_checked():
    assert subrel.check("dual-cube:3", "4 (n-1)^2 p^(2^(2n-3))", order=1).holds
    with pytest.raises(subrel.InputError, match="no closed forms for dual-cube"):
        subrel.formula("dual-cube")
    with pytest.raises(subrel.InputError, match="no closed forms for dual-cube"):
        subrel.check("dual-cube", "n", order=1)
