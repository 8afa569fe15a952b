"""Which columns of a table hold the racks, and what the user is told of the others."""

import random
import re
import shlex

import pytest
from added_columns import FILLINGS, LAYOUTS, table, with_column
from link_sets import warnings

import subrel
from subrel.io.clusters.recognition import read_cluster

NODES = "g1 g2 g3 g4 g5 g6 g7 g8"
PAIRS = "k1 k1 k2 k2 k3 k3 k4 k4"
HALVES = "k1 k1 k1 k1 k2 k2 k2 k2"
REUSED = "k1 k1 k2 k2 k1 k1 k2 k2"
SIDES = "east east east east west west west west"
MIXED = "ash elm ash elm ash elm ash elm"
ACTIVE = "Active " * 8
BY_TWO = "g1 g2 | g3 g4 | g5 g6 | g7 g8"
BY_FOUR = "g1 g2 g3 g4 | g5 g6 g7 g8"


def racks(path, level=None):
    wiring = read_cluster(path)
    groups = wiring.racks(level).values()
    return " | ".join(sorted(" ".join(wiring.labels[i] for i in nodes) for nodes in groups))


@pytest.mark.parametrize("level", [None, "rack"])
def test_an_inventory_with_its_columns_in_any_order(level, write, caplog):
    columns = {
        "Name": NODES,
        "Status": ACTIVE,
        "Tenant": MIXED,
        "Tenant Group": MIXED,
        "Site": SIDES,
        "Location": "H1 " * 8,
        "Rack": REUSED,
        "Manufacturer": MIXED,
        "Age": "3 3 3 1 1 1 2 2",
    }
    rng = random.Random(1)
    for _ in range(40):
        shuffled = dict(rng.sample(list(columns.items()), len(columns)))
        assert racks(write(table(shuffled)), level) == BY_TWO, list(shuffled)
    assert not warnings(caplog)


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"chassis": PAIRS, "rack": HALVES}, BY_TWO),
        ({"rack": HALVES, "chassis": PAIRS}, BY_FOUR),
        ({"block": SIDES, "rack": REUSED}, BY_TWO),
        ({"leaf": PAIRS, "spine": SIDES}, BY_TWO),
        ({"rack": HALVES, "switch": PAIRS}, BY_FOUR),
        ({"switch": HALVES, "rack": PAIRS}, BY_TWO),
        ({"zone": PAIRS, "room": SIDES}, BY_TWO),
        ({"row": "1 2 3 4 5 6 7 8", "rack": HALVES}, BY_FOUR),
        ({"vendor": MIXED, "rack": HALVES, "rack unit": "1 2 3 4 1 2 3 4"}, BY_FOUR),
    ],
)
def test_named_places_need_no_warning(columns, expected, write, caplog):
    assert racks(write(table({"node": NODES, **columns}))) == expected
    assert not warnings(caplog)


@pytest.mark.parametrize(
    ("columns", "expected", "named"),
    [
        ({"loop": SIDES}, BY_FOUR, "loop"),
        ({"group": "0 0 0 0 1 1 1 1", "state": ACTIVE}, BY_FOUR, "group"),
        ({"state": ACTIVE, "loop": HALVES}, BY_FOUR, "loop"),
        ({"loop": PAIRS, "wing": SIDES}, BY_TWO, "loop"),
        ({"board": PAIRS, "rack": HALVES}, BY_TWO, "board"),
        ({"rack": REUSED, "wing": SIDES}, BY_TWO, "wing"),
        ({"wood": MIXED, "rack": HALVES}, BY_FOUR, "wood"),
        ({"status": ACTIVE, "rack": HALVES, "wood": MIXED}, BY_FOUR, "wood"),
        ({"rack": HALVES, "height": "1 2 3 4 1 2 3 4"}, BY_FOUR, "height"),
        ({"rack": HALVES, "mtbf_hours": "9 8 9 8 9 8 9 8"}, BY_FOUR, "mtbf_hours"),
        ({"rack": HALVES, "AFR per node": "9 8 9 8 9 8 9 8"}, BY_FOUR, "AFR per node"),
        ({"rack": HALVES, "MTBF of rack": "9 9 9 9 9 9 8 8"}, BY_FOUR, "MTBF of rack"),
    ],
)
def test_unknown_columns_are_named(columns, expected, named, write, caplog):
    assert racks(write(table({"node": NODES, **columns}))) == expected
    assert named in warnings(caplog)


@pytest.mark.parametrize(
    "columns",
    [
        {"vendor": SIDES},
        {"failure rate": "1 1 1 1 2 2 2 2"},
        {"wear": "0 0 0 0 0.5 0.5 0.5 0.5"},
        {"lived": "9d 9d 9d 9d 5h 5h 5h 5h"},
        {"leased": "no no no no yes yes yes yes"},
        {"now": "up up up up up up down down"},
        {"STATUS": "ok " * 8, "MAX": "4 4 4 4 16 16 16 16", "RUN": "0 " * 8},
        {"STATUS": "ok " * 8, "MAX": "1 1 1 1 2 2 2 2", "RUN": "0 " * 8},
        {"STATUS": "Ready " * 8, "ROLES": MIXED, "AGE": "9d " * 8, "VERSION": "v1.30.1 " * 8},
        {"Status": ACTIVE, "Tenant": MIXED, "Airflow": SIDES},
    ],
    ids=lambda case: str(list(case))[:40],
)
def test_what_is_left_over_is_no_rack(columns, write, cli):
    path = write(table({"NAME": NODES, **columns}, "aligned"))
    refused = cli("reliability --segment 2 -p 0.5", f"cluster:{path}")
    assert refused.code == 2
    assert "no column is known to hold the racks" in refused.err
    assert all(
        f"'{header}' ('{cells.split()[0]}'" in refused.err for header, cells in columns.items()
    )
    # Single nodes need no racks.
    single = cli("reliability --segment 1 -p 0.5 --format json", f"cluster:{path}")
    assert single.json["results"][0]["reliability"] == 1 - 0.5**8


def test_the_column_to_fill_in(write):
    path = write(table({"Name": NODES, "Status": ACTIVE, "Tenant": MIXED, "Airflow": SIDES}))
    with pytest.raises(subrel.InputError, match="level='COLUMN'"):
        racks(path)
    assert racks(path, "Airflow") == BY_FOUR


CROSSED = "g1 g3 | g2 g4 | g5 g7 | g6 g8"


@pytest.mark.parametrize(
    ("columns", "readings"),
    [
        ({"rack": HALVES, "feed line": MIXED}, [BY_FOUR, CROSSED]),
        ({"loop": HALVES, "wood": MIXED}, [BY_FOUR, CROSSED]),
        ({"site": SIDES, "status": ACTIVE, "loop": PAIRS}, [BY_FOUR, BY_TWO]),
        ({"board": "b1 b1 b2 b2 b1 b1 b2 b2", "rack": HALVES}, [BY_FOUR, BY_TWO]),
        (
            {"rack": HALVES, "location": "U1 U2 U3 U4 U1 U2 U3 U4"},
            [BY_FOUR, " | ".join(NODES.split())],
        ),
    ],
    ids=lambda case: str(list(case))[:40],
)
def test_each_advised_flag_gives_its_reading(columns, readings, write, cli):
    path = write(table({"node": NODES, **columns}))
    refused = cli("reliability --segment 2 -p 0.5", f"cluster:{path}")
    assert refused.code == 2
    levels = [shlex.split(word)[0] for word in re.findall(r"--level ('.*?'|\S+)", refused.err)]
    assert [racks(path, level) for level in levels] == readings


def test_a_node_in_no_rack_keeps_single_nodes_in_doubt(write):
    columns = {"node": NODES, "rack": "- k1 k1 k1 k2 k2 k2 k2", "wood": MIXED}
    with pytest.raises(subrel.InputError, match="wood"):
        subrel.network(f"cluster:{write(table(columns))}").subnetworks(segment=1)


def test_two_columns_of_racks(write):
    path = write(table({"node": NODES, "old rack": HALVES, "new rack": MIXED}))
    with pytest.raises(subrel.InputError, match="one of old rack, new rack"):
        racks(path)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("filling", FILLINGS)
@pytest.mark.parametrize(
    "columns",
    [
        {"node": NODES, "rack": HALVES},
        {"site": SIDES, "rack": "k1 " * 8, "host": NODES},
        {"Name": NODES, "Status": ACTIVE, "Rack": HALVES, "Vendor": MIXED},
    ],
    ids=lambda case: str(list(case))[:40],
)
def test_an_added_column_is_named_and_changes_nothing(columns, filling, layout, write, caplog):
    rng = random.Random(f"{columns} {filling} {layout}")
    for place in range(len(columns) + 1):
        caplog.clear()
        text = table(with_column(columns, place, filling, rng), layout)
        try:
            assert racks(write(text)) == BY_FOUR, text
        except subrel.InputError as error:
            assert "zorb" in error.advice, text
        else:
            assert "zorb" in warnings(caplog), text


KUBECTL = """\
NAME   STATUS                     ROLES                  AGE    VERSION   RACK-LABEL   ZONE
head   Ready                      control-plane,master   212d   v1.29.4                z
w1     Ready                      <none>                 212d   v1.29.4   k1           z
w2     Ready,SchedulingDisabled   <none>                 5h     v1.30.0   k2
w3     NotReady                   <none>                 5h     v1.30.0   k1           z
"""


def test_kubectl_with_blank_labels(write):
    assert racks(write(KUBECTL)) == "w1 w3 | w2"


def test_an_aligned_header_of_two_words(write):
    text = "Name   Rack Unit   Cabinet\na      1           k1\nb      2           k1\n"
    assert racks(write(text)) == "a b"


def test_a_title_as_wide_as_the_header(write):
    assert racks(write("Node list\nnode rack\na k1\nb k1\nc k2\n")) == "a b | c"


def test_named_places_need_not_stand_from_narrow_to_wide(write):
    path = write("node,block,rack\na,b1,r1\nb,b1,r2\nc,b2,r3")
    assert (racks(path), racks(path, "block")) == ("a | b | c", "a b | c")
