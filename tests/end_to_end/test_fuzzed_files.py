"""Damaged files give a result or an InputError, in every reader. The damage is seeded."""

import json
import random

import cluster_files as files
import networkx as nx
import pytest
from damage import check, damaged, reshaped
from graph_writers import WRITERS

import subrel
from subrel.io.arguments.faults import read_faults
from subrel.io.clusters.domain_table import read_domains
from subrel.io.clusters.recognition import read_cluster
from subrel.io.graphs.recognition import FORMATS
from subrel.io.histories.history import read_history
from subrel.model import hostlist
from subrel.networks.graph import Graph

LISTS = [
    "node,state,reason\n0,down,fan\n1,idle,\n2,up,none\n",
    ",node,P(fail)\n0,1,0.1\n1,2,0.2\n",
    '"node" "q"\n"1" 1 0.2\n"2" 0 0.1\n',
    "# source target up\n0 1 0\n1 2 1\n",
    "node,p,availability,state,hours\n0,0.9,0.9,up,24\n1,0,0,down,24\n",
    "x,y,p\n0,1,0.5\n1,1,0.9\n",
    "id,prob,event1,event2\n1,0.1,a,b\n2,0.2,a,\n",
    'set,elements\nS,"a, b"\nS,c\n',
    "set,a,b,c\nS1,1,0,1\nS2,0,1,1\n",
    "1. {0, 1}\n2. {1, 2}\n",
    "F = {0--1, 2}\n",
]
SYSTEMS = [
    subrel.network(nx.path_graph(4)).subnetworks(pattern="mesh:2"),
    subrel.network("mesh:2x2").subnetworks(block="1x2"),
]
ROUNDS = 25


@pytest.mark.parametrize("name", WRITERS)
def test_damaged_networks(name, write):
    label, _, text_of = WRITERS[name]
    rng, whole = random.Random(name), text_of(nx.relabel_nodes(nx.house_graph(), label))
    for _ in range(ROUNDS):
        is_json = name.endswith((".json", ".cyjs")) and rng.random() < 0.7
        text = json.dumps(reshaped(json.loads(whole), rng)) if is_json else damaged(whole, rng)
        path = write(text, name)
        check(text, subrel.network, path)
        check(text, subrel.network, path, from_=rng.choice(FORMATS))
        check(text, subrel.network, path, columns=rng.choice(["1,2", "3,2", "u,v", "src,dst"]))


PRINTOUTS = [
    "[((0, 0), (0, 1)), ((0, 1), (1, 1))]\n",
    "Out[2]= Graph[{1 <-> 2, 2 <-> 3 <-> 4}]\n",
    "[frozenset({'a', 'b'}), frozenset({'c'})]\n",
    '[[1]]\n[1] "a" "b"\n[3] "c"\n\n$x\n[1] "d"\n',
    "3 2\n1 5 5\n2 6 7\n3 8 9\n1 2 4\n1 3 4\n",
    "a_rack,a_device,a_name,b_rack,b_device,b_name\nr,n,e0,r,s,p1\nq,m,e0,r,s,p2\n",
    '[{"a_host": 1, "a_name": "e", "b_host": 2, "b_name": "e"}]',
]


@pytest.mark.parametrize("whole", PRINTOUTS)
def test_damaged_printouts(whole, write):
    rng = random.Random(whole)
    for _ in range(4 * ROUNDS):
        text = damaged(whole, rng)
        path = write(text)
        check(text, subrel.network, path)
        check(text, subrel.network, path, from_=rng.choice(["edgelist", "counted", "adjlist"]))
        check(text, subrel.network, f"sets:{path}")


@pytest.mark.parametrize("whole", LISTS)
def test_damaged_lists(whole, write):
    rng = random.Random(whole)
    for _ in range(2 * ROUNDS):
        text, system = damaged(whole, rng), rng.choice(SYSTEMS)
        path = write(text)
        check(text, system.search, path)
        check(text, system.search, link_faults=path)
        check(text, system.expected_intact, 0.9, node_p=path)
        for options in ({}, rng.choice([{"from_": "matrix"}, {"columns": "2"}, {"columns": "2-"}])):
            check(text, subrel.network, f"sets:{path}", **options)


FOUR = Graph("four", ["n1", "n2", "n3", "n4"], ())
CLUSTERS = [files.TREE, files.BLOCKS, files.YAML, files.TORUS, files.REGIONS, files.KIND]
READERS = [
    *((text, lambda path: read_cluster(path).racks(None)) for text in [*CLUSTERS, files.NODES]),
    (files.RACKS, lambda path: list(map(read_cluster(path).racks, [None, "block,rack"]))),
    (files.DOMAINS, lambda path: read_domains(path, FOUR)),
    *((text, lambda path: read_faults(FOUR, path, None, None)) for text in files.LISTINGS),
    *(
        (x, read_history)
        for x in (files.SPANS, files.DATES, files.BARRED, files.ALIGNED, files.TRACE)
    ),
    *(
        (text, read_history)
        for text in (
            files.BARRED.split("\n", 1)[1],
            "host;from;to;duration;planned\nn1;13 Jan 26 8:00 PM UTC;1/14/26 9:00 +0000;13;no\n",
            "cluster,node,start date,start time,end date,end time\na,n1,2026-01-01,8:00,,\n",
        )
    ),
    ("n1 1 2 down\nn2 3 4 down\n", lambda path: read_history(path, columns=["1", "2", "3"])),
    (
        "n[01-03,7]x[1-2],m",
        lambda path: hostlist.compress(hostlist.expand(path.read_text("utf-8"))),
    ),
    ("n[1-2],n4\nn[2,3]\n", lambda path: subrel.network(f"sets:{path}")),
    *((text, lambda path: read_cluster(path).racks(None)) for text in files.INVENTORIES),
    ("node,pdu,age,p,days\nn1,a,3,0.9,7\nn2,b,4,0.8,7\n", lambda path: read_domains(path, FOUR)),
]


@pytest.mark.parametrize(("whole", "read"), READERS, ids=range(len(READERS)))
def test_damaged_files_of_clusters(whole, read, write):
    rng = random.Random(whole)
    for _ in range(3 * ROUNDS):
        is_json = whole[0] in "{[" and rng.random() < 0.7
        text = json.dumps(reshaped(json.loads(whole), rng)) if is_json else damaged(whole, rng)
        check(text, read, write(text))
