"""Times that only stand in for an unknown one."""

import pytest
from replays import availability, replay

# Down for 3 of 12 hours, with a fault that began before the record and one that is unfinished
DATES = """node,start,end
gpu1,{start},2025-05-06T02:00:00Z
gpu2,2025-05-06T00:00:00Z,2025-05-06T01:00:00Z
gpu3,2025-05-06T11:00:00Z,{end}
gpu4,2025-05-06T11:30:00Z,2025-05-06T12:00:00Z
"""
SECONDS = "node,start,end\ngpu1,{start},1750000020\ngpu2,1750000000,1750000010\n"
SECONDS += "gpu3,1750000110,{end}\ngpu4,1750000115,1750000120\n"


@pytest.mark.parametrize(
    ("text", "start", "end"),
    [
        (DATES, "0001-01-01T00:00:00Z", "0001-01-01 00:00:00 +0000 UTC"),
        (DATES, "1970-01-01T00:00:00", "9999-01-01"),
        (DATES, "1969-12-31T19:00:00-05:00", "2038-01-19T03:14:07Z"),
        (DATES, "1899-12-30", "2099-12-31T23:59:59Z"),
        (DATES, "1601-01-01", "1970-01-01T00:00:00Z"),
        (SECONDS, "0", "4294967295"),
        (SECONDS, "-62135596800", "-1"),
    ],
)
def test_a_placeholder_leaves_its_time_open(text, start, end, cli):
    run = replay(cli, text.format(start=start, end=end))
    assert run.json["availability"] == 0.75
    assert f"'{start}'" in run.err


@pytest.mark.parametrize(
    "rows",
    [
        "gpu1,1970-01-01,1970-01-02\ngpu2,1970-01-04,1970-01-05",
        "gpu1,0001-01-01,0001-01-02\ngpu2,0001-01-04,0001-01-05",
        "gpu1,0,1000000000\ngpu2,3000000000,4000000000",
    ],
)
def test_a_simulation_may_start_at_such_a_time(rows, cli):
    assert availability(cli, f"node,start,end\n{rows}\n") == 0.5


def test_a_mistyped_year_is_named(cli):
    run = replay(cli, DATES.format(start="", end="2052-05-06T12:00:00Z"))
    assert "no time between 2025-05-06T12:00:00+00:00 and 2052-05-06" in run.err
