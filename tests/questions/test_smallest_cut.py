"""Small members of every family beside the solver, and the checks that guard each cut."""

import numpy as np
import oracle
import pytest
from cut_oracle import elements_of, fewest_by_solver

import subrel
from subrel.engines.optimize import constructions, hitting_sets


@pytest.mark.parametrize("at_least", [1, 4])
@pytest.mark.parametrize("links", [False, True])
@pytest.mark.parametrize(
    ("spec", "m"),
    [
        ("hypercube:4", 2),
        ("kary-cube:4,3", 1),
        ("hamming:3,3", 2),
        ("star:4", 2),
        ("nk-star:4,3", 2),
        ("arrangement:4,3", 1),
        ("alternating-group:5", 2),
        ("balanced-hypercube:2", 1),
        ("bubble-sort:4", 2),
        ("pancake:4", 2),
        ("burnt-pancake:3", 2),
        ("complete-transposition:4", 1),
        ("dual-cube:3", 1),
        ("dcell:2,2", 2),
        ("cayley:1-2-3,2-3-4,3-4-5", 1),
    ],
)
def test_every_family_beside_the_solver(spec, m, links, at_least):
    sets = oracle.sets_of(spec, m, not links, links)
    preclusion = subrel.network(spec).subnetworks(m, at_least=at_least).preclusion(links=links)
    assert preclusion.lower == preclusion.upper == fewest_by_solver(sets, at_least - 1)
    faults = elements_of(preclusion.faults)
    assert len(faults) == preclusion.upper
    assert sum(members.isdisjoint(faults) for members in sets) < at_least


def test_links_of_a_family_too_large_to_list():
    system = subrel.network("star:12").subnetworks()
    preclusion = system.preclusion(links=True)
    # A link lies in 10 of the 132 subnetworks.
    assert preclusion.lower == preclusion.upper == 14
    assert system.search(preclusion.faults).count == 0


def test_a_family_with_coordinates_of_its_own_is_listed(restored_families):
    class Mirrored(subrel.CubeFamily):
        family = "mirrored"
        least = (1,)
        alphabet = 2

        def coordinates(self, words):
            return 1 - words[:, ::-1]

    system = subrel.network("mirrored:4").subnetworks(2)
    preclusion = system.preclusion()
    assert preclusion.lower == preclusion.upper == 5
    assert system.search(preclusion.faults).count == 0


def test_words_that_are_no_cut_are_withheld(monkeypatch):
    def without_last_filling(positions):
        words = half_sets(positions)
        words[-1, 0] = 1
        return words

    half_sets = constructions._half_sets
    monkeypatch.setattr(constructions, "_half_sets", without_last_filling)
    monkeypatch.setattr(constructions, "_best_for_cube", constructions._best_for_cube.__wrapped__)
    with pytest.raises(subrel.SubrelError, match="failed its check"):
        subrel.network("hypercube:35").subnetworks(2).preclusion()


def test_atoms_that_are_no_cut_are_withheld(monkeypatch):
    monkeypatch.setattr(hitting_sets, "greedy_hitting_set", lambda *_: np.arange(4))
    with pytest.raises(subrel.SubrelError, match="failed its check"):
        subrel.network("mesh:4x4").subnetworks(block="2x2").preclusion()
