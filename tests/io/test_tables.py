"""The layer under all readers of tables: printed tables, records, headers and the account."""

import random

import pytest
from printouts import BHOSTS, FLUX, KUBECTL, KUBECTL_WIDE, PBSNODES, SCONTROL
from test_fuzzed_files import check, damaged

import subrel
from subrel.io.tables import delimited, heading, printed, reading, records
from subrel.io.tables.account import Account
from subrel.io.tables.kinds import Kind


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


def test_records_become_rows():
    assert cells(records.of_nodes(PBSNODES, "t"))[:3] == [
        ["node", "state", "pcpus", "comment"],
        ["w1", "job-exclusive", "4"],
        ["w2", "down,job-exclusive", "", "fan, again"],
    ]
    objects = [{"a": 0, "b": False}, {"b": None, "c": 2.0}]
    assert cells(records.of_objects("t", objects)) == [
        ["a", "b", "c"],
        ["0", "false"],
        ["", "", "2"],
    ]


@pytest.mark.parametrize("text", ["Title\nu,v\n1,2\nu,v\n3,4", "# u,v\n1,2\n3,4"])
def test_a_header_is_found_below_titles_or_in_a_comment(text):
    headed, columns = heading.find_header(
        delimited.parse(text, "t"), lambda row: heading.named_columns(row, ["V", "u"])
    )
    assert (columns, cells(headed.body)) == ([1, 0], [["1", "2"], ["3", "4"]])


def test_the_account_leaves_no_column_out(caplog):
    table = delimited.parse("node,vendor,empty,rack,odd\nn1,A,,r1,x\nn2,B,,r1,y,stray", "t")
    account = Account(heading.under(table, table.row(0)), [0])
    assert account.close(Kind.EQUIPMENT, "see to it") == ["not needed: 'vendor'"]
    assert caplog.messages == [
        "warning: t: no use was made of the columns 'rack' ('r1'), 'odd' ('x', 'y'), "
        "6 ('', 'stray'); see to it"
    ]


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
