import re
import shutil
import subprocess
from decimal import Decimal
from pathlib import Path

import pytest
from report_files import commands, read

pytestmark = pytest.mark.usefixtures("quick_figures")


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
ANSWERS = (
    *("R", "1 - R", "mean", "MTTF", "importance", "outage rate", "holds from 0 up to p"),
    *("value", "outages in a year", "mean outage", "chance of no place", "downtime per year"),
    *("time without a place in a year", "share of time without a place"),
)


@pytest.mark.parametrize(
    "words",
    [
        "arrangement:4,2 --link-p 0.99 --at-least 2 --budget 5",
        "racks:3x5 --segment 2 --rate 0.01 --repair-rate 1 --domain-rate 0.001",
        "racks:3x4 --segment 2 --job-nodes 4 --at-least 2 --fault-count 0:4 --workers 1",
        "racks:4x5 --segment 4 --at-least 3 --mtbf 8mo --mttr 3d --domain-mtbf 4y --domain-mttr 8h "
        "--target 99.99%",
        "racks:2x30 --segment 2 --job-nodes 4 --mtbf 240 --time 10,20,40 --target 0.999",
        "mesh:2x3 --block 2x2 --mtbf 1y --link-mtbf 2y --mttr 1w",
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
        "star:4 --target 0.9",
        "mesh:3x3 --block 2x2 --history down.csv",
        "racks:2x3 --segment 2 --target 0.9,0.99",
        "racks:2x3 --segment 2 --start 0",
        "racks:2x3 --segment 2 --history missing.csv",
        "racks:2x3 --segment 2 --mtbf 1y --mttr 3",
    ):
        result = cli(f"report {words} --out study")
        assert (result.code, result.err.count("\n")) == (2, 1)
    assert not Path("study").exists()


def test_without_a_folder_a_new_one_is_made_and_nothing_is_overwritten(cli):
    Path("subrel-report").mkdir()
    Path("subrel-report/report.html").write_text("mine")
    result = cli("report racks:1x2 --segment 2 -p 1 --format json")
    assert result.json["report"] == str(Path("subrel-report-2/report.html"))
    assert Path("subrel-report/report.html").read_text() == "mine"
