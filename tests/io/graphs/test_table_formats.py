"""What could be two things is refused, and the flag that the message names settles it."""

import ast
import re
import shlex

import pytest
from link_sets import links

import subrel

RING = "1 2\n2 3\n3 4\n4 1\n"
CYCLE = {"1--2", "2--3", "3--4", "1--4"}
LETTERS = {"a--b", "b--c", "a--c"}


def keywords_in(message):
    pairs = re.findall(r"\((\w+)=([^()]*)\)", message)
    return [(keyword, ast.literal_eval(value)) for keyword, value in pairs]


def flags_in(message):
    return [shlex.split(flag) for flag in re.findall(r"\((--[^()]*)\)", message)]


@pytest.mark.parametrize(
    ("content", "readings"),
    [
        (
            "5 4\n1 2\n1 3\n3 4\n3 5\n",
            {
                "edgelist": {"4--5", "1--2", "1--3", "3--4", "3--5"},
                "counted": {"1--2", "1--3", "3--4", "3--5"},
            },
        ),
        (
            "[[0,1,2],[1,2,3]]",
            {"edgelist": {"0--1", "1--2"}, "edge-index": {"0--1", "1--2", "2--3"}},
        ),
        (
            "0 4 5\n4 0 6\n5 6 0\n",
            {"edgelist": {"0--4", "5--6"}, "matrix": {"0--1", "0--2", "1--2"}},
        ),
        ("0,1,0\n1,0,1\nNaN,1,0\n", {"matrix": {"0--1", "1--2"}}),
        ("1 2 3\n2 4 5\n3 6\n", {"adjlist": {"1--2", "1--3", "2--4", "2--5", "3--6"}}),
        ("a\tpp\tb\nb\tpp\tc\nc\tpp\ta\n", {"1,3": LETTERS}),
        ("e 1 2\ne 2 3\ne 3 4\ne 4 1\n", {"2,3": CYCLE}),
        ("1,a,b\n2,b,c\n3,c,a\n", {"2,3": LETTERS}),
        ("0,1,2\n1,1,4\n2,2,3\n3,3,4\n", {"2,3": CYCLE, "1,2": {"0--1"}}),
        ("1 21 2 22\n2 23 3 21\n3 22 4 21\n4 22 1 23\n", {"1,3": CYCLE}),
        ("s1,e0,s2,e1\ns2,e2,s3,e1\n", {"1,3": {"s1--s2", "s2--s3"}}),
        (
            "Left bank,Far shore\nLima,Oslo\nOslo,Rome\n",
            {
                "Left bank,Far shore": {"Lima--Oslo", "Oslo--Rome"},
                "edgelist": {"Far shore--Left bank", "Lima--Oslo", "Oslo--Rome"},
            },
        ),
    ],
)
def test_each_flag_leads_to_its_reading(content, readings, write):
    path = write(content)
    with pytest.raises(subrel.InputError) as refusal:
        subrel.network(path)
    flags = {value: flag for flag, value in flags_in(refusal.value.command_message())}
    keywords = {value: keyword for keyword, value in keywords_in(str(refusal.value))}
    assert readings.keys() <= flags.keys() == keywords.keys()
    for value, expected in readings.items():
        assert flags[value] == {"from_": "--from", "columns": "--columns"}[keywords[value]]
        assert links(subrel.network(path, **{keywords[value]: value})) == expected


@pytest.mark.parametrize("header", ['"Bank, left",Far shore', "Ann's bank,Far $hore"])
def test_advice_with_odd_headers_can_be_pasted(header, write):
    path = write(f"{header}\nLima,Oslo\nOslo,Rome\n")
    with pytest.raises(subrel.InputError) as refusal:
        subrel.network(path)
    columns = dict(keywords_in(str(refusal.value)))["columns"]
    assert links(subrel.network(path, columns=columns)) == {"Lima--Oslo", "Oslo--Rome"}
    assert dict(flags_in(refusal.value.command_message()))["--columns"] == header.replace('"', "")


def test_a_pattern_has_keywords_of_its_own(write):
    host = subrel.network(write("a,b\nb,c\nc,a\nc,d\n", "host.csv"))
    triangle = write("0 4 5\n4 0 6\n5 6 0\n")
    with pytest.raises(subrel.InputError) as refusal:
        host.subnetworks(pattern=triangle)
    assert ("pattern_from", "matrix") in keywords_in(str(refusal.value))
    assert host.subnetworks(pattern=triangle, pattern_from="matrix").info().subnetworks == 1


def test_the_flags_go_to_the_network_or_else_to_the_pattern(cli, write):
    write("4 3\n1 3\n3 2\n2 4\n", "path.txt")
    write("0 4 5\n4 0 6\n5 6 0\n", "triangle.txt")
    write("a,x,b\nb,x,c\nc,x,a\nc,x,d\n", "host.csv")
    assert "(--from counted)" in cli("info star:3 --pattern path.txt").err
    assert (
        cli("info star:3 --pattern path.txt --from counted --format json").json["subnetworks"] == 6
    )
    both = "search host.csv --columns 1,3 --pattern triangle.txt"
    assert ["--pattern-from", "matrix"] in flags_in(cli(both).err)
    assert cli(f"{both} --pattern-from matrix").out.endswith("{a, b, c}\n")
    assert cli("export host.csv --columns 3,1 --to csv").out.count("\n") == 5


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("1 2 3\n2 3 1\n3 4 1\n4 1 2\n", CYCLE),
        ("h1 sw1\nh2 sw1\nh3 sw2\n", {"h1--sw1", "h2--sw1", "h3--sw2"}),
        ("host,switch\nh1,core\nh2,edge\n", {"core--h1", "edge--h2"}),
        ("leaf1 hub\nleaf2 hub\n", {"hub--leaf1", "hub--leaf2"}),
        ("0 1\n2 3\n", {"0--1", "2--3"}),
        ("a,b\nb,c\nc,a\n", LETTERS),
        ('{"0": {"0": "a", "1": "b", "2": "c"}, "1": {"0": "b", "1": "c", "2": "a"}}', LETTERS),
        ('{"edges": [[0, 1, 1], [1, 0, 0], [1, 0, 0]]}', {"0--1", "0--2"}),
        ("0 1 1;\n1 0 0;\n1 0 0;\n", {"0--1", "0--2"}),
        ("A = np.array([[0, 1, 1],\n [1, 0, 0],\n [1, 0, 0]])", {"0--1", "0--2"}),
        ("[[2, 3], 1, 1]", {"1--2", "1--3"}),
        ("c\nc made up\nc\np col 3 2\ne 1 2\ne 1 3\n", {"1--2", "1--3"}),
        ("3 3\na b\nb c\nc a\n", LETTERS),
        ("a -> b\nb -> c\nc -> a\n", LETTERS),
        ("node1,node2\nnode3,node4\nnode4,node5", {"node1--node2", "node3--node4", "node4--node5"}),
        ("0,0 0,1\n0,1 1,1\n", {"0,0--0,1", "0,1--1,1"}),
        ("q[0] q[1]\nq[1] q[2]\n", {"q[0]--q[1]", "q[1]--q[2]"}),
        ("1.1 1.2\n1.2 2.1\n", {"1.1--1.2", "1.2--2.1"}),
        ("# from,port,to\na,1,b\nb,2,c\nc,3,a\n", LETTERS),
        ("weight,foo,bar\n3,a,b\n1,b,c\n2,c,a\n", LETTERS),
        ("| from | to |\n|---|---|\n| a | b |\n| b | c |\n| c | a |\n", LETTERS),
        (",C,B,A\na,1,1,0\nb,0,0,1\nc,0,0,1\n", {"a--b", "a--c"}),
    ],
)
def test_what_is_clear_needs_no_flag(content, expected, write):
    assert links(subrel.network(write(content))) == expected


@pytest.mark.parametrize(
    ("content", "line"),
    [
        ("1 2\n2 3\n4\n3 1", 3),
        ("1,2,5\n,3,5\n3,1,5", 2),
        ("Lima Quito\nNew York Lima\n", 2),
        ("Left bank,Far shore\nLima,Quito\nQuito,Cusco", 1),
        ("0,1,1\n1,0,1\n1,1,0\n0,1,0\n1,0,0", 1),
        ("1 2 3\n2 3\n3 4\n", 1),
        ("4 4\n0 1\n1 2\n2 3\n3 0", 1),
        ('1,2\n"2,3\n3,4', 2),
        ("1,2\n#N/A,3\n", 2),
        ("1,2\n{2,3\n", 2),
        ("Zürich,Köln\nKöln,Genève\n".encode() + b"Gen\xff,Z\xc3\xbcrich\nK\xc3\xb6ln,a", 3),
    ],
)
def test_what_is_unclear_is_reported_with_its_line(content, line, write):
    with pytest.raises(subrel.InputError, match=rf"data\.txt, line {line}:"):
        subrel.network(write(content))
