"""Results are shown with the digits that are known, and say when a value only stands in."""

import csv
import io
from decimal import Decimal

import pytest


@pytest.mark.parametrize(
    ("words", "shown"),
    [
        ("importance torus:16x16 --block 3x3 -p 0.99 --top 1", "0 2.7e-25*"),
        ("reliability nk-star:12,9 -m 2 -q 1e-6 --method bounds", "1 - 1.7e-105 1 - 3.6e-713"),
        ("reliability nk-star:7,5 -p 0.9999", "1 - 3.8409835156011e-16"),
        ("reliability nk-star:7,5 -p 0.9 --method monte-carlo --trials 10000", "0.9 0 9.5e-16*"),
        ("reliability star:4 -p 0.9999 --method monte-carlo --trials 10000", "0.99963 1*"),
        ("mttf nk-star:7,4 -m 2 --rate 1 --method monte-carlo --trials 2000", "* wider than"),
    ],
)
def test_tables(words, shown, cli):
    assert shown in " ".join(cli(words).out.split())


def test_json_and_csv_say_when_a_value_only_stands_in(cli):
    words = "reliability mesh:8x8 --block 2x2 -p 0.99 --method bounds --budget 1 --format"
    (result,) = cli(words, "json").json["results"]
    assert result["unreliability_lower"] < Decimal("2.957e-27") < result["unreliability_upper"]
    assert result["value_is"] == "midpoint"
    assert next(csv.DictReader(io.StringIO(cli(words, "csv").out)))["value_is"] == "midpoint"
    assert "value_is" not in cli("reliability star:4 -p 0.9 --format json").json["results"][0]
