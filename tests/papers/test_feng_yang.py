import subrel
from subrel import pages
from subrel.papers import feng_yang
from subrel.papers.section import PaperSection


def test_each_type_has_the_count_of_the_subcase_that_it_names(tmp_path, quick_figures):
    section = PaperSection("feng-yang", tmp_path, seed=1)
    feng_yang._types(section)
    (table,) = (block for block in section.parts[0].blocks if isinstance(block, pages.DataTable))
    meeting = [row for row in table.rows if row["pattern"] != "disjoint"]
    assert [row["in Table 1"].removeprefix("Subcase ") for row in meeting] == [
        "1-1-2",
        "3-3",
        "2-1-2",
        "1-1-3",
        "4-4",
    ]
    for row in meeting:
        m = row["m"]
        case = int(row["in Table 1"].removeprefix("Subcase ")[0])
        t = case % (m + 1)  # the positions that both fix: t in case t, and none in case m + 1
        printed = f"(1/2) C(k-1,{t}) C(k-1-{t},m-{t}) C(k-1-m,m-{t}) A(n,m) A(n-m,m-{t})"
        assert subrel.check("nk-star", printed, m=m, order=2, type=row["type"]).holds
