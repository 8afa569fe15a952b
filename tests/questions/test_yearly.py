"""The downtime and the outages of a year."""

from fractions import Fraction

import pytest

import subrel

RACKS = "--segment 16 --job-nodes 112 --mtbf 5000h --format json"


def test_the_downtime_for_each_number_of_spares(cli):
    words = f"reliability racks:8x16..19 {RACKS} --domain-mtbf 50000h --mttr 50h --target 99.9%"
    rows = cli(words).json["results"]
    assert [float(row["downtime_per_year"]) for row in rows] == pytest.approx(
        [2948.405262835601, 39.73434889082897, 0.7096766510850679, 0.2601712022059607], rel=1e-15
    )
    assert [row["meets"] for row in rows] == [False, False, True, True]
    assert {(row["guarantee"], row["unit"]) for row in rows} == {("exact", "hours")}


def test_racks_with_a_repair_of_their_own(cli):
    words = f"reliability racks:8x18 {RACKS} --mttr 2d --domain-mtbf 5y --domain-mttr 8h"
    (row,) = cli(words).json["results"]
    assert float(row["downtime_per_year"]) == pytest.approx(0.1615409600892958, rel=1e-15)
    assert "downtime_per_year_lower" not in row


def test_one_node_that_works_for_364_days_and_is_then_down_for_one():
    estimate = (
        subrel.network("racks:1x1").subnetworks(segment=1).reliability(mtbf="364d", mttr="1d")
    )
    assert (estimate.downtime_per_year, estimate.outages_per_year) == pytest.approx((24, 1))


def test_a_downtime_too_small_for_a_double_keeps_its_digits():
    system = subrel.network("racks:1x400").subnetworks(segment=1)
    assert system.reliability(mtbf="9h", mttr="1h").downtime_per_year.text(6) == "8.76e-397"


@pytest.mark.parametrize(
    "options", [{"method": "bounds"}, {"method": "monte-carlo", "seed": 1, "confidence": 0.9999}]
)
def test_an_interval_holds_the_exact_figures(options):
    system = subrel.network("nk-star:4,2").subnetworks()
    exact = system.reliability(mtbf="2d", mttr="1d")
    estimate = system.reliability(mtbf="2d", mttr="1d", **options)
    lower = estimate.downtime_per_year_lower
    upper = estimate.downtime_per_year_upper
    assert lower <= exact.downtime_per_year <= upper
    assert Fraction(upper) / Fraction(estimate.unreliability_upper) == pytest.approx(8760)
    if "seed" in options:
        assert estimate.outages_per_year_lower < exact.outages_per_year
        assert exact.outages_per_year < estimate.outages_per_year_upper


def test_without_units_there_is_no_year():
    estimate = subrel.network("star:3").subnetworks().reliability(mtbf=48, mttr=24)
    assert estimate.outage_rate > 0
    assert not {"unit", "downtime_per_year", "outages_per_year"} & estimate.to_dict().keys()
