"""One requirement serves every question of a system."""

import logging
import pickle
import random
from itertools import count

import networkx as nx
import numpy as np
import pytest

import subrel
from subrel.api import largest
from subrel.runtime.deadline import STOPWATCH

RINGS = """\
- topology: rings
  ring:
    rings:
      - ring: a
        nodes: a[1-4]
      - ring: b
        nodes: b[1-4]
"""


@pytest.fixture
def rings(write):
    return subrel.network(f"cluster:{write(RINGS, 'topology.yaml')}")


@pytest.mark.parametrize(
    ("shape", "per_job", "jobs"),
    [
        ({"segment": 2}, 1, 1),
        ({"segment": 2, "at_least": 3}, 3, 1),
        ({"segment": 2, "job_nodes": 4}, 2, 1),
        ({"segment": 2, "job_nodes": 2, "at_least": 3}, 1, 3),
        ({"segment": 2, "job_nodes": 4, "at_least": 2}, 2, 2),
    ],
)
def test_every_question_asks_for_the_same_segments(shape, per_job, jobs):
    system = subrel.network("racks:2x4").subnetworks(**shape)
    requirement = system.requirement
    assert (requirement.per_job, requirement.jobs) == (per_job, jobs)
    estimate = system.reliability(0.9)
    asked = [estimate, system.mttf(1), system.preclusion(), system.search(), system.polynomial()]
    assert {result.at_least for result in asked} == {per_job * jobs}
    law = subrel.network("racks:2x4").subnetworks(segment=2).capacity(0.9, per_job=per_job)
    enough = sum(chance for fitting, chance in law.distribution if fitting >= jobs)
    assert estimate.reliability == pytest.approx(enough)


def test_all_values_of_j_go_up_to_the_jobs_that_fit_on_rings(rings):
    """One job takes one segment of a ring, but two jobs may share a ring."""
    segments = rings.subnetworks(segment=2).reliability(0.9, at_least="all")
    jobs = rings.subnetworks(segment=2, job_nodes=2).reliability(0.9, at_least="all")
    assert [estimate.at_least for estimate in segments] == [1, 2]
    assert [estimate.at_least for estimate in jobs] == [1, 2, 3, 4]
    assert jobs[-1].reliability == pytest.approx(0.9**8)


def test_several_jobs_of_several_segments_are_refused_on_rings(rings):
    system = rings.subnetworks(segment=2, job_nodes=4)
    for ask in (lambda: system.capacity(0.9), lambda: system.reliability(0.9, at_least=2)):
        with pytest.raises(subrel.InputError, match="only one job"):
            ask()


@pytest.mark.parametrize(
    ("shape", "named"),
    [
        ({"job_nodes": 4}, ("job_nodes",)),
        ({"at_least": 2}, ("at_least",)),
        ({"job_nodes": 2, "at_least": 2}, ("at_least",)),
        ({"job_nodes": 4, "at_least": 2}, ("at_least", "job_nodes")),
    ],
)
def test_advice_names_the_options_that_ask_for_several_and_can_be_followed(shape, named):
    network = subrel.network("racks:2x4")
    with pytest.raises(subrel.InputError) as caught:
        network.subnetworks(segment=2, **shape).export(p=0.9)
    assert caught.value.options == named
    rest = {name: value for name, value in shape.items() if name not in named}
    assert "p cnf" in network.subnetworks(segment=2, **rest).export(p=0.9)


def test_preclusion_blames_the_size_of_a_job_where_that_asks_for_several(write):
    blocks = "".join(f"BlockName=b{i} Nodes=n{i}[1-2]\n" for i in range(8))
    cluster = subrel.network(f"cluster:{write(blocks + 'BlockSizes=2,16', 'topology.conf')}")
    with pytest.raises(subrel.InputError) as caught:
        cluster.subnetworks(segment=3, job_nodes=6).preclusion()
    assert caught.value.options == ("job_nodes",)


def test_capacity_blames_j_where_that_was_given():
    with pytest.raises(subrel.InputError) as caught:
        subrel.network("star:4").subnetworks(at_least=2).capacity(0.9)
    assert caught.value.advice.startswith("leave out `at_least`")


@pytest.mark.parametrize("block", [2, np.int64(2), np.array([2]), (2,), "2"])
def test_a_box_of_one_side_may_be_a_number(block):
    assert subrel.network("mesh:8").subnetworks(block=block).count == 7


@pytest.mark.parametrize(
    "shape",
    [{"block": 2}, {"block": 2.5}, {"block": {}}, {"block": "2x2", "rotate": [1]}, {"policy": [1]}],
)
def test_a_value_of_the_wrong_kind_is_an_input_error(shape):
    with pytest.raises(subrel.InputError):
        subrel.network("mesh:8x8").subnetworks(**{"block": "2x2"} | shape)


def test_a_plot_refuses_what_it_cannot_show():
    system = subrel.network("star:4").subnetworks()
    others = [system.mttf(1), system.mttf(1, at_least=[1, 2]), system.info(), 0.9, None, []]
    for result in (*others, [system.reliability(0.9), system.capacity(0.9)]):
        with pytest.raises(subrel.InputError):
            subrel.plot(result)


@pytest.mark.parametrize(
    ("source", "shape"),
    [
        ("nk-star:4,3", {"at_least": 2, "disjoint": True}),
        ("hypercube:3", {"copies": "all"}),
        ("star:4", {"positions": "2"}),
        ("torus:3x4", {"block": "2x2", "at_least": 2, "disjoint": True}),
        ("racks:2x4", {"segment": 2, "job_nodes": 4}),
        (nx.cycle_graph(5), {"pattern": nx.path_graph(3)}),
    ],
)
def test_a_used_system_is_pickled_without_what_it_has_worked_out(source, shape):
    def answers(system):
        return system.reliability(0.9), system.mttf(1), system.search(), system.info()

    system = subrel.network(source).subnetworks(**shape)
    before = answers(system)
    stored = pickle.dumps(system)
    assert b"subrel.engines" not in stored
    assert b"subrel.model.case" not in stored
    assert answers(pickle.loads(stored)) == before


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
