"""Racks, domains and Slurm's rules. The known values are from brute force, or worked out."""

import io
import math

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
    estimate = whole.reliability, halves.reliability, pods.goodput
    assert estimate == pytest.approx(
        (0.9382078592300058, 0.9636431897729262, 0.7473575082906169), 1e-14
    )
    assert whole.guarantee == halves.guarantee == pods.guarantee == "exact"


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
            estimate = system.reliability(fault_count=network.node_count - size)
            assert estimate.reliability * math.comb(network.node_count, size) == pytest.approx(
                count
            )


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
    estimate = rings.subnetworks(job_nodes=6, segment=3).reliability(fault_count=6)
    assert estimate.reliability * math.comb(12, 6) == pytest.approx(36)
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
        ("importance racks:4x4 --segment 2 -p 0.9 --domain-p 0.9,0.8", "one point"),
    ],
)
def test_what_does_not_combine_is_refused_with_advice(words, advice, cli):
    result = cli(words)
    assert (result.code, result.out, result.err.count("\n")) == (2, "", 1)
    assert advice in result.err
