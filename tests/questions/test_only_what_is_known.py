"""Results are in order, within what is proven, and shown with the digits that are known."""

import csv
import io
import math
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest
from scipy import special
from scipy.stats import binom

import subrel
from subrel.engines.sampling import quantiles
from subrel.numeric.digits import Bracketed
from subrel.numeric.real import Real


def test_the_interval_of_a_thousand_failures_is_the_right_way_up():
    low, high = quantiles.binomial_ends(1000, 2 * 10**8, 0.05)
    assert (low, high) == pytest.approx((4.695e-6, 5.320e-6), rel=1e-3)


@pytest.mark.parametrize("wrong", [0.0, 0.3, math.nan, 7.6e-6])
def test_a_wrong_inverse_is_caught(wrong, monkeypatch):
    for name in ("betaincinv", "betainccinv", "stdtrit"):
        monkeypatch.setattr(special, name, lambda *_: wrong)
    for count, trials in ((0, 10), (1, 2), (999, 10**12), (40, 100)):
        low, high = quantiles.binomial_ends(count, trials, 0.05)
        assert binom.cdf(count, trials, high) == pytest.approx(0.025, rel=1e-5)
        assert binom.sf(count - 1, trials, low) == pytest.approx(0.025 if count else 1, rel=1e-5)
    assert quantiles.student(10, 0.05) == pytest.approx(2.2281389)


def test_the_gate():
    good = subrel.network("star:4").subnetworks().reliability(0.9, method="bounds")
    tiny = {"lower": Real(2, -9000), "reliability": Real(1, -9000), "upper": Real(3, -9000)}
    for change in ({"lower": Real(1)}, {"unreliability_upper": Real(0)}, tiny):
        with pytest.raises(subrel.SubrelError, match="withheld"):
            replace(good, **change)
    plain = replace(good, precision_reached=np.True_, trials=np.int64(3))
    assert (type(plain.precision_reached), type(plain.trials)) == (bool, int)


@pytest.mark.parametrize(
    ("numbers", "estimated", "text"),
    [
        ((0.92378, 0.9221, 0.9254), True, "0.924"),
        ((0.542373, 0.5235, 0.5613), False, "0.54"),
        ((0.5616, 0.5575, 0.5657), False, "0.56"),
        ((0.55, 0.2, 0.9), False, "0.2 to 0.9"),
        ((1e-4, 2.5e-6, 5.6e-4), True, "< 0.00056"),
        ((9.18e-10, 8.7e-10, 9.8e-10), True, "9.2e-10"),
    ],
)
def test_known_digits(numbers, estimated, text):
    assert Bracketed(*map(Real, numbers), estimated).text(6) == text


@pytest.mark.parametrize(
    ("words", "shown"),
    [
        ("importance torus:16x16 --block 3x3 -p 0.99 --top 1", "< 2.7e-25"),
        ("reliability nk-star:12,9 -m 2 -q 1e-6 --method bounds", "  < 1.7e-105"),
        ("reliability nk-star:7,5 -p 0.9999", "1 - 3.8e-16"),
        ("reliability nk-star:7,5 -p 0.9 --method monte-carlo --trials 10000", "< 9.5e-16"),
        ("reliability star:4 -p 0.9999 --method monte-carlo --trials 10000", "> 1 - 0.00037"),
        ("mttf nk-star:7,4 -m 2 --rate 1 --method monte-carlo --trials 2000", "confidence*"),
    ],
)
def test_tables(words, shown, cli):
    assert shown in cli(words).out


def test_json_and_csv_say_when_a_value_only_stands_in(cli):
    words = "reliability mesh:8x8 --block 2x2 -p 0.99 --method bounds --budget 1 --format"
    (result,) = cli(words, "json").json["results"]
    assert result["unreliability_lower"] < Decimal("2.957e-27") < result["unreliability_upper"]
    assert result["value_is"] == "midpoint"
    assert next(csv.DictReader(io.StringIO(cli(words, "csv").out)))["value_is"] == "midpoint"
    assert "value_is" not in cli("reliability star:4 -p 0.9 --format json").json["results"][0]


def test_a_sample_is_capped_by_the_mean_number_intact():
    system = subrel.network("nk-star:7,5").subnetworks()
    found = system.reliability(0.9, method="monte-carlo", trials=10_000)
    assert found.lower <= 9.42890867849114e-16 <= found.upper < 9.43e-16
    assert (found.successes, found.value_is) == (0, "placeholder")


@pytest.mark.parametrize("seed", range(5))
def test_a_sampled_curve_is_monotone(seed):
    system = subrel.network("mesh:8x8").subnetworks(block="2x2")
    options = {"at_least": "1:9", "method": "monte-carlo", "trials": 10_000, "seed": seed}
    found = system.reliability("0.02:0.99:40", **options)
    table = np.array([e.reliability for e in found]).reshape(9, 40)
    assert (np.diff(table, axis=1) >= 0).all()
    assert (np.diff(table, axis=0) <= 0).all()


def test_a_plot_draws_no_point_where_only_a_wide_interval_is_known():
    system = subrel.network("torus:12x12").subnetworks(block="4x4")
    found = system.reliability([0.3, 0.75, 0.99], method="bonferroni")
    linear, tails = subrel.plot(found).axes
    assert np.isnan(linear.lines[0].get_ydata()).tolist() == [False, True, True]
    assert np.isnan(tails.lines[1].get_ydata()).tolist() == [False, True, True]


def test_legends_lie_outside_the_data():
    found = subrel.network("nk-star:6,4").subnetworks().reliability("0.8:0.999:13")
    figure = subrel.plot(found)
    figure.draw_without_rendering()
    for axes in figure.axes:
        assert not axes.get_legend().get_window_extent().overlaps(axes.get_window_extent())


@pytest.mark.parametrize(
    "words",
    [
        "torus:3 --block 1 --fault-count 2 --link-p 0.99",
        "torus:3 --block 1 --fault-count 2 --link-p 0",
        "mesh:2x4 --block 1x1 --link-p 0.5 --at-least 8",
    ],
)
def test_links_do_not_matter_to_subnetworks_without_any(words, cli):
    (result,) = cli(f"reliability {words} --format json").json["results"]
    assert (result["reliability"], result["unreliability"], result["guarantee"]) == (1, 0, "exact")
