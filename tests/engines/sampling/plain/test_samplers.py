"""The plain samplers against exact values.

Intervals here are at a level of one in a million, so a miss is a fault and not bad luck.
"""

import cases
import numpy as np
import oracle
import pytest
from oracle import SMALL, encloses
from scipy.stats import binomtest

import subrel
from subrel.engines import registry
from subrel.engines.query import Query
from subrel.engines.registry import REGISTRY
from subrel.engines.sampling.line import lines
from subrel.engines.sampling.plain import samplers

SURE = 1 - 1e-6
FOR_FAMILIES = ["lifetimes", "strikes", "bit-sets"]


def plan_of(name, case, points, js, everywhere=False):
    """The plan of one plain sampler, whether or not it is the faster."""
    question = Query(case, min(js), points, everywhere=everywhere, among=sorted(js))
    return next(plan for plan in REGISTRY.routes(registry.DRAWS, question) if plan.name == name)


def check_sampler(name, system, truth, js, p=None, **words):
    """One sampler, forced, against `truth(point, j)`."""
    case, points = cases.at_points(system, p, words)
    if name == "bit-sets" and case.structure is None:
        assert case.listing.structure is None or case.links_fail  # some Cayley graphs are listed
        return
    for line, xs in lines(case, points).items():
        plan = plan_of(name, case, [points[i] for i in xs], js)
        sampler = samplers.ReliabilityCurve(
            case, line, [(x, j) for j in js for x in xs.values()], plan
        )
        counts = sampler.batch(np.random.default_rng(1), 30_001)
        for count, (j, index) in zip(counts, [(j, i) for j in js for i in xs], strict=True):
            assert binomtest(count, 30_001, float(truth(points[index], j))).pvalue > 1e-6


@pytest.mark.parametrize("name", FOR_FAMILIES)
@pytest.mark.parametrize(("spec", "m"), SMALL)
def test_samplers_against_the_oracle(name, spec, m):
    system = subrel.network(spec).subnetworks(m)
    for p, link_p in (("0.7,0.93", None), ("0.8,0.93", "0.97"), (None, "0.8,0.95")):
        sets = oracle.sets_of(spec, m, p is not None, link_p is not None)

        def truth(point, j, sets=sets):
            return oracle.reliability(sets, point.chances[0].value, j, point.chances[1].value)

        for js in ([1], [3, 1]):
            check_sampler(name, system, truth, js, p, link_p=link_p)


@pytest.mark.parametrize("name", FOR_FAMILIES)
@pytest.mark.parametrize(
    ("spec", "m", "rates"),
    [
        ("arrangement:4,3", 2, {"rate": 1}),
        ("hypercube:5", 4, {"rate": 2}),
        ("nk-bubble-sort:6,5", 4, {"rate": 3, "link_rate": 1}),
        ("hypercube:4", 3, {"rate": 1, "link_rate": 3}),
        ("bubble-sort:4", 2, {"p": 0.6, "link_rate": 2}),
    ],
)
def test_samplers_on_deeper_subnetworks_over_time(name, spec, m, rates):
    if (name, spec) == ("bit-sets", "nk-bubble-sort:6,5"):
        spec, m = "nk-bubble-sort:4,3", 2  # the larger one is far too slow for it
    system = subrel.network(spec).subnetworks(m)

    def truth(point, j):
        return system.reliability(**rates, time=point.time, at_least=j, method="exact")

    check_sampler(name, system, truth, [1], time=[0.4, 1.1], **rates)


@pytest.mark.parametrize("seed", range(20))
def test_samplers_on_random_systems(seed, listed):
    sets = oracle.random_sets(seed)
    system, nodes = listed(sets), sorted(frozenset().union(*sets))
    js, table = sorted({1, len(sets)}), {nodes[0]: "0.3", nodes[-1]: "0.9"}
    for name in ("lifetimes", "strikes") if len(nodes) > 2 else ():

        def truth(point, j):
            return oracle.reliability(sets, point.chances[0].value, j, node_p=table)

        check_sampler(name, system, truth, js, "0.3,0.8", node_p=table)
    options = {"trials": 20_000, "seed": seed, "confidence": SURE, "at_least": js}
    for sampled in system.reliability(
        fault_count=range(len(nodes) + 1), method="monte-carlo", **options
    ):
        assert encloses(
            sampled, oracle.with_fault_count(sets, nodes, sampled.fault_count, sampled.at_least)
        )
    for sampled in system.reliability([0.02, 0.99], node_p=table, method="rare-event", **options):
        assert encloses(
            sampled, oracle.reliability(sets, str(sampled.p), sampled.at_least, node_p=table)
        )


@pytest.mark.parametrize(
    ("spec", "shape", "more"),
    [
        ("nk-star:5,3", {}, {}),
        ("balanced-hypercube:3", {}, {"link_p": 0.98}),
        ("mesh:5x5", {"block": "2x2", "aligned": True}, {}),
    ],
)
def test_sampled_fault_counts(spec, shape, more):
    system = subrel.network(spec).subnetworks(**shape)
    truths = system.reliability(fault_count="0:20", method="exact", **more)
    options = {"trials": 30_000, "seed": 1, "confidence": SURE, **more}
    sampled = system.reliability(fault_count="0:20", method="monte-carlo", **options)
    assert all(a.lower <= b.reliability <= a.upper for a, b in zip(sampled, truths, strict=True))


@pytest.mark.parametrize("name", ["strikes", "bit-sets"])
@pytest.mark.parametrize(("spec", "m"), [("hypercube:3", 2), ("nk-star:4,2", 1)])
def test_every_count_of_faults_up_to_all_nodes(name, spec, m):
    sets = oracle.sets_of(spec, m)
    nodes = sorted(oracle.graph(spec))

    def truth(point, j):
        return oracle.with_fault_count(sets, nodes, point.fault_count, j)

    system = subrel.network(spec).subnetworks(m)
    check_sampler(name, system, truth, [1, 2], fault_count=range(len(nodes) + 1))


def test_a_curve_without_the_graph_agrees_with_the_bounds():
    system, qs = subrel.network("nk-star:20,18").subnetworks(), [8e-17, 1e-16, 1.3e-16]
    sampled = system.reliability(q=qs, method="monte-carlo", trials=50_000, seed=1, confidence=SURE)
    for estimate, bounds in zip(
        sampled, system.reliability(q=qs, method="bounds", order=6, budget=1), strict=True
    ):
        assert max(estimate.lower, bounds.lower) <= min(estimate.upper, bounds.upper)


@pytest.mark.parametrize("name", FOR_FAMILIES)
@pytest.mark.parametrize("rates", [{"rate": 2}, {"rate": 2, "link_rate": 1}])
def test_mean_lives(name, rates):
    system = subrel.network("nk-star:5,3").subnetworks()
    case, points = cases.at_points(system, None, {**rates, "time": 1})
    sampler = samplers.MeanLives(
        case,
        next(iter(lines(case, points))),
        [1, 4, 10],
        plan_of(name, case, points, [1, 4, 10], everywhere=True),
    )
    sampled = sampler.outcomes(
        iter([[10**5, *sampler.batch(np.random.default_rng(1), 10**5)]]), 1e-6
    )
    for outcome, true in zip(sampled, system.mttf(**rates, at_least=[1, 4, 10]), strict=True):
        mean, lower, upper = outcome.value
        assert 0.98 * mean < lower < 2 * true.mttf < upper < 1.02 * mean


def test_a_count_of_faults_with_links_that_age():
    system = subrel.network("mesh:3x3").subnetworks(block="2x2")
    faults = {"fault_count": 2, "link_rate": 0.1, "time": 1}
    sampled = system.reliability(**faults, method="monte-carlo", trials=10**5, confidence=SURE)
    assert sampled.lower <= 0.554308896324839 <= sampled.upper
