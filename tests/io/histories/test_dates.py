"""Dates in the forms that programs and people write, against the standard library's writer."""

import random
from datetime import UTC, datetime, timedelta, timezone

import pytest

from subrel.io.histories import dates

LOCAL = [
    "%Y/%m/%d %H:%M",
    "%d.%m.%Y %H:%M",
    "%d.%m.%y %H:%M",
    "%m/%d/%y %I:%M %p",
    "%d/%m/%Y, %H:%M:%S",
    "%d-%b-%y %H:%M",
    "%d %B %Y %H:%M",
    "%b %d, %Y %I:%M%p",
    "%A, %B %dth, %Y at %I:%M %p",
    "%a %b %d %H:%M:%S %Y",
    "%d%b%Y:%H:%M:%S",
    "%Y-%b-%d %H:%M:%S.%f",
    "%Y年%m月%d日 %H:%M",
    "%Y-%m-%d %H:%M CST",
]
ZONED = {
    "%Y-%m-%d %H:%M:%S UTC": 0,
    "%Y-%m-%d %H:%M:%S +0000 UTC": 0,
    "%Y-%m-%d %H:%M:%S.%f +0200 CEST m=+0.25": 2,
    "%a %b %d %H:%M:%S EST %Y": -5,
    "%a, %d %b %Y %H:%M:%S GMT": 0,
    "%d/%b/%Y:%H:%M:%S -0330": -3.5,
    "%a %b %d %Y %H:%M:%S GMT+0900 (Japan Standard Time)": 9,
    "%Y-%m-%dT%H:%M+01:00[Europe/Paris]": 1,
}


@pytest.mark.parametrize("form", [*LOCAL, *ZONED])
def test_what_is_written_reads_back(form):
    rng = random.Random(form)
    zone = timezone(timedelta(hours=ZONED[form])) if form in ZONED else None
    origin = datetime(2024, 1, 1, tzinfo=zone)
    written = [origin + timedelta(minutes=rng.randrange(10**6)) for _ in range(200)]
    assert dates.read([date.strftime(form) for date in written])[0] == written


@pytest.mark.parametrize(
    ("cell", "date"),
    [
        ("5 Sept 2025 7 pm", datetime(2025, 9, 5, 19)),
        ("3/3/2025 24:00", datetime(2025, 3, 4)),
        ("12/31/99", datetime(1999, 12, 31)),
        ("2025-04-02 UTC", datetime(2025, 4, 2, tzinfo=UTC)),
    ],
)
def test_single_dates(cell, date):
    assert dates.read([cell])[0] == [date]


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (["03/04/25", "05/04/25"], "day or the month first"),
        (["25/04/13", "25/04/14"], "day or the year first"),
        (["13/04/2025", "04/14/2025"], "another order"),
        (["2025-04-01 08:00 BST", "2025-04-01 09:00 IST"], "offset is not known"),
        (["Apr 13 08:00"], "no date"),
        (["31 Apr 2025"], "no date"),
        (["2025-04-01 25:00"], "no date"),
        (["2025-04-01 08:00 or so"], "no date"),
        (["2025-04-01 08:00 (or earlier)"], "no date"),
    ],
)
def test_refusals(cells, cause):
    with pytest.raises(dates.BadTime, match=cause):
        dates.read(cells)
