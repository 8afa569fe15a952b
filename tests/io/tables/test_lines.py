"""From text to one line a row."""

import pytest

from subrel.io.tables.lines import Unclosed, logical_lines, revealed


def rows_of(text):
    runs = logical_lines(text, [])
    return [revealed(row).strip() for _, run in runs for row in run.split("\n") if row.strip()]


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("F = {{a, b},\n {c}}", ["a, b", "c"]),
        ("{a, b}, {c}", ["a, b", "c"]),
        ("(0, 0), (0, 1)", ["(0, 0), (0, 1)"]),
        ("[0 1; 1 0]", ["0 1", "1 0"]),
        ("[a; b]", ["a; b"]),
        ("A = [0 1\n1 0]", ["0 1", "1 0"]),
        ("A = np.array([[0, 1], [1, 0]], dtype=int8)", ["0, 1", "1, 0"]),
        ("     [,1] [,2]\n[1,] 0 1", ["0 1"]),
        ("1 2 {'weight': 3}\n2 3 {}", ["1 2", "2 3"]),
        ("#N/A,rack #3 # a comment", ["#N/A,rack #3"]),
        ('19"rack,"a # ""b"""', ['19"rack,a # "b"']),
    ],
)
def test_rows(text, rows):
    assert rows_of(text) == rows


def test_comments_and_rows_keep_the_numbers_of_their_lines():
    comments = []
    runs = dict(logical_lines("a\nb\n% why\n{c,\nd}\n{e}", comments))
    assert runs == {1: "a\nb", 4: "c,d", 6: "e"}
    assert comments == [(3, "why")]


@pytest.mark.parametrize("text", ['a\n"b c', "a\n{b, c"])
def test_what_never_closes_names_its_line(text):
    with pytest.raises(Unclosed) as error:
        rows_of(text)
    assert error.value.args[0] == 2
