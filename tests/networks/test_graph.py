import pytest

from subrel.errors import InputError
from subrel.networks.graph import Graph


@pytest.mark.parametrize(("parallel", "links"), [(False, [[0, 1]]), (True, [[0, 1], [0, 1]])])
def test_loops_and_repeated_links(parallel, links):
    graph = Graph("g", "abc", [(1, 0), (2, 2), (0, 1)], parallel)
    assert graph.links_array.tolist() == links
    assert graph.repeats == 1


def test_a_node_by_its_label_alias_or_id():
    aliases = ["Oslo", "Bergen", "Bergen"]
    graph = Graph("g", ["1", "2", "3"], [], aliases=aliases, ids=["u", "v", "w"])
    names = ["2", " Oslo ", "３", "id:w", "Molde"]
    assert [graph.parse(name) for name in names] == [(1,), (0,), (2,), (2,), None]
    with pytest.raises(InputError, match="could mean 2 nodes"):
        graph.parse("Bergen")
