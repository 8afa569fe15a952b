from subrel.model.sets import incidence
from subrel.networks.graph import Graph
from subrel.networks.subnetworks import ListedSubnetworks


def test_equal_sets_count_once_and_faults_destroy_those_that_hold_them():
    sets = incidence([[0, 1], [1, 2], [0, 1], [3]], 4)
    listed = ListedSubnetworks(Graph("g", "abcd", []), sets, "a set")
    assert listed.count(nodes=True, links=False) == 3
    assert listed.size is None
    assert listed.intact([(2,)], None, limit=5) == (2, ["{a, b}", "{d}"])
    assert listed.intact([], None, limit=1) == (3, ["{a, b}"])
