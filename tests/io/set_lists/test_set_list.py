"""A list of sets accounts for every column, and warns of sets that may be misread."""

import random
import re
import shlex

import pytest

import subrel


def reliability(cli, *flags):
    result = cli("reliability sets:sets.txt -p 0.5", *flags)
    assert result.code == 0, result.err
    return result


@pytest.mark.parametrize(
    ("content", "value", "warning"),
    [
        ("mcs\nFAN.PSU\nFAN.NIC\nPSU.NIC\n", "0.875", "every set has one element, as 'FAN.PSU'"),
        ("x1x2\nx1x3\n", "0.75", "every set has one element"),
        ("A∧B\nC∧D\n", "0.75", "every set has one element"),
        ("2\n4 5\n6 7\n", "0.71875", "could count the others"),
        ("Fan,FAN\npsu,Fan\n", "0.375", "'Fan' and 'FAN'"),
        ("4 4 5\n6 7\n", "0.4375", "names an element twice"),
        ("elements,prob\n4 5,0.1,old\n6 7,0.2,new\n", "0.4375", r"column 3 \('old', 'new'\)"),
        ("4 5 {'w': 1}\n6 7 {'w': 2}\n", "0.4375", "attributes w"),
    ],
)
def test_odd_sets_are_read_with_a_warning(content, value, warning, cli, write):
    write(content, "sets.txt")
    result = reliability(cli)
    assert value in result.out.split()
    assert re.search(f"warning: sets.txt: .*{warning}", result.err)


@pytest.mark.parametrize("content", ["-4 5\n5 6\n", "fan=off psu=on\nfan=off nic=on\n"])
def test_negated_events_and_settings_can_be_elements(content, cli, write):
    write(content, "sets.txt")
    assert "0.375" in reliability(cli).out.split()


@pytest.mark.parametrize(
    "content",
    [
        "set,node1,node2,owner\nS1,4,5,ann\nS2,5,6,bob\n",
        "partition,left,right\nP1,4,5\nP2,5,6\n",
        "S1 fan psu\nS2 fan nic\n",
        "1 1 0\n0 1 1\n",
    ],
)
def test_the_advice_of_a_refusal_leads_to_the_sets(content, cli, write):
    write(content, "sets.txt")
    refusal = cli("info sets:sets.txt")
    assert refusal.code == 2
    flags = re.findall(r"--from matrix|--columns (?:\w+(?:,\w+)+|\d-)", refusal.err)
    assert len(flags) == 1
    assert "0.375" in reliability(cli, *shlex.split(flags[0])).out.split()


LAYOUTS = [
    [["node1", "node2"], ["a", "b"], ["b", "c"]],
    [["set", "element1", "element2"], ["S1", "4", "5"], ["S2", "5", "6"]],
    [["id", "probability", "events"], ["1", "0.1", "fan*psu"], ["2", "0.2", "fan*nic"]],
    [["set", "element"], ["S", "a"], ["S", "b"], ["T", "b"], ["T", "c"]],
]


@pytest.mark.parametrize("values", [["k7"], ["red", "blue"], ["3", "17", "250"], ["true", "false"]])
def test_an_unknown_column_changes_nothing_or_is_named(values, cli, write):
    rng = random.Random(values[0])
    for _ in range(30):
        header, *rows = map(list, rng.choice(LAYOUTS))
        place = rng.randrange(len(header) + 1)
        header.insert(place, "quux")
        for row in rows:
            row.insert(place, rng.choice(values))
        content = "\n".join(map(rng.choice(",;\t ").join, [header, *rows]))
        write(content, "sets.txt")
        result = cli("reliability sets:sets.txt -p 0.5")
        assert "quux" in result.err, content
        assert result.code == 2 or "0.375" in result.out.split(), content


def test_a_word_for_and_is_no_element(write):
    with pytest.raises(subrel.InputError, match="'and' looks like a name or an operator"):
        subrel.network("sets:" + str(write("fan and psu\nfan and nic")))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("1 2 0\n1 3 4", "could only fill"),
        ("1 1 4\n2 3 4", "could number the set"),
        ("1 (3,0)\n1 2", "one element or several"),
        ("x1 y1\na b\nb c", "heading or a subnetwork"),
        ("key E1 E2\na b\nb c", "heading or a subnetwork"),
        ("event,MCS1,MCS2\na,1,0\nb,1,1", "a set in each column"),
    ],
)
def test_cells_that_may_be_no_elements(content, cause, write):
    with pytest.raises(subrel.InputError, match=cause):
        subrel.network(f"sets:{write(content)}")


@pytest.mark.parametrize(
    "content",
    [
        "1 2 3\n3 4\n",
        "{1,2,3}, {3,4}",
        "Allowed partitions\n1;2;3\n3;4;\n4;3",
        "{{1,2,3},\n{3,4}}",
        "partition,node1,node2,node3\nA,1,2,3\nB,3,4,",
    ],
)
def test_lists_of_sets(content, write):
    system = subrel.network(f"sets:{write(content)}").subnetworks()
    assert system.polynomial().terms == [(2, 1), (3, 1), (4, -1)]
