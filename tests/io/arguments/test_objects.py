"""Python objects that stand for no network."""

import networkx as nx
import numpy as np
import pytest

import subrel


class Frame:
    """Like a pandas frame with the default headers, a loop over it gives 0 and 1."""

    columns = (0, 1)

    def __iter__(self):
        return iter(self.columns)

    def items(self):
        return [(0, [5, 6]), (1, [6, 7])]


def refusal(call, *arguments, **options):
    with pytest.raises(subrel.InputError) as caught:
        call(*arguments, **options)
    return caught.value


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
