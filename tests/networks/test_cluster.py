from subrel.networks.cluster import Cluster, Racks, shared_node
from subrel.networks.wiring import ClusterSpec


def test_empty_repeated_and_nested_sets_are_left_out():
    sets = {"empty": [], "part": [1], "first": [0, 1], "again": [1, 0], "across": [1, 2]}
    cluster = Cluster(ClusterSpec(name="c", labels="xyz", racks=lambda level: sets, roots=sets))
    assert list(cluster.racks(None)) == ["part", "first", "across"]
    assert list(cluster.top_switches) == ["first", "across"]


def test_equal_racks_number_their_nodes_rack_by_rack():
    racks = Racks((3, 4))
    assert [racks.parse(label) for label in ("0-0", "(2, 1)", "1-4")] == [(0,), (9,), None]
    assert list(racks.racks(None)["2"]) == [8, 9, 10, 11]


def test_a_node_in_two_sets():
    assert shared_node([[1, 0], [2], [3, 0]]) == 0
    assert shared_node([[1, 0], [2]]) is None
