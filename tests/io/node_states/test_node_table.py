"""The columns beside the chance in a table of node reliabilities."""

import random
from fractions import Fraction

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
        ("MTBF", "900 800 700", True),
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
