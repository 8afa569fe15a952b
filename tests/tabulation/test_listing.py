import subrel
from subrel.results.record import Skipped
from subrel.tabulation.as_text import terminal_table
from subrel.tabulation.layouts import layout

PATH = "reliability mesh:3 --block 2"


def words(text):
    return [line.split() for line in text.splitlines()]


def test_what_is_constant_is_said_once(cli):
    assert cli(f"{PATH} -p 0.5,0.9 --link-p 1").out.splitlines() == [
        "p    R",
        "0.5  0.375",
        "0.9  0.891",
        "link_p = 1",
        "guarantee: exact",
    ]


def test_guarantees_that_differ_have_a_column(cli):
    assert words(cli(f"{PATH} -p 0.5 --method exact,bonferroni,independent --order 2").out)[:4] == [
        ["method", "R", "lower", "upper", "guarantee"],
        ["exact", "0.375", "exact"],
        ["bonferroni", "0.375", "0.5", "proven"],
        ["independent", "0.4375", "none"],
    ]


def test_a_point_is_shown_as_it_was_given(cli):
    assert words(cli(f"{PATH} -q 0.5,0.1").out)[0] == ["q", "R"]
    assert words(cli(f"{PATH} --link-p 0.5,0.1").out)[0] == ["link_p", "R"]
    assert words(cli(f"{PATH} --fault-count 1,2").out)[0] == ["fault_count", "R"]


def test_points_that_share_a_double_are_told_apart(cli):
    points = ["0." + "9" * 20, "0." + "9" * 21, "0.5", "0.50000000000000001"]
    assert [row[0] for row in words(cli(PATH, "-p", ",".join(points)).out)[1:5]] == points


def test_a_skipped_case_keeps_its_row_and_its_reason():
    (result,) = subrel.sweep("reliability", "mesh:3", block=2, p=0.5)
    skipped = Skipped(skipped="too large", asked={"network": "mesh:99"})
    lines = terminal_table(layout([skipped, result])).splitlines()
    assert lines[:3] == ["network  R", "mesh:99  skipped (1)", "mesh:3   0.375"]
    assert lines[-1] == "(1) too large"
    assert "skipped (1)" in terminal_table(layout([skipped]))


def test_an_answer_with_another_guarantee_than_its_row_is_marked():
    result = subrel.network("mesh:3").subnetworks(block=2).reliability(rate=1, repair_rate=1)
    sampled = result.labelled(outage_guarantee="confidence")
    lines = terminal_table(layout([sampled])).splitlines()
    assert lines[1].count("(c)") == 2
    assert lines[2:] == ["guarantee: exact", "(c) confidence interval at each point"]


def test_a_target_that_is_never_met(cli):
    shown = cli("threshold mesh:3 --block 2 --link-p 0.5 --target 0.5,0.9").out
    assert words(shown)[2] == ["0.9", "never"]
