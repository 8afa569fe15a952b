"""Names, row numbers and chances are told from the elements of a set."""

import pytest

import subrel

SETS = [["a", "b"], ["a", "c", "d"]]


def sets_in(path, **options):
    members = subrel.network(f"sets:{path}", **options).subnetworks().members()
    return sorted(map(sorted, members.values()))


@pytest.mark.parametrize(
    "content",
    [
        "id,probability,event1,event2,event3\n1,0.01,a,b,\n2,0.001,a,c,d",
        'No.,Prob,Cut set\n1,0.01,"a, b"\n2,0.001,"a, c, d"',
        "Rank\tOrder\tEvents\n1\t2\ta*b\n2\t3\ta*c*d",
        "set,element\nS,a\nS,b\nT,a\nT,c\nT,d",
        '"","V1","V2","V3"\n"1","a","b",NA\n"2","a","c","d"',
        "0,1,2\na,b,\na,c,d",
        "a,b,c,d\n1,1,0,0\n1,0,1,1",
        "set,a,b,c,d\nS,x,x,,\nT,x,,x,x",
        "1. a b\n2. a c d",
        "first: {a, b}\nsecond: {a, c, d}",
    ],
)
def test_only_elements_enter_a_set(content, write):
    assert sets_in(write(content)) == SETS


@pytest.mark.parametrize(
    ("content", "option", "value"),
    [
        ("1,a,b\n2,a,c,d", "columns", "2-"),
        ("2 a b\n3 a c d", "columns", "2-"),
        ("MCS1,a,b\nMCS2,a,c,d", "columns", "2-"),
        ("0.01 a b\n0.001 a c d", "columns", "2-4"),
        ("id,owner,node1,node2,node3\n1,Ann,a,b\n2,Bo,a,c,d", "columns", "node1,node2,node3"),
        (",a,b,c,d\nS,1,1,0,0\nT,1,0,1,1", "from_", "matrix"),
    ],
)
def test_a_flag_settles_unclear_sets(content, option, value, write):
    path = write(content)
    with pytest.raises(subrel.InputError) as refusal:
        sets_in(path)
    assert option in refusal.value.options
    assert sets_in(path, **{option: value}) == SETS


@pytest.mark.parametrize("content", ["1 a\n2 a b", "1 2 0\n1 3 4 0", "a*b\na*c", "a 0.5\nb 0.5"])
def test_every_cell_can_be_an_element(content, write):
    with pytest.raises(subrel.InputError, match="from_='sets'"):
        sets_in(write(content))
    rows = sorted(sorted(line.split()) for line in content.split("\n"))
    assert sets_in(write(content), from_="sets") == rows


def test_na_is_an_element_where_it_cannot_be_padding(write, caplog):
    assert sets_in(write("node1,node2\nNA,EU\nAS,NA")) == [["AS", "NA"], ["EU", "NA"]]
    assert sets_in(write("node1,node2\nEU,NA\nAS,SA")) == [["AS", "SA"], ["EU"]]
    assert any("'NA' was taken for padding" in message for message in caplog.messages)
