"""The subnetworks that given faults leave, side by side."""

import random

import subrel


def test_a_column_can_be_the_best_placement():
    system = subrel.network("arrangement:4,3").subnetworks(disjoint=True)
    placed = system.search(["234", "342", "423"])
    assert (placed.count, placed.upper, placed.subnetworks) == (3, 3, ["1XX", "X1X", "XX1"])


def test_a_placement_on_a_torus_is_disjoint_and_within_one_of_its_bound():
    system = subrel.network("torus:8x8x8").subnetworks(block="4x4x2", rotate=True, disjoint=True)
    members = system.members()
    down = random.Random(1).sample(subrel.network("torus:8x8x8").nodes, 7)
    placed = system.search(down, max_time=1.5)
    used = [node for name in placed.subnetworks for node in members[name]]
    assert len({*used} - {*down}) == 32 * placed.count
    assert 12 <= placed.count <= placed.upper <= placed.count + 1


def test_first_fit_is_not_passed_off_as_the_best(cli):
    words = "search mesh:3x4 --block 1x2 --rotate --disjoint --faults 0-2,1-3 --format json"
    first, best = cli(f"{words} --policy first-fit").json, cli(words).json
    assert first["count"] <= best["count"] == best["upper"] <= first["upper"]
