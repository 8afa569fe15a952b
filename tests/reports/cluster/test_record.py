from pathlib import Path

import pytest
from report_files import commands, read, text_of_page

# Two nodes are down together for 12 hours of 10 days. In all, nodes are down for 60 hours.
DATED = (
    "who,from,to\n0-0,2026-01-02 00:00,2026-01-03 00:00\n0-1,2026-01-02 12:00,2026-01-04 00:00\n"
)
JOB = "racks:1x4 --segment 3"
HISTORY = "--history down.csv --history-columns who,from,to --start 2026-01-01 --end 2026-01-11"


def test_a_history_feeds_the_model_and_stands_beside_it(report, write, cli):
    write(DATED, "down.csv")
    screen = report(f"{JOB} {HISTORY} --target 97%")
    assert "every 450 hours on average. A repair takes 30 hours" in screen
    assert "come from the record" in screen
    assert "In the record of 10 days, the job had no place for 12 hours (exact)" in screen
    assert "18 days a year. That misses the target. The model is more hopeful" in screen
    downtime = read("record")[0]
    q = 30 / 480
    assert float(downtime["record"]) == pytest.approx(8760 * 12 / 240)
    assert float(downtime["model"]) == pytest.approx(8760 * (1 - (1 - q) ** 3 * (1 + 3 * q)))
    (replay,) = (line for line in commands(text_of_page()) if line[1] == "replay")
    again = cli(*replay[1:], "--format", "json").json
    assert (again["node_mtbf"], again["mean_outage"]) == (450, 12)


def test_the_user_s_own_assumptions_are_kept(report, write):
    write(DATED, "down.csv")
    screen = report(f"{JOB} {HISTORY} --mtbf 2y --mttr 1h --target 95%")
    assert "every 2 years" in screen
    assert "come from the record" not in screen
    assert "18 days a year. That meets the target" in screen  # with nothing to spare


def test_a_history_without_dates_has_no_hours(report, write):
    write("node,start,end\n0-0,0,10\n", "down.csv")
    screen = report("racks:1x4 --segment 2 --history down.csv --end 100")
    assert "every 390 units of time" in screen
    assert "the job always had a place" in screen
    assert "hour" not in screen
    assert Path("study/record.csv").exists()
