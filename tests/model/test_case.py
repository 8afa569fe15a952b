"""A case sets aside what is certain at a point."""

from fractions import Fraction

import cases
import pytest

import subrel
from subrel.model.faults import NODE


def test_a_list_loses_the_subnetworks_that_cannot_work_or_cannot_fail(listed):
    system = listed(["ab", "bc", "cd", "ae"])
    case, [point] = cases.at_points(system, 0.5, {"node_p": {"a": 1, "b": 1, "d": 0}})
    uncertain, sure = case.conditioned_on(point)
    assert sure == 1  # ab; and cd is lost
    assert uncertain.sizes == {((NODE, 1),): 2}  # c of bc, and e of ae
    assert float(case.expected_intact(point)) == 2
    assert not case.disjoint
    assert uncertain.disjoint


@pytest.mark.parametrize(("p", "left", "sure"), [(0, 0, 0), (Fraction(1, 2), 6, 0), (1, 0, 6)])
def test_the_subnetworks_of_a_structure_share_their_fate(p, left, sure):
    case, [point] = cases.at_points(subrel.network("hypercube:3").subnetworks(), p, {})
    reduced = case.conditioned_on(point)
    assert (reduced.case.count, reduced.sure) == (left, sure)
