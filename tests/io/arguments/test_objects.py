"""Python objects that stand for no network."""

import networkx as nx
import numpy as np
import pytest
from python_objects import Frame, refusal

import subrel


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (nx.Graph([(1, 2), (2, np.nan)]), "missing value"),
        (nx.Graph([(1, "1")]), "two nodes"),
        (nx.Graph(), "no nodes"),
        *((other, "no network") for other in (None, b"mesh:2", [(0, 1)], np.eye(2), Frame())),
    ],
)
def test_networks_that_are_refused(source, cause):
    assert cause in refusal(subrel.network, source).problem
