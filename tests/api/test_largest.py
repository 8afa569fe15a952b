"""The largest subnetwork that avoids given faults."""

import logging
import random
from itertools import count, product

import pytest

import subrel
from subrel.api import largest
from subrel.runtime.deadline import STOPWATCH


@pytest.mark.parametrize("seed", range(30))
def test_the_largest_box(seed):
    rng = random.Random(seed)
    shape = [rng.randint(1, 6) for _ in range(rng.randint(1, 3))]
    network = subrel.network(f"{rng.choice(['mesh', 'torus'])}:{'x'.join(map(str, shape))}")
    down = rng.sample(network.nodes, min(rng.randint(0, 5), network.node_count))
    systems = (
        network.subnetworks(block=sides) for sides in product(*(range(1, n + 1) for n in shape))
    )
    sizes = [
        len(nodes)
        for system in systems
        for nodes in system.members().values()
        if not {*nodes} & {*down}
    ]
    best = network.search(down, largest=True)
    assert best.subnetwork_nodes == max(sizes, default=0)
    assert (
        not sizes
        or best.subnetworks == network.subnetworks(block=best.block).search(down).subnetworks
    )


def test_the_largest_copy_of_a_family(cli):
    best = cli("search hypercube:4 --largest --faults 0000,1111 --format json").json
    assert (best["m"], best["subnetwork_nodes"], best["count"]) == (2, 4, 12)
    assert cli("search hypercube:4 --largest --format json").json["m"] == 0
    assert "no subnetwork" in cli("search hypercube:2 --largest --faults 00,11").out


@pytest.fixture
def faulty_torus():
    network = subrel.network("torus:14x14")
    return network, random.Random(1).sample(network.nodes, 8)


def test_the_sizes_of_a_largest_search_share_its_time(faulty_torus, monkeypatch):
    """Here each placement uses up its seconds, on a clock that nothing else moves."""
    network, faults = faulty_torus
    granted = []
    search = largest.what_is_left

    def slow_search(cases, requirement, faults, limits):
        granted.append(limits.max_time)
        return search(cases, requirement, faults, limits)

    monkeypatch.setattr(STOPWATCH, "read", lambda stops=0: sum(granted))
    monkeypatch.setattr(largest, "what_is_left", slow_search)
    assert network.search(faults, largest=True, disjoint=True, at_least=7, max_time=30).survives
    assert sum(seconds > 1 for seconds in granted) > 2  # no size took it all
    assert sum(granted) <= 30 + 1e-9


def test_a_largest_search_that_runs_out_of_time_says_so(faulty_torus, monkeypatch):
    network, faults = faulty_torus
    shape = {"largest": True, "disjoint": True, "at_least": 7}
    settled = network.search(faults, **shape, max_time=600)
    ticks = count()
    monkeypatch.setattr(STOPWATCH, "read", lambda stops=0: next(ticks))
    hurried = network.search(faults, **shape, max_time=0.5)
    assert (hurried.survives, hurried.guarantee) == (True, "proven")
    assert hurried.subnetwork_nodes < settled.subnetwork_nodes


@pytest.mark.parametrize("at_least", [1, 2, 3, 5])
def test_the_largest_box_is_the_largest_of_all_that_fit(at_least, caplog):
    network, faults = subrel.network("mesh:5x6"), ["1-1", "3-4"]
    shape = {"disjoint": True, "at_least": at_least}
    with caplog.at_level(logging.WARNING, "subrel"):
        best = network.search(faults, largest=True, max_time=600, **shape)
    assert caplog.messages == []
    fitting = [
        rows * columns
        for rows in range(1, 6)
        for columns in range(1, 7)
        if network.search(faults, block=(rows, columns), max_time=600, **shape).survives
    ]
    assert (best.subnetwork_nodes, best.guarantee) == (max(fitting), "exact")


@pytest.mark.parametrize(("at_least", "size"), [(1, 5), (2, 3), (3, 2), (5, 1), (9, 0)])
def test_the_largest_segment_on_racks_with_3_and_5_working_nodes(at_least, size):
    left = subrel.network("racks:2x5").search(["0-0", "0-1"], largest=True, at_least=at_least)
    assert (left.subnetwork_nodes, left.guarantee) == (size, "exact")
