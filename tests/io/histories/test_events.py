"""Histories of JSON events."""

from math import inf

import cluster_files as files

from subrel.io.histories.history import read_history


def faults(history):
    names = [history.names[node] for node in history.node]
    return sorted(zip(names, history.start.tolist(), history.end.tolist(), strict=True))


def test_events(write):
    expected = [("a", -inf, 0), ("a", 1, 5.5), ("a", 2, 3), ("b", 4, 4), ("b", 6, inf)]
    assert faults(read_history(write(files.TRACE))) == expected
