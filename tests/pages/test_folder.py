"""One awkward document, in both forms."""

import csv
import html
import json
import os
import re
import shutil
import subprocess

import pytest

import subrel
from subrel import pages
from subrel.pages import (
    Code,
    CommandLine,
    CrossReference,
    DataTable,
    Display,
    Document,
    Figure,
    Math,
    Omission,
    Paragraph,
    Section,
)
from subrel.plots.canvas import literal, new_figure

ASCII = ["<script>alert(1)</script>", "$x$", r"\input{none}", "50%_a&b#c", "a--b", "[1]*~^'`\",,"]


LABELS = [
    *ASCII,
    "节点一",
    "узел",
    "Łódź",
    "λ≤1",
    "😀",
    "a\nb\x00",
    "\ud800",
    "--></svg><i>",
    "=1+1",
]


def awkward():
    formula = subrel.formula("nk-star", 2, 3, links=True)
    long = Math.of(formula.to_dict()["sums"][-1]["text"])
    figure = new_figure(10, 3)
    figure.subplots().plot([0, 1], label=literal(ASCII[0] + LABELS[-2]))
    figure.legend()
    types = [
        {name: cell if name in ("type", "pattern") else Math.of(cell) for name, cell in row.items()}
        for row in formula.types(3)[:8]
    ]
    labels = [
        DataTable(
            "labels", [{"label": x, LABELS[0]: Code(x)} for x in LABELS], LABELS[2], marked=[1]
        ),
        Paragraph(" ".join(LABELS)),
        CommandLine("subrel search 'a b.csv' --faults " + "W-X_" * 60),
        Omission(["over the budget; raise ", Code("--budget")]),
        Figure("line", figure, ["A line, ", Math("y = x"), f" {ASCII[0]}"], [{"x": 0.5}]),
        Figure("twin", figure),
    ]
    sizes = [
        Display(Math.of(subrel.formula("nk-star", 1, 3).to_dict()["bounds"][-1]["text"]).latex),
        Display(f"S_3 = {long.latex}"),
        Display("p^{" + "+".join(map(str, range(90))) + "}"),
        Paragraph([*pages.with_relations("For 3 <= k <= n - 1: "), Math(r"\text{<b>} a<b")]),
        DataTable("types", types),
        DataTable("wide", [{f"column {i}": subrel.Real(i / 7) for i in range(24)}] * 2),
        DataTable("long", [{"row": i, "value": 7**i} for i in range(130)]),
        DataTable("tall", [{"name": "all", "nodes": " ".join(f"node{i}" for i in range(1500))}]),
        DataTable("empty", []),
    ]
    sections = [
        Section(" ".join(LABELS), labels),
        Section("Sizes", [Section("In", sizes)], "sizes"),
    ]
    return Document(
        ASCII[0] + ASCII[2], [Paragraph(["See ", CrossReference("sizes", "sizes")])], sections
    )


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return pages.write(awkward(), tmp_path_factory.mktemp("pages") / "new").parent


def test_labels_stay_text_and_the_page_stands_alone(folder):
    page = (folder / "report.html").read_text("utf-8")
    assert not re.search(r"<(script|i|b>\W)|src=|https?:|@import", page)
    assert all(html.escape(label) in page for label in LABELS if label.isprintable())
    names = re.findall(r' id="([^"]+)"', page)
    assert len(names) == len(set(names))
    assert set(re.findall(r'(?:href="|url\()#([^")]+)', page)) <= set(names)
    assert all((folder / link).exists() for link in re.findall('href="([^#"]+)"', page))
    assert page.count('<tr class="marked">') == 1


def test_csv_files_have_all_digits_and_the_notation(folder):
    def rows(name):
        return list(csv.DictReader((folder / name).read_text("utf-8").splitlines()))

    assert float(rows("wide.csv")[0]["column 1"]) == 1 / 7
    assert rows("types.csv") == subrel.formula("nk-star", 2, 3, links=True).types()[:8]
    assert [row["label"] for row in rows("labels.csv")][: len(ASCII)] == ASCII
    assert rows("labels.csv")[-1]["label"] == "'=1+1"
    assert rows("line.csv") == [{"x": "0.5"}]


def test_a_failure_leaves_the_older_files(tmp_path):
    pages.write(Document("Old", [DataTable("a", [{"x": 1}])], []), tmp_path)
    before = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    new, figure = DataTable("a", [{"x": 2}]), new_figure(1, 1)
    figure.suptitle(r"$\nothing$")
    for block in DataTable("../b", []), new, Figure("b", figure):
        with pytest.raises(ValueError, match=r"is taken|nothing"):
            pages.write(Document("New", [new, block], []), tmp_path)
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == before
    with pytest.raises(subrel.InputError, match="cannot make the folder"):
        pages.prepare(tmp_path / "a.csv")


@pytest.mark.skipif(
    not (shutil.which("pdflatex") and shutil.which("pdftotext")), reason="needs TeX"
)
def test_latex_compiles_and_stays_on_the_page(folder):
    for _ in range(2):  # the second run reads the headings back
        run = subprocess.run(
            ["pdflatex", "-interaction=nonstopmode", "report.tex"], cwd=folder, capture_output=True
        )
        assert run.returncode == 0
    assert not re.search(rb"Overfull|Missing character", (folder / "report.log").read_bytes())
    text = subprocess.check_output(["pdftotext", folder / "report.pdf", "-"], text=True)
    assert f"{ASCII[0]} {ASCII[1]}" in text  # a word that may break keeps the space after it
    assert all(part in text for part in (*ASCII, "[U+8282]", "column 23", "node1499"))


MEASURE = """<iframe src="report.html" style="width: 360px"></iframe><script>
onload = () => {
  const page = frames[0].document, all = selector => [...page.querySelectorAll(selector)];
  const overflows = own => own.scrollWidth > own.clientWidth + 1;
  document.body.textContent = JSON.stringify({
    page: overflows(page.documentElement),
    displays: all(".display").map(overflows),
    tables: all(".scroll").some(overflows),
    stacked: all("mfrac").every(f => f.children[0].getBoundingClientRect().top
                                     < f.children[1].getBoundingClientRect().top),
  });
};</script>"""


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs chromium")
def test_only_what_cannot_break_scrolls_on_a_phone(folder, tmp_path):
    (folder / "measure.html").write_text(MEASURE)
    flags = (
        "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
        "--disable-component-update --disable-sync --allow-file-access-from-files --dump-dom"
    )
    flags += " --no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    address = (folder / "measure.html").as_uri()
    command = ["chromium", *flags.split(), f"--user-data-dir={tmp_path}", address]
    shown = subprocess.run(command, capture_output=True, text=True, timeout=100).stdout
    found = json.loads(re.search("<body>(.*)</body>", shown, re.S)[1])
    assert found == {
        "page": False,
        "displays": [False, True, True],
        "tables": True,
        "stacked": True,
    }
