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
