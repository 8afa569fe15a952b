"""The states in what sinfo prints."""

import networkx as nx
import pytest

import subrel

PAIRS = subrel.network(nx.cycle_graph(["n1", "n2", "n3", "n4"])).subnetworks(pattern="mesh:2")


REASONS = "REASON USER TIMESTAMP NODELIST\n"


@pytest.mark.parametrize("text", ["", "\n", REASONS, REASONS + "disk root Unknown login1"])
def test_no_faults(text, write):
    assert len(PAIRS.search(write(text)).subnetworks) == 4


def test_a_node_whose_partitions_are_all_down_is_named(write, caplog):
    listing = "a up 5:00 3 idle n[1-3]\nb down 5:00 2 idle n[3-4]"
    assert len(PAIRS.search(write(listing)).subnetworks) == 4
    assert "holds 1 node counted as up, such as 'n4'" in caplog.messages[-2]
