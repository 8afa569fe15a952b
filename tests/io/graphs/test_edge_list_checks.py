"""A table that speaks against links is refused, and one that is only odd gets a warning."""

import re

import pytest
from link_sets import links, warnings

import subrel


@pytest.mark.parametrize(
    ("content", "expected", "warning"),
    [
        ("p 7\nq 8\nr 7\n", "7--p 8--q 7--r", "table of nodes and their properties"),
        ("p 7 250\nq 8 310\nr 7 120\n", "7--p 8--q 7--r", "table of nodes"),
        ("s1:4 s2:1\ns2:3 s3:1\n", "s1:4--s2:1 s2:3--s3:1", "may be ports"),
        ("u,v\nBern,Riga\nRiga,BERN\n", "Bern--Riga BERN--Riga", "'Bern' and 'BERN'"),
        ("gene,protein\n1,7\n2,7\n", "1--7 2--7", "'gene' and 'protein' are taken"),
        ("host,tor\nh1,20\nh2,20\n", "20--h1 20--h2", "'host' and 'tor' are taken"),
        ("-3 1\n-3 2\n-4 1\n", "-3--1 -3--2 -4--1", "negative"),
        ("k=1 k=2\nk=2 k=3\n", "k=1--k=2 k=2--k=3", "looks like a setting"),
        ("4 5\n5 6\ns t\n", "4--5 5--6 s--t", "could be a heading"),
        ("1 2\n2 3 50\n3 4 60\n", "1--2 2--3 3--4", "column 3"),
        ("1 2 6\n2 3 5\n3 4 7\n", "1--2 2--3 3--4", "column 3"),
        ("# Nodes: 9 Edges: 12\n1 2\n2 3\n", "1--2 2--3", "12 links, but 2 are listed"),
        ("a--b,see c -> d\nb--c,new\n", "a--b b--c", "column 3"),
        ("source_id,target_id,source_host,target_host\n1,2,a,a\n", "1--2", "'source_host'"),
        ("u,v,state\na,b,up\nb,c,planned\n", "a--b b--c", r"'state' \('up', 'planned'\)"),
        ("a b {'p': 0.9}\nb c {'p': 0.8}\n", "a--b b--c", "attributes p"),
        ('[{"from": 1, "to": 2, "spare": true}]', "1--2", "'spare'"),
    ],
)
def test_what_is_only_odd_is_read_with_a_warning(content, expected, warning, write, caplog):
    assert links(subrel.network(write(content))) == set(expected.split())
    assert re.search(warning, warnings(caplog))


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("101 205\n330 417\n512 699\n720 801\n", "no two links"),
        ("a:1 b:1\nc:1 d:1\n", "no two links"),
        ("0.1 0.2\n0.2 0.3\n0.3 0.1\n", "decimals"),
        ("1.1 1.2\n2.1 2.2\n", "decimals"),
        ("Lima,Oslo\nOslo,Rome\nRome,LIMA\n", "'Lima' and 'LIMA'"),
    ],
)
def test_odd_plain_lists_are_read_with_a_warning(content, warning, write, caplog):
    assert subrel.network(write(content)).link_count == content.count("\n")
    assert re.search(f"warning: .*{warning}", caplog.messages[0])


def test_an_odd_pattern_is_read_too(cli, write):
    write("p 7\nq 7\n", "path.txt")
    result = cli("info mesh:5 --pattern path.txt --format json")
    assert result.json["subnetworks"] == 3
    assert "warning: path.txt" in result.err


@pytest.mark.parametrize(
    "header", ["node,temperature", "host,cpus", "name,age", "server,status", "node,failure rate"]
)
def test_a_header_that_says_what_nodes_have_is_refused(header, write):
    with pytest.raises(subrel.InputError, match=r"not understood.* \('41', '56'\)"):
        subrel.network(write(f"{header}\nn1,41\nn2,56\n"))


@pytest.mark.parametrize(
    "content",
    ["Pairs([(5, 6), (6, 7)])", "5-6, 6-7, 7-8", "5 6; 6 7; 7 8", "(5, 6), (6, 7), (7, 8)"],
)
def test_no_flag_is_advised_that_would_garble_a_line(content, write):
    with pytest.raises(subrel.InputError, match="one link a line") as refusal:
        subrel.network(write(content))
    assert not refusal.value.options
