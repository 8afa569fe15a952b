"""The boxes of Slurm's toruses."""

import cluster_files as files
from racks_of_files import named

from subrel.io.clusters.recognition import read_cluster


def test_placements(write):
    wiring = read_cluster(write(files.TORUS))
    boxes = {size: set(map(frozenset, own.values())) for size, own in wiring.boxes.items()}
    assert {size: len(own) for size, own in boxes.items()} == {4: 18, 8: 3, 12: 6}
    assert list(map(len, wiring.boxes.values())) == [18, 3, 6]
    across = {i for i in range(24) if i % 6 in (5, 0, 1)}
    for box in ({0, 1, 6, 7}, {4, 5, 0, 1}, {5, 0, 11, 6, 17, 12, 23, 18}, across):
        assert box in boxes[len(box)]
    wiring = read_cluster(write(files.REGIONS))
    assert named(wiring, wiring.boxes[2]) == {
        "pod 2x1x1 at 0,0,0": "a b",
        "pod 2x1x1 at 3,0,0": "d a",
    }
