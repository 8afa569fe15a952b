import csv
import re

import pytest

pytestmark = pytest.mark.usefixtures("quick_figures")

# For each paper: the items compared, and a pattern for the items that must differ, and no others.
EXPECTED = {
    "feng-yang": (
        57,
        r"Lemma 1: copies in nk-star:5,4|Theorem 2, with the exponents of its statement",
    ),
    "feng-ma": (18, r"Theorem 2: copies in nk-bubble-sort:5,4|Figure 2"),
    "kung": (68, r"The pairs|Equation \(2\), as printed|\(6\)|Total, Li|Type 4\.[^8], Li"),
    "abulimaiti-yin": (
        22,
        r".*u0 = 0|4n: .*:2|Equation \(7\), from n = 3|Equation \(8\), from n = 4",
    ),
    "yu-shao": (49, r".* bound for A\(5,4\)|.*first time given|Table 1, as transcribed"),
}
SIDES = {"yu-shao": "for p^66 the paper has 480 and subrel 240"}


@pytest.mark.parametrize("paper", EXPECTED)
def test_the_report_finds_exactly_the_known_differences(paper, cli, tmp_path):
    (summary,) = cli(f"reproduce {paper} --out report --format json").json["papers"]
    folder = tmp_path / "report"
    count, differing = EXPECTED[paper]
    tables = (csv.DictReader(path.read_text().splitlines()) for path in folder.glob("*.csv"))
    rows = [row for table in tables for row in table if "verdict" in row]
    assert summary["compared"] == len(rows) == count
    for row in rows:
        assert (row["verdict"] == "differs") == bool(re.match(differing, row["item"])), row
    page = (folder / "report.html").read_text()
    assert "No reason is known" not in page
    figures = [len([*folder.glob(f"*.{ending}")]) for ending in ("png", "pdf")]
    assert figures == [page.count("<svg")] * 2 != [0, 0]
    assert page.count("<math") > 10
    assert not re.search(r"\$\S|\\[a-z]{2}", page.partition("<body>")[2])  # LaTeX that was not set
    assert SIDES.get(paper, "") in "".join(row["computed"] for row in rows)
    assert all((folder / link).exists() for link in re.findall('href="([^#"]+)"', page))
