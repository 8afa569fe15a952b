from fractions import Fraction
from itertools import combinations
from pathlib import Path
from tempfile import TemporaryDirectory
from types import SimpleNamespace

import cases
import networkx as nx
import oracle
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracle import as_estimate, encloses

import subrel
from subrel.engines import registry
from subrel.engines.bounds import fault_counts, mixture
from subrel.engines.bounds.tightening import Goal
from subrel.engines.query import Query
from subrel.numeric.interval import UNIT_INTERVAL
from subrel.runtime.deadline import ENDLESS, Deadline

SUMS = registry.REGISTRY.planner(registry.FIRST_SUMS)
CHANCES = st.sampled_from(["1e-25", "0.02", "0.5", "0.8", "0.97", "0.9999", "0." + "9" * 25])
SETS = st.sets(st.frozensets(st.sampled_from("abcdefghijk"), min_size=1, max_size=5), min_size=1)
SYSTEMS = SETS.map(lambda sets: sorted(sets, key=sorted)[:9])
FAMILIES = [
    ("hypercube:3", 2),
    ("hypercube:4", 1),
    ("nk-star:4,3", 1),
    ("arrangement:4,2", 1),
    ("arrangement:3,2", 1),
    ("balanced-hypercube:2", 1),
    ("bubble-sort:4", 1),
]


def mixed(system, at_least=1, order=None, p=None, seconds=1e4, deadline=ENDLESS, **faults):
    """What this engine alone proves."""
    case, points = cases.at_points(system, p, faults)
    query = mixture.FinalQuery(case, at_least, points, highest_order=order)
    goal = Goal(1e-300, 1e-300, seconds, deadline)
    return mixture.tighten(SUMS, query, [UNIT_INTERVAL] * len(points), goal)


def check(true, system, at_least, order, **faults):
    """The bounds hold, and with every sum they close but for what the window leaves out."""
    (interval,) = mixed(system, at_least, order, **faults).intervals
    assert encloses(as_estimate(interval), true)
    if order >= system.count:
        assert interval.errors()[0] < 1e-8


def from_sets(sets):
    with TemporaryDirectory() as folder:
        path = Path(folder, "sets.txt")
        path.write_text("".join(",".join(sorted(members)) + "\n" for members in sets))
        return subrel.network(f"sets:{path}").subnetworks(), sorted(frozenset().union(*sets))


@given(sets=SYSTEMS, p=CHANCES, order=st.integers(1, 9), data=st.data())
def test_bounds_hold_on_any_system(sets, p, order, data):
    system, nodes = from_sets(sets)
    at_least = data.draw(st.integers(1, len(sets)))
    table = data.draw(st.dictionaries(st.sampled_from(nodes), CHANCES.map(Fraction), max_size=4))
    true = oracle.reliability(sets, p, at_least, node_p=table)
    check(true, system, at_least, order, p=p, node_p=table or None)


@given(sets=SYSTEMS, order=st.integers(1, 9), data=st.data())
def test_bounds_hold_under_a_fault_count(sets, order, data):
    system, nodes = from_sets(sets)
    at_least = data.draw(st.integers(1, len(sets)))
    faults = data.draw(st.integers(0, len(nodes)))
    true = oracle.with_fault_count(sets, nodes, faults, at_least)
    check(true, system, at_least, order, fault_count=faults)


@pytest.mark.parametrize("faults", range(8))
def test_a_fault_count_includes_nodes_that_no_subnetwork_holds(faults):
    graph = nx.lollipop_graph(4, 3)  # four triangles, and a tail
    system = subrel.network(graph).subnetworks(pattern=nx.cycle_graph(3))
    triangles = [frozenset(nodes) for nodes in combinations(range(4), 3)]
    check(oracle.with_fault_count(triangles, graph, faults), system, 1, 4, fault_count=faults)


@given(
    family=st.sampled_from(FAMILIES),
    faults=st.dictionaries(st.sampled_from(["p", "link_p"]), CHANCES, min_size=1),
    at_least=st.integers(1, 4),
    order=st.integers(2, 5),
)
def test_bounds_hold_on_families_whose_nodes_or_links_fail(family, faults, at_least, order):
    spec, m = family
    sets = oracle.sets_of(spec, m, nodes="p" in faults, links="link_p" in faults)
    true = oracle.reliability(sets, at_least=at_least, **faults)
    check(true, subrel.network(spec).subnetworks(m), at_least, order, **faults)


@given(sets=SYSTEMS, p=CHANCES, order=st.integers(2, 9), most_steps=st.integers(1, 4))
def test_bounds_hold_with_a_narrow_window_in_long_steps(sets, p, order, most_steps):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(fault_counts, "_MOST_STEPS", most_steps)
        patch.setattr(mixture, "_NEGLIGIBLE_SHARE", 0.1)
        (interval,) = mixed(from_sets(sets)[0], 1, order, p).intervals
    assert encloses(as_estimate(interval), oracle.reliability(sets, p))


@pytest.mark.parametrize("at_least", [1, 3])
@pytest.mark.parametrize(
    ("spec", "shape", "faults"),
    [
        ("nk-star:7,5", {}, {"p": ["0.97", "0.99", "0.995", "0.9999"]}),
        ("nk-star:7,5", {}, {"fault_count": [8, 15, 25, 400]}),
        ("hypercube:40", {}, {"q": ["2e-12", "8e-12", "2e-11"]}),
        ("hypercube:4", {"m": 2}, {"fault_count": [5, 7], "link_p": "0.99"}),
        ("hypercube:4", {"m": 2}, {"rate": "0.01", "repair_rate": "0.025"}),
        ("torus:4x4", {"block": "2x2"}, {"link_p": ["0.6", "0.8"]}),
        ("mesh:4x5", {"block": "2x2"}, {"p": ["0.6", "0.8"], "link_p": "0.95"}),
    ],
)
def test_bounds_hold_the_values_of_exact_engines(spec, shape, faults, at_least):
    system = subrel.network(spec).subnetworks(**shape)
    exact = system.reliability(method="exact", at_least=at_least, **faults)
    intervals = mixed(system, at_least, 4, **faults).intervals
    for interval, value in zip(intervals, exact if len(intervals) > 1 else [exact], strict=True):
        bounds = as_estimate(interval)
        assert bounds.lower <= value.reliability <= bounds.upper
        assert bounds.unreliability_lower <= value.unreliability <= bounds.unreliability_upper
        assert interval.errors()[0] < 0.3


def test_the_gap_closes_on_a_family_that_cannot_be_listed():
    system = subrel.network("nk-star:10,9").subnetworks()
    bounds = system.reliability(q=7.8e-6, method="bounds")
    assert bounds.upper - bounds.lower <= 0.002
    assert bounds.lower_from == bounds.upper_from == "mixed-moments-10"


def test_the_order_limits_the_sums():
    system = subrel.network("nk-star:20,18").subnetworks()
    for at_least, name in [(1, "mixed-moments-5"), (3, "mixed-moments-7")]:
        bounds = system.reliability(q=6e-17, at_least=at_least, method="bounds", order=5, budget=4)
        assert name in (bounds.lower_from, bounds.upper_from)


def test_a_larger_budget_buys_a_higher_order_and_none_is_overspent():
    system = subrel.network("arrangement:14,11").subnetworks()
    gaps = []
    for seconds in (0.001, 0.2, 2):
        tightened = mixed(system, q=[3e-9, 3.5e-9], seconds=seconds)
        assert tightened.seconds <= seconds
        gaps.append(min(interval.errors()[0] for interval in tightened.intervals))
    assert gaps[0] == 0.5
    assert gaps[0] > 2 * gaps[1] > 4 * gaps[2]


def test_time_is_left_to_correlation_decay_where_that_is_tighter():
    system = subrel.network("nk-star:7,5").subnetworks(2)
    assert mixed(system, p="0.93", seconds=20).seconds <= 0.4


def test_a_point_where_other_bounds_are_far_tighter_is_soon_given_up():
    system = subrel.network("nk-star:20,18").subnetworks()
    case, points = cases.at_points(system, None, {"q": 1e-21})
    query = mixture.FinalQuery(case, 1, points)
    proven = registry.REGISTRY.require(registry.INEQUALITIES, query).run().at(points[0])
    goal = Goal(1e-3, 0.1, 60, ENDLESS)
    assert not goal.is_met(proven)
    assert mixture.tighten(SUMS, query, [proven], goal).seconds < 0.5


def test_nothing_is_done_after_the_deadline():
    system = subrel.network("nk-star:20,18").subnetworks()
    assert mixed(system, q=7e-17, deadline=Deadline.after(0)).intervals == [UNIT_INTERVAL]


def test_a_distant_deadline_changes_no_digit():
    system = subrel.network("nk-star:20,18").subnetworks()
    ends = [
        vars(as_estimate(mixed(system, order=6, q=7e-17, deadline=deadline).intervals[0]))
        for deadline in (ENDLESS, Deadline.after(1e5))
    ]
    assert ends[0] == ends[1]


def test_a_job_of_an_earlier_release_keeps_its_route():
    case, points = cases.at_points(subrel.network("nk-star:10,9").subnetworks(), "0.99999", {})
    for edition, plans in [(1, 0), (2, 1)]:
        runner = SimpleNamespace(store=SimpleNamespace(inherited=[], routes=edition))
        assert len(list(mixture.plans(SUMS, Query(case, 1, points, runner)))) == plans
