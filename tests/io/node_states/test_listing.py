"""Faults from the listings of Slurm and Kubernetes."""

import networkx as nx
import pytest
from cluster_files import LISTINGS

import subrel

PAIRS = subrel.network(nx.cycle_graph(["n1", "n2", "n3", "n4"])).subnetworks(pattern="mesh:2")


REASONS = "REASON USER TIMESTAMP NODELIST\n"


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
