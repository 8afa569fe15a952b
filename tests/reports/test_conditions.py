import math
from datetime import timedelta

import pytest

import subrel
from subrel.reports.conditions import Conditions, in_words


def conditions(**options):
    """For 5 racks of 100 nodes, and a job that takes a whole rack."""
    return Conditions(subrel.network("racks:5x100").subnetworks(segment=100), options, workers=1)


@pytest.mark.parametrize(
    ("options", "at_the_hazard"),
    [
        ({}, {"p": "0.99"}),
        ({"q": 0.3}, {"q": "0.01"}),
        ({"rate": 0.001}, {"rate": 0.001, "time": "10"}),
        ({"fault_count": 7}, {"fault_count": "5"}),
        ({"rate": 1, "repair_rate": 9, "time": 2}, {"p": "0.99"}),
        ({"mtbf": "1000h"}, {"mtbf": "1000h", "time": "10h"}),
        ({"mtbf": "1y", "mttr": "1d"}, {"p": "0.99"}),
        (
            {"mtbf": "1y", "mttr": "1d", "domain_mtbf": "2y", "domain_mttr": "1h"},
            {"domain_mtbf": "2y", "domain_mttr": "1h", "p": "0.99"},
        ),
        (
            {"rate": 1, "domain_rate": 2, "repair_rate": 9},
            {"domain_rate": 2, "repair_rate": 9, "p": "0.99"},
        ),
    ],
)
def test_a_hazard_becomes_a_value_of_the_swept_option(options, at_the_hazard):
    assert conditions(**options).at_hazards([0.01]) == at_the_hazard


def test_a_tiny_probability_of_failure_is_given_as_q():
    assert conditions().at_hazards([1e-8, 0.01]) == {"q": "1e-8,0.01"}


def test_a_range_rises_whichever_option_is_swept():
    assert conditions().between_hazards(0, -math.log(0.6), 5) == {"p": "0.6:1:5"}
    assert conditions(q=0.1).between_hazards(0, -math.log(0.6), 5) == {"q": "0:0.4:5"}


def test_the_user_s_list_is_the_curve_and_its_middle_the_point():
    listed = conditions(p="0.7,0.8,0.9")
    assert listed.between_hazards(0, 1, 9) == {"p": "0.7,0.8,0.9"}
    assert listed.point == {"p": "0.8"}


def test_a_point_keeps_its_units_in_a_form_that_a_command_takes():
    point = conditions(mtbf=timedelta(days=2), time="0:1h:4").point
    assert point == {"mtbf": "48h", "time": "2/3h"}


def test_the_fall_is_where_r_falls():
    start, middle, end = (1 - (1 - math.exp(-100 * hazard)) ** 5 for hazard in conditions().fall)
    assert start > 0.97
    assert 0.3 < middle < 0.6
    assert end < 0.03


def test_options_in_words():
    options = {"p": "0.9", "link_p": [0.8, 0.9], "encoding": "gbk"}
    assert in_words(options) == "p = 0.9, link p as listed"
