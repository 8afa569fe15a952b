from pathlib import Path

import pytest
from report_files import commands, text_of_page

import subrel
from subrel.api import runs
from subrel.runtime.runner import Threads

pytestmark = pytest.mark.usefixtures("quick_figures")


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
    study = subrel.report(
        "mesh:2x3",
        block="1x2",
        rotate=True,
        policy="first-fit",
        disjoint=True,
        at_least=2,
        out=tmp_path,
    )
    assert [reason.partition(":")[0] for reason in study.out_of_reach] == [
        "Preclusion by nodes",
        "The elements that matter most",
    ]
    assert "under first fit" in (tmp_path / "report.html").read_text()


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
