from pathlib import Path

import pytest
from report_files import read, text_of_page


@pytest.mark.parametrize(("job", "jobs"), [("--at-least 2", 1), ("--job-nodes 2 --at-least 3", 3)])
def test_capacity_and_risk_are_about_the_same_jobs(job, jobs, report):
    report(f"racks:2x5 --segment 2 {job} -p 0.7")
    (enough,) = (row for row in read("law-tails") if int(row["jobs"]) == jobs)
    risk = float(read("outages")[0]["value"])
    assert 1 - float(enough["at least so many"]) == pytest.approx(risk, rel=1e-3)


def test_where_one_job_fits_there_is_no_chart_and_goodput_is_explained(report):
    report("racks:1x4 --segment 3 -p 1")
    assert "The goodput is 0.75 (exact)" in text_of_page()
    assert "share of nodes placed. It leaves out checkpoints and restarts" in text_of_page()
    assert not Path("study/law.pdf").exists()


def test_a_job_of_several_segments_on_rings_has_all_its_parts(report, write):
    rings = "".join(f"      - ring: {name}\n        nodes: {name}[1-4]\n" for name in "ab")
    write(f"- topology: t\n  ring:\n    rings:\n{rings}", "t.yaml")
    screen = report("cluster:t.yaml --segment 4 --job-nodes 8 -p 0.9")
    assert "2 segments of 4, each along a ring. No two may share a ring" in screen
    (row,) = read("importance")
    assert (row["elements"], float(row["importance"])) == ("all 8 nodes", pytest.approx(0.9**7))
