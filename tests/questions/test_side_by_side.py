"""Disjoint subnetworks. The known values are from brute force in exact fractions."""

import random
from itertools import product

import pytest

import subrel


def close(found, expected):
    return list(map(float, found)) == pytest.approx(expected, rel=1e-13, abs=0)


def test_known_values_of_a_family():
    system = subrel.network("nk-star:5,3").subnetworks(disjoint=True)
    lives, chances = system.mttf(1, at_least="all"), system.reliability(0.95, at_least="1:5")
    assert close(
        lives,
        [0.2332718136123709, 0.12974775768893415, 0.07460153652104116, 0.04078947368421053, 1 / 60],
    )
    assert close(
        chances,
        [
            0.9958713963307733,
            0.935400132081982,
            0.6698920908127256,
            0.2846727725447482,
            0.04606979898695208,
        ],
    )
    assert {own.guarantee for own in [*lives, *chances]} == {"exact"}
    assert subrel.network("nk-star:5,3").subnetworks(at_least=5).mttf(1).mttf > 4 * lives[-1].mttf


def test_known_capacities():
    mesh = subrel.network("mesh:4x4").subnetworks(block="2x2").capacity(0.9)
    expected = [
        0.005570198956,
        0.07584118573986,
        0.3039937009678359,
        0.42929289545112,
        0.1853020188851841,
    ]
    assert [chance for _, chance in mesh.distribution] == pytest.approx(expected, abs=1e-13)
    assert mesh.goodput == pytest.approx(mesh.mean / 4)
    cube = subrel.network("hypercube:4").subnetworks(m=2).capacity(0.9)
    assert close([cube], [3.007278678727278])
    assert mesh.guarantee == cube.guarantee == "exact"


@pytest.mark.parametrize(
    ("spec", "positions", "count", "size"),
    [
        ("nk-star:7,5", "3,4", 42, 20 * 3),
        ("kary-cube:5,4", [2], 5, 125),
        ("burnt-pancake:4", "4", 8, 48),
        ("bubble-sort:5", "5,1", 20, 6),
    ],
)
def test_a_fixed_partition_is_lost_one_by_one(spec, positions, count, size):
    found = subrel.network(spec).subnetworks(positions=positions).mttf(1, at_least="all")
    assert close(
        found, [sum(1 / k for k in range(j, count + 1)) / size for j in range(1, count + 1)]
    )


def test_more_freedom_lasts_longer():
    network = subrel.network("arrangement:6,4")
    fixed, liberal, best = (
        network.subnetworks(at_least=2, **own).mttf(1).mttf
        for own in ({"positions": 1}, {"positions": "any"}, {"disjoint": True})
    )
    assert fixed < liberal < best < network.subnetworks(at_least=2).mttf(1).mttf


def test_a_column_can_be_the_best_placement():
    system = subrel.network("arrangement:4,3").subnetworks(disjoint=True)
    found = system.search(["234", "342", "423"])
    assert (found.count, found.upper, found.subnetworks) == (3, 3, ["1XX", "X1X", "XX1"])


def test_a_placement_on_a_torus_is_disjoint_and_within_one_of_its_bound():
    system = subrel.network("torus:8x8x8").subnetworks(block="4x4x2", rotate=True, disjoint=True)
    members = system.members()
    down = random.Random(1).sample(subrel.network("torus:8x8x8").nodes, 7)
    found = system.search(down, max_time=1.5)
    used = [node for name in found.subnetworks for node in members[name]]
    assert len({*used} - {*down}) == 32 * found.count
    assert 12 <= found.count <= found.upper <= found.count + 1


def test_first_fit_is_not_passed_off_as_the_best(cli):
    words = "search mesh:3x4 --block 1x2 --rotate --disjoint --faults 0-2,1-3 --format json"
    first, best = cli(f"{words} --policy first-fit").json, cli(words).json
    assert first["count"] <= best["count"] == best["upper"] <= first["upper"]


@pytest.mark.parametrize("seed", range(30))
def test_the_largest_box(seed):
    rng = random.Random(seed)
    shape = [rng.randint(1, 6) for _ in range(rng.randint(1, 3))]
    network = subrel.network(f"{rng.choice(['mesh', 'torus'])}:{'x'.join(map(str, shape))}")
    down = rng.sample(network.nodes, min(rng.randint(0, 5), network.node_count))
    systems = (
        network.subnetworks(block=sides) for sides in product(*(range(1, n + 1) for n in shape))
    )
    sizes = [len(own) for s in systems for own in s.members().values() if not {*own} & {*down}]
    found = network.search(down, largest=True)
    assert found.subnetwork_nodes == max(sizes, default=0)
    assert (
        not sizes
        or found.subnetworks == network.subnetworks(block=found.block).search(down).subnetworks
    )


def test_the_largest_copy_of_a_family(cli):
    found = cli("search hypercube:4 --largest --faults 0000,1111 --format json").json
    assert (found["m"], found["subnetwork_nodes"], found["count"]) == (2, 4, 12)
    assert cli("search hypercube:4 --largest --format json").json["m"] == 0
    assert "no subnetwork" in cli("search hypercube:2 --largest --faults 00,11").out


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        ("reliability nk-star:5,3 -p 0.9 --policy first-fit", "add --disjoint"),
        ("reliability nk-star:5,3 -p 0.9 --positions 1", "from 2 to 3"),
        ("reliability nk-star:6,4 -p 0.9 -m 2 --positions 3", "so many"),
        ("reliability bubble-sort:5 -p 0.9 --positions 3", "use 1 or 5"),
        ("reliability mesh:4x4 --block 2x2 -p 0.9 --positions any", "family"),
        ("reliability star:4 -p 0.9 --disjoint --at-least 2 --method rare-event", "--method auto"),
        ("polynomial star:4 --disjoint --at-least 2 --order 2", "leave it out"),
        ("validity star:4 --disjoint --at-least 2", "may overlap"),
        ("preclusion star:4 --disjoint --at-least 2 --policy first-fit", "leave out --policy"),
        ("search star:4 -m 1 --largest", "leave out -m"),
        ("capacity star:4 -p 0.9 --at-least 2", "has no use for --at-least"),
        ("capacity nk-star:20,18 -m 9 -q 1e-9", "over the limit"),
    ],
)
def test_what_does_not_combine_is_refused_with_advice(words, advice, cli):
    result = cli(words)
    assert (result.code, result.out, result.err.count("\n")) == (2, "", 1)
    assert advice in result.err
