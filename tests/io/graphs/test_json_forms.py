"""The forms of JSON that are known by their shape."""

import pytest
from link_sets import links

import subrel


@pytest.mark.parametrize(
    "content",
    [
        '{"src": {"0": "a", "1": "b"}, "dst": {"0": "b", "1": "c"}}',
        '{"a": [["b", 2.5]], "b": [{"to": "c"}], "c": {"a": 0}}',
        '{"labels": ["a", "b", "c"], "matrix": [[0, 1, 0], [1, 0, 1], [0, 1, 0]]}',
        '{"columns": ["u", "v"], "data": [["a", "b"], ["b", "c"]]}',
    ],
)
def test_each_form_gives_the_same_path(content, write):
    assert links(subrel.network(write(content))) == {"a--b", "b--c"}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('{"racks": ["r1"], "users": ["ann"]}', "keys that its lists do not name"),
        ('[{"x": 1, "y": 2}]', "no two keys"),
    ],
)
def test_refusals(content, cause, write):
    with pytest.raises(subrel.InputError, match=cause):
        subrel.network(write(content))
