import csv
import re

import pytest

from subrel.errors import flag
from subrel.options.table import COMMANDS
from subrel.runtime.runner import Threads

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
    "yu-shao": (
        54,
        r".* bound for A\(5,4\)|.*first time given|Table 1, as transcribed|.*in a new run",
    ),
}
ALGORITHMS = {
    "feng-yang": {"tables-3-4": "Algorithm 1", "figure-2": "Algorithm 2"},
    "yu-shao": {"table-3": "Algorithm 1", "table-2": "Algorithm 2"},
}
SIDES = {"yu-shao": "for p^66 the paper has 480 and subrel 240"}


@pytest.mark.parametrize("paper", EXPECTED)
def test_the_report_finds_exactly_the_known_differences(paper, cli, tmp_path, monkeypatch):
    threads = set()
    open_threads = Threads.open

    def record_and_open(executor, task):
        threads.add(executor.workers)
        return open_threads(executor, task)

    monkeypatch.setattr(Threads, "open", record_and_open)
    (summary,) = cli(f"reproduce {paper} --out report --workers 5 --format json").json["papers"]
    assert threads == (set() if paper == "abulimaiti-yin" else {5})  # that one needs no batches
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
    check_what_each_table_repeats(page, paper)


def check_what_each_table_repeats(page, paper):
    """Each caption with a CSV file names a part of the paper, and a command with real options."""
    captions = re.findall(r"<figcaption>((?:(?!<figcaption>).)*?)\.csv</a>", page)
    assert len(captions) == page.count(".csv</a>")
    for caption in captions:
        assert "</code> repeats " in caption
        for command, options in re.findall(r"<code>subrel (\w+)(.*?)</code>", caption):
            assert set(re.findall(r"--[\w-]+", options)) <= set(
                map(flag, COMMANDS[command].options)
            )
    for name, algorithm in ALGORITHMS.get(paper, {}).items():
        (caption,) = (caption for caption in captions if caption.endswith(f"{paper}-{name}"))
        assert algorithm in caption


def test_a_bad_number_of_workers_is_refused_before_anything_is_written(cli, tmp_path):
    result = cli("reproduce kung --out report --workers 0")
    assert (result.code, "--workers" in result.err) == (2, True)
    assert not (tmp_path / "report").exists()
