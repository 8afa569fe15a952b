"""Words and boxes say the same of their subnetworks as the list does."""

from dataclasses import replace

import cases
import numpy as np
import pytest

import subrel
from subrel.model.layouts import ListLayout


@pytest.mark.parametrize(
    ("spec", "shape"),
    [
        ("nk-star:4,3", {}),
        ("pancake:4", {}),
        ("torus:3x4", {"block": "2x3", "rotate": True}),
        ("mesh:4x4", {"block": "2x2", "aligned": True}),
    ],
)
@pytest.mark.parametrize(("nodes", "links"), [(True, False), (False, True), (True, True)])
def test_a_declared_layout_agrees_with_the_list(spec, shape, nodes, links):
    case = cases.alike(subrel.network(spec).subnetworks(**shape), nodes, links)
    declared = case.layout
    listed = replace(case, rows=np.arange(case.count)).layout
    assert isinstance(listed, ListLayout)
    assert not isinstance(declared, ListLayout)
    assert list(declared.compositions()) == list(listed.compositions())
    assert declared.sizes() == listed.sizes()
    assert declared.is_disjoint() == listed.is_disjoint()
