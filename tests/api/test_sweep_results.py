import csv
import io
import sys

import pytest

import subrel
from subrel.api.sweep_results import Sweep
from subrel.errors import SubrelError
from subrel.results.record import Skipped


@pytest.fixture(scope="module")
def paths():
    return subrel.sweep("reliability", "mesh:3..4", block=2, p=[0.5, 0.25])


@pytest.mark.parametrize(
    ("command", "options"),
    [
        ("reliability", {"p": 0.5, "method": ["exact", "bonferroni"]}),
        ("capacity", {"p": 0.5}),
        ("mttf", {"rate": 1}),
        ("threshold", {"target": 0.5}),
        ("validity", {"rate": 1}),
        ("preclusion", {}),
        ("info", {}),
    ],
)
def test_rows_are_flat_and_alike(command, options):
    results = subrel.sweep(command, "mesh:3..4", block=2, **options)
    results.insert(0, Skipped(skipped="too large", asked={"network": "mesh:99"}))
    rows = results.to_dicts()
    assert len(rows) == len(results)
    assert len({tuple(row) for row in rows}) == 1
    assert all(
        isinstance(value, int | float | str | None) for row in rows for value in row.values()
    )
    assert list(rows[0].items())[-1] == ("skipped", "too large")
    assert "too large" in results.latex(across="network")


def test_a_short_distribution_gives_no_chance_to_more_jobs():
    short, long = subrel.sweep("capacity", "mesh:3..4", block=2, p=0.5).to_dicts()
    assert (short["chance_2"], long["chance_2"]) == (0, 0.5**4)


def test_csv_and_json_say_what_was_asked(paths, cli):
    words = "reliability mesh:3..4 --block 2 -p 0.5,0.25 --format"
    header = next(csv.reader(io.StringIO(cli(words, "csv").out)))
    assert header[:3] == ["network", "asked_p", "p"]
    assert header == list(paths.to_dicts()[0])

    (results,) = cli(words, "json").json.values()
    (single,) = cli("reliability mesh:3 --block 2 -p 0.5 --format json").json["results"]
    assert results[0] == {"asked": {"network": "mesh:3", "p": 0.5}, **single}


def test_python_gives_the_tables_of_the_command(paths, cli):
    words = "reliability mesh:3..4 --block 2 -p 0.5,0.25"
    assert f"{paths}\n" == f"{paths!r}\n" == cli(words).out
    assert paths.latex(across="p") + "\n" == cli(f"{words} --across p --format latex").out


def test_a_notebook_escapes_names_and_cuts_a_long_table(paths):
    many = Sweep(paths[0].labelled(asked={"network": f"<{number}>"}) for number in range(70))
    html = many._repr_html_()
    assert "<td>&lt;59&gt;</td><td>0.375</td>" in html
    assert "&lt;60&gt;" not in html
    assert "and 10 more" in html


def test_one_network_makes_no_columns(paths):
    with pytest.raises(SubrelError, match="does not vary"):
        Sweep(paths[:2]).latex(across="network")


def test_without_pandas(paths, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(SubrelError, match="pip install pandas"):
        paths.to_pandas()


def test_with_pandas(paths):
    pytest.importorskip("pandas")
    assert paths.to_pandas()["reliability"][0] == 0.375
