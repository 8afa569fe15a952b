"""The options on faults: the points that they give, and those that do not go together."""

import math
from datetime import timedelta
from fractions import Fraction

import pytest

import subrel
from subrel.model.durations import Hours
from subrel.model.fault_model import FaultModel
from subrel.model.faults import Chance

HALF = Fraction(1, 2)
RACKS = "racks:2x3 --segment 2"


def test_points_combine_all_values_and_put_the_domains_last():
    tenth = Fraction(1, 10)
    faults = FaultModel(q=[tenth, 2 * tenth], link_p=[HALF, Fraction(1)], domain_p=[3 * tenth])
    points = faults.points(nodes=4, domain_table=(Chance(4 * tenth),))
    assert [[float(chance.value) for chance in point.chances] for point in points] == [
        [0.9, 0.5, 0.4, 0.3],
        [0.8, 0.5, 0.4, 0.3],
        [0.9, 1.0, 0.4, 0.3],
        [0.8, 1.0, 0.4, 0.3],
    ]


def test_an_mtbf_of_one_hour_in_a_table_is_not_the_reliability_1():
    faults = FaultModel(node_table=[Fraction(1), Hours(1)], mttr=Hours(3))
    (point,) = faults.points(nodes=2)
    assert [chance.value for chance in point.chances[2:]] == [1, Fraction(1, 4)]


def test_a_time_with_any_unit_is_the_same_question_as_a_rate_per_hour():
    system = subrel.network("racks:1x2").subnetworks(segment=1)  # either of two nodes
    by_units = system.reliability(mtbf="1w", time=[0, timedelta(days=2), "0.1mo"])
    assert [(estimate.time, estimate.unit) for estimate in by_units] == [
        (hours, "hours") for hours in (0, 48, 73)
    ]
    assert [estimate.unreliability for estimate in by_units] == pytest.approx(
        [math.expm1(-hours / 168) ** 2 for hours in (0, 48, 73)], rel=1e-14
    )
    assert by_units[1].downtime_per_year is None
    plain = system.reliability(mtbf=168, time=48)
    assert (plain.reliability, plain.unit) == (by_units[1].reliability, None)


@pytest.mark.parametrize(
    ("words", "problem"),
    [
        ("--mtbf 5000h --mttr 50", "--mttr 50 has no unit, but --mtbf has one"),
        ("--mtbf 5000 --time 3d", "--mtbf 5000 has no unit, but --time has one"),
        ("--mtbf 1y --time 1d,2", "--time 2 has no unit"),
        ("--mtbf 1y --time 1:2d:3", "--time 1 has no unit"),
        ("--mtbf 1y,9000 --mttr 1d", "--mtbf 9000 has no unit"),
        ("--mtbf 1y --mtbf 9000 --mttr 1d", "--mtbf 9000 has no unit"),
        ("--mtbf 1y --mttr 1d --domain-mtbf 9y --domain-mttr 8", "--domain-mttr 8 has no unit"),
        ("--rate 1e-4 --time 30d", "--rate has no unit, but --time has one"),
        ("--mtbf 1y --repair-rate 1", "--repair-rate has no unit"),
        ("--mtbf 1y --mttr 1d --domain-rate 1e-5", "give one over the rate as --domain-mtbf"),
        ("--mtbf 1y --rate 1 --time 1", "--rate and --mtbf each say how nodes fail"),
        ("--mtbf 9 --mttr 1 --repair-rate 1", "each say how long a repair takes"),
        ("--mtbf 1y", "an MTBF needs a time, or a repair"),
        ("-p 0.9 --mttr 1d", "--mttr needs a failure rate"),
        ("--mtbf 1y --mttr 1d --domain-mttr 1h", "--domain-mttr needs a failure rate of domains"),
        ("--mtbf 1y --domain-mtbf 9y --domain-mttr 1h", "--domain-mttr repairs only the domains"),
        ("--domain-mtbf 9y --domain-mttr 1h --mttr 1d", "--mttr has no use"),
        ("--fault-count 1 --domain-mtbf 9y --domain-mttr 1h", "none is repaired"),
        ("--mtbf 17,520h --mttr 1d", "a comma parts the values of a list"),
        ("--mtbf 2% --mttr 1", "--mtbf is a time, and '2%' is not"),
        ("--mtbf 0h --mttr 1d", "--mtbf must be above 0"),
    ],
)
def test_options_that_do_not_go_together_are_refused(words, problem, cli):
    result = cli(f"reliability {RACKS} {words}")
    assert (result.code, result.out) == (2, "")
    assert problem in " ".join(result.err.split())


@pytest.mark.parametrize(
    ("command", "with_units", "per_hour"),
    [
        ("capacity racks:2x3 --segment 2", "--mtbf 2d --time 1h", "--rate 1/48 --time 1"),
        ("mttf star:3", "--mtbf 2d --link-mtbf 1w", "--rate 1/48 --link-rate 1/168"),
        ("threshold star:3 --target 0.9", "--mtbf 2d", "--rate 1/48"),
        ("validity nk-star:4,2", "--mtbf 2d", "--rate 1/48"),
    ],
)
def test_every_question_with_units_answers_in_hours(command, with_units, per_hour, cli):
    answers = [cli(f"{command} {words} --format json").json for words in (with_units, per_hour)]
    in_hours, plain = (answer.get("results", [answer])[0] for answer in answers)
    assert in_hours == plain | {"unit": "hours"}
    assert "times are in hours" in cli(f"{command} {with_units}").out


def test_automatic_times_have_the_unit_of_the_mtbf():
    system = subrel.network("star:3").subnetworks()
    in_hours = system.reliability(mtbf="100h", time="auto")
    plain = system.reliability(rate=0.01, time="auto")
    assert [estimate.time for estimate in in_hours] == [estimate.time for estimate in plain]
    assert in_hours[0].unit == "hours"


def test_the_second_table_of_mttf_is_in_hours_too(cli):
    rows = cli("mttf star:3 --mtbf 1d --time 0,12h --format json").json["expected"]
    assert [(row["time"], row["unit"]) for row in rows] == [(0, "hours"), (12, "hours")]
    assert float(rows[1]["expected_intact"]) == pytest.approx(6 / math.e)


def test_with_repair_automatic_times_end_where_the_steady_state_begins():
    system = subrel.network("racks:1x3").subnetworks(segment=2)
    curve = [e.unreliability for e in system.reliability(mtbf="1y", mttr="1d", time="auto")]
    steady = system.reliability(mtbf="1y", mttr="1d").unreliability
    assert curve[-1] == pytest.approx(steady, rel=0.01)
    assert sum(0.01 < value / steady < 0.99 for value in curve) >= 10


def test_a_table_of_all_nodes_shows_no_p(cli, write):
    write("node,mtbf\n0-0,100h\n0-1,200h\n", "all.csv")
    assert "p =" not in cli("reliability racks:1x2 --segment 1 --node-p all.csv --time 1d,2d").out
