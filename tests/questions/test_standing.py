"""Whether R meets a target."""

import pytest

import subrel

JUST_ABOVE = "0" * 60 + "1"


@pytest.mark.parametrize(
    ("faults", "reliability"),
    [
        ({"p": 0.9}, "0.59049"),
        ({"mtbf": "9d", "mttr": "1d"}, "0.59049"),
        ({"p": 0.1, "domain_p": 0.3}, "0.000003"),
    ],
)
def test_an_exact_r_meets_itself_and_nothing_above(faults, reliability):
    system = subrel.network("racks:1x5").subnetworks(segment=5)
    assert system.reliability(**faults, target=reliability).meets is True
    assert system.reliability(**faults, target=reliability + JUST_ABOVE).meets is False


def test_a_tie_with_a_fixed_number_of_faults():
    # Two of five nodes in a row fail. Only the second and the fourth leave no two neighbours.
    system = subrel.network("mesh:1x5").subnetworks(block="1x2")
    assert system.reliability(fault_count=2, target="0.9").meets is True
    assert system.reliability(fault_count=2, target="0.9" + JUST_ABOVE).meets is False


def test_the_ends_of_the_scale():
    system = subrel.network("star:3").subnetworks()
    assert [e.meets for e in system.reliability([0, 1 - 1e-15, 1], target=1)] == [
        False,
        False,
        True,
    ]
    assert system.reliability(0, target=0).meets is True


def test_an_interval_that_holds_the_target_gives_no_verdict(cli):
    words = "reliability nk-star:5,3 -p 0.6,0.85,0.99 --method bonferroni --order 1 --target 0.5"
    assert [row["meets"] for row in cli(words, "--format", "json").json["results"]] == [
        False,
        None,
        None,
    ]
    assert [line.split()[-1] for line in cli(words).out.splitlines()[:3]] == [
        "meets",
        "no",
        "unknown",
    ]


def test_an_approximation_gives_no_verdict_in_a_sweep_either(cli):
    words = "reliability star:3..4 -p 0.99 --method independent --target 0.5 --format csv"
    header, *rows = (line.split(",") for line in cli(words).out.splitlines())
    assert [row[header.index("meets")] for row in rows] == ["", ""]


def test_several_targets_are_a_sweep(cli):
    rows = cli("reliability star:3 -p 0.9 --target 0.5,0.9999 --format json").json["results"]
    assert [(str(row["asked"]["target"]), row["meets"]) for row in rows] == [
        ("0.5", True),
        ("0.9999", False),
    ]
