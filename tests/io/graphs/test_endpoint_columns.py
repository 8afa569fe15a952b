"""The ends of links are found below any titles, and are devices and no ports."""

import json

import pytest
from link_sets import links, warnings

import subrel
from subrel.io.graphs.endpoint_columns import find_ends
from subrel.io.tables import delimited
from subrel.io.tables.hints import FormatHints

CABLES = [("db1", "e0", "tor", "p1"), ("db1", "e1", "tor", "p2"), ("db2", "e0", "agg", "p1")]


@pytest.mark.parametrize(
    "header",
    [
        "side_a_device,side_a_name,side_b_device,side_b_name",
        "Device A,Side A,Device B,Side B",
        "src_machine,src_nic,dst_machine,dst_nic",
        "from_host,from_name,to_switch,to_name",
        "localHostname,localLabel,remoteHostname,remoteLabel",
    ],
)
@pytest.mark.parametrize("order", [(0, 1, 2, 3), (1, 0, 3, 2), (3, 1, 2, 0)])
def test_the_ends_are_devices_and_no_ports(header, order, write):
    keys, *rows = ([row[i] for i in order] for row in [header.split(","), *CABLES])
    table = "\n".join(map(",".join, [keys, *rows]))
    records = json.dumps([dict(zip(keys, row, strict=True)) for row in rows])
    for content in (table, records):
        assert links(subrel.network(write(content))) == {"db1--tor", "agg--db2"}


def test_another_name_of_each_device_stays_its_label(write):
    content = "src_id,src_host,dst_id,dst_host\n1,ant,2,bee\n2,bee,3,cat\n"
    assert links(subrel.network(write(content))) == {"1--2", "2--3"}


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("c[1] c[2]\nc[2] c[3]\n", "c[1]--c[2] c[2]--c[3]"),
        ("c(1) c(2)\nc(2) c(3)\n", "c(1)--c(2) c(2)--c(3)"),
        ("[(4, 5), (4, 6)]\n[(4, 5), (5, 6)]\n", "4--5 4--6 5--6"),
        ("4 -> 5 -> 6\n5 -> 4\n6 -> 4\n", "4--5 4--6"),
        ("s 4\n4 5\n5 t\n", "4--s 4--5 5--t"),
        ("src,node2\nn1,n2\nn2,n3\n", "n1--n2 n2--n3"),
        ("ans =\n\n  4  5\n  5  6\n", "4--5 5--6"),
        ("fe80::,fe81::\nfe81::,fe82::\n", "fe80::--fe81:: fe81::--fe82::"),
        ("# 3 nodes, 2 links\nu,v,length,comment\na,b,3,old\nb,c,4,\n", "a--b b--c"),
    ],
)
def test_what_is_plain_gets_no_warning(content, expected, write, caplog):
    assert links(subrel.network(write(content))) == set(expected.split())
    assert not warnings(caplog)


@pytest.mark.parametrize(
    ("text", "first_link"),
    [
        ("a b cost\nc d 7\nd e 8", "c d"),
        ("sw8 sw9\nsw1 sw2\nsw2 sw3", "sw8 sw9"),
        ("a b\nc d\nd e", "a b"),
        ("from to\n7 a b\n9 b c", "a b"),
        ("from to\n1 5 6\n2 6 7", "5 6"),
        ("id,caller,weight,callee\n1,ann,5,bob\n2,bob,6,eve", "ann bob"),
    ],
)
def test_the_first_link(text, first_link):
    ends = find_ends(delimited.parse(text, "t"), FormatHints())
    assert ends.body.strings.of(ends.codes[0]) == first_link.split()
    assert not ends.may_be_headed


def test_a_first_row_of_other_names_may_be_a_header():
    table = delimited.parse("Rome Oslo\nLima Bern\nBern Riga", "t")
    assert find_ends(table, FormatHints()).may_be_headed
