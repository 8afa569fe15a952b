import pytest

from subrel.errors import InputError
from subrel.networks.graph import Graph
from subrel.networks.topology import split_numbers

GRAPH = Graph("g", ["a", "a-b", "b-c", "c"], [(0, 1), (2, 3), (3, 2)], parallel=True)


def test_a_link_is_found_again_by_its_label():
    labels = [GRAPH.link_label(index) for index in range(3)]
    assert labels == ["a--a-b", "b-c--c/1", "b-c--c/2"]
    links = [GRAPH.link(*GRAPH.split_link(label)) for label in labels]
    assert GRAPH.link_indices(links).tolist() == [0, 1, 2]


@pytest.mark.parametrize("second", ["c", "c/0", "c/3"])
def test_a_parallel_link_needs_its_number(second):
    with pytest.raises(InputError, match="stands for 2"):
        GRAPH.link("b-c", second)


def test_a_text_with_two_readings_is_no_link():
    assert GRAPH.split_link("a-b-c") is None


def test_the_numbers_in_a_label():
    assert split_numbers(" (3, 10,) ") == split_numbers("3-10") == ["3", "10"]
    assert split_numbers("3-x") is None
