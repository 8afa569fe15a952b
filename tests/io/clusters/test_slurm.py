"""Slurm's trees and blocks."""

import cluster_files as files
import pytest
from racks_of_files import racks

import subrel
from subrel.io.clusters.recognition import read_cluster


def test_a_tree(write):
    path = write(files.TREE)
    assert racks(path) == racks(path, "1") == {"l1": "n1 n2 n3", "l2": "n4 n5", "l3": "n6 n7"}
    assert racks(path, "2") == {"l1": "n1 n2 n3", "l2": "n4 n5", "mid": "n6 n7"}
    assert read_cluster(path).roots == {"top": list(range(7))}
    with pytest.raises(subrel.InputError, match="1 for the leaf"):
        racks(path, "0")


def test_blocks(write):
    path = write(files.BLOCKS)
    assert racks(path) == {"A": "n1 n2", "B": "", "C": "n3 n4 n5"}
    assert racks(path, "4") == {"A..B": "n1 n2", "C": "n3 n4 n5"}
    unsized = write("BlockName=A\nBlockName=B Nodes=n[1-3]")
    assert read_cluster(unsized).block_sizes == (3, 6, 12, 24, 48)
