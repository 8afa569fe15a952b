from fractions import Fraction

import cases
import oracle
import pytest
from oracle import SMALL, encloses, exactly

import subrel
from subrel.engines import registry
from subrel.engines.query import Query
from subrel.engines.registry import REGISTRY
from subrel.numeric.balls import evaluate_to_precision
from subrel.numeric.interval import Interval


def every_engine(system, at_least, p=None, **faults):
    """What each exact engine that applies gives, by its name."""
    case, (point,) = cases.at_points(system, p, faults)
    by_engine = {}
    for everywhere in (False, True):
        question = Query(case, at_least, [point], everywhere=everywhere)
        for plan in REGISTRY.routes(registry.VALUE, question):
            if plan.seconds < 5:
                solution = plan.run()
                value = Interval.exactly(
                    *evaluate_to_precision(lambda solution=solution: solution.at(point))
                )
                by_engine[plan.name, everywhere] = oracle.as_estimate(value)
    return by_engine


@pytest.mark.parametrize(("spec", "m"), SMALL)
@pytest.mark.parametrize("at_least", [1, 3])
def test_families_against_the_oracle(spec, m, at_least):
    system = subrel.network(spec).subnetworks(m)
    for links in ({}, {"link_p": "0.95"}):
        true = oracle.reliability(
            oracle.sets_of(spec, m, links=bool(links)), "0.8", at_least, **links
        )
        by_engine = every_engine(system, at_least, "0.8", **links)
        assert len(by_engine) >= 2
        assert all(encloses(estimate, true) for estimate in by_engine.values())
    true = oracle.reliability(oracle.sets_of(spec, m, False, True), at_least=at_least, link_p="0.9")
    assert encloses(system.reliability(link_p=0.9, at_least=at_least, method="exact"), true)


@pytest.mark.parametrize("seed", range(80))
def test_all_engines_agree_on_random_systems(seed, listed):
    sets = oracle.random_sets(seed)
    system, node_chances = listed(sets), {e: Fraction(3 + int(e), 20) for e in sorted(sets[0])}
    for at_least in {1, 1 + seed % len(sets)}:
        for table in (None, node_chances):
            true = oracle.reliability(sets, "0.7", at_least, node_p=table)
            by_engine = every_engine(system, at_least, "0.7", node_p=table)
            assert {"subset transform", "decision diagram"} <= {name for name, _ in by_engine}
            assert all(encloses(estimate, true) for estimate in by_engine.values())


@pytest.mark.parametrize("seed", range(30))
def test_certain_nodes_and_fault_counts(seed, listed):
    sets = oracle.random_sets(seed)
    system, nodes = listed(sets), sorted(frozenset().union(*sets))
    table = {node: [0, 1, "0.5"][(seed + i) % 3] for i, node in enumerate(nodes[:4])}
    for estimate in system.reliability([0, "0.6", 1], node_p=table, at_least="all"):
        assert encloses(
            estimate, oracle.reliability(sets, str(estimate.p), estimate.at_least, node_p=table)
        )
    for estimate in system.reliability(fault_count=f"0:{len(nodes)}", at_least=[1, len(sets)]):
        true = oracle.with_fault_count(sets, nodes, estimate.fault_count, estimate.at_least)
        assert encloses(estimate, true)
        assert (estimate.unreliability == 0) == (true == 1)


def test_many_distinct_node_reliabilities():
    network, sets = subrel.network("star:4"), oracle.sets_of("star:4")
    table = {node: Fraction(70 + i, 100) for i, node in enumerate(network.nodes)}
    estimate = network.subnetworks().reliability(node_p=table, method="exact")
    assert encloses(estimate, oracle.reliability(sets, node_p=table))


def test_digits_in_both_tails():
    system = subrel.network("nk-star:4,3").subnetworks()
    sets = oracle.sets_of("nk-star:4,3")
    for p in (Fraction(1, 10**40), 1 - Fraction(1, 10**90)):
        true, estimate = oracle.reliability(sets, p), system.reliability(p)
        assert abs(exactly(estimate.reliability) / true - 1) < 1e-16
        assert abs(exactly(estimate.unreliability) / (1 - true) - 1) < 1e-16
        assert encloses(estimate, true)


def test_out_of_reach_is_refused_with_an_estimate():
    with pytest.raises(subrel.TooLargeError, match=r"about \d+ days .*method='bounds'.*`budget`"):
        subrel.network("nk-star:10,9").subnetworks().reliability(0.9999, method="exact")
