"""Python objects are read rightly or refused, by an error that names their keyword."""

from collections import Counter
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import oracle
import pytest

import subrel

LINE = subrel.network("mesh:8")
SQUARE = subrel.network("mesh:2x2")
ROWS = SQUARE.subnetworks(block="1x2")
MASK = [0, 0, 0, 0, 0, 1, 0, 0]


class Frame:
    """Like a pandas frame with the default headers, a loop over it gives 0 and 1."""

    columns = (0, 1)

    def __iter__(self):
        return iter(self.columns)

    def items(self):
        return [(0, [5, 6]), (1, [6, 7])]


class Series:
    """Like a pandas Series, a loop over it gives its values."""

    def __init__(self, values):
        self.index = np.array(list(values))
        self.items = values.items
        self._values = values.values()

    def __iter__(self):
        return iter(self._values)


def faulty(network, faults):
    """The nodes that `search` takes for faulty."""
    single = network.subnetworks(pattern="mesh:1")
    intact = {name.strip("{}") for name in single.search(faults).subnetworks}
    return set(network.nodes) - intact


def refusal(call, *arguments, **options):
    with pytest.raises(subrel.InputError) as caught:
        call(*arguments, **options)
    return caught.value


@pytest.mark.parametrize(
    ("faults", "expected"),
    [
        ([0, 1], "01"),
        ([1, 0, 1], "01"),
        ({5, 6}, "56"),
        ((5, "6", 5.0), "56"),
        (range(8), "01234567"),
        ((node for node in (5, 6)), "56"),
        (np.flatnonzero(MASK), "5"),
        (np.argwhere(MASK), "5"),
        (np.nonzero(MASK), "5"),
        (np.array(["5", "6"]), "56"),
        (np.array([5, 6], np.float32), "56"),
        (np.int64(5), "5"),
        (np.array(5), "5"),
        (np.str_("5"), "5"),
        (0, "0"),
        (Series({0: 5, 1: 6}), "56"),
        ({5: True, 6: np.False_}, "5"),
        ({5: False}, ""),
        ({5: "down", 6: "idle"}, "5"),
        ({5: "no"}, ""),
        ({5: "fan", 6: "disk"}, "56"),
        (dict.fromkeys([5, 6]), "56"),
        (Counter([5, 6, 5]), "56"),
        (nx.path_graph([5, 6]).nodes, "56"),
        *((empty, "") for empty in ([], {}, set(), np.array([]), np.zeros(0, bool))),
    ],
)
def test_faults(faults, expected):
    assert faulty(LINE, faults) == set(expected)


@pytest.mark.parametrize(
    "faults", [[(0, 1), (1, 1)], np.argwhere([[0, 1], [0, 1]]), {(0, 1): True, "1-1": True}]
)
def test_rows_of_coordinates_are_no_mask(faults):
    assert faulty(SQUARE, faults) == {"0-1", "1-1"}


@pytest.mark.parametrize(
    ("spec", "faults", "cause"),
    [
        ("mesh:8", ",".join(map(str, MASK)), "every node 0 or 1"),
        ("mesh:8", [True, False], "mask"),
        ("mesh:8", Series({5: True, 6: False}), "mask.index"),
        ("mesh:8", Series({5: 1, 6: 0, 7: 1}), "mask.index"),
        ("mesh:8", np.nonzero([0, 0, 0, 0, 0, 1, 1, 0]), "nonzero"),
        ("mesh:3x3", np.nonzero([[0, 1, 1], [0, 0, 0], [0, 0, 0]]), "nonzero"),
        ("mesh:8", {5: 1, 6: 0}, "up or down"),
        ("mesh:8", {5: 0}, "up or down"),
        ("mesh:8", {5: 0.9}, "up or down"),
        ("mesh:8", {5: False, 6: "fan"}, "up or down"),
        ("mesh:8", {5: "up", 6: "degraded"}, "up or down"),
        ("mesh:8", {5: True, "5": False}, "both up and down"),
        ("mesh:8", [5, None], "missing"),
        ("mesh:8", [np.nan], "not a node"),
        ("mesh:8", [-1], "not a node"),
        ("mesh:8", object(), "not a node"),
        ("mesh:8", Frame(), "data frame"),
        ("mesh:64", b"5", "bytes"),
        ("mesh:8x8", [0.5], "not a node"),
        ("racks:8x8", np.array([0.5]), "not a node"),
        ("hypercube:2", [("00", "01")], "a link or several nodes"),
    ],
)
def test_faults_that_are_refused(spec, faults, cause):
    error = refusal(subrel.network(spec).draw, faults=faults)
    assert cause in str(error)
    assert error.options == ("faults",)


@pytest.mark.parametrize("kind", [int, bool, float])
@pytest.mark.parametrize(("spec", "shape"), [("mesh:8", 8), ("mesh:4x2", 8), ("mesh:4x2", (4, 2))])
def test_the_advice_for_a_mask_works(spec, shape, kind):
    network = subrel.network(spec)
    mask = np.array(MASK, kind).reshape(shape)
    assert refusal(faulty, network, mask.tolist()).options == ("faults",)
    code = refusal(faulty, network, mask).advice.partition("as in ")[2]
    named = eval(code, {"numpy": np, "mask": mask, "network": network})
    assert faulty(network, named) == {network.nodes[5]}


@pytest.mark.parametrize(
    "links",
    [
        ["0-0--0-1"],
        [("0-1", "0-0"), ("0-0", "0-1")],
        [{(0, 0), (0, 1)}],
        np.array([[[0, 0], [0, 1]]]),
        np.array([["0-0", "0-1"]]),
        nx.Graph([("0-0", "0-1")]).edges,
        {("0-0", "0-1"): True, ("1-0", "1-1"): False},
    ],
)
def test_link_faults(links):
    assert ROWS.search(link_faults=links).subnetworks == ROWS.search("0-0").subnetworks != []


@pytest.mark.parametrize(
    "links", [5, [None], [("0-0", None)], ["0-0"], [("0-0", "1-1")], b"0-0", Frame(), {"a": 0}]
)
def test_link_faults_that_are_refused(links):
    assert refusal(ROWS.search, link_faults=links).options == ("link_faults",)


def test_the_advice_for_a_mask_of_links_works():
    mask = np.array([link == ("0-0", "0-1") for link in SQUARE.links])
    code = refusal(ROWS.search, link_faults=mask).advice.partition("as in ")[2]
    links = eval(code, {"numpy": np, "mask": mask, "network": SQUARE})
    assert ROWS.search(link_faults=links).subnetworks == ROWS.search("0-0").subnetworks


@pytest.mark.parametrize(
    "node_p",
    [
        {"0-0": 0.9, "1-1": 0.8},
        {(0, 0): np.float32(0.9), np.str_("1-1"): np.array(0.8)},
        {"0-0": Fraction(9, 10), (0, 0): "90%", (np.int8(1), 1.0): Decimal("0.8")},
        Series({"0-0": 0.9, "1-1": 0.8}),
    ],
)
def test_node_p(node_p):
    assert oracle.encloses(ROWS.reliability(1, node_p=node_p), Fraction(98, 100))


@pytest.mark.parametrize(
    "node_p",
    [
        *(0.9, 2, b"p.csv", Frame(), [("0-0", 0.9)], [], np.full(4, 0.9), np.full((2, 2), 0.9)),
        *({"0-0": value} for value in (None, True, np.nan, 90, [0.9], np.full(2, 0.9))),
        *({key: 0.9} for key in (None, 0.1, "2-2", "0-0--0-1")),
        {"0-0": 0.9, (0, 0): 0.8},
    ],
)
def test_node_p_that_is_refused(node_p):
    assert refusal(ROWS.reliability, 1, node_p=node_p).options[0] == "node_p"


def test_the_row_numbers_of_a_column_are_no_nodes():
    whole = LINE.subnetworks(block="8")
    column = Series({0: 0.9, 1: 0.8})
    assert "count its rows" in refusal(whole.reliability, 1, node_p=column).problem
    racks = Series({0: 4, 1: 5})
    assert "its domain" in refusal(whole.reliability, 1, domains=racks, domain_p=0.9).problem


def test_the_advice_for_an_array_of_reliabilities_works():
    values = np.array([[0.9, 0.5], [1, 0.8]])
    advice = refusal(ROWS.reliability, node_p=values).advice
    code = advice.partition("as in ")[2].partition(" or ")[0]
    node_p = eval(code, {"numpy": np, "values": values, "network": SQUARE})
    assert oracle.encloses(ROWS.reliability(node_p=node_p), Fraction(89, 100))


@pytest.mark.parametrize(
    "domains",
    [
        (1, 2),
        np.array([1, 2]),
        {"a": ["0-0", "0-1", "0-0"], "b": {(1, 0), (1, 1)}, "spare": []},
        {0: np.array([[0, 0], [0, 1]]), 1: "1-0,1-1"},
        {"a": {"0-0": True, "1-0": False}, "b": iter(["1-1"])},
    ],
)
def test_domains(domains):
    assert oracle.encloses(ROWS.reliability(1, domains=domains, domain_p=0.9), Fraction(99, 100))


@pytest.mark.parametrize(
    ("domains", "cause"),
    [
        ({"cable": ["0-0--0-1"]}, "is a link"),
        ({"cable": "1-1,0-0--0-1"}, "is a link"),
        ({"cable": [("0-0", "0-1")]}, "is a link"),
        ({"fan": ["9-9"]}, "['fan']: '9-9' is not a node"),
        ({"fan": "9-9"}, "['fan']: '9-9' is not a node"),
        ({"fan": "nodes.txt"}, "neither a file nor a node"),
        ({"fan": None}, "missing"),
        ({"fan": np.array([0, 1, 1, 0])}, "mask"),
        ({1: ["0-0"], "1": ["1-1"]}, "twice"),
        ({"0-0": "1-0", "0-1": "1-0"}, "each node its domain"),
        ({}, "no domain"),
        ((0, 2), "1 or more"),
        *(
            (other, "takes a dictionary")
            for other in (np.arange(40), np.eye(2, dtype=int), [["0-0"], ["1-1"]], {1, 2}, [], 2.5)
        ),
        (b"\x01\x02", "takes a dictionary"),
        (Frame(), "takes a dictionary"),
    ],
)
def test_domains_that_are_refused(domains, cause):
    error = refusal(ROWS.reliability, 1, domains=domains, domain_p=0.9)
    assert cause in error.problem
    assert error.options == ("domains",)


@pytest.mark.parametrize("history", [None, 2, b"log.csv", [("0-0", 1, 2)], np.ones(3), Frame()])
def test_a_history_is_a_file(history):
    assert refusal(ROWS.replay, history).options == ("history",)


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (nx.Graph([(1, 2), (2, np.nan)]), "missing value"),
        (nx.Graph([(1, "1")]), "two nodes"),
        (nx.Graph(), "no nodes"),
        *((other, "no network") for other in (None, b"mesh:2", [(0, 1)], np.eye(2), Frame())),
    ],
)
def test_networks_that_are_refused(source, cause):
    assert cause in refusal(subrel.network, source).problem
