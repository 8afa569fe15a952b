"""Atoms, overlaps and parts of a small set system, worked by hand."""

import numpy as np

from subrel.model.sets import SetSystem, equal_rows, greedy_packing, incidence

# Elements 0 and 1 form one atom. Element 4 never fails, and element 7 lies in no subnetwork.
ELEMENTS = incidence([[0, 1, 2], [2, 3, 4], [5, 6]], width=8)
SYSTEM = SetSystem.build(ELEMENTS, kinds=np.array([0, 1, 0, 0, -1, 1, 1, 0]), classes=2)


def test_equal_rows_are_numbered_as_they_first_come():
    first_rows, group_of = equal_rows(incidence([[2], [0, 1], [2], [], [1, 0]], width=3))
    assert first_rows.tolist() == [0, 1, 3]
    assert group_of.tolist() == [0, 1, 0, 2, 1]


def test_elements_in_the_same_subnetworks_form_an_atom():
    assert SYSTEM.atom_of.tolist() == [0, 0, 1, 2, -1, 3, 3, -1]
    assert SYSTEM.weights.toarray().tolist() == [[1, 1], [1, 0], [1, 0], [0, 2]]
    assert SYSTEM.sizes.toarray().tolist() == [[2, 1], [2, 0], [0, 2]]


def test_sums_of_packed_weights_stay_apart_by_class():
    weights = SYSTEM.packed_weights()
    assert SYSTEM.unpack(int(weights.sum())) == (3, 3)
    overlaps = SYSTEM.overlaps(weights).toarray()
    assert np.argwhere(overlaps).tolist() == [[1, 0]]
    assert SYSTEM.unpack(int(overlaps[1, 0])) == (1, 0)


def test_parts_share_no_atom():
    assert [(part.count, part.totals) for part in SYSTEM.parts(2)] == [(2, [3, 1]), (1, [0, 2])]
    assert SYSTEM.parts(1) == []


def test_a_greedy_packing_follows_its_order():
    assert greedy_packing(SYSTEM.members, SYSTEM.holders, [0, 1, 2]) == [0, 2]
    assert greedy_packing(SYSTEM.members, SYSTEM.holders, [2, 1, 0]) == [2, 1]
