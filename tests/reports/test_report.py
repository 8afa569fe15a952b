import csv
import html
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

import subrel


def commands(page):
    found = re.findall(r"<pre[^>]*>(.*?)</pre>", page, re.S)
    return [shlex.split(html.unescape(re.sub("<[^>]+>", "", line))) for line in found]


@pytest.mark.parametrize(
    ("words", "tables"),
    [
        (
            "arrangement:4,2 --link-p 0.99",
            {"curve-known": "R", "curve-sampled": "R", "mttf-disjoint": "MTTF"},
        ),
        (
            "racks:3x5 --segment 2 --rate 0.01 --repair-rate 1 --domain-rate 0.001",
            {"capacity-curve": "mean", "importance": "importance"},
        ),
    ],
)
def test_each_command_repeats_its_numbers(words, tables, cli):
    result = cli(f"report {words} --out study --format json")
    assert result.json == {"report": str(Path("study/report.html")), "out_of_reach": []}
    assert "part 1 of" in result.err
    printed = []
    for program, *line in commands(Path("study/report.html").read_text()):
        again = cli(*line, *(["--format", "csv"] if line[0] not in ("info", "draw") else []))
        assert (program, again.code) == ("subrel", 0), (line, again.err)
        printed.append(again.out)
    for name, column in tables.items():
        values = [
            row[column]
            for row in csv.DictReader(Path(f"study/{name}.csv").read_text().splitlines())
        ]
        assert len(values) > 2
        assert any(all(f",{value}," in out for value in values) for out in printed)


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
