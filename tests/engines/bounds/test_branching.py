import itertools
from fractions import Fraction

import cases
import oracle
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import encloses

import subrel
from subrel.engines.bounds import branching
from subrel.engines.bounds.branching import WHOLE_TREE, BranchingArrays, BranchingRound, WalkedBatch
from subrel.errors import SubrelError

PS = ["1e-30", "1e-9", "0.02", "0.5", "0.8", "0.97", "0.9999", "0." + "9" * 12, "0." + "9" * 80]
ALL_THE_WAY = -1e9
THRESHOLDS = [WHOLE_TREE, -0.5, -2.0, -5.0, -10.0, -30.0, -200.0, ALL_THE_WAY]


def walked(system, p, threshold, at_least=1, split=WHOLE_TREE, batches=1, steps=10**9, **faults):
    case, (point,) = cases.at_points(system, p, faults)
    arrays = BranchingArrays(case.system)
    task = BranchingRound(
        "test", arrays, arrays.hazards(point), at_least, threshold, split, batches, steps
    )
    return [WalkedBatch(*task(batch)) for batch in range(batches)]


def proven(*arguments, **options):
    return oracle.as_estimate(branching.interval(walked(*arguments, **options)))


def relative_gap(estimate):
    least = oracle.exactly(estimate.unreliability_lower)
    return oracle.exactly(estimate.unreliability_upper) / least - 1


@pytest.fixture(scope="module")
def as_system(tmp_path_factory):
    path = tmp_path_factory.mktemp("sets") / "sets.txt"

    def system(sets):
        path.write_text("".join(",".join(sorted(members)) + "\n" for members in sets))
        return subrel.network(f"sets:{path}").subnetworks()

    return system


@settings(max_examples=150)
@given(
    seed=st.integers(0, 10**6),
    p=st.sampled_from(PS),
    others=st.lists(st.sampled_from(PS), max_size=4),
    at_least=st.integers(1, 3),
    most_steps=st.integers(0, 3000),
)
def test_the_bounds_hold_at_every_depth_and_close_in_the_end(
    as_system, seed, p, others, at_least, most_steps
):
    sets = oracle.random_sets(seed)
    at_least = min(at_least, len(set(sets)))
    system = as_system(sets)
    table = dict(zip(sorted(frozenset().union(*sets)), others, strict=False)) or None
    true = oracle.reliability(sets, p, at_least, node_p=table)
    for threshold in THRESHOLDS:
        estimate = proven(system, p, threshold, at_least, node_p=table)
        assert encloses(estimate, true)
    assert relative_gap(estimate) < 1e-8
    cut_short = proven(system, p, ALL_THE_WAY, at_least, steps=most_steps, node_p=table)
    assert encloses(cut_short, true)


@pytest.mark.parametrize(("spec", "m"), oracle.SMALL)
def test_the_bounds_hold_with_links(spec, m):
    system = subrel.network(spec).subnetworks(m)
    true = oracle.reliability(oracle.sets_of(spec, m, links=True), "0.999", link_p="0.9999")
    for threshold in THRESHOLDS:
        assert encloses(proven(system, "0.999", threshold, steps=10**6, link_p="0.9999"), true)


def test_the_bounds_hold_with_domains():
    system = subrel.network("mesh:4x4").subnetworks(block="2x2")
    rows = {f"row{row}": [f"{row}-{column}" for column in range(4)] for row in range(4)}
    faults = {"domains": rows, "domain_p": "0.9999"}
    exact = system.reliability("0.999", method="exact", **faults)
    estimate = proven(system, "0.999", ALL_THE_WAY, **faults)
    assert estimate.unreliability_lower <= exact.unreliability <= estimate.unreliability_upper
    assert relative_gap(estimate) < 1e-8


def test_a_packing_of_more_than_the_careful_picks_is_exact(as_system):
    system = as_system([{f"a{index}", f"b{index}"} for index in range(40)])
    works = Fraction("0.99") ** 2
    true = 1 - (1 - works) ** 40 - 40 * works * (1 - works) ** 39
    estimate = proven(system, "0.99", WHOLE_TREE, at_least=2)
    assert encloses(estimate, true)
    assert relative_gap(estimate) < 1e-8


def test_a_chance_far_below_the_range_of_a_double(as_system):
    banks = [[f"{bank}{index}" for index in range(5)] for bank in "abc"]
    system = as_system(list(itertools.product(*banks)))
    q = Fraction(1, 10**80)
    estimate = proven(system, 1 - q, -1000.0)
    assert encloses(estimate, (1 - q**5) ** 3)
    assert relative_gap(estimate) < 1e-8


@pytest.mark.parametrize("batches", [2, 7])
@pytest.mark.parametrize("split", [-3.0, -9.0, -14.0])
def test_batches_share_out_one_tree(batches, split):
    system = subrel.network("mesh:6x6").subnetworks(block="2x2")
    (whole,) = walked(system, "0.9", -20.0)
    parts = walked(system, "0.9", -20.0, split=split, batches=batches)
    assert sum(part.upper[2] for part in parts) == whole.upper[2]  # the leaves
    together = oracle.as_estimate(branching.interval(parts))
    alone = oracle.as_estimate(branching.interval([whole]))
    assert together.unreliability_lower == pytest.approx(alone.unreliability_lower, rel=1e-9, abs=0)
    assert together.unreliability_upper == pytest.approx(alone.unreliability_upper, rel=1e-9, abs=0)


def test_batches_that_walked_different_trees_are_refused():
    system = subrel.network("mesh:6x6").subnetworks(block="2x2")
    first, _ = walked(system, "0.9", -20.0, split=-12.0, batches=2)
    _, second = walked(system, "0.9", -20.0, split=-15.0, batches=2)
    with pytest.raises(SubrelError, match="do not add up"):
        branching.interval([first, second])


def test_a_hazard_that_a_double_cannot_hold_is_left_to_other_bounds():
    system = subrel.network("mesh:3x3").subnetworks(block="2x2")
    case, (point,) = cases.at_points(system, 1 - Fraction(1, 10**320), {})
    assert BranchingArrays(case.system).hazards(point) is None
