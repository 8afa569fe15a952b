"""The evidence for adjacency lists, and the lines of METIS."""

import pytest

from subrel.io.graphs import adjacency
from subrel.io.graphs.reading import Evidence
from subrel.io.tables import delimited
from subrel.io.tables.hints import FormatHints


def read(reader, text):
    (reading,) = reader(delimited.parse(text, "t"), FormatHints())
    return reading


@pytest.mark.parametrize(
    ("text", "evidence"),
    [
        ("1 2 3\n2 1 3\n3 1 2", Evidence.PROOF),
        ("1 2 3\n2 3\n3", Evidence.PROOF),
        ("a: b c\nb: d", Evidence.GOOD),
        ("1 2 3\n2 4 5\n3 6 7", Evidence.SOME),
        ("1 2\n2 3 50", Evidence.NONE),
        ("a pp b\nb pp c\nc pp a", Evidence.NONE),
    ],
)
def test_evidence(text, evidence):
    assert read(adjacency.adjacency_list, text).evidence is evidence


@pytest.mark.parametrize(
    ("text", "labels"), [("1 2 3\n0 -1 -1\n0 -1 -1\n0 -1 -1", "0123"), ("2 3 4\n1\n1\n1", "1234")]
)
def test_rows_of_neighbours_count_from_0_or_1(text, labels):
    reading = read(adjacency.neighbour_rows, text)
    assert reading.labels == list(labels)
    assert reading.pairs.tolist() == [[0, 1], [0, 2], [0, 3]]


@pytest.mark.parametrize(
    "text", ["% title\n3 1\n3\n% a comment\n\n1", "3 1 111 2\n9 8 8 3 5\n9 8 8\n9 8 8 1 5"]
)
def test_metis_skips_comments_sizes_and_weights_but_no_empty_line(text):
    assert read(adjacency.metis, text).pairs.tolist() == [[0, 2]]
