"""The columns beside the chance in a table of node reliabilities."""

import random
from fractions import Fraction

import oracle
import pytest
from added_columns import FILLINGS, LAYOUTS, table, with_column

import subrel
from subrel.io.node_states.node_table import node_values
from subrel.io.tables import reading
from subrel.networks.graph import Graph

NETWORK = Graph("three", ["g1", "g2", "g3"], ())


COLUMNS = {"node": "g1 g2 g3", "p": "0.5 0.75 0.875"}


EXPECTED = [Fraction(1, 2), Fraction(3, 4), Fraction(7, 8)]


def values(write, text):
    return list(node_values(reading.read(write(text)), NETWORK).values())


@pytest.mark.parametrize(
    ("header", "cells", "cause"),
    [
        ("availability", "0.5 0.75 0.9", "line 4: .* second chance"),
        ("P(fail)", "0.5 0.75 0.875", "line 3: .* second chance"),
        ("state", "idle drained idle", "line 3: .* is down"),
        ("now", "up up down", "line 4: .* is down"),
        ("drain", "no yes no", "line 3: .* is down"),
        ("healthy", "1 1 0", "line 4: .* is down"),
        ("mission time (h)", "24 24 8760", "different spans"),
        ("per", "day year year", "different spans"),
        ("unit", "% % %", "unit of the chances"),
        ("kind", "reliability failure failure", "to work and to fail"),
    ],
)
def test_a_column_that_could_change_the_answer(header, cells, cause, write):
    with pytest.raises(subrel.InputError, match=cause) as refusal:
        values(write, table({**COLUMNS, header: cells}))
    assert f"column '{header}'" in refusal.value.problem


def test_a_node_that_is_down_takes_the_advised_reliability(write):
    columns = {**COLUMNS, "state": "up up down"}
    with pytest.raises(subrel.InputError, match="give it the reliability 0"):
        values(write, table(columns))
    assert values(write, table({**columns, "p": "0.5 0.75 0"})) == [*EXPECTED[:2], 0]


@pytest.mark.parametrize(
    ("header", "cells", "is_warned"),
    [
        ("rack", "k1 k1 k2", False),
        ("comment", "down % fine", False),
        ("state", "up up up", True),
        ("hours", "24 24 24", True),
        ("unavailability", "0.5 0.25 0.125", True),
        ("downtime", "12 0.5 40", True),
        ("MTTR", "9 8 7", True),
        ("fit", "yes no yes", True),
        ("time", "2026-01-01 2026-01-02 2026-01-02", True),
    ],
)
def test_a_column_that_changes_nothing_is_named(header, cells, is_warned, write, caplog):
    assert values(write, table({**COLUMNS, header: cells})) == EXPECTED
    assert f"'{header}'" in caplog.text
    assert ("warning" in caplog.text) == is_warned


def test_further_cells_without_a_header(write, caplog):
    assert values(write, "g1 0.5\ng2 0.75 oak\ng3 0.875\n") == EXPECTED
    assert "no use was made of the column 3 ('', 'oak')" in caplog.text
    assert values(write, "g1 0.5 oak 3d\ng2 0.75 oak 3d\ng3 0.875 elm 4d\n") == EXPECTED
    with pytest.raises(subrel.InputError, match="line 2: 'down' in column 3"):
        values(write, "g1,0.5,up\ng2,0.75,down\n")


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("filling", FILLINGS)
@pytest.mark.parametrize("columns", [COLUMNS, {"q": "0.5 0.25 0.125", "host": "g1 g2 g3"}])
def test_an_added_column_is_named_and_changes_nothing(columns, filling, layout, write, caplog):
    rng = random.Random(f"{columns} {filling} {layout}")
    for place in range(len(columns) + 1):
        caplog.clear()
        assert values(write, table(with_column(columns, place, filling, rng), layout)) == EXPECTED
        assert "no use was made of the column 'zorb'" in caplog.text


WHOLE = subrel.network("mesh:2").subnetworks(block="2")


WORKS = ["p", "R(t)", "Availability", "P(up)", "1 - q", "survival probability", "P(no failure)"]


FAILS = ["q", "P(fail)", "pfail", "FailureProb", "1-p", "p (failure)", "unavailability", "失效概率"]


UNKNOWN = ["failure rate", "probability", "value", "p (ppm)", "downtime per year", "risk"]


@pytest.mark.parametrize("form", ["node,{}\n", "node {}\n", "# node,{}\n", "machine,{}\n"])
def test_headers_of_chances(form, write):
    rows = "0,0.1\n1,0.2\n" if "," in form else "0 0.1\n1 0.2\n"
    for header in WORKS + FAILS:
        true = Fraction(2 if header in WORKS else 72, 100)
        assert oracle.encloses(WHOLE.reliability(node_p=write(form.format(header) + rows)), true)
    for header in UNKNOWN[: 1 if "#" in form else None]:
        with pytest.raises(subrel.InputError, match="head the column p"):
            WHOLE.reliability(node_p=write(form.format(header) + rows))


@pytest.mark.parametrize(
    "content",
    [
        ",q\n0,0.1\n1,0.2",
        ",node,fail (%)\n7,0,10\n8,1,20",
        '"node" "q"\n"1" 1 0.2\n"2" 0 0.1',
        "node,p,q\n0,0.9,0.1\n1,0.8,0.2",
        "Failure probabilities\n0,0.1\n1,0.2",
    ],
)
def test_frames_of_chances(content, write):
    assert oracle.encloses(WHOLE.reliability(node_p=write(content)), Fraction(72, 100))


STAR = subrel.network("nk-star:5,3").subnetworks()


@pytest.mark.parametrize(
    "content",
    [
        "214,0.95\n143,0.5",
        "214;0,95\n143;0,5",
        "214 0,95\n143 0,5",
        "node\tp\n214\t95%\n143\t50%",
        "Survey of May\nnode,q\n214,0.05\n143,0.5",
        "rack,reliability (%),node\nA,95,214\nB,50,143",
        '214,"0,95",rack A\n143,"0,5",rack B',
        "节点，可靠性\n214，0.95\n143，0.5".encode("gbk"),
    ],
)
def test_node_tables_as_people_save_them(content, write):
    true = oracle.reliability(
        oracle.sets_of("nk-star:5,3"), "0.9", node_p={"214": "0.95", "143": "0.5"}
    )
    assert oracle.encloses(STAR.reliability(0.9, node_p=write(content)), true)


@pytest.mark.parametrize(
    "content",
    [
        "143,0.5\n214,0,95",
        "214,0.9\n214,0.8",
        "143,0.5\n214,95",
        "143,0.5\n214,0.9,0.8",
        "143,0.5\n214",
    ],
)
def test_unclear_node_tables(content, write):
    with pytest.raises(subrel.InputError, match="line 2"):
        STAR.reliability(0.9, node_p=write(content))


def test_a_rate_is_not_taken_for_a_reliability(write):
    with pytest.raises(subrel.InputError, match="head the column p"):
        STAR.reliability(0.9, node_p=write("node,failure rate\n214,0.001"))
