import csv
import io

PATH = "reliability mesh:3 --block 2"


def rows(result):
    return list(csv.DictReader(io.StringIO(result.out)))


def test_a_single_run_with_lists(cli):
    """Both edges of the path are intact with the chance p^3."""
    words = f"{PATH} -p 0.5,0.25 --at-least 1,2 --across p"
    assert cli(words).out.splitlines() == [
        "at_least  p=0.5  p=0.25",
        "1         0.375  0.109375",
        "2         0.125  0.015625",
        "values: reliability",
        "guarantee: exact",
    ]
    assert cli(words, "--format", "csv").out.splitlines() == [
        "at_least,p=0.5,p=0.25,guarantee",
        "1,0.375,0.109375,exact",
        "2,0.125,0.015625,exact",
    ]


def test_what_follows_from_the_time_makes_no_rows(cli):
    assert len(rows(cli(f"{PATH} --rate 1 --time 1,2,3 --across time --format csv"))) == 1


def test_each_column_keeps_its_guarantee(cli):
    words = f"{PATH} -p 0.5 --method exact,bonferroni,independent --order 2 --across method"
    lines = cli(words).out.splitlines()
    assert [line.split() for line in lines[:3]] == [
        ["quantity", "exact", "(e)", "bonferroni", "(p)", "independent", "(a)"],
        ["lower", "upper"],
        ["R", "0.375", "0.375", "0.5", "0.4375"],
    ]
    (row,) = rows(cli(words, "--format", "csv"))
    assert float(row["method=bonferroni upper"]) == 0.5
    assert [row[name] for name in row if "guarantee" in name] == ["exact", "proven", "none"]


def test_each_cell_keeps_its_guarantee(cli):
    lines = cli(f"{PATH} -p 0.5,0.25 --method exact,independent --across p").out.splitlines()
    assert lines[1].split() == ["exact", "0.375", "(e)", "0.109375", "(e)"]
    assert lines[2].count("(a)") == 2


def test_several_answers_have_a_row_each(cli):
    table = rows(cli("info hypercube:3..4 --across network --format csv"))
    sizes = {row["quantity"]: row["network=hypercube:4"] for row in table}
    assert (sizes["nodes"], sizes["links"]) == ("16", "32")


def test_the_second_table_of_mttf_is_laid_out_too(cli):
    first, second = cli("mttf mesh:3..4 --block 2 --rate 1 --time 0,1 --across time").out.split(
        "\n\n"
    )
    assert first.split()[:2] == ["network", "mttf"]
    assert second.split()[:5] == ["network", "time=0", "time=1", "mesh:3", "2"]


def test_csv_keeps_the_digits_of_a_chance_near_1(cli):
    header, row = cli(
        "reliability mesh:2 --block 1 -q 0.5,1e-12 --across q --format csv"
    ).out.split("\n")[:2]
    cells = dict(zip(header.split(","), row.split(","), strict=True))
    assert (cells["q=0.5"], cells["q=1e-12 complement"]) == ("0.75", "1e-24")
