"""Disjoint subnetworks. The known values are from brute force in exact fractions."""

import pytest

import subrel


def close(answers, expected):
    return list(map(float, answers)) == pytest.approx(expected, rel=1e-13, abs=0)


def test_known_values_of_a_family():
    system = subrel.network("nk-star:5,3").subnetworks(disjoint=True)
    lives = system.mttf(1, at_least="all")
    chances = system.reliability(0.95, at_least="1:5")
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
    assert {answer.guarantee for answer in [*lives, *chances]} == {"exact"}
    assert subrel.network("nk-star:5,3").subnetworks(at_least=5).mttf(1).mttf > 4 * lives[-1].mttf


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
    answers = subrel.network(spec).subnetworks(positions=positions).mttf(1, at_least="all")
    assert close(
        answers, [sum(1 / k for k in range(j, count + 1)) / size for j in range(1, count + 1)]
    )


def test_more_freedom_lasts_longer():
    network = subrel.network("arrangement:6,4")
    fixed, liberal, best = (
        network.subnetworks(at_least=2, **sharing).mttf(1).mttf
        for sharing in ({"positions": 1}, {"positions": "any"}, {"disjoint": True})
    )
    assert fixed < liberal < best < network.subnetworks(at_least=2).mttf(1).mttf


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
