import json
import os
import sys
from fractions import Fraction
from itertools import product

import networkx as nx
import numpy as np
import oracle
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import subrel
from subrel import InputError, Skipped, TooLargeError
from subrel.api import calls
from subrel.runtime.runner import Threads

SAMPLED = {"m": "1,2", "p": "0.7,0.8", "method": "monte-carlo", "trials": 50_000}


def asked(results):
    return [tuple(result.asked.values()) for result in results]


def some(*values):
    return st.lists(st.sampled_from(values), min_size=1, max_size=2, unique=True)


@settings(max_examples=20)
@given(
    networks=some("hypercube:3", "nk-star:4,3", "arrangement:4,3", "bubble-sort:4"),
    m=some(1, 2),
    at_least=some(1, 2, 3),
    rate=some("0.1", "0.25"),
    time=some("0.5", "2"),
)
def test_each_row_is_its_single_run(networks, m, at_least, rate, time):
    lists = {"m": m, "rate": rate, "at_least": at_least, "time": time}
    results = subrel.sweep("reliability", networks, method="exact", **lists)
    combinations = list(product(networks, *lists.values()))
    assert len(results) == len(combinations)
    for result, (network, *values) in zip(results, combinations, strict=True):
        options = dict(zip(lists, values, strict=True))
        varying = {name: float(value) for name, value in options.items() if len(lists[name]) > 1}
        assert result.asked == {"network": network, **varying}
        system = subrel.network(network).subnetworks(options.pop("m"))
        assert result == system.reliability(method="exact", **options)


def test_rows_match_the_definition():
    for result in subrel.sweep("reliability", "nk-star:4,2..3", p=["1/2", "9/10"]):
        true = oracle.reliability(oracle.sets_of(result.asked["network"]), Fraction(str(result.p)))
        assert oracle.encloses(result, true)


@pytest.mark.parametrize(
    ("command", "shape", "question"),
    [
        ("mttf", {"m": [1, 2]}, {"rate": [1, 3]}),
        ("capacity", {"policy": ["best", "first-fit"]}, {"per_job": [1, 2], "p": [0.9]}),
        ("threshold", {"m": [1, 2]}, {"target": [0.9]}),
        ("preclusion", {"at_least": [1, 2]}, {"links": [False, True]}),
        ("validity", {"m": [1, 2]}, {"order": [2, 3], "link_p": [0.9, 0.99]}),
        ("info", {"copies": ["standard", "all"]}, {}),
        ("replay", {"m": [1, 2]}, {"start": [0]}),
    ],
)
def test_every_command_that_sweeps_gives_its_single_runs(command, shape, question, write):
    if command == "replay":
        question = {**question, "history": [write("node,start,end\n000,1,3\n111,2,5\n")]}
    lists = {name: values if values[1:] else values[0] for name, values in question.items()}
    results = subrel.sweep(command, "hypercube:3", **shape, **lists)
    singles = []
    for values in product(*shape.values()):
        system = subrel.network("hypercube:3").subnetworks(**dict(zip(shape, values, strict=True)))
        for values in product(*question.values()):
            singles.append(getattr(system, command)(**dict(zip(question, values, strict=True))))
    assert sorted(map(repr, results)) == sorted(map(repr, singles))


def test_an_option_varies_only_where_it_has_an_effect():
    methods = "exact,bonferroni,monte-carlo"
    results = subrel.sweep("reliability", "star:4", p=0.5, method=methods, order="2,3", trials=99)
    assert asked(results) == [
        ("star:4", "exact"),
        ("star:4", "bonferroni", 2),
        ("star:4", "bonferroni", 3),
        ("star:4", "monte-carlo"),
    ]
    assert results[-1].trials == 99
    with pytest.raises(InputError, match="`order` has no use"):
        subrel.sweep("reliability", "star:4", p=0.5, method="exact,independent", order="2,3")


def test_each_kind_of_network_takes_its_own_shape(caplog):
    cube, torus = subrel.sweep("info", ["hypercube:4", "torus:4x4"], m=2, block="2x2")
    assert (cube.subnetworks, torus.subnetworks) == (24, 16)
    assert "`block` has no effect on hypercube:4" in caplog.text


def test_a_size_of_the_family_may_stand_for_a_number():
    networks = ["arrangement:3,2", "arrangement:5,4"]
    results = subrel.sweep("reliability", networks, p=0.85, method="midpoint", order="k")
    assert [round(result.raw_midpoint, 3) for result in results] == [0.144, 0.297]  # Yu and Shao
    assert [cube.subnetwork_nodes for cube in subrel.sweep("info", "hypercube:3..4", m="n-2")] == [
        4,
        4,
    ]
    with pytest.raises(InputError, match="has no size 'k'; give a number or n"):
        subrel.sweep("info", "hypercube:3", m="k")


def test_j_is_asked_in_jobs_where_a_result_counts_segments():
    job = {"segment": 2, "job_nodes": 4, "p": 0.9}
    results = subrel.sweep("reliability", "racks:4x4", at_least="3,2", **job)
    assert [(result.asked["at_least"], result.at_least) for result in results] == [(3, 6), (2, 4)]
    every_j = subrel.sweep("reliability", "racks:4x4", at_least="all", **job)
    assert [result.asked["at_least"] for result in every_j] == [1, 2, 3, 4]


def test_what_makes_no_sense_is_left_out_and_what_is_out_of_reach_keeps_a_row(caplog):
    networks = ["nk-star:3..4,3", "nk-star:20,18", "hypercube:400"]
    results = subrel.sweep("reliability", networks, m="1,30", p=0.9, method="exact")
    assert [(*result.asked.values(), isinstance(result, Skipped)) for result in results] == [
        ("nk-star:4,3", 1, False),
        ("nk-star:20,18", 1, True),
        ("hypercube:400", 1, True),
        ("hypercube:400", 30, True),
    ]
    assert "method='bounds'" in results[1].skipped
    assert "left out nk-star:3,3: k must be below n" in caplog.text
    assert "left out nk-star:4,3 m=30" in caplog.text


@pytest.mark.parametrize(
    ("networks", "options", "error", "cause"),
    [
        (["star:4", "stra:5"], {}, InputError, "did you mean star"),
        (["star:4", "nk-star:4,5"], {}, InputError, "k must be below n"),
        (["star:4", "missing.gml"], {}, InputError, "cannot read"),
        ("nk-star:2..3,4", {}, InputError, "k must be below n"),
        ("star:4", {"method": "exact,exatc"}, InputError, "exatc"),
        ("star:4", {"policy": "best,frist"}, InputError, "frist"),
        ("star:4", {"rate": "1,-1"}, InputError, "above 0"),
        ("star:4", {"seed": [1, 2]}, InputError, "seed"),
        ("star:4", {"max_time": "1,2"}, InputError, "max_time"),
        ("star:4", {"plot": "r.png"}, TypeError, "plot"),
        ([], {}, InputError, "needs a network"),
        ("mesh:1..200x1..50", {"block": "1..2"}, TooLargeError, "20,000 cases"),
        ("mesh:1..200x2", {"link_p": "0:1:1001"}, TooLargeError, "200,200 results"),
    ],
)
def test_bad_input_is_refused_before_any_case_is_answered(
    networks, options, error, cause, monkeypatch
):
    monkeypatch.setattr(calls, "answer", lambda *_: pytest.fail("a case was run"))
    with pytest.raises(error, match=cause):
        subrel.sweep("reliability", networks, p=0.9, **options)


def test_a_command_that_does_not_sweep_is_refused():
    with pytest.raises(InputError, match="cannot be swept"):
        subrel.sweep("search", "star:4")


def test_graphs_without_names_stay_apart():
    rings = [nx.cycle_graph(4), nx.cycle_graph(5)]
    results = subrel.sweep("info", iter(rings), pattern="mesh:2")
    assert [result.subnetworks for result in results] == [4, 5]
    assert len(set(asked(results))) == 2


def test_cases_share_their_network_and_their_system(monkeypatch):
    shapes = []
    subnetworks = subrel.Network.subnetworks

    def recorded(network, **shape):
        shapes.append((id(network), shape["m"]))
        return subnetworks(network, **shape)

    monkeypatch.setattr(subrel.Network, "subnetworks", recorded)
    assert len(subrel.sweep("mttf", "hypercube:3", m="1,2", rate="1:5:5")) == 10
    assert [m for _, m in shapes] == [1, 2]
    assert shapes[0][0] == shapes[1][0]


@pytest.mark.skipif(sys.platform != "linux", reason="names a pipe by its descriptor")
def test_every_case_sees_a_table_that_comes_through_a_pipe():
    reader, writer = os.pipe()
    os.write(writer, b"node,p\n0,0.5\n")
    os.close(writer)
    results = subrel.sweep("reliability", "mesh:2..3", block=2, p=1, node_p=f"/dev/fd/{reader}")
    os.close(reader)
    assert list(map(float, results)) == [0.5, 1]


def test_all_cases_have_one_seed_with_which_each_can_be_repeated():
    results = subrel.sweep("reliability", "star:4", **SAMPLED)
    (seed,) = {result.seed for result in results}
    system = subrel.network("star:4").subnetworks(2)
    assert results[2:] == system.reliability("0.7,0.8", method="monte-carlo", trials=5e4, seed=seed)
    drawn = subrel.sweep("reliability", "star:4", rng=np.random.default_rng(1), **SAMPLED)
    assert len({result.seed for result in drawn}) == 1


def test_a_sweep_resumes_from_one_checkpoint(tmp_path, monkeypatch):
    path = tmp_path / "sweep.ckpt"
    whole = subrel.sweep("reliability", "star:4..5", checkpoint=path, **SAMPLED)
    header, *records = path.read_text().splitlines(keepends=True)
    assert len({json.loads(record)["task"].split()[0] for record in records}) == 4

    path.write_text("".join([header, *records[: len(records) // 2]]))
    assert subrel.sweep("reliability", "star:4..5", checkpoint=path, workers=1, **SAMPLED) == whole
    assert len(path.read_text().splitlines()) == 1 + len(records)

    monkeypatch.setattr(Threads, "open", lambda *_: pytest.fail("a stored batch was run again"))
    assert subrel.sweep("reliability", "star:4..5", checkpoint=path, **SAMPLED) == whole
    for other in ({"seed": 1}, {"p": 0.5}, {"trials": 9}):
        with pytest.raises(InputError, match="another job"):
            subrel.sweep("reliability", "star:4..5", checkpoint=path, **SAMPLED | other)


def test_a_changed_file_does_not_take_the_batches_of_the_old_one(tmp_path, write):
    options = {"p": 0.5, "method": "monte-carlo", "trials": 9999, "checkpoint": tmp_path / "c"}
    for sets, true in (("a,b\n", 0.25), ("a,b,c\n", 0.125)):
        (result,) = subrel.sweep("reliability", f"sets:{write(sets)}", seed=1, **options)
        assert result.lower <= true <= result.upper


def test_dask_gives_the_digits_of_threads():
    from distributed import Client, LocalCluster

    local = {"host": "127.0.0.1", "dashboard_address": None, "processes": False, "protocol": "tcp"}
    with LocalCluster(n_workers=1, **local) as cluster, Client(cluster) as client:
        on_dask = subrel.sweep("reliability", "star:4", seed=3, scheduler=client, **SAMPLED)
        assert cluster.scheduler.n_tasks > 0
    assert on_dask == subrel.sweep("reliability", "star:4", seed=3, **SAMPLED)


def test_a_note_names_its_cases_unless_it_holds_for_all(caplog):
    subrel.sweep("reliability", "star:4", p=0.9, method="auto,monte-carlo", trials=99)
    assert caplog.messages == [
        "star:4 method='auto': nothing had to be sampled, so `trials` had no effect"
    ]
    caplog.clear()
    subrel.sweep("reliability", "star:3..4", p=0.9, trials=99)
    assert caplog.messages == ["nothing had to be sampled, so `trials` had no effect"]


def test_the_command_takes_networks_anywhere_and_repeated_options(cli):
    words = "reliability mesh:3x3 --block 2x2 -p 0.5 --block 1,3 mesh:4x4 -p 0.9 --format json"
    rows = cli(words).json["results"]
    networks = ["mesh:3x3", "mesh:4x4"]
    expected = product(networks, ["2x2", "1,3"], ["0.5", "0.9"])
    assert [tuple(map(str, row["asked"].values())) for row in rows] == list(expected)


@pytest.mark.parametrize(
    "words",
    [
        "reliability star:4 -p 0.8,0.9 --at-least 1..2 --method auto --copies all",
        "reliability star:4 -m 2 --positions 3,4 -p 0.9",
        "reliability mesh:3x3 --block 2,2 --domains 1,3 --domain-p 0.9,0.8",
    ],
)
def test_a_single_run_keeps_its_keys(words, cli):
    answer = cli(words, "--format", "json").json
    assert answer["subnetwork"]
    assert all("asked" not in row for row in answer["results"])


def test_a_count_that_is_too_high_for_one_network_costs_it_no_other_row(caplog):
    results = subrel.sweep("reliability", "hypercube:2..3", p=0.9, at_least="4..5")
    assert asked(results) == [("hypercube:2", 4), ("hypercube:3", 4), ("hypercube:3", 5)]
    assert float(results[0]) == pytest.approx(0.9**4)
    assert "left out hypercube:2 with `at_least` above 4" in caplog.text
    results = subrel.sweep("reliability", "hypercube:2..3", fault_count="4:5")
    assert asked(results) == [("hypercube:2", 4), ("hypercube:3", 4), ("hypercube:3", 5)]


def test_a_case_out_of_reach_has_a_row_for_each_point():
    results = subrel.sweep("reliability", "hypercube:40", m=2, p=[0.8, 0.9], method="exact")
    assert asked(results) == [("hypercube:40", 0.8), ("hypercube:40", 0.9)]
    assert all(result.skipped for result in results)


@pytest.mark.parametrize("networks", ["racks:3x4", "racks:3x4..5"])
def test_tables_count_j_in_jobs_as_the_option_does(networks, cli):
    words = f"reliability {networks} --segment 2 --job-nodes 4 -p 0.9 --at-least"
    assert "at_least = 2" in cli(words, 2).out
    assert "at_least=1 " in cli(words, "1,2", "--across", "at_least").out
