"""Faults from the listings of Slurm and Kubernetes."""

import io

import networkx as nx
import pytest
from cluster_files import LISTINGS

import subrel

PAIRS = subrel.network(nx.cycle_graph(["n1", "n2", "n3", "n4"])).subnetworks(pattern="mesh:2")
REASONS = "REASON USER TIMESTAMP NODELIST\n"


@pytest.mark.parametrize("text", LISTINGS, ids=range(len(LISTINGS)))
def test_layouts(text, write, caplog):
    assert PAIRS.search(write(text)).subnetworks == ["{n1, n4}"]
    assert "2 faulty nodes, the first 'n2'; counted as down: " in caplog.messages[-1]


@pytest.mark.parametrize("text", ["", "\n", REASONS, REASONS + "disk root Unknown login1"])
def test_no_faults(text, write):
    assert len(PAIRS.search(write(text)).subnetworks) == 4


@pytest.mark.parametrize("text", ["n2 down 2026-01-01T00:00:00 fan", "n1--n2 drain\nn2--n3 drain"])
def test_lists_that_only_look_like_sinfo(text, write, caplog):
    assert len(PAIRS.search(write(text)).subnetworks) == 2
    assert "as a list of faults" in caplog.messages[-1]


def test_the_note_names_the_differences(write, caplog):
    PAIRS.search(write("n1 idle\nn2 down*\nn3 idle~\nlogin idle"))
    for part in ("down: 1 down*", "left out 1 node", "does not list 1 of", "'n4'", "-F"):
        assert part in caplog.messages[-1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("gpu1 idle\ngpu2 down", "another machine"),
        (REASONS + "fan root Unknown gpu[1-2]", "another machine"),
        (REASONS + "fan root Unknown n01", "spell them alike"),
        ("n1 idle\nN2.example.org down", "spell them alike"),
        (REASONS + "bad fan root 2026-01-01T00:00:00", "no list of nodes"),
        ("PARTITION AVAIL NODES(A/I/O/T) NODELIST\na up 1/3/0/4 n[1-4]", "state of each node"),
        ("NODES STATE NODELIST\n3 down n1,n2", "cut"),
        ('{"faults": ["n2"]}', "JSON in no form"),
        ("$ sinfo --json\n" + LISTINGS[2], "JSON in no form"),
        ("NODELIST STATE\nn1 odd", "up or down"),
        ('{"nodes": [], "errors": [{"error": "no answer"}]}', "reports errors"),
    ],
)
def test_refusals(text, cause, write):
    with pytest.raises(subrel.InputError, match=cause):
        PAIRS.search(write(text))


def test_standard_input_is_read_once(cli, write, monkeypatch):
    write("n1 n2\nn2 n3\nn3 n4\nn4 n1\n", "ring.txt")
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(LISTINGS[4].encode())))
    result = cli("search ring.txt --pattern mesh:2 --faults -")
    assert result.out.endswith("{n1, n4}\n")
    assert "read standard input as the output of sinfo" in result.err
    with pytest.raises(subrel.InputError, match="only once"):
        PAIRS.search("-")


def test_a_node_whose_partitions_are_all_down_is_named(write, caplog):
    listing = "a up 5:00 3 idle n[1-3]\nb down 5:00 2 idle n[3-4]"
    assert len(PAIRS.search(write(listing)).subnetworks) == 4
    assert "holds 1 node counted as up, such as 'n4'" in caplog.messages[-2]
