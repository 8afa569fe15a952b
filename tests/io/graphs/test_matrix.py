"""The evidence for adjacency matrices, and their labels."""

import pytest

from subrel.io.graphs import matrix
from subrel.io.graphs.reading import Evidence
from subrel.io.tables import delimited
from subrel.io.tables.hints import FormatHints


def read(rows):
    (reading,) = matrix.adjacency_matrix(
        delimited.parse(rows.replace("/", "\n"), "t"), FormatHints()
    )
    return reading


@pytest.mark.parametrize(
    ("rows", "evidence"),
    [
        pytest.param("0 1 0/0 0 1/0 0 0", Evidence.PROOF, id="arcs"),
        pytest.param("1 -1 0/-1 2 -1/0 -1 1", Evidence.PROOF, id="Laplacian"),
        pytest.param("0 4 5/4 0 6/5 6 0", Evidence.SOME, id="distances"),
        pytest.param("0 1 -1/1 0 0/-1 0 0", Evidence.SOME, id="correlations"),
        pytest.param("1 1 0/0 1 1/1 0 1", Evidence.NONE, id="incidence"),
        pytest.param("1 2 9/2 3 9/3 1 9", Evidence.NONE, id="links with weights"),
    ],
)
def test_evidence(rows, evidence):
    assert read(rows).evidence is evidence


@pytest.mark.parametrize(
    ("rows", "labels"),
    [
        ("3 3/0 1 1/1 0 0/1 0 0", "0 1 2"),
        ("0 1 2 3/1 0 1 1/2 1 0 0/3 1 0 0", "1 2 3"),
        (",X7,a.b,c/7,0,1,1/a-b,1,0,0/c,1,0,0", "7 a-b c"),
        (",c,b,a/a,1,1,0/b,0,0,1/c,0,0,1", "a b c"),
    ],
)
def test_labels(rows, labels):
    reading = read(rows)
    assert reading.labels == labels.split()
    assert reading.pairs.tolist() == [[0, 1], [0, 2]]
