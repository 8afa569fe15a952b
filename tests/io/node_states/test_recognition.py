"""Which form a file of faults is in."""

import io

import networkx as nx
import pytest
from cluster_files import LISTINGS

import subrel

PAIRS = subrel.network(nx.cycle_graph(["n1", "n2", "n3", "n4"])).subnetworks(pattern="mesh:2")


@pytest.mark.parametrize("text", LISTINGS, ids=range(len(LISTINGS)))
def test_layouts(text, write, caplog):
    assert PAIRS.search(write(text)).subnetworks == ["{n1, n4}"]
    assert "2 faulty nodes, the first 'n2'; counted as down: " in caplog.messages[-1]


@pytest.mark.parametrize("text", ["n2 down 2026-01-01T00:00:00 fan", "n1--n2 drain\nn2--n3 drain"])
def test_lists_that_only_look_like_sinfo(text, write, caplog):
    assert len(PAIRS.search(write(text)).subnetworks) == 2
    assert "as a list of faults" in caplog.messages[-1]


def test_standard_input_is_read_once(cli, write, monkeypatch):
    write("n1 n2\nn2 n3\nn3 n4\nn4 n1\n", "ring.txt")
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(LISTINGS[4].encode())))
    result = cli("search ring.txt --pattern mesh:2 --faults -")
    assert result.out.endswith("{n1, n4}\n")
    assert "read standard input as the output of sinfo" in result.err
    with pytest.raises(subrel.InputError, match="only once"):
        PAIRS.search("-")
