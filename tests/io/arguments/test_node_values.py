"""The reliabilities and MTBFs of nodes from Python objects."""

from datetime import timedelta
from decimal import Decimal
from fractions import Fraction

import numpy as np
import oracle
import pytest
from python_objects import LINE, ROWS, SQUARE, Frame, Series, refusal


@pytest.mark.parametrize(
    "node_p",
    [
        {"0-0": 0.9, "1-1": 0.8},
        {(0, 0): np.float32(0.9), np.str_("1-1"): np.array(0.8)},
        {"0-0": Fraction(9, 10), (0, 0): "90%", (np.int8(1), 1.0): Decimal("0.8")},
        Series({"0-0": 0.9, "1-1": 0.8}),
    ],
)
def test_node_p(node_p):
    assert oracle.encloses(ROWS.reliability(1, node_p=node_p), Fraction(98, 100))


@pytest.mark.parametrize(
    "node_p",
    [
        *(0.9, 2, b"p.csv", Frame(), [("0-0", 0.9)], [], np.full(4, 0.9), np.full((2, 2), 0.9)),
        *({"0-0": value} for value in (None, True, np.nan, 90, [0.9], np.full(2, 0.9))),
        *({key: 0.9} for key in (None, 0.1, "2-2", "0-0--0-1")),
        {"0-0": 0.9, (0, 0): 0.8},
        {"0-0": 1, (0, 0): "1h"},
        *({"0-0": value} for value in (5000, "0h", "8m", timedelta(0), np.timedelta64(5, "D"))),
    ],
)
def test_node_p_that_is_refused(node_p):
    assert refusal(ROWS.reliability, 1, node_p=node_p).options[0] == "node_p"


def test_the_row_numbers_of_a_column_are_no_nodes():
    whole = LINE.subnetworks(block="8")
    column = Series({0: 0.9, 1: 0.8})
    assert "count its rows" in refusal(whole.reliability, 1, node_p=column).problem
    racks = Series({0: 4, 1: 5})
    assert "its domain" in refusal(whole.reliability, 1, domains=racks, domain_p=0.9).problem


def test_the_advice_for_an_array_of_reliabilities_works():
    values = np.array([[0.9, 0.5], [1, 0.8]])
    advice = refusal(ROWS.reliability, node_p=values).advice
    code = advice.partition("as in ")[2].partition(" or ")[0]
    node_p = eval(code, {"numpy": np, "values": values, "network": SQUARE})
    assert oracle.encloses(ROWS.reliability(node_p=node_p), Fraction(89, 100))


def test_times_are_mtbfs_and_numbers_are_reliabilities():
    node_p = {"0-0": "9 h", "0-1": timedelta(days=1), "1-0": "1h", "1-1": "9e-1"}
    both_rows_fail = (1 - Fraction(9, 10) * Fraction(24, 25)) * (1 - Fraction(9, 20))
    assert oracle.encloses(ROWS.reliability(node_p=node_p, mttr="1h"), 1 - both_rows_fail)
