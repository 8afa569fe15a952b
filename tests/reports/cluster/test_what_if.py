from pathlib import Path

import pytest
from report_files import read, text_of_page

ONE_NODE = "racks:1x1 --segment 1"


def column(name, header):
    return [float(row[header]) for row in read(name)]


def test_each_assumption_goes_from_worse_to_better(report):
    report(f"{ONE_NODE} --mtbf 10d --mttr 1d")
    downtimes = [8760 * worse / (10 + worse) for worse in (4, 2, 1, 1 / 2, 1 / 4)]
    for name in ("if-mtbf", "if-mttr"):
        assert column(name, "time without a place in a year") == pytest.approx(downtimes)
    assert '<tr class="marked"><td class="short">10 days (assumed)' in text_of_page()
    assert Path("study/risk.pdf").exists()


def test_a_chance_stays_a_chance_and_a_list_gets_its_own_table(report):
    report(f"{ONE_NODE} -p 0.5,0.6,0.9")
    assert column("if-p", "chance of no place") == pytest.approx([0.8, 0.4, 0.2, 0.1])
    assert column("risk-curve", "chance of no place") == pytest.approx([0.5, 0.4, 0.1])


def test_a_flat_chart_is_left_out(report):
    report("racks:1x30 --segment 1 -p 1")
    assert not Path("study/risk.pdf").exists()
