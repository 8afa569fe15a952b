"""Which label of Kubernetes nodes holds the racks."""

import json
import re

import cluster_files as files
import pytest
import yaml
from racks_of_files import racks

import subrel
from subrel.io.clusters.recognition import read_cluster

ZONE = {"topology.kubernetes.io/zone": "z z z z z z"}


THIRDS = "a a b b c c"


def labels_of(columns):
    cells = zip(*(text.split() for text in columns.values()), strict=True)
    return {f"w{i}": dict(zip(columns, row, strict=True)) for i, row in enumerate(cells)}


def as_json(columns):
    items = [{"metadata": {"name": x, "labels": y}} for x, y in labels_of(columns).items()]
    return json.dumps({"kind": "NodeList", "items": items})


def as_printed(columns):
    lines = ["NAME   STATUS   ROLES    AGE   VERSION   LABELS"]
    for node, labels in labels_of(columns).items():
        pairs = ",".join(f"{label}={value}" for label, value in labels.items())
        lines.append(f"{node}     Ready    <none>   12d   v1.30.0   kubernetes.io/os=linux,{pairs}")
    return "\n".join(lines)


def sizes(path, level=None):
    return [len(nodes) for nodes in read_cluster(path).racks(level).values()]


@pytest.mark.parametrize("form", [as_json, as_printed])
@pytest.mark.parametrize("label", ["net.example/fabric.leaf_group_id", "a.io/my-rack", "cell"])
def test_a_zone_is_not_the_rack_beside_a_label_that_could_be(form, label, write, cli):
    path = write(form({**ZONE, label: THIRDS}))
    refused = cli("reliability --segment 3 -p 0.9", f"cluster:{path}")
    assert refused.code == 2
    levels = re.findall(r"--level (\S+)", refused.err)
    assert [sizes(path, level) for level in levels] == [[2, 2, 2], [6]]


@pytest.mark.parametrize("form", [as_json, as_printed])
def test_labels_that_are_no_places_leave_the_zone(form, write, caplog):
    columns = {
        **ZONE,
        "kubernetes.io/hostname": "a b c d e f",
        "node.kubernetes.io/instance-type": THIRDS,
        "cloud.example/nodepool": THIRDS,
        "a.io/tenant": THIRDS,
        "a.io/spot": "true true false false true true",
        "a.io/fleet": "x x x x x x",
    }
    assert sizes(write(form(columns))) == [6]
    assert "warning" not in caplog.text


def test_a_label_that_cuts_a_known_rack_is_named(write, caplog):
    assert sizes(write(as_json({"a.io/rack": "p p p q q q", "a.io/cell": THIRDS}))) == [3, 3]
    assert "no use was made of a.io/cell" in caplog.text


@pytest.mark.parametrize("text", [files.NODES, yaml.safe_dump(json.loads(files.NODES))])
def test_kubernetes(text, write, caplog):
    path, expected = write(text), {"b1/r1": "n1", "b2/r1": "n2 n3"}
    for level in (None, "rack", "a.io/topology-rack", "block,topology-rack"):
        assert racks(path, level) == expected
    assert "1 node without" in caplog.text
    assert racks(path, "block") == {"b1": "n1", "b2": "n2 n3"}
    wiring = read_cluster(write(text.replace("topology-", "my-")))
    assert len(wiring.labels) == 4
    with pytest.raises(subrel.InputError, match=r"a\.io/my-rack"):
        wiring.racks(None)


def test_kind(write):
    assert racks(write(files.KIND)) == {"01": "kind-worker", "1": "kind-worker2"}
