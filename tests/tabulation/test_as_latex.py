import shutil
import subprocess
from pathlib import Path

import pytest

PATH = "reliability mesh:3 --block 2 --format latex"
ODD_NAME = '[a_b %&#"|~^{$--é中.csv'


def test_numbers_are_mathematics(cli):
    assert r"$2\times10^{-11}$ & $1-2.00000\times10^{-11}$ \\" in cli(f"{PATH} -q 2e-11").out


def test_a_long_table_is_cut_into_pages(cli):
    latex = cli(f"{PATH} -p 0.01:0.5:50").out
    assert latex.count(r"\begin{tabular}") == 2
    assert sum(line.startswith("$0.") for line in latex.splitlines()) == 50


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_tables_compile_and_fit_an_article(cli):
    Path(ODD_NAME).write_text("source,target\na,b\nb,c\n", "utf-8")
    methods = "--method exact,bonferroni,midpoint,independent --order 2"
    results = [
        cli("reliability --pattern mesh:2 -p 0.5 --format latex mesh:3", ODD_NAME),
        cli(f"reliability arrangement:3..4,2 -p 0.85 {methods} --across method --format latex"),
        cli(f"{PATH} -p 0.5,0.999999 {methods} --across p"),
        cli(f"{PATH} -p 0.01:0.3:30 --across p"),
        cli("validity nk-star:5..6,3 --rate 1e-5 --format latex"),
        cli("capacity mesh:4 --block 2 -p 0.99 --format latex"),
        cli("info star:4 star:30 --format latex"),
    ]
    assert [result.code for result in results] == [0] * len(results)
    body = "\n\n".join(result.out for result in results)
    preamble = r"\documentclass{article}\usepackage{booktabs}\parindent0pt\begin{document}"
    Path("tables.tex").write_text(preamble + body + r"\end{document}", "ascii")
    command = ["pdflatex", "-interaction=nonstopmode", "-draftmode", "tables.tex"]
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stdout
    assert r"Overfull \hbox" not in run.stdout


@pytest.mark.parametrize("networks", ["hypercube:3", "hypercube:3..4"])
def test_a_pasted_table_says_what_it_is_about(networks, cli):
    text = cli(f"reliability {networks} -p 0.9 -m 2 --at-least 2 --disjoint --format latex").out
    assert all(words in text for words in ("hypercube:3", "$m=2$", "disjoint"))
