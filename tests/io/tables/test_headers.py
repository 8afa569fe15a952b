"""What a header says about its column."""

import pytest

from subrel.io.tables import headers
from subrel.io.tables.headers import ChanceOf
from subrel.io.tables.table import Row


def test_spelling_does_not_matter():
    assert headers.words("FailureProb (%)") == ["failure", "prob", "%"]
    assert set(map(headers.key, ["Node ID", "node_id", "nodeId", "节点编号"])) == {"nodeid"}
    assert headers.noun("Node (short)") == "node"


@pytest.mark.parametrize(
    ("chance", "cells"),
    [
        (ChanceOf.WORKING, ["p(t)", "1 - q", "estimated probability of no failure within 30 days"]),
        (ChanceOf.FAILING, ["pfail", "1 - P(no failure)", "not available", "risk of failure"]),
        (None, ["p95", "p value", "top", "availability risk", "up or down", "failures per year"]),
    ],
)
def test_chances(chance, cells):
    assert list(map(headers.chance_meant, cells)) == [chance] * len(cells)


def test_each_column_is_found_once_and_by_its_best_name():
    row = Row(1, ["name", "host", "rack"])
    assert headers.find_columns(row, ["host", "name"], ["host", "name"]) == [1, 0]
    assert headers.find_columns(row, ["rack"], ["rack"]) is None
