"""Clusters from a table of nodes."""

import cluster_files as files
from racks_of_files import racks


def test_tables(write):
    path = write(files.RACKS)
    assert racks(path) == {"b1/r1": "n1 n2", "b2/r1": "n3", "b2/r2": "n4", "b1/r2": "n5"}
    assert racks(path, "Block") == {"b1": "n1 n2 n5 n6", "b2": "n3 n4"}
    assert racks(path, "rack,") == {"r1": "n1 n2 n3", "r2": "n4 n5"}
    assert racks(write("rack\tnodes\n1.0\ta,b\n1\tc")) == {"1": "a b c"}
