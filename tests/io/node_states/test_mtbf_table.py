"""Tables that give each node an MTBF, FIT or an AFR."""

import math
import random
from fractions import Fraction
from itertools import pairwise, product

import oracle
import pytest
from added_columns import FILLINGS, LAYOUTS, table, with_column

import subrel
from subrel.io.node_states.node_table import node_values
from subrel.io.tables import reading
from subrel.model.durations import Hours
from subrel.networks.graph import Graph

NETWORK = Graph("two", ["g1", "g2"], ())


def hours(write, text, network=NETWORK):
    """The MTBFs in a table whose rows are parted by |. A node that never fails has None."""
    values = node_values(reading.read(write(text.replace("|", "\n") + "\n")), network).values()
    assert all(isinstance(value, Hours) or value == 1 for value in values)
    return [Fraction(value) if isinstance(value, Hours) else None for value in values]


@pytest.mark.parametrize(
    "text",
    [
        "node,mtbf_hours|g1,4380|g2,17520",
        "node,MTBF (h)|g1,4.38e3|g2,17520.0",
        "host,mtbf [years]|g1,0.5|g2,2",
        "MTTFHours,node|4380,g1|17520,g2",
        "machine,Mean time between failures in months|g1,6|g2,24",
        "node,mtbf|g1,4380h|g2,24 mo",
        "node,mtbf_h|g1,4380 hours|g2,17520",
        "node,MTBF,unit|g1,6,mo|g2,2,Years",
        "node,mtbf_unit,mtbf|g1,,6mo|g2,y,2",
        "node,unit,mtbf_days|g1,12,182.5|g2,14,730",
        "node MTBF (h)|g1 4380|g2 17520",
        "node mtbf|g1 6 mo|g2 2y",
        "Survey of May|node,mtbf_y|g1,.5|g2,2",
        "# node,mtbf_years|g1,0.5|g2,2",
        ",node,mtbf_y|0,g1,0.5|1,g2,2",
        "g1 4380h|g2 2 y",
        "node,mtbf|g1,6,mo|g2,2,y",
        "g1;0,5 y|g2;2 y",
        "node;mtbf_y|g1;0,5|g2;2,000",
        "node;mtbf_h|g1;4 380|g2;17'520",
        "node;mtbf_h|g1;4.380,0|g2;17.520",
        'node,mtbf_h|g1,"4,380.00"|g2,"17,520"',
        "node,afr|g1,200%|g2,50 %",
        "node,AFR (%)|g1,200|g2,50%",
        "AFR in %|node,afr_pct,rack|g1,200,D|g2,50,H|g2,50,H",
        "node,afr,unit|g1,200,%|g2,0.5,/y",
        "node,failures per year|g1,2|g2,0.5",
        "node,mtbf_h,afr_percent,fit|g1,4380,200,228311|g2,17520,50.2,57078",
        "node,mtbf_h,afr|g1,4380,|g2,,50%",
        "node,mtbf_h,uptime,MTBF source|g1,4380,700,vendor|g2,17520,90,log",
    ],
)
def test_half_a_year_and_two_years_in_many_forms(text, write):
    assert hours(write, text) == [4380, 17520]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("node,fit|g1,2000|g2,0", [500_000, None]),
        ("node,Failure rate (FIT)|g1,1e6|g2,4 FIT", [1000, 250_000_000]),
        ("node,annualized failure rate|g1,0.02|g2,0", [438_000, None]),
        ("node,mtbf_h|g1,1|g2,inf", [1, None]),
        ("node,mtbf_h|g1,1.125|g2,2.500", [Fraction(9, 8), Fraction(5, 2)]),
        ('node,mtbf_h|g1,"1,200,000"|g2,"5,000"', [1_200_000, 5000]),
        ("node,mtbf|g[1-2],90min", [Fraction(3, 2)] * 2),
    ],
)
def test_other_values(text, expected, write):
    assert hours(write, text) == expected


@pytest.mark.parametrize(
    "text",
    ["x,y,mtbf_h|0,1,2|1,1,3", "node,mtbf_h|0,1,2|1,1,3", "0 1 2h|1 1 3 h", "v,mtbf_h|0-1,2|1-1,3"],
)
def test_nodes_by_their_coordinates(text, write):
    assert hours(write, text, subrel.network("mesh:4x4")._topology) == [2, 3]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("node,mtbf|g1,5000h|g2,0.9", "line 3: .* has no unit"),
        ("g1 5000h|g2 0.9", "line 2: .* has no unit"),
        ("g1 0.9|g2 5000h", "line 2: .* is a time"),
        ("g1 0.9|g2 0.5 y", "seems to give a unit"),
        ("g1,6,mo", "add a header"),
        ("node,p|g1,1h", "is a time"),
        ("node,mtbf_h|g1,8 mo", "the units 'h' and 'mo'"),
        ("node,mtbf_h,unit|g1,8,mo", "the units 'h' and 'mo'"),
        ("node,mtbf_h,unit|g1,8,thousand", "'thousand' seems to give the values a scale"),
        ("node,mtbf_h,Einheit|g1,8,d", "seems to give a unit"),
        ("node,afr,type|g1,0.05,%", "seems to give a unit"),
        ("node AFR (%)|g1 0.05 r1", "seems to give a unit"),
        ("node,mtbf_h,multiplier|g1,5,1000", "seems to give a unit"),
        ("AFR in per cent|node,afr|g1,0.05", "line 1: .* a scale"),
        ("# MTBF in thousands|node,mtbf_h|g1,5", "line 1: .* a scale"),
        ("Values in %|node,afr|g1,0.05", "line 1: .* a scale"),
        ("# unit: percent|node,afr|g1,0.05", "line 1: .* a scale"),
        ("node,afr,note|g1,0.05,in percent", "line 2: .* a scale"),
        ("node,mtbf_h|g1,50|# values in thousands of hours", "line 3: .* a scale"),
        ("node,fit,count|g1,500,8", "may count parts"),
        ("node,gpu,fit|g1,0,500|g1,1,500", "line 3: .* its parts add up"),
        ("node,MTBFs|g1,5", "has no unit"),
        ("node,mtbf|g1,8m", "'m' is no unit"),
        ("node,mtbf_h|g1,5k", "'k' is no unit"),
        ("node,mtbf_h|g1,5%", "'%' is no unit"),
        ("node,mtbf|g1,1d12h", "is no MTBF"),
        ("node,mtbf_h|g1,4000-5000", "is no MTBF"),
        ("node,mtbf_h|g1,n/a", "is no MTBF"),
        ("node,mtbf_h,rack|g1,5,a|g2,,b", "line 3: this node has no value"),
        ("node,mtbf_h|g1,0", "above 0"),
        ("node,fit|g1,-3", "0 or more"),
        ("node,fit|g1,inf", "is not a number"),
        ("node,MTBF (1000 h)|g1,5", "not understood"),
        ("node,AFR ‰|g1,0.05", "not understood"),
        ("node,FIT per GPU|g1,5", "not understood"),
        ("node,mtbf_h,rack_mtbf_h|g1,5,50", "not understood"),
        ("node,afr|g1,0.02|g2,2", "line 3: .* 2% or 2 failures a year"),
        ("node,afr|g1,0.35", "0.35% or 0.35 failures a year"),
        ("# AFR|g1,0.02", "names no reliability"),
        ("# MTTR|g1,5h", "may be no MTBFs"),
        ("node,mttr|g1,5h", "not understood"),
        ("node,p,mtbf_h|g1,0.9,5000", "fixed chance"),
        ("node,afr,availability|g1,2%,0.999", "fixed chance"),
        ("node,mtbf_h,afr|g1,5000,2%", "contradict"),
        ("node,mtbf_h,fit|g1,1,0", "contradict"),
        ("node,mtbf_h,failure rate|g1,5000,0.1", "second rate"),
        ("node,mtbf_h,mttr_h|g1,5000,24", "repair time of their own"),
        ("node,mtbf_h,state|g1,5000,drained", "is down"),
        ("node,mtbf_h|g1,5,000", "more than a node and one value"),
        ("node mtbf_h|g1 5 000", "more than a node and one value"),
        ("g1,1,5y", "more than a node and one value"),
        ("node,mtbf_h,rack|g1,5,000,a", "more cells than the header"),
        ('node,mtbf_h|g1,"5,000"', "write 5000, or else 5.0000"),
        ("node;mtbf_h|g1;4.385|g2;700", "thousands separator"),
        ("node,mtbf_h|g1,5.000|g2,17.520", "thousands separator"),
        ("node;mtbf_h|g1;1,5|g2;2.5|g1;1,500", "thousands separator"),
        ("node,mtbf_h|g1,1|g1,inf", "two values"),
    ],
)
def test_what_could_be_misread_is_refused(text, cause, write):
    with pytest.raises(subrel.InputError, match=cause):
        hours(write, text)


def test_fractions_under_a_header_of_percentages_get_a_warning(write, caplog):
    assert hours(write, "node,AFR (%)|g1,0.02|g2,0.5") == [43_800_000, 1_752_000]
    assert "warning" not in caplog.text
    hours(write, "node,AFR (%)|g1,0.02|g2,0.05")
    assert "if 0.02 stands for 2%" in caplog.text


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("filling", FILLINGS)
def test_an_added_column_is_named_and_changes_nothing(filling, layout, write, caplog):
    rng = random.Random(f"{filling} {layout}")
    for place in range(3):
        caplog.clear()
        columns = with_column({"node": "g1 g2", "mtbf_h": "700 80"}, place, filling, rng)
        values = node_values(reading.read(write(table(columns, layout))), NETWORK)
        assert list(values.values()) == [700, 80]
        assert "no use was made of the column 'zorb'" in caplog.text


# Two neighbours on a line of four nodes. The table leaves the last node to --mtbf.
LINE = subrel.network("mesh:4").subnetworks(block="2")
MIXED = "node,mtbf_y,fit,afr\n0,0.5,,\n1,,500000,\n2,,,25%\n"
MTBFS = [4380, 2000, 35040, 1000]


def chance_of_a_pair(chances):
    """R from all 16 states of the nodes."""
    return sum(
        math.prod(p if up else 1 - p for p, up in zip(chances, state, strict=True))
        for state in product([False, True], repeat=4)
        if any(map(all, pairwise(state)))
    )


def test_the_steady_state_and_a_time_against_all_states(write):
    nodes = {"node_p": write(MIXED), "mtbf": "1000h"}
    availability = chance_of_a_pair([Fraction(mtbf, mtbf + 48) for mtbf in MTBFS])
    assert oracle.encloses(LINE.reliability(mttr="2d", **nodes), availability)
    survival = chance_of_a_pair([math.exp(-720 / mtbf) for mtbf in MTBFS])
    assert float(LINE.reliability(time="30d", **nodes)) == pytest.approx(survival, rel=1e-13)


def test_the_mean_time_to_failure_against_its_closed_form(write):
    # With a, b, c, d for the chances of the nodes, R = ab + bc + cd - abc - bcd.
    terms = {(0, 1): 1, (1, 2): 1, (2, 3): 1, (0, 1, 2): -1, (1, 2, 3): -1}
    mean = sum(sign / sum(1 / MTBFS[node] for node in nodes) for nodes, sign in terms.items())
    assert float(LINE.mttf(node_p=write(MIXED), mtbf="1000h")) == pytest.approx(mean, rel=1e-13)


def test_a_node_that_never_fails_beside_one_that_lasts_an_hour(write):
    nodes = write("node,failures per year\n0,0\n1,8760\n2,8760\n3,0\n")
    assert oracle.encloses(LINE.reliability(node_p=nodes, mttr="1h"), Fraction(3, 4))
