import csv
import html
import re
import shlex
import shutil
import subprocess
from decimal import Decimal
from pathlib import Path

import pytest

import subrel
from subrel.api import runs
from subrel.runtime.runner import Threads


def commands(page):
    found = re.findall(r"<pre[^>]*>(.*?)</pre>", page, re.S)
    return [shlex.split(html.unescape(re.sub("<[^>]+>", "", line))) for line in found]


def read(name):
    return list(csv.DictReader(Path(f"study/{name}.csv").read_text().splitlines()))


def text_of_page():
    return html.unescape(Path("study/report.html").read_text())


def tables_with_commands():
    """Each table's name, with the first command below it."""
    pieces = re.split(r"(<pre.*?</pre>)", Path("study/report.html").read_text(), flags=re.S)
    for above, line in zip(pieces[::2], pieces[1::2], strict=False):
        (command,) = commands(line)
        yield list(dict.fromkeys(re.findall(r"([\w-]+)\.csv</a>", above))), command


def numbers_in(value):
    if isinstance(value, dict | list):
        for part in value.values() if isinstance(value, dict) else value:
            yield from numbers_in(part)
    elif isinstance(value, int | Decimal):
        yield Decimal(value)


# The columns of a report that hold an answer
ANSWERS = ("R", "1 - R", "mean", "MTTF", "importance", "outage rate", "holds from 0 up to p")


@pytest.mark.parametrize(
    "words",
    [
        "arrangement:4,2 --link-p 0.99 --at-least 2 --budget 5",
        "racks:3x5 --segment 2 --rate 0.01 --repair-rate 1 --domain-rate 0.001",
        "racks:3x4 --segment 2 --job-nodes 4 --at-least 2 --fault-count 0:4 --workers 1",
        "mesh:3x3 --block 2x2 --at-least 2 -p 0.9",
        "ring.csv --columns a,b --pattern mesh:2 --at-least 2 --disjoint --budget 70 -q 0.1",
        "sets:sets.txt --at-least 2 --node-p nodes.csv --encoding utf-8 --rate 1",
    ],
)
def test_each_command_runs_and_repeats_its_numbers(words, cli, write):
    write("a,b\n1,2\n2,3\n3,4\n4,5\n5,1\n", "ring.csv")
    write("x y\ny z\nz w v\n", "sets.txt")
    write("x,0.5\n", "nodes.csv")
    result = cli(f"report {words} --out study --format json")
    assert result.json == {"report": str(Path("study/report.html")), "out_of_reach": []}
    assert "part 1 of" in result.err
    compared = 0
    for names, (program, *line) in tables_with_commands():
        again = cli(*line, "--format", "json")
        assert (program, again.code) == ("subrel", 0), (line, again.err)
        printed = set(numbers_in(again.json))
        cells = [row.get(column) for name in names for row in read(name) for column in ANSWERS]
        shown = {Decimal(cell) for cell in cells if cell}
        assert shown <= printed, line
        compared += len(shown)
    assert compared > 5


@pytest.mark.parametrize(
    ("words", "jobs"),
    [
        ("mesh:3x4 --block 2x2 --at-least 2 --disjoint", 1),
        ("mesh:4x4 --block 2x2 --at-least 3 --aligned", 1),
        ("racks:2x5 --segment 2 --at-least 3", 1),
        ("racks:2x5 --segment 2 --job-nodes 2 --at-least 3", 3),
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


def test_on_rings_the_ranking_is_for_jobs_that_may_share_a_ring(cli, write):
    """Three jobs fit on one ring, where three segments of one job never would."""
    write("- topology: t\n  ring:\n    rings:\n      - ring: a\n        nodes: a[1-6]\n", "t.yaml")
    assert cli("report cluster:t.yaml --segment 2 -p 0.99 --out study").code == 0
    assert "for 3 job(s)" in text_of_page()
    assert float(read("importance")[0]["importance"]) == pytest.approx(0.99**5)


def test_the_workers_reach_every_run_of_a_report(tmp_path, monkeypatch):
    asked = []
    monkeypatch.setattr(runs, "Threads", lambda workers: asked.append(workers) or Threads(workers))
    subrel.report("mesh:3", block=2, workers=1, out=tmp_path)
    assert set(asked) == {1}


def test_how_a_file_was_read_is_said_once_and_not_on_the_page(cli, write):
    write("0,0.5\n", "nodes.csv")
    result = cli("report mesh:3 --block 2 -p 0.9 --node-p nodes.csv --out study")
    assert result.err.count("note: read ") == 1
    assert "Note:" not in text_of_page()


def test_a_part_that_is_out_of_reach_says_why(tmp_path):
    found = subrel.report(
        "mesh:2x3",
        block="1x2",
        rotate=True,
        policy="first-fit",
        disjoint=True,
        at_least=2,
        out=tmp_path,
    )
    assert [reason.partition(":")[0] for reason in found.out_of_reach] == [
        "Preclusion by nodes",
        "The elements that matter most",
    ]
    assert "under first fit" in (tmp_path / "report.html").read_text()


def test_labels_stay_text_and_the_latex_compiles(cli, write):
    write(
        "source,target\n<script>,$x$\n$x$,\\input{a}\n\\input{a},50%_&\n50%_&,节点\n", "my #1.csv"
    )
    assert cli("report", "my #1.csv", "--pattern", "mesh:2", "--out", "study").code == 0
    page = Path("study/report.html").read_text()
    assert "<script" not in page
    assert "&lt;script&gt;" in page
    assert not re.search(r"(src|href)=.https?:", page)
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not installed")
    subprocess.run(
        ["pdflatex", "-halt-on-error", "report.tex"], cwd="study", check=True, capture_output=True
    )


def test_bad_options_are_refused_before_anything_is_written(cli):
    for words in (
        "torus:4x4",
        "star:4 -p 2",
        "star:4 -p 0.8,0.9 --link-p 0.8,0.9",
        "star:4 --domain-p 0.9",
        "star:4 --at-least 99",
    ):
        result = cli(f"report {words} --out study")
        assert (result.code, result.err.count("\n")) == (2, 1)
    assert not Path("study").exists()


def test_a_family_from_a_file_reaches_every_command(cli, write):
    write(
        "import subrel\nclass Ring(subrel.CubeFamily):\n    family, least, alphabet = 'ternary', "
        "(1,), 3\n",
        "own.py",
    )
    try:
        assert cli("report ternary:2 --load own.py --out study").code == 0
        assert "S1 = 3*n*p^(3^(n-1))" in cli("formula ternary --load own.py").out
        lines = commands(Path("study/report.html").read_text())
        assert all(line[-2:] == ["--load", "own.py"] for line in lines)
    finally:
        del subrel.networks.family.REGISTRY["ternary"]
