import re
from pathlib import Path

import pytest
from report_files import read, text_of_page

pytestmark = pytest.mark.usefixtures("quick_figures")


@pytest.mark.parametrize(
    ("words", "jobs"),
    [
        ("mesh:3x4 --block 2x2 --at-least 2 --disjoint", 1),
        ("mesh:4x4 --block 2x2 --at-least 3 --aligned", 1),
    ],
)
def test_capacity_and_risk_are_about_the_same_jobs(words, jobs, cli):
    assert cli(f"report {words} -p 0.9 --out study").code == 0
    (enough,) = (row for row in read("law-tails") if int(row["jobs"]) == jobs)
    risk = re.search(r"the chance that [^.]* is (0\.\d+) \(exact\)", text_of_page())[1]
    assert 1 - float(enough["at least so many"]) == pytest.approx(float(risk), rel=1e-3)
    assert "They overlap" not in text_of_page()


def test_subnetworks_that_may_overlap_are_not_counted_as_disjoint_jobs(cli):
    cli("report mesh:3x3 --block 2x2 --at-least 2 -p 0.9 --out study")
    page = text_of_page()
    assert "fewer than 2 subnetworks, which may overlap, are intact is 0.1991 (exact)" in page
    assert "single subnetworks that fit side by side is 0.8765 (exact)" in page
    assert "jobs that fit" not in page


def test_like_elements_share_a_row_and_a_chart_of_two_bars_is_left_out(cli):
    cli("report mesh:3x3 --block 2x2 -p 0.9 --out study")
    assert [row["elements"].partition(":")[0] for row in read("importance")] == [
        "node 1-1",
        "4 nodes",
        "4 nodes",
    ]
    assert not Path("study/law.pdf").exists()
    assert "It leaves out checkpoints and restarts" in text_of_page()
