"""Faults from Python objects."""

from collections import Counter

import networkx as nx
import numpy as np
import pytest
from python_objects import LINE, ROWS, SQUARE, Frame, Series, refusal

import subrel

MASK = [0, 0, 0, 0, 0, 1, 0, 0]


def faulty(network, faults):
    """The nodes that `search` takes for faulty."""
    single = network.subnetworks(pattern="mesh:1")
    intact = {name.strip("{}") for name in single.search(faults).subnetworks}
    return set(network.nodes) - intact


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
