import csv
import io
from decimal import Decimal

import pytest

ESTIMATE = {
    "p", "reliability", "unreliability", "lower", "upper", "unreliability_lower",
    "unreliability_upper", "method", "guarantee",
}  # fmt: skip


@pytest.mark.parametrize(
    ("words", "keys"),
    [
        ("info nk-star:7,4", "nodes links subnetworks subnetwork_nodes notation methods"),
        ("polynomial star:4", "terms guarantee"),
        ("search star:4 --faults 1234", "count subnetworks"),
        ("validity star:4", "lower_nonnegative upper_at_most_one gap_within midpoint_nonnegative"),
        ("preclusion star:4", "lower upper faults"),
        ("formula star", "sums bounds holds_for"),
        ("mttf star:4 --rate 1 --time 0,1", "results expected"),
    ],
)
def test_json_keys(words, keys, cli):
    assert set(keys.split()) <= set(cli(words, "--format", "json").json)


@pytest.mark.parametrize(
    ("method", "guarantee", "more"),
    [
        ("exact", "exact", set()),
        ("bounds", "proven", {"lower_from", "upper_from"}),
        ("bonferroni", "proven", {"raw_lower", "raw_upper", "raw_midpoint"}),
        ("independent", "none", set()),
        ("monte-carlo", "confidence", {"trials", "seed", "confidence"}),
        ("rare-event", "confidence", {"trials", "seed", "confidence"}),
    ],
)
def test_estimates_in_json_and_csv(method, guarantee, more, cli):
    words = f"reliability nk-star:5,3 -p 60%,0.9 --method {method}"
    if "seed" in more:
        words += " --seed 1 --trials 3000"
    results = cli(words, "--format", "json").json["results"]
    rows = list(csv.DictReader(io.StringIO(cli(words, "--format", "csv").out)))
    assert [result["p"] for result in results] == [Decimal("0.6"), Decimal("0.9")]
    for result, row in zip(results, rows, strict=True):
        assert ESTIMATE | more <= set(result)
        assert (result["method"], result["guarantee"]) == (method, guarantee)
        assert Decimal(row["reliability"]) == result["reliability"]


def test_a_positive_value_is_never_printed_as_0(cli):
    words = "reliability nk-star:20,18 -p 0.5"
    assert "3.11088e-18309412024307625" in cli(words).out
    assert cli(words, "--format", "json").json["results"][0]["lower"] > 0
