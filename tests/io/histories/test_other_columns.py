"""A further column of a history is harmless, or is named, or stops the run."""

import json
import random

import pytest
from replays import availability, offered, refusal, replay

HEADER = ["node", "start", "end"]
# Down for 6 of 24 hours
ROWS = [
    ["gpu1", "2025-06-01T00:00:00", "2025-06-01T02:00:00"],
    ["gpu4", "2025-06-01T09:00:00", "2025-06-01T10:00:00"],
    ["gpu1", "2025-06-01T21:00:00", "2025-06-02T00:00:00"],
]


def delimited(gap):
    return lambda rows: "".join(gap.join(row) + "\n" for row in rows)


def aligned(rows):
    return delimited(" ")([[cell.ljust(20) for cell in row] for row in rows])


def records(rows):
    return json.dumps([dict(zip(rows[0], row, strict=True)) for row in rows[1:]])


def events(rows):
    listed = []
    for record in json.loads(records(rows)):
        record["node_id"] = record.pop("node")
        times = {side: record.pop(side) for side in ("start", "end")}
        listed += [{**record, "event_time": times[x], "event_type": f"fault_{x}"} for x in times]
    return json.dumps(listed)


def sacctmgr(rows):
    names = {"node": "NodeName", "start": "TimeStart", "end": "TimeEnd"}
    header = [names.get(name, name) for name in rows[0]]
    return delimited("|")([[*header, "State"], *([*row, "DOWN"] for row in rows[1:])])


LAYOUTS = [*map(delimited, ",;\t| "), aligned, records, events, sacctmgr]


def with_column(header, cells, place=3):
    rows = zip([HEADER, *ROWS], [header, *cells], strict=True)
    return [[*row[:place], cell, *row[place:]] for row, cell in rows]


def csv(header, cells):
    return delimited(",")(with_column(header, cells.split()))


@pytest.mark.parametrize("layout", range(len(LAYOUTS)))
def test_a_column_of_unknown_meaning_is_named_and_changes_nothing(layout, cli):
    rng = random.Random(layout)
    pools = ["same", "red green blue", "0 1", "true false", "3 17 250", "0.5 2.25", "up down"]
    for pool in pools * 3:
        header = "".join(rng.choices("bgjkvwxz", k=5))
        rows = with_column(header, rng.choices(pool.split(), k=3), rng.randrange(4))
        run = replay(cli, LAYOUTS[layout](rows))
        assert any(f"'{header}'" in line and "read " not in line for line in run.err.splitlines())
        if run.code:
            assert (run.code, pool) == (2, "up down")
        else:
            assert run.json["availability"] == 0.75


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("reason", "up down fan"),
        ("ticket", "T1 T2 T3"),
        ("rack", "r1 r2 r1"),
        ("cluster", "a a a"),
        ("duration", "2 1 3"),
        ("downtime_min", "120 60 180"),
        ("duration", "02:00:00 01:00:00 03:00:00"),
        ("duration (d)", "0.08 0.04 0.13"),
    ],
)
def test_columns_that_agree_or_cannot_matter_bring_no_warning(header, cells, cli):
    run = replay(cli, csv(header, cells))
    assert run.json["availability"] == 0.75
    assert "warning" not in run.err


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("status", "resolved resolved open"),
        ("previous state", "idle drain idle"),
        ("gpu_fault", "1 0 1"),
        ("type", "planned crash crash"),
        ("cluster", "a b a"),
        ("planned_duration", "5 5 5"),
    ],
)
def test_columns_that_may_matter_are_warned_of(header, cells, cli):
    run = replay(cli, csv(header, cells))
    assert run.json["availability"] == 0.75
    assert any("warning" in line and f"'{header}'" in line for line in run.err.splitlines())


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("planned", "no yes no"),
        ("is_valid", "1 0 1"),
        ("status", "closed cancelled closed"),
        ("node_state", "drain idle down"),
        ("health", "failed running failed"),
        ("duration", "2 9 3"),
        ("duration", "02:00:00 02:00:00 03:00:00"),
        ("rack", "r1 r1 r2"),
        ("tz", "UTC EST UTC"),
    ],
)
def test_a_doubt_is_refused_until_the_columns_are_confirmed(header, cells, cli):
    text = csv(header, cells)
    message = refusal(cli, text)
    assert f"in the column '{header}'" in message
    confirmed = replay(cli, text, offered(message))
    assert confirmed.json["availability"] == 0.75
    assert f"in the column '{header}'" in confirmed.err


@pytest.mark.parametrize("layout", [delimited(","), records, events])
@pytest.mark.parametrize(
    ("header", "cells"),
    [("is_fault", "true true false"), ("status", "down down up"), ("System", "7 7 8")],
)
def test_a_contradiction_is_refused_until_its_row_is_removed(header, cells, layout, cli):
    rows = with_column(header, cells.split())
    assert f"'{cells.split()[-1]}' in the column '{header}'" in refusal(cli, layout(rows))
    if layout is not events:
        assert header in refusal(cli, layout(rows), "--history-columns 1,2,3")
    assert availability(cli, layout(rows[:-1])) == 0.7


def test_states_without_a_header_are_not_passed_over(cli):
    text = delimited(",")(with_column("", ["DOWN", "IDLE", "DOWN"])[1:])
    assert "'IDLE' in the column 4" in refusal(cli, text, "--history-columns 1,2,3")
