import math

import pytest
from report_files import commands, read, text_of_page

DOWNTIME = "time without a place in a year"


def test_the_table_has_the_downtimes_from_the_definition_and_one_command(report):
    screen = report(
        "racks:8x18 --segment 16 --job-nodes 112 --mtbf 5000h --domain-mtbf 50000h --mttr 50h "
        "--target 99.99%"
    )
    expected = [2948.405262835601, 39.73434889082897, 0.7096766510850679, 0.2601712022059607]
    assert [float(row[DOWNTIME]) for row in read("spares")] == pytest.approx(expected, rel=1e-14)
    assert [row["meets 99.99%"] for row in read("spares")] == ["no", "no", "yes", "yes"]
    assert "Two spares would do, at 43 minutes a year" in screen
    assert any("racks:8x16..19" in line for line in commands(text_of_page()))


@pytest.mark.parametrize(("size", "target"), [(20, 0.5), (20, 0.99), (22, 0.9999), (60, 0.999)])
def test_the_spares_that_would_do_are_the_fewest(size, target, report):
    def reliability(nodes):
        return sum(
            math.comb(nodes, up) * 0.8**up * 0.2 ** (nodes - up) for up in range(20, nodes + 1)
        )

    fewest = next(nodes for nodes in range(20, 99) if reliability(nodes) >= target)
    assert f"in racks of {fewest}." in report(
        f"racks:1x{size} --segment 20 -p 0.8 --target {target}"
    )
    assert {size, fewest - 1, fewest} <= {int(row["rack size"]) for row in read("spares")}


def test_where_whole_racks_are_the_risk_more_racks_help(report):
    screen = report("racks:2x9 --segment 8 --at-least 2 -p 0.999 --domain-p 0.9 --target 0.99")
    assert "No number of spares would do, up to 7 in a rack" in screen
    assert "Whole racks are the risk" in screen
    assert "it would still be a chance of 0.19 (exact)" in screen
    # With 3 racks, two are up with the chance 0.972, and with 4 racks 0.9963.
    assert "Two more racks of the present size would meet the target" in screen


def test_a_job_that_never_fits_is_told_what_it_lacks(report):
    screen = report("racks:3x4 --segment 5 -p 0.9 --target 0.9")
    assert "no place even while nothing is down" in screen
    assert "Racks of 5 would do, with no spare" in screen
    assert "Each rack now lacks one node" in screen
