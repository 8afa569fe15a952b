"""Tables as commands print them."""

import random

import pytest
from damage import check, damaged
from printouts import BHOSTS, FLUX, KUBECTL, KUBECTL_WIDE, PBSNODES, SCONTROL

import subrel
from subrel.io.tables import printed, reading


def cells(table):
    return [row.cells for row in table.rows]


def is_in_capitals(row):
    return str(row).isupper()


@pytest.mark.parametrize("seed", range(30))
def test_a_padded_table_is_read_back(seed):
    rng = random.Random(seed)
    pool = ["x", "a,b", "two words", "(open", 'say"', "", "12"]
    header = ["KEY", "SECOND", "C", "LAST"]
    rows = [header, *([f"k{n}", *rng.choices(pool, k=2), "end"] for n in range(rng.randint(1, 5)))]
    if all(len(" ".join(row).split()) == 4 for row in rows):  # a blank can hide a second word
        rows.append(["k", "", "", "end"])
    widths = [max(len(row[column]) for row in rows) for column in range(4)]
    lines = ("   ".join(map(str.ljust, row, widths)) for row in rows)
    assert cells(reading.of_text("\n".join(lines), "t", is_in_capitals)) == rows


def test_free_text_may_hold_the_delimiter():
    text = "a title\nNODE|REASON|USER|\nn1|a|b #2|me|\n"
    table = printed.find(text, "t", is_in_capitals)
    assert cells(table) == [["a title"], ["NODE", "REASON", "USER"], ["n1", "a b #2", "me"]]
    assert table.lines.tolist() == [1, 2, 3]


@pytest.mark.parametrize("row", ["n1 up", "n1 up 3 4", "n1    up     3     4"])
def test_a_row_that_does_not_fit_is_refused(row):
    with pytest.raises(printed.Misfit, match="line 3"):
        printed.find(f"NODE  STATE  CPUS\nn0    up     3\n{row}", "t", is_in_capitals)


@pytest.mark.parametrize("whole", [BHOSTS, FLUX, KUBECTL, KUBECTL_WIDE, PBSNODES, SCONTROL])
def test_damaged_printouts_give_a_result_or_an_error(whole, write):
    cluster = subrel.network(f"cluster:{write('BlockName=a Nodes=w[1-6]', 'topology.conf')}")
    system = cluster.subnetworks(segment=1)
    rng = random.Random(whole)
    hints = [{}, {"up": "ok"}, {"state_columns": "1,2"}, {"state_columns": "2,1", "up": "free"}]
    for _ in range(40):
        text = damaged(whole, rng)
        for options in hints:
            check(text, system.search, write(text), **options)
