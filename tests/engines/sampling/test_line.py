"""A line and an x give back the hazards of their point."""

import cases
import numpy as np
import pytest

import subrel
from subrel.engines.sampling.line import lines


@pytest.mark.parametrize(
    ("faults", "hazards", "lines_through_zero"),
    [
        ({"p": "0.5,0.9", "link_p": "0.8"}, -np.log([[0.5, 0.8], [0.9, 0.8]]), 2),
        ({"rate": 1, "link_rate": 4, "time": [2, 3]}, [[2, 8], [3, 12]], 1),
        ({"link_p": "0.5,0.9"}, -np.log([[1, 0.5], [1, 0.9]]), 1),
    ],
)
def test_each_point_lies_on_its_line(faults, hazards, lines_through_zero):
    system = subrel.network("hypercube:3").subnetworks()
    case, points = cases.at_points(system, faults.get("p"), faults)
    for through_zero, line_count in ((False, 1), (True, lines_through_zero)):
        xs_by_line = lines(case, points, through_zero)
        assert len(xs_by_line) == line_count
        assert sorted(index for xs in xs_by_line.values() for index in xs) == [0, 1]
        for line, xs in xs_by_line.items():
            for index, x in xs.items():
                on_line = np.array(line.static) + x * np.array(line.direction)
                assert on_line == pytest.approx(hazards[index])


def test_with_a_count_of_faults_x_is_that_count_and_links_are_static():
    system = subrel.network("hypercube:3").subnetworks()
    case, points = cases.at_points(system, None, {"fault_count": "2,5", "link_rate": 3, "time": 1})
    ((line, xs),) = lines(case, points).items()
    assert (line.counts, line.static, xs) == (True, (0, 3), {0: 2, 1: 5})
