"""YAML is read as PyYAML reads it, except that scalars stay text."""

import pytest
import yaml

import subrel
from subrel.io import documents


def test_aliases_and_merges_agree_with_pyyaml():
    text = "a: &a {x: p, y: q}\nb: &b {y: r, z: s}\nc: {<<: [*a, *b], x: t}\n"
    text += "d: [*a, ~, '~']\n---\n---\n- u"
    assert documents.load(text, "f") == [x for x in yaml.safe_load_all(text) if x is not None]


def test_names_like_numbers_and_truth_values_stay_names():
    assert documents.load("[010, no, 1e3]", "f") == [["010", "no", "1e3"]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [("a: 1\na: 2", "repeated"), ("a: *b", "no anchor"), ("a:\n\t- b", "line 2: this is not YAML")],
)
def test_refusals(text, cause):
    with pytest.raises(subrel.InputError, match=cause):
        documents.load(text, "f")
