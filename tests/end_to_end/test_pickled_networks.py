"""Every kind of network can be pickled, new or used, and answers as before."""

import json
import pickle
import subprocess
import sys

import networkx as nx
import pytest
from family_cases import SPECS

import subrel
from subrel.networks import family, spec

TREE = "SwitchName=top Switches=a,b\nSwitchName=a Nodes=n[1-2]\nSwitchName=b Nodes=n[3-5]\n"
BLOCKS = "BlockName=a Nodes=n[1-2]\nBlockName=b Nodes=n[3-4]\nBlockSizes=2,4\n"
RINGS = "RingName=a Nodes=n[1-3]\nRingName=b Nodes=n[4-6]\n"
TORUS = """- topology: t
  torus3d:
    toruses:
      - {name: pod, dims: {x: 4, y: 1, z: 1}, nodes: "n[1-4]",
         placements: [{dims: {x: 2, y: 1, z: 1}}]}
"""
TABLE = "node,rack,block\nn[1-2],r1,b1\nn[3-4],r1,b2\nn5,r2,b2\n"
LABELLED = json.dumps(
    {
        "kind": "NodeList",
        "items": [
            {"metadata": {"name": f"n{node}", "labels": {"rack": "r", "zone": f"z{node // 2}"}}}
            for node in range(4)
        ],
    }
)
CUBES = """import subrel
class Own(subrel.CubeFamily):
    family, least, alphabet = "pickled", (1,), {}
"""


class FiveSymbols(subrel.CubeFamily):
    """It has no name of its own, so that it stays out of the registry."""

    least = (1,)
    alphabet = 5


@pytest.fixture(autouse=True)
def registry(monkeypatch):
    spec.family_names()
    monkeypatch.setitem(family.REGISTRY, "pickled", FiveSymbols)
    monkeypatch.setattr(FiveSymbols, "family", "pickled", raising=False)


def answers(network, shape):
    system = network.subnetworks(**shape)
    after_a_fault = system.search(network.nodes[:1]).subnetworks
    return network.name, network.links, after_a_fault, float(system.expected_intact(0.9))


def check(network, **shape):
    new = pickle.dumps(network)
    expected = answers(network, shape)
    used = pickle.dumps(network)
    assert answers(pickle.loads(new), shape) == expected
    assert answers(pickle.loads(used), shape) == expected


@pytest.mark.parametrize("name", SPECS)
def test_families(name):
    check(subrel.network(name))


@pytest.mark.parametrize(
    ("source", "shape"),
    [
        ("pickled:2", {}),
        ("mesh:3x2", {"block": "2x1"}),
        ("torus:3x3", {"block": "2x2"}),
        ("racks:2x3", {"segment": 2}),
        (nx.house_graph(), {"pattern": "mesh:3"}),
    ],
)
def test_specs_and_graphs(source, shape):
    check(subrel.network(source), **shape)


@pytest.mark.parametrize(
    ("prefix", "content", "shape"),
    [
        ("", "a,b\nb,c\nc,a\n", {"pattern": "mesh:2"}),
        ("sets:", "a,b\nb,c,d\n", {}),
        *(("cluster:", text, {"segment": 2}) for text in (TREE, BLOCKS, RINGS, TABLE, LABELLED)),
        ("cluster:", TORUS, {"job_nodes": 2}),
        ("cluster:", TREE, {"segment": 3, "level": "2"}),
        ("cluster:", BLOCKS, {"segment": 3, "level": "4"}),
        ("cluster:", TABLE, {"segment": 3, "level": "block"}),
    ],
)
def test_files(prefix, content, shape, write):
    check(subrel.network(f"{prefix}{write(content)}"), **shape)


def test_a_loaded_family_opens_in_a_process_that_has_loaded_another(write):
    path = write(CUBES.format(3), "own.py")
    subrel.load(path)
    check(subrel.network("pickled:2"))
    pickled = pickle.dumps(subrel.network("pickled:2"))
    write(CUBES.format(4), "own.py")
    program = (
        f"import pickle, subrel, sys; subrel.load({str(path)!r})\n"
        "print(pickle.load(sys.stdin.buffer).node_count, subrel.network('pickled:2').node_count)"
    )
    output = subprocess.check_output([sys.executable, "-c", program], input=pickled)
    assert output.split() == [b"9", b"16"]
