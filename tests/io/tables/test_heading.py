"""Where the rows of a table begin."""

import pytest

from subrel.io.tables import delimited, heading


def cells(table):
    return [row.cells for row in table.rows]


@pytest.mark.parametrize("text", ["Title\nu,v\n1,2\nu,v\n3,4", "# u,v\n1,2\n3,4"])
def test_a_header_is_found_below_titles_or_in_a_comment(text):
    headed, columns = heading.find_header(
        delimited.parse(text, "t"), lambda row: heading.named_columns(row, ["V", "u"])
    )
    assert (columns, cells(headed.body)) == ([1, 0], [["1", "2"], ["3", "4"]])


def test_an_option_picks_all_columns_by_header_or_all_by_number():
    table = delimited.parse('a,b,"c,d"\n1,2,3', "t")
    headed = heading.under(table, table.row(0))
    assert (headed.choices_of([1, 0]), headed.choices_of([0, 2])) == (["b", "a"], [1, 3])
