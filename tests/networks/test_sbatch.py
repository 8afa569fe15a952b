"""The lines for sbatch: one for each job, which Slurm's rule accepts and a shell leaves alone."""

import csv
import io
import random
import shlex

import pytest
from slurm_oracle import Blocks, Rings, Tree

import subrel
from subrel.errors import option, with_flags
from subrel.model.hostlist import expand
from subrel.networks import sbatch
from subrel.networks.cluster import Cluster
from subrel.networks.wiring import ClusterSpec
from subrel.options.calls import Call

MACHINES = [
    Blocks([3, 3, 3, 3], [3]),
    Blocks([3, 3, 3, 3], [2, 4, 8]),
    Blocks([2, 4, 2, 3], [2, 8]),
    Tree([3, 3, 2, 4], [[0, 1], [2, 3]]),
    Rings([4, 4, 4]),
]


def request(line):
    """The nodes and the segment that a line asks for."""
    options = dict(word.split("=") for word in line.split(" "))
    nodes = frozenset(int(name[1:]) for name in expand(options.pop("--nodelist")))
    assert int(options.pop("--nodes", len(nodes))) == len(nodes)
    segment = int(options.pop("--segment", 0))
    assert not options
    return nodes, segment


@pytest.mark.parametrize("machine", MACHINES)
def test_slurm_accepts_each_line(machine, write):
    network = subrel.network(f"cluster:{write(machine.text)}")
    rng = random.Random(2)
    checked = 0
    for _ in range(80):
        size, per_job, jobs = rng.randint(1, 4), rng.randint(1, 3), rng.randint(1, 3)
        if isinstance(machine, Rings) and per_job > 1:
            jobs = 1
        down = set(rng.sample(sorted(machine.nodes), rng.randint(0, 3)))
        system = network.subnetworks(segment=size, job_nodes=size * per_job, at_least=jobs)
        placement = system.search([f"n{node}" for node in down])
        assert len(placement.sbatch or []) == (jobs if placement.survives else 0)
        taken = set()
        for nodes, segment in map(request, placement.sbatch or []):
            assert len(nodes) == size * per_job
            assert nodes.isdisjoint(down | taken)
            assert machine.accepts(nodes, segment)
            assert segment == (0 if machine.accepts(nodes, 0) else size)
            taken |= nodes
            checked += 1
        assert {f"n{node}" for node in taken} == set(expand(placement.nodelist or ""))
    assert checked > 30


def test_the_table_ends_with_the_lines(cli, write):
    write(Blocks([6] * 7, [6]).text, "t.conf")
    output = cli("search cluster:t.conf --segment 4 --job-nodes 12 --at-least 2")
    assert output.out.splitlines()[-2:] == [
        "--nodelist=n[0-3,6-9,12-15] --nodes=12 --segment=4",
        "--nodelist=n[18-21,24-27,30-33] --nodes=12 --segment=4",
    ]


def test_boxes_of_a_torus_need_their_segment(cli, write):
    write(
        "- topology: t\n  torus3d:\n    toruses:\n"
        "      - {name: a, dims: {x: 4, y: 1, z: 1}, nodes: 'c[1-4]',\n"
        "         placements: [{dims: {x: 2, y: 1, z: 1}}]}\n",
        "t.yaml",
    )
    words = "search cluster:t.yaml --segment 2 --format json"
    assert cli(words).json["sbatch"] == ["--nodelist=c[1-2]"]
    assert cli(f"{words} --job-nodes 4").json["sbatch"] == [
        "--nodelist=c[1-4] --nodes=4 --segment=2"
    ]


def test_a_level_may_place_a_job_against_the_rule(cli, write):
    write(Blocks([2, 2], [2, 4]).text, "blocks.conf")
    across = cli("search cluster:blocks.conf --segment 2 --level 4 --faults n0,n3")
    assert across.out.splitlines()[-1] == "--nodelist=n[1-2] --nodes=2 --segment=1"
    write(Rings([4]).text, "ring.conf")
    apart = cli("search cluster:ring.conf --segment 2 --level 1 --faults n0,n2")
    assert "--nodelist" not in apart.out
    assert "leave out --level" in apart.err
    write(Tree([2, 2], [[0], [1]]).text, "tree.conf")
    assert "TopoOptional" in cli("search cluster:tree.conf --segment 2 --at-least 2 --level 1").err


@pytest.mark.parametrize(
    "name",
    [
        "`id`",
        "x|y",
        "x&",
        "-x",
        "--wrap=x",
        "x y",
        "it's",
        'x"y',
        "x>y",
        "~x",
        "x*",
        "x/y",
        "ALL",
        "x!",
        "nœud",
        "x\\y",
    ],
)
def test_an_odd_name_enters_no_line(name, cli, write):
    text = io.StringIO()
    csv.writer(text).writerows([("node", "rack"), (name, "a"), ("c1", "a"), ("c2", "a")])
    write(text.getvalue(), "racks.csv")
    output = cli("search cluster:racks.csv --segment 2")
    assert output.out.splitlines()[-1] == "there is no line for sbatch"
    assert "no plain host name" in output.err
    system = subrel.network("cluster:racks.csv").subnetworks(segment=2)
    assert (system.search().nodelist, system.search().sbatch) == (None, [])
    assert system.search([name]).sbatch == ["--nodelist=c[1-2]"]


@pytest.mark.parametrize("name", ["x,y", "x[1]", "x\ny", "x\x1b[2J", "x{1}"])
def test_nor_does_one_that_only_json_can_hold(name):
    cluster = Cluster(ClusterSpec(name="c", labels=[name, "c1"], racks=dict))
    assert sbatch.lines(cluster, [[[1]]]) == ["--nodelist=c1"]
    assert sbatch.lines(cluster, [[[1]], [[0]]]) == []


def test_a_printed_command_takes_no_name_for_a_flag(cli, write):
    write("- {topology: -a;b, ring: {rings: [{ring: r, nodes: c1}]}}", "-t.yaml")
    line = Call.of("info", "cluster:-t.yaml", topology="-a;b", segment=1).line()
    assert cli(*shlex.split(line)[1:]).code == 0
    assert shlex.split(with_flags(option("topology", "-a;b"))) == ["--topology=-a;b"]
    write("a b\n", "-links.txt")
    assert cli(*shlex.split(Call.of("info", "-links.txt").line())[1:]).code == 0
