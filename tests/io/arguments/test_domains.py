"""Failure domains from Python objects."""

from fractions import Fraction

import numpy as np
import oracle
import pytest
from python_objects import ROWS, Frame, refusal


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
