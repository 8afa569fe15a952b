"""Which column of a table names the failure domains, and what becomes of the others."""

import random
import re
from fractions import Fraction

import cluster_files as files
import pytest
from added_columns import FILLINGS, LAYOUTS, table, with_column

import subrel
from subrel.io.clusters.domain_table import Domain, read_domains
from subrel.model.hostlist import expand
from subrel.networks.graph import Graph
from subrel.networks.spec import parse_spec

NODES = "g1 g2 g3 g4 g5"


NETWORK = Graph("five", NODES.split(), ())


NAMES = "a a b b b"


CHANCES = "0.5 0.5 0.75 0.75 0.75"


PLAIN = (Domain("a", (0, 1)), Domain("b", (2, 3, 4)))


WITH_CHANCES = (Domain("a", (0, 1), Fraction(1, 2)), Domain("b", (2, 3, 4), Fraction(3, 4)))


def domains(write, columns, layout=","):
    return read_domains(write(table(columns, layout)), NETWORK)


@pytest.mark.parametrize("header", ["rack", "PDU", "fault domain", "group", "name", "circuit"])
def test_the_only_name_is_the_domain(header, write, caplog):
    assert domains(write, {"node": NODES, "vendor": "x y x y x", header: NAMES}) == PLAIN
    is_in_doubt = header in ("group", "name", "circuit")
    assert ("taken to fail together" in caplog.text) == is_in_doubt


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("vendor", NAMES),
        ("tenant", NAMES),
        ("age", "1 1 2 2 2"),
        ("mtbf_hours", "900 900 800 800 800"),
        ("state", "up up down down down"),
        ("now", "up up down down down"),
        ("wear", CHANCES),
    ],
)
def test_a_description_is_the_domain_only_once_it_is_headed_so(header, cells, write):
    with pytest.raises(subrel.InputError, match=f"no column names .*'{header}'") as refusal:
        domains(write, {"node": NODES, header: cells})
    advised = refusal.value.advice.split()[-1]
    members = [domain.nodes for domain in domains(write, {"node": NODES, advised: cells})]
    assert members == [(0, 1), (2, 3, 4)]


def test_two_columns_that_could_be_the_domain(write, caplog):
    with pytest.raises(subrel.InputError, match=r"'pdu' or 'rack'.*right column domain"):
        domains(write, {"node": NODES, "pdu": NAMES, "rack": "k k k l l"})
    assert domains(write, {"node": NODES, "domain": NAMES, "rack": "k k k l l"}) == PLAIN
    assert "no use was made of the column 'rack'" in caplog.text


@pytest.mark.parametrize("header", ["MTBF (h)", "failure_rate_per_hour", "domain rate", "odds"])
def test_a_rate_beside_the_domain_is_not_dropped(header, write):
    with pytest.raises(subrel.InputError, match="how often a domain fails") as refusal:
        domains(write, {"node": NODES, "domain": NAMES, header: CHANCES})
    advised = re.search(r"head the column (\w+)", refusal.value.advice)[1]
    assert domains(write, {"node": NODES, "domain": NAMES, advised: CHANCES}) == WITH_CHANCES


@pytest.mark.parametrize(
    "header", ["AFR per rack", "FIT per node", "failures per year", "mean time between failures"]
)
def test_an_mtbf_under_a_longer_header_is_not_dropped(header, write):
    with pytest.raises(subrel.InputError, match="how often a domain fails"):
        domains(write, {"node": NODES, "domain": NAMES, header: "5 5 8 8 8"})


def test_chances_for_different_spans(write):
    with pytest.raises(subrel.InputError, match="different spans"):
        domains(write, {"node": NODES, "domain": NAMES, "p": CHANCES, "days": "1 1 7 7 7"})


def test_states_without_a_header_are_no_domains(write):
    with pytest.raises(subrel.InputError, match="head it"):
        read_domains(write("g1 up\ng2 down\n"), NETWORK)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("filling", FILLINGS)
@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"node": NODES, "domain": NAMES}, PLAIN),
        ({"psu": NAMES, "p": CHANCES, "host": NODES}, WITH_CHANCES),
    ],
)
def test_an_added_column_is_named_and_changes_nothing(
    columns, expected, filling, layout, write, caplog
):
    rng = random.Random(f"{columns} {filling} {layout}")
    for place in range(len(columns) + 1):
        caplog.clear()
        try:
            assert domains(write, with_column(columns, place, filling, rng), layout) == expected
        except subrel.InputError as error:
            assert "zorb" in error.problem
        else:
            assert "no use was made of the column 'zorb'" in caplog.text


FOUR = Graph("four", expand("n[1-4]"), ())


def test_domains(write):
    expected = (Domain("psu", (0, 1, 2), Fraction(9, 10)), Domain("fan", (1,)))
    assert read_domains(write(files.DOMAINS), FOUR) == expected
    assert read_domains(write("n4 a\nn1 a"), FOUR) == (Domain("a", (0, 3)),)
    mesh = parse_spec("mesh:2x2")
    assert read_domains(write("x,y,domain\n1,0,7\n1,1,7"), mesh) == (Domain("7", (2, 3)),)
    assert read_domains(write("domain,node\n0,1-0\n0,1-1"), mesh) == (Domain("0", (2, 3)),)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("node,domain,p\nn1,a,0.9\nn2,a,0.8", "line 3: .* two values"),
        ("node,domain,failure rate\nn1,a,0.1", "not understood"),
        ("node,p\nn1,0.9", "no column names"),
        ("n1,0.9\nn2,0.8", "head it"),
        ("node,domain,p\nn1,a,0,9", "more cells"),
        ("node,domain\nn9,a", "not a node"),
        ("n1 n2\nn3 n4", "head it"),
    ],
)
def test_unclear_domains(text, cause, write):
    with pytest.raises(subrel.InputError, match=cause):
        read_domains(write(text), FOUR)
