"""Formats that announce themselves and count their nodes."""

import pytest

import subrel


@pytest.mark.parametrize(
    "content",
    [
        "p edge 1000000000 1\ne 1 2\n",
        "*Vertices 1000000000\n",
        "%%MatrixMarket matrix coordinate pattern general\n1000000000 1000000000 1\n1 2\n",
        '{"n_qubits": 1000000000, "coupling_map": [[0, 1]]}',
        "1000000000 1\n2\n1\n",
    ],
)
def test_a_claimed_size_is_checked_first(content, write):
    with pytest.raises(subrel.TooLargeError, match="1,000,000,000 nodes"):
        subrel.network(write(content))


def test_graph6_has_a_limit(write):
    with pytest.raises(subrel.TooLargeError, match="nodes in graph6"):
        subrel.network(write(":~~~~~~~~", "g.g6"))
