"""Taints and conditions in the node lists of Kubernetes."""

import json

import networkx as nx
import pytest

import subrel

PAIR = subrel.network(nx.path_graph(["a", "b"])).subnetworks(pattern="mesh:2")


def node_list(taint=None, condition=None):
    """Two ready nodes, of which b has this taint or condition."""
    ready = {"type": "Ready", "status": "True"}
    items = [{"metadata": {"name": name}, "status": {"conditions": [ready]}} for name in "ab"]
    if taint:
        items[1]["spec"] = {"taints": [dict(zip(("key", "effect"), taint, strict=True))]}
    if condition:
        for item, status in zip(items, ("False", "True"), strict=True):
            item["status"] = {"conditions": [ready, {"type": condition, "status": status}]}
    return json.dumps({"kind": "NodeList", "items": items})


@pytest.mark.parametrize(
    ("options", "survives", "warning"),
    [
        ({}, True, None),
        ({"taint": ("node.kubernetes.io/disk-pressure", "NoSchedule")}, False, None),
        ({"taint": ("node.kubernetes.io/out-of-service", "NoExecute")}, False, None),
        ({"taint": ("node.kubernetes.io/memory-pressure", "PreferNoSchedule")}, True, None),
        ({"taint": ("example.org/sick", "NoSchedule")}, True, "taint example.org/sick: 1 node (b)"),
        ({"condition": "DiskPressure"}, True, "condition DiskPressure=True: 1 node (b)"),
        ({"condition": "GpuLost"}, True, "condition GpuLost=True: 1 node (b)"),
    ],
)
def test_what_keeps_pods_away(options, survives, warning, write, caplog):
    assert PAIR.search(write(node_list(**options))).survives is survives
    warnings = [message for message in caplog.messages if message.startswith("warning")]
    assert [message.rpartition("in spite of the ")[2] for message in warnings] == (
        [warning] if warning else []
    )
