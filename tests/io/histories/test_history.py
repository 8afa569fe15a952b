"""Histories of faults, as tables, as sacctmgr prints them, and as JSON events."""

from datetime import UTC, datetime
from math import inf

import cluster_files as files
import pytest

import subrel
from subrel.io.histories.history import read_history

HEADER = "node,start,end\n"


def faults(history):
    names = [history.names[node] for node in history.node]
    return sorted(zip(names, history.start.tolist(), history.end.tolist(), strict=True))


def test_numbers(write):
    history = read_history(write(files.SPANS))
    expected = [("n1", 1, 2.5), ("n1", 2, inf), ("n2", 1, 2.5), ("n3", -inf, 4), ("n3", 4, 4)]
    assert faults(history) == expected
    assert (history.first, history.last, history.unit) == (1, 4, None)
    assert history.moment("0", "--start") == 0
    with pytest.raises(subrel.InputError, match=r"--end .* give a number"):
        history.moment("2026-01-01", "--end")


def test_dates(write):
    history = read_history(write(files.DATES))
    assert faults(history) == [("n1", 0, 6.5)]
    assert (history.unit, history.origin) == ("hours", datetime(2026, 1, 1, tzinfo=UTC))
    assert history.moment("2025-12-31T00:00Z", "--start") == -24


@pytest.mark.parametrize(
    "text",
    [
        HEADER + "a,2026-01-12,2026-01-13 1:30",
        HEADER + "a,12.01.2026,13.01.2026 01:30",
        HEADER + "a,1/12/2026 12:00 AM,1/13/2026 1:30 AM",
        '"","node","start time","end time"\n"1","a","2026-01-12 00:00:00","2026-01-13 01:30:00"',
        "end (h);node;start (h)\n25,5;a;0",
        '[{"node": "a", "start": 0, "end": 25.5}]',
    ],
)
def test_spellings(text, write):
    assert faults(read_history(write(text))) == [("a", 0, 25.5)]


@pytest.mark.parametrize("text", [files.BARRED, files.ALIGNED])
def test_sacctmgr(text, write, caplog):
    history = read_history(write(text))
    assert faults(history) == [("n1", 0, 2), ("n1", 2, inf)]
    assert (history.names, history.first, history.last) == (["n1"], 0, 2)
    assert "down: 1 DOWN*, 1 DRAIN; left out as no faults: 1 IDLE~" in caplog.text


def test_a_label_wins_over_a_host_list(write):
    path = write(HEADER + 'q[0],1,2\n"3,4",1,2')
    assert read_history(path).names == ["q0", "3,4"]
    assert read_history(path, is_node=lambda name: name == "q[0]").names == ["q[0]", "3,4"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HEADER + "a,1,2\na,3,2", "line 3: this fault ends before"),
        (HEADER + "a,01/02/2026,03/04/2026", "day or the month"),
        (HEADER + "a,2026-01-01T00:00Z,2026-01-02T00:00", "no time zone"),
        (HEADER + "a,1,2026-01-02", "line 2: .* no number"),
        (HEADER + "a,20260131,20260201", "number or a date"),
        (HEADER + 'a,900,"1,200"', "thousands"),
        (HEADER + "a,1,5,2,5", "line up"),
        (HEADER + ",1,2", "no node"),
        (HEADER + "a,1,2\nTotal,1,2", "line 3: .* no node"),
        (HEADER, "no time"),
        ("a,1,2", "headed node,start,end"),
        ("node,start (h),end (d)\na,1,2", "headed node,start,end"),
        ("node,start,end,status\na,1,2,up", "no fault"),
        (files.ALIGNED.replace(" n1", "n1+"), "cut short"),
        (files.ALIGNED.replace("IDLE~", "IDLE+"), "cut short"),
        (files.TRACE.replace("fault_end", "done"), "item 1"),
    ],
    ids=lambda text: text[:40],
)
def test_refusals(text, cause, write):
    with pytest.raises(subrel.InputError, match=cause):
        read_history(write(text))
