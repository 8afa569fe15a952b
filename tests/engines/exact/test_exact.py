import math
from fractions import Fraction

import cases
import oracle
import pytest
from oracle import SMALL, encloses, exactly

import subrel
from subrel.engines import registry
from subrel.engines.exact import boards
from subrel.engines.query import Query
from subrel.engines.registry import REGISTRY
from subrel.model.structure import WordStructure
from subrel.numeric.balls import evaluate_to_precision
from subrel.numeric.interval import Interval
from subrel.runtime.runner import Runner, Threads


def every_engine(system, at_least, p=None, **words):
    """What each exact engine that applies gives, by its name."""
    case, (point,) = cases.at_points(system, p, words)
    found = {}
    for everywhere in (False, True):
        question = Query(case, at_least, [point], everywhere=everywhere)
        for plan in REGISTRY.routes(registry.VALUE, question):
            if plan.seconds < 5:
                solution = plan.run()
                value = Interval.exactly(
                    *evaluate_to_precision(lambda solution=solution: solution.at(point))
                )
                found[plan.name, everywhere] = oracle.as_estimate(value)
    return found


@pytest.mark.parametrize(("spec", "m"), SMALL)
@pytest.mark.parametrize("at_least", [1, 3])
def test_families_against_the_oracle(spec, m, at_least):
    system = subrel.network(spec).subnetworks(m)
    for links in ({}, {"link_p": "0.95"}):
        true = oracle.reliability(
            oracle.sets_of(spec, m, links=bool(links)), "0.8", at_least, **links
        )
        found = every_engine(system, at_least, "0.8", **links)
        assert len(found) >= 2
        assert all(encloses(estimate, true) for estimate in found.values())
    true = oracle.reliability(oracle.sets_of(spec, m, False, True), at_least=at_least, link_p="0.9")
    assert encloses(system.reliability(link_p=0.9, at_least=at_least, method="exact"), true)


@pytest.mark.parametrize("seed", range(80))
def test_all_engines_agree_on_random_systems(seed, listed):
    sets = oracle.random_sets(seed)
    system, own = listed(sets), {e: Fraction(3 + int(e), 20) for e in sorted(sets[0])}
    for at_least in {1, 1 + seed % len(sets)}:
        for table in (None, own):
            true = oracle.reliability(sets, "0.7", at_least, node_p=table)
            found = every_engine(system, at_least, "0.7", node_p=table)
            assert {"subset transform", "decision diagram"} <= {name for name, _ in found}
            assert all(encloses(estimate, true) for estimate in found.values())


@pytest.mark.parametrize("seed", range(30))
def test_certain_nodes_and_fault_counts(seed, listed):
    sets = oracle.random_sets(seed)
    system, nodes = listed(sets), sorted(frozenset().union(*sets))
    table = {node: [0, 1, "0.5"][(seed + i) % 3] for i, node in enumerate(nodes[:4])}
    for found in system.reliability([0, "0.6", 1], node_p=table, at_least="all"):
        assert encloses(found, oracle.reliability(sets, str(found.p), found.at_least, node_p=table))
    for found in system.reliability(fault_count=f"0:{len(nodes)}", at_least=[1, len(sets)]):
        true = oracle.with_fault_count(sets, nodes, found.fault_count, found.at_least)
        assert encloses(found, true)
        assert (found.unreliability == 0) == (true == 1)


def test_many_distinct_node_reliabilities():
    network, sets = subrel.network("star:4"), oracle.sets_of("star:4")
    table = {node: Fraction(70 + i, 100) for i, node in enumerate(network.nodes)}
    found = network.subnetworks().reliability(node_p=table, method="exact")
    assert encloses(found, oracle.reliability(sets, node_p=table))


def test_a_wide_frontier_uses_long_states(listed):
    """Seventy subnetworks share one element, so their state does not fit in a word."""
    system = listed([{"0", str(i)} for i in range(1, 71)], at_least=3)
    tail = sum(math.comb(70, r) * Fraction(9) ** (70 - r) for r in range(3, 71)) / 10**71
    assert encloses(system.reliability(0.1, method="exact"), tail)


@pytest.mark.parametrize(("rows", "columns"), [(2, 40), (3, 24)])
def test_boards_whose_counts_pass_64_bits(rows, columns):
    """Sets of r cells number C(cells, r), and the signed counts of both forms agree."""
    words = WordStructure(columns, rows, 1, True, math.perm(columns, rows))
    by_order, merged = [0] * (rows * columns + 1), {}
    for (order, size), count in boards.signed_unions(words, True, Runner()).items():
        by_order[order] += abs(count)
        merged[0, size] = merged.get((0, size), 0) + count
    assert by_order[1:] == [math.comb(rows * columns, r) for r in range(1, len(by_order))]
    plain = boards.signed_unions(words, False, Runner(Threads(2)))
    assert {k: v for k, v in plain.items() if v} == {k: v for k, v in merged.items() if v}


def test_digits_in_both_tails():
    system = subrel.network("nk-star:4,3").subnetworks()
    sets = oracle.sets_of("nk-star:4,3")
    for p in (Fraction(1, 10**40), 1 - Fraction(1, 10**90)):
        true, found = oracle.reliability(sets, p), system.reliability(p)
        assert abs(exactly(found.reliability) / true - 1) < 1e-16
        assert abs(exactly(found.unreliability) / (1 - true) - 1) < 1e-16
        assert encloses(found, true)


def test_disjoint_without_expanding():
    system = subrel.network("nk-bubble-sort:20,18").subnetworks(10)
    size, count = math.perm(10, 8), math.perm(20, 10)
    chance = math.exp(size * math.log1p(-1.5e-5))
    expected = -math.expm1(count * math.log1p(-chance))
    assert system.reliability(q=1.5e-5).reliability == pytest.approx(expected, rel=1e-12)
    tiny = system.reliability(0.5).reliability
    assert tiny.log10 == pytest.approx(math.log10(count) - size * math.log10(2), rel=1e-14)
    mean = count * chance
    poisson = 1 - math.exp(-mean) * (1 + mean)
    assert system.reliability(q=1.5e-5, at_least=2).reliability == pytest.approx(poisson, rel=1e-9)
    faults = round(1.5e-5 * math.perm(20, 18))
    assert system.reliability(fault_count=faults).reliability == pytest.approx(expected, rel=1e-6)
    with pytest.raises(subrel.TooLargeError, match="`order`"):
        system.polynomial()


def test_cubes_at_sizes_that_cannot_be_listed():
    cube = subrel.network("hypercube:30").subnetworks().reliability(q=1e-15)
    # Two antipodal faults are the fewest that destroy every half.
    assert cube.unreliability > 2**29 * 1e-30 * 0.99
    for spec in ("balanced-hypercube:12", "kary-cube:5,9"):
        system = subrel.network(spec).subnetworks()
        q = 10 / subrel.network(spec).node_count
        bounds, value = system.reliability(q=q, method="bounds", budget=5), system.reliability(q=q)
        assert value.guarantee == "exact"
        assert bounds.lower <= value.reliability <= bounds.upper < bounds.lower + 0.1


def test_out_of_reach_is_refused_with_an_estimate():
    with pytest.raises(subrel.TooLargeError, match=r"about \d+ days .*method='bounds'.*`budget`"):
        subrel.network("nk-star:10,9").subnetworks().reliability(0.9999, method="exact")
