"""The bounds that rules give on the number of jobs, worked by hand."""

from dataclasses import replace

import numpy as np

from subrel.model.rules import Fabrics, Packing, Quota, room_on_few_bins
from subrel.model.sets import incidence

# Racks of 3, 2, 7 and 2 nodes. The first two form one zone.
RACKS = Quota(
    bins=np.repeat(np.arange(4), [3, 2, 7, 2])[:, None], zones=np.array([0, 0, 1, 2]), size=2
)


def test_the_jobs_of_a_quota_add_up_over_zones():
    assert RACKS.max_jobs(14) == 2 + 3 + 1
    assert RACKS.tight.tolist() == [True, False, False]


def test_a_job_stays_in_one_fabric():
    zones = incidence([[0], [1, 2]], width=3)  # they hold 2 and 4 segments
    assert replace(RACKS, fabrics=Fabrics(zones)).max_jobs(14) == 4
    assert replace(RACKS, fabrics=Fabrics(zones, per_job=3)).max_jobs(14) == 3
    assert replace(RACKS, fabrics=Fabrics(zones, per_job=2)).max_jobs(14) == 6


def test_jobs_on_few_bins_cannot_use_scattered_nodes():
    in_fullest_bins = np.cumsum([4, 3, 1, 1, 1, 1, 1]).tolist()
    assert room_on_few_bins(in_fullest_bins, size=6, spread=2, most=2) == 1
    assert room_on_few_bins(in_fullest_bins, size=6, spread=4, most=2) == 2


def test_first_fit_can_fall_short_of_the_best_packing():
    packing = Packing(incidence([[1, 2], [0, 1], [2, 3]], width=9))
    assert packing.first_placement == [0]
    assert packing.max_jobs(3) == 2
    assert packing.overlaps.toarray().tolist() == [[0, 1, 1], [1, 0, 0], [1, 0, 0]]
