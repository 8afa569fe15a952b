"""Host lists expand as Slurm's do."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import subrel
from subrel.model.hostlist import compress, expand

# Runs that cross a power of ten, with and without padding.
NAMES = [
    f"{stem}{padding}{number}{suffix}"
    for stem in ("n", "a-1-", "")
    for suffix in ("", "x")
    for padding in ("", "0", "00")
    for number in (8, 9, 10, 11, 98, 99, 100)
]


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("n[8-10]", "n8 n9 n10"),
        ("n[08-10]", "n08 n09 n10"),
        ("n[001-3]", "n001 n002 n003"),
        ("n[8-010]", "n8 n9 n10"),
        ("n[3,01-02],m", "n3 n01 n02 m"),
        ("n1-3,, ip-10-1-2-3\tn1-3", "n1-3 ip-10-1-2-3 n1-3"),
        ("n[1-2]-ib", "n1-ib n2-ib"),
        ("r[1-2]n[1-2]", "r1n1 r1n2 r2n1 r2n2"),
        ("a[1-2]b[3-4]c[5-6]", "a1b3c5 a1b3c6 a2b3c5 a2b3c6 a1b4c5 a1b4c6 a2b4c5 a2b4c6"),
    ],
)
def test_expansion(text, names):
    assert expand(text) == names.split()


@pytest.mark.parametrize(
    "text", ["n[3-1]", "n[]", "n[1,]", "n[1-]", "n[a-c]", "n[1-2", "n[1--2]", "n[1-9:2]", "ring{r}"]
)
def test_what_is_no_host_list(text):
    with pytest.raises(subrel.InputError):
        expand(text)


def test_the_size_is_predicted():
    with pytest.raises(subrel.TooLargeError, match="names in host lists"):
        expand("a[1-60000]b[1-60000]")


@given(st.lists(st.sampled_from(NAMES)))
def test_compressed_names_expand_back(names):
    assert expand(compress(names)) == names


def test_compressed_lists_are_those_that_slurm_takes():
    assert compress(["n9", "n10", "n011", "n012", "m1-ib", "7", "8"]) == "n[9-10,011-012],m1-ib,7,8"
    assert compress(expand("n[1-65537]")) == "n[1-65536,65537]"
    with pytest.raises(subrel.InputError, match="rename"):
        compress(["New York"])
