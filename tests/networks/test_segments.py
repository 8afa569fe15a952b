"""Every question about segments under Slurm's rules, against brute force."""

import math
import random
from fractions import Fraction
from itertools import combinations

import pytest
from slurm_oracle import Blocks, Tree, names, subsets

import subrel

APART = Tree([3, 2, 2, 3], [[0, 1], [2, 3]])
UNEVEN = Tree([4, 1, 2, 3], [[0], [1, 2, 3]])
EQUAL = Tree([2, 2, 2, 2], [[0], [1], [2], [3]])
SHARING = Tree([2, 3, 2, 2], [[0, 1], [1, 2], [3]])
SPARES = Blocks([3, 3, 3], [2, 4])
ONE_BIG = Blocks([2, 2, 5], [2, 4])
SKIPPING = Blocks([3, 2, 2, 2], [2, 8])
# The machine, the nodes of a segment, the segments of a job, and the jobs
CASES = [
    (APART, 2, 2, 1),
    (APART, 2, 2, 2),
    (APART, 1, 2, 3),
    (APART, 2, 3, 1),
    (UNEVEN, 1, 3, 2),
    (UNEVEN, 2, 2, 1),
    (EQUAL, 1, 2, 3),
    (SHARING, 2, 2, 1),
    (SHARING, 1, 4, 1),
    (SPARES, 3, 1, 1),
    (SPARES, 3, 2, 1),
    (SPARES, 2, 2, 1),
    (ONE_BIG, 4, 2, 1),
    (SKIPPING, 3, 1, 1),
]
each_case = pytest.mark.parametrize(("machine", "size", "per_job", "jobs"), CASES)


@pytest.fixture
def cluster(write):
    return lambda machine: subrel.network(f"cluster:{write(machine.text, 'topology.conf')}")


@pytest.fixture
def system(cluster, machine, size, per_job, jobs):
    return cluster(machine).subnetworks(segment=size, job_nodes=size * per_job, at_least=jobs)


@pytest.fixture
def fits(machine, size, per_job, jobs):
    most = machine.counter(size, per_job)
    return lambda working: most(working) >= jobs


@each_case
def test_reliability(system, fits, machine):
    true = float(machine.mean(fits, "0.8"))
    estimate = system.reliability(0.8)
    assert (estimate.guarantee, estimate.reliability) == ("exact", pytest.approx(true, 1e-13))
    for method in ("monte-carlo", "bounds"):
        sampling = {"trials": 4000, "seed": 1, "confidence": 0.999} if method != "bounds" else {}
        interval = system.reliability(0.8, method=method, **sampling)
        assert interval.lower <= true <= interval.upper


@each_case
def test_the_mean_time_and_a_number_of_faults(system, fits, machine):
    count = len(machine.nodes)
    shares = [Fraction(0)] * (count + 1)  # by the working nodes
    for working in filter(fits, subsets(machine.nodes)):
        shares[len(working)] += Fraction(1, math.comb(count, len(working)))
    true = float(sum(shares[up] / up for up in range(1, count + 1)))
    assert system.mttf(1).mttf == pytest.approx(true, 1e-12)
    sample = system.mttf(1, method="monte-carlo", trials=4000, seed=1, confidence=0.999)
    assert sample.lower <= true <= sample.upper
    assert system.reliability(fault_count=2).reliability == pytest.approx(float(shares[-3]))


@each_case
def test_importance(system, fits, machine):
    sampling = {}
    if machine is SHARING:  # no exact engine has importances where fabrics do not nest
        sampling = {"trials": 4000, "seed": 1, "confidence": 0.9999}
    for importance in system.importance(0.7, **sampling):
        node = {int(importance.node[1:])}
        true = machine.mean(lambda up, node=node: fits(up | node) - fits(up - node), "0.7")
        assert importance.lower - 1e-13 <= true <= importance.upper + 1e-13
        assert importance.guarantee == "exact" or sampling


@each_case
def test_racks_that_fail_as_a_whole(system, fits, machine):
    true = 0
    for down in subsets(range(len(machine.racks))):
        lost = set().union(*(machine.racks[rack] for rack in down))
        chance = 0.1 ** len(down) * 0.9 ** (len(machine.racks) - len(down))
        true += chance * machine.mean(lambda up, lost=lost: fits(up - lost), "0.75")
    assert system.reliability(0.75, domain_p=0.9).reliability == pytest.approx(true, 1e-12)


@each_case
def test_search_and_replay(system, fits, machine, write):
    rng = random.Random(1)
    days = [{node for node in machine.nodes if rng.random() < 0.2} for _ in range(25)]
    verdicts = [fits(machine.nodes - down) for down in days]
    assert [system.search([f"n{node}" for node in down]).survives for down in days] == verdicts
    rows = [f"n{node},{day},{day + 1}\n" for day, down in enumerate(days) for node in down]
    past = system.replay(write("node,start,end\n" + "".join(rows), "past.csv"), start=0, end=25)
    assert past.availability == pytest.approx(sum(verdicts) / 25)


@pytest.mark.parametrize(
    ("machine", "size", "per_job", "jobs"), [case for case in CASES if case[0] is not SHARING]
)
def test_capacity_and_preclusion(cluster, system, fits, machine, size, per_job):
    true = float(machine.mean(machine.counter(size, per_job), "0.8"))
    network = cluster(machine)
    by_nodes = network.subnetworks(segment=size, job_nodes=size * per_job).capacity(0.8, seed=1)
    by_segments = network.subnetworks(segment=size).capacity(0.8, per_job=per_job, seed=1)
    for law in (by_nodes, by_segments):
        assert law.lower - 1e-13 <= true <= law.upper + 1e-13
        assert law.guarantee == "exact" or machine is SKIPPING
    fewest = min(len(down) for down in subsets(machine.nodes) if not fits(machine.nodes - down))
    worst = system.preclusion()
    assert (worst.lower, worst.upper) == (fewest, fewest)
    assert not fits(machine.nodes - {int(name[1:]) for name in worst.faults})


@pytest.mark.parametrize("machine", [APART, UNEVEN, EQUAL, SHARING])
@pytest.mark.parametrize("size", [1, 2])
def test_without_a_job_size_the_segments_are_those_of_one_job(cluster, machine, size):
    network = cluster(machine)
    curve = network.subnetworks(segment=size).reliability(0.8, at_least="all")
    for count, estimate in enumerate(curve, 1):
        most = machine.counter(size, count)
        true = machine.mean(lambda up, most=most: most(up) > 0, "0.8")
        assert estimate.reliability == pytest.approx(float(true), 1e-13)
    assert not machine.counter(size, len(curve) + 1)(machine.nodes)
    if machine is not SHARING:
        most = machine.counter(size, 2)
        fewest = min(len(down) for down in subsets(machine.nodes) if not most(machine.nodes - down))
        assert network.subnetworks(segment=size, at_least=2).preclusion().upper == fewest


def test_many_top_switches_are_exact_in_the_tail(cluster):
    network = cluster(Tree([6] * 40, [[2 * top, 2 * top + 1] for top in range(20)]))
    one_leaf = 0.99**6 + 6 * 0.99**5 * 0.01
    for job in ({"job_nodes": 10}, {"at_least": 2}):
        estimate = network.subnetworks(segment=5, **job).reliability(0.99)
        assert estimate.guarantee == "exact"
        assert estimate.unreliability == pytest.approx((1 - one_leaf**2) ** 20, rel=1e-10, abs=0)


def test_the_note_on_top_switches_names_the_way_out(cli, write):
    write(Tree([3, 3], [[0], [1]]).text, "t.conf")
    words = "reliability cluster:t.conf --job-nodes 6 -p 0.9 --format json"
    for shape, more in (("--segment 3", "--level 1"), ("", "--segment 1 --level 1")):
        output = cli(f"{words} {shape}")
        assert output.json["results"][0]["reliability"] == 0
        assert "--level 1" in output.err
        spanning = cli(f"{words} {shape} {more}").json["results"][0]
        assert float(spanning["reliability"]) == pytest.approx(0.9**6)


def test_a_report_keeps_a_job_under_one_top_switch(cli, write, tmp_path):
    write(APART.text, "t.conf")
    assert cli("report cluster:t.conf --segment 2 --job-nodes 6 -p 0.9 --out study").code == 0
    page = (tmp_path / "study" / "report.html").read_text()
    assert "The chance that the job is without a place is 1<" in page
    assert "under one top switch" in page


@pytest.mark.parametrize("seed", range(25))
def test_the_largest_segment_and_the_number_of_segments(cluster, seed):
    rng = random.Random(seed)
    first = rng.randint(1, 3)
    sizes = [first, *(first << level for level in (1, 2, 3) if rng.random() < 0.5)]
    machine = Blocks([rng.randint(1, 3) for _ in range(rng.randint(1, 5))], sizes)
    network = cluster(machine)
    segments = [nodes for nodes in subsets(machine.nodes)[1:] if machine.is_segment(nodes)]
    for size in range(1, len(machine.nodes) + 1):
        count = sum(len(nodes) == size for nodes in segments)
        assert network.subnetworks(segment=size).count == count
    down = {node for node in machine.nodes if rng.random() < 0.2}
    intact = [nodes for nodes in segments if not nodes & down]
    faults = names(down) or None
    assert network.subnetworks(segment=1).search(faults, largest=True).subnetwork_nodes == max(
        map(len, intact), default=0
    )
    pairs = (a for a, b in combinations(intact, 2) if len(a) == len(b) and not a & b)
    two = network.subnetworks(segment=1, at_least=2).search(faults, largest=True)
    true = max(map(len, pairs), default=0)
    assert two.subnetwork_nodes == true or (
        two.guarantee != "exact" and two.subnetwork_nodes < true
    )


@pytest.mark.parametrize("seed", range(20))
def test_the_bound_on_a_placement_across_blocks(cluster, seed):
    rng = random.Random(seed)
    machine = Blocks([rng.choice([1, 1, 2, 3]) for _ in range(6)], [2])
    for size in (3, 4):
        placement = cluster(machine).subnetworks(segment=size).search()
        assert placement.count <= machine.counter(size, 1)(machine.nodes) <= placement.upper


def test_the_largest_segment_may_have_a_listed_size(cluster):
    network = cluster(Blocks([2, 2, 0, 0, 1], [2, 4, 8]))  # the fifth node is in another block of 8
    assert network.subnetworks(segment=1).search(largest=True).subnetwork_nodes == 4


def test_the_largest_segment_on_many_blocks(cli, write):
    write(Blocks([18] * 300, [18]).text, "t.conf")
    faults = names(range(0, 40 * 18, 18))
    largest = cli(f"search cluster:t.conf --largest --faults {faults} --format json").json
    # 260 whole blocks and k of 17 nodes may be joined while they lack fewer than 18 nodes.
    assert (largest["subnetwork_nodes"], largest["guarantee"]) == (260 * 18 + 17 * 17, "exact")


@pytest.mark.parametrize(
    ("text", "words", "cause", "way_out"),
    [
        (
            "SwitchName=a Nodes=c[1-17]\nSwitchName=b Nodes=c[17-34]\nSwitchName=t Switches=a,b",
            "capacity --segment 7",
            "'c17' lies in more than one rack",
            None,
        ),
        (
            "BlockName=a Nodes=c[1-40]\nBlockName=b Nodes=c[40-80]",
            "reliability --segment 20",
            "'c40' lies in more than one rack",
            None,
        ),
        (
            Tree([20, 20, 20], [[0, 1], [1, 2]]).text,
            "reliability --job-nodes 30",
            "'n20' lies in more than one top switch",
            "--segment 1 --trials 100",
        ),
        (SHARING.text, "capacity --segment 2 --job-nodes 4", "'n2' lies under two", "--level 1"),
        (
            "SwitchName=a Nodes=c[1-3]\nSwitchName=b Nodes=c[3-6]",
            "reliability --segment 2 --at-least 2",
            "a node under two leaf switches",
            "--level 1",
        ),
    ],
)
def test_what_shared_nodes_put_out_of_reach_is_refused(text, words, cause, way_out, cli, write):
    write(text, "t.conf")
    refusal = cli(f"{words} cluster:t.conf -p 0.9")
    assert refusal.code == 2
    assert cause in refusal.err
    if way_out:
        assert " ".join(way_out.split()[:2]) in refusal.err
        assert cli(f"{words} cluster:t.conf -p 0.9 {way_out}").code == 0
