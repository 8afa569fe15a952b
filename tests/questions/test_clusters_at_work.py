"""Racks, Slurm's rules, repair and replay. The known values are from brute force, or worked out."""

import io
import math
import random

import pytest

import subrel

BLOCKS = "".join(
    f"BlockName={b} Nodes=n[{4 * i + 1:02}-{4 * i + 4:02}]\n" for i, b in enumerate("ABCD")
)
RINGS = "RingName=p Nodes=p[0-5]\nRingName=q Nodes=q[0-5]\n"
TREE = "SwitchName=l1 Nodes=n[1-3]\nSwitchName=l2 Nodes=n[4-7]\n"
TORUS = """- topology: pod
  torus3d:
    toruses:
      - name: pod
        dims: {x: 6, y: 2, z: 2}
        nodes: t[00-23]
        placements:
          - dims: {x: 2, y: 2, z: 1}
          - dims: {x: 4, y: 1, z: 1}
"""


@pytest.fixture
def cluster(write):
    return lambda text: subrel.network(
        f"cluster:{write(text, 'topology.yaml' if text is TORUS else 'topology.conf')}"
    )


def test_known_values_of_racks():
    racks = subrel.network("racks:8x18")
    whole = racks.subnetworks(segment=16, at_least=8).reliability(0.9767)
    halves = racks.subnetworks(segment=8, job_nodes=112).reliability(0.95, domain_p=0.99)
    pods = subrel.network("racks:64x16").subnetworks(segment=16).capacity(0.99, per_job=16)
    found = whole.reliability, halves.reliability, pods.goodput
    assert found == pytest.approx(
        (0.9382078592300058, 0.9636431897729262, 0.7473575082906169), 1e-14
    )
    assert whole.guarantee == halves.guarantee == pods.guarantee == "exact"


def test_many_racks_are_exact_in_both_tails():
    found = subrel.network("racks:1000x18").subnetworks(segment=8).capacity(0.98, domain_p=0.999)
    up = [math.comb(18, k) * 0.98**k * 0.02 ** (18 - k) for k in range(19)]
    one, two = 0.999 * sum(up[8:16]), 0.999 * sum(up[16:])
    assert (found.guarantee, found.mean) == ("exact", pytest.approx(1000 * (one + 2 * two), 1e-13))
    assert found.distribution[0][1].log10 == pytest.approx(1000 * math.log10(1 - one - two), 1e-12)
    assert found.distribution[2000][1] == pytest.approx(two**1000, 1e-10)


@pytest.mark.parametrize(
    ("text", "counts"),
    [
        (BLOCKS + "BlockSizes=4,8,16", {3: 16, 4: 4, 6: 56, 8: 2, 12: 1820}),
        (BLOCKS, {3: 16, 4: 4, 6: 56, 8: 2, 12: 1820}),
        (BLOCKS + "BlockSizes=4,16", {3: 16, 4: 4, 6: 168, 8: 6, 12: 4}),
        (BLOCKS + "BlockSizes=4", {6: 168, 8: 6, 12: 4, 17: 0}),
        ("BlockName=a Nodes=n[1-3]\nBlockName=b Nodes=n[4-5]\nBlockSizes=2,4", {2: 4, 4: 5}),
        (TREE + "SwitchName=top Switches=l[1-2]", {3: 35}),
        (TREE, {3: 5}),
        (TREE + "SwitchName=l3 Nodes=n[3-5]", {2: 11, 3: 6}),
        (RINGS, {3: 12, 6: 2, 7: 0}),
        (TORUS, {4: 18, 6: 0}),
    ],
)
def test_the_node_sets_that_slurm_admits(text, counts, cluster):
    network = cluster(text)
    for size, count in counts.items():
        system = network.subnetworks(job_nodes=size)
        assert system.count == len(system.members()) == count
        # With just so many nodes left, each admitted set is one way to survive.
        if size <= network.node_count:
            found = system.reliability(fault_count=network.node_count - size)
            assert found.reliability * math.comb(network.node_count, size) == pytest.approx(count)


def test_levels_and_segments_decide_whether_a_job_runs(cluster):
    def job(sizes, **segment):
        return (
            cluster(BLOCKS + f"BlockSizes={sizes}")
            .subnetworks(job_nodes=8, **segment)
            .search("n[05,09]")
        )

    assert not job("4,8,16").survives
    assert job("4,16").nodelist == job("4,8,16", segment=4).nodelist == "n[01-04,13-16]"


def test_a_ring_gives_a_job_one_segment(cluster):
    rings = cluster(RINGS)
    found = rings.subnetworks(job_nodes=6, segment=3).reliability(fault_count=6)
    assert found.reliability * math.comb(12, 6) == pytest.approx(36)
    assert not rings.subnetworks(job_nodes=6, segment=3).search("q[0,3]").survives
    assert rings.subnetworks(job_nodes=3, at_least=2).search("q[0,3]").survives


def test_sinfo_on_standard_input_gives_a_host_list(cli, write, monkeypatch):
    write(BLOCKS, "topology.conf")
    listing = (
        f"{'REASON':21}USER      TIMESTAMP           NODELIST\n{'bad fan':21}root      "
        "2026-01-02T03:04:05 n[02,13]\n"
    )
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(listing.encode())))
    result = cli("search cluster:topology.conf --job-nodes 7 --faults -")
    assert result.out.splitlines()[1:] == [
        "n[01,03-08]",
        "n[09-12,14-16]",
        "--nodelist=n[01,03-08]",
    ]


def test_domains_of_a_grid_and_their_importance():
    system = subrel.network("mesh:2x4").subnetworks(block="2x2")
    assert system.reliability(domains="2x2", domain_p=0.9).reliability == pytest.approx(0.99)
    first = system.importance(0.99, domains=(2, 2), domain_p=0.5)[0]
    assert (first.kind, first.node) == ("domain", "2x2@0-0")


def test_bounds_follow_domains_that_age():
    system = subrel.network("mesh:4x5").subnetworks(block="2x2")
    faults = {"p": 0.8, "domains": "2x2", "domain_rate": 1, "time": [0.01, 0.5, 2]}
    proven = system.reliability(**faults, method="bounds", atol=1, rtol=100)
    for bounds, true in zip(proven, system.reliability(**faults), strict=True):
        assert bounds.lower <= true.reliability <= bounds.upper


def test_known_values_of_repair():
    found = (
        subrel.network("mesh:3x3").subnetworks(block="2x2").reliability(rate=0.001, repair_rate=0.1)
    )
    expected = 0.9898973931895033, 0.0010309518009989779, 9.79930080213969
    assert (found.reliability, found.outage_rate, found.mean_outage) == pytest.approx(
        expected, 1e-13
    )


def test_availability_over_time_starts_whole_and_settles():
    system = subrel.network("mesh:3x3").subnetworks(block="2x2")
    start, early, late = system.reliability(rate=0.2, repair_rate=1, time=[0, 0.5, 90])
    steady, p = system.reliability(rate=0.2, repair_rate=1), (1 + 0.2 * math.exp(-0.6)) / 1.2
    assert (start.reliability, start.outage_rate) == (1, pytest.approx(0.2))  # the middle node
    assert early.reliability == pytest.approx(system.reliability(p).reliability)
    assert (late.reliability, late.outage_rate) == pytest.approx(
        (steady.reliability, steady.outage_rate)
    )
    assert late.mean_outage is None


@pytest.mark.parametrize(
    ("spec", "shape", "method"),
    [
        ("mesh:3x4", {"block": "2x2"}, "exact"),
        ("mesh:3x4", {"block": "2x2"}, "monte-carlo"),
        ("torus:4x4", {"block": "2x2", "disjoint": True, "at_least": 2}, "monte-carlo"),
        ("racks:3x5", {"segment": 4, "at_least": 2}, "exact"),
    ],
)
def test_outages_agree_with_a_plain_simulation(spec, shape, method, write):
    network, rng, horizon = subrel.network(spec), random.Random(1), 8000
    system, rows, changes = network.subnetworks(**shape), [], []
    for node in network.nodes:
        time = rng.expovariate(0.3)
        while time < horizon:
            rows.append((node, time, back := time + rng.expovariate(1)))
            changes += [(time, node), (back, node)]
            time = back + rng.expovariate(0.3)
    sets, needed = list(map(frozenset, system.members().values())), shape.get("at_least", 1)
    down, since, outages = set(), None, []
    for time, node in sorted(own for own in changes if own[0] < horizon):
        down ^= {node}
        intact = [own for own in sets if own.isdisjoint(down)]
        fits = any(needed == 1 or a.isdisjoint(b) for a in intact for b in intact)
        if fits and since is not None:
            outages.append(time - since)
        since = None if fits else since or time
    sampling = {"trials": 200_000, "seed": 1} if method == "monte-carlo" else {}
    found = system.reliability(rate=0.3, repair_rate=1, method=method, **sampling)
    assert found.outage_rate == pytest.approx(len(outages) / horizon, rel=0.08)
    assert found.mean_outage == pytest.approx(sum(outages) / len(outages), rel=0.08)
    history = write(
        "node,start,end\n" + "".join(f"{n},{a!r},{b!r}\n" for n, a, b in rows), "down.csv"
    )
    past = system.replay(history, start=0, end=horizon)
    assert past.outages == len(outages) + (since is not None)
    assert past.availability == pytest.approx(
        1 - (sum(outages) + horizon - (since or horizon)) / horizon
    )
    assert past.independent == pytest.approx(past.availability, abs=0.015)


def test_overlapping_touching_empty_and_unfinished_faults(cli, write):
    write("node,start,end\n0-0,1,4\n0-0,2,3\n0-1,4,5\n0-1,7,7\n0-0,9,\n", "down.csv")
    found = cli(
        "replay racks:1x2 --segment 2 --history down.csv --start 0 --end 10 --format json"
    ).json
    keys = (
        "availability",
        "outages",
        "mean_outage",
        "longest_outage",
        "node_availability",
        "independent",
    )
    assert [found[key] for key in keys] == [0.5, 2, 2.5, 4, 0.75, 0.5625]


def test_names_that_are_no_nodes_need_a_random_place(cli, write):
    write("node,start,end\nalpha,2026-01-01,2026-01-02\nbeta,2026-01-03,2026-01-05\n", "down.csv")
    words = "replay racks:2x2 --segment 2 --at-least 2 --history down.csv"
    assert "--place random" in cli(words).err
    found = cli(f"{words} --place random --seed 1 --plot past.png --format json").json
    assert (found["availability"], found["longest_outage"], found["unit"]) == (0.25, 48, "hours")


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        ("reliability racks:4x4 -p 0.9", "--segment or --job-nodes"),
        ("reliability racks:4x4 -p 0.9 --job-nodes 6", "add --segment"),
        ("reliability racks:4x4 -p 0.9 --job-nodes 6 --segment 4", "must divide"),
        ("reliability racks:4x4 --segment 2 --link-p 0.9", "no links"),
        ("reliability mesh:4x4 --segment 2 -p 0.9", "needs a cluster"),
        ("reliability mesh:4x4 --block 2x2 -p 0.9 --domain-p 0.9", "--domains"),
        ("reliability mesh:4x4 --block 2x2 -p 0.9 --domains 2x2", "--domain-p"),
        ("reliability mesh:4x4 --block 2x2 -p 0.9 --repair-rate 1", "needs a failure rate"),
        ("mttf racks:4x4 --segment 2 --rate 1 --repair-rate 1", "goes with reliability"),
        ("mttf racks:4x4 --segment 2 --rate 1 --domain-p 0.9,0.8", "one point"),
    ],
)
def test_what_does_not_combine_is_refused_with_advice(words, advice, cli):
    result = cli(words)
    assert (result.code, result.out, result.err.count("\n")) == (2, "", 1)
    assert advice in result.err
