"""Times with units."""

from datetime import timedelta
from fractions import Fraction

import numpy as np
import pytest

from subrel.errors import InputError
from subrel.model.durations import Hours, duration, durations


@pytest.mark.parametrize(
    ("written", "hours"),
    [
        ("90s", Fraction(1, 40)),
        ("30min", Fraction(1, 2)),
        ("5e3h", 5000),
        ("1.5 Days", 36),
        ("2w", 336),
        ("8mo", 5840),
        ("1/2y", 4380),
        (timedelta(days=1, minutes=6), Fraction(241, 10)),
    ],
)
def test_each_unit_in_hours(written, hours):
    time = duration(written, "--time")
    assert (type(time), time) == (Hours, hours)
    assert duration(str(time), "--time") == time


def test_a_number_alone_gets_no_unit():
    assert type(duration("1e3", "--time")) is Fraction


def test_every_time_of_a_range_has_the_unit_of_its_ends():
    assert list(map(str, durations("0:1d:3", "--time"))) == ["0h", "12h", "24h"]


@pytest.mark.parametrize(
    ("written", "text"),
    [
        ("8m", "write min or mo"),
        ("5ms", "no known unit"),
        ("1d12h", "give one unit"),
        ("-1d", "must be 0 or more"),
        (np.timedelta64(3, "D"), "datetime.timedelta"),
    ],
)
def test_what_could_be_misread_is_refused(written, text):
    with pytest.raises(InputError, match=text):
        duration(written, "--time")
