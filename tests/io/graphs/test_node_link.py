"""JSON with keys for its nodes and links."""

import pytest
from link_sets import links

import subrel


@pytest.mark.parametrize(
    "content",
    [
        '{"nodes": ["a", "b", "c"], "links": [[0, 1], [1, 2]]}',
        '{"nodes": {"a": {}, "b": {}, "c": {}}, "edges": [["a", "b", {}], ["b", "c", {}]]}',
        '{"links": [{"source": {"id": "a"}, "target": "b"}, {"source": "b", "target": "c"}]}',
    ],
)
def test_each_form_gives_the_same_path(content, write):
    assert links(subrel.network(write(content))) == {"a--b", "b--c"}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('{"nodes": [1, 2], "links": [[0, 1]]}', "ends at '0', which is not a node"),
        ('{"links": [{"source": 1}]}', "link 1 needs a source and a target"),
    ],
)
def test_refusals(content, cause, write):
    with pytest.raises(subrel.InputError, match=cause):
        subrel.network(write(content))
