import shutil
import subprocess

import pytest

import subrel
from subrel.engines.symbolic import typesetting


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("n - (k - 1)", "n - (k-1)"),
        ("-n^2 (-1)^k", r"-n^{2}\,(-1)^{k}"),
        ("(n k)^2 (n k)! (n^2)^3", r"(n\,k)^{2}\,(n\,k)!\,\Bigl[n^{2}\Bigr]^{3}"),
        ("2*3^n (1/2)", r"2\cdot 3^{n}\,\frac{1}{2}"),
        ("2 (1/2)", r"2\cdot \frac{1}{2}"),
        ("(n+1)/k*(n+2)", r"\frac{n+1}{k}\,(n+2)"),
        ("k (n+1)/2", r"\frac{k\,(n+1)}{2}"),
        ("sum(i,0,n,i+1) k", r"\Bigl[\sum_{i=0}^{n} (i+1)\Bigr]\,k"),
        ("(2 sum(i,0,n,i)) k/2", r"\frac{\Bigl[2\,\sum_{i=0}^{n} i\Bigr]\,k}{2}"),
    ],
)
def test_typesetting_keeps_the_meaning(text, expected):
    assert typesetting.latex(text, "nk").replace(" ", "") == expected.replace(" ", "")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize("family", ["nk-star", "balanced-hypercube", "kary-cube", "nk-bubble-sort"])
def test_latex_compiles(family, write):
    path = write(subrel.formula(family, 2, 3, links=family != "kary-cube").latex(), "formula.tex")
    run = subprocess.run(
        ["pdflatex", "-halt-on-error", path.name], cwd=path.parent, capture_output=True
    )
    assert run.returncode == 0
    assert b"Overfull" not in run.stdout
