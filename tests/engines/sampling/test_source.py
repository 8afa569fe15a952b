"""The tables from which strikes are drawn."""

import cases
import numpy as np
import pytest

import subrel
from subrel.engines.sampling import source


def chances_of_entries(table):
    """What the alias method gives each entry: what it keeps, and what others hand to it."""
    kept = np.minimum(table.keep, 1)
    return (kept + np.bincount(table.alias, 1 - kept, len(kept))) / len(kept)


def test_atoms_are_drawn_in_proportion_to_their_hazards():
    case = cases.alike(subrel.network("mesh:4x5").subnetworks(block="2x3"), links=True)
    hazards = case.system.weights @ np.array([1.0, 7.0])
    table = source.build(case, (1.0, 7.0))
    assert chances_of_entries(table) == pytest.approx(hazards / hazards.sum())


def test_a_family_draws_its_nodes_and_its_links_by_their_total_hazards():
    """The 4-cube has 16 nodes, and 8 links along each of its four positions."""
    case = cases.alike(subrel.network("hypercube:4").subnetworks(), links=True)
    table = source.build(case, (1.0, 3.0))
    assert chances_of_entries(table) == pytest.approx(np.array([16, 24, 24, 24, 24]) / 112)
    assert source.total_hazard(case, (1.0, 3.0)) == 112
